//! Screen size, keyboard focus and library pinning on Windows.

use std::ffi::c_void;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::plugin::Screen;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetDpiForSystem() -> u32;
    fn EnumDisplayMonitors(
        context: isize,
        clip: *const c_void,
        visit: MonitorVisitor,
        data: *mut [f32; 2],
    ) -> i32;
    fn GetMonitorInfoW(monitor: isize, info: *mut MonitorInfo) -> i32;
    fn PostMessageW(window: isize, kind: u32, key: usize, details: usize) -> i32;
    // These are safe because a window handle is only a number, which the system validates.
    safe fn GetDpiForWindow(window: isize) -> u32;
    safe fn GetParent(window: isize) -> isize;
    safe fn SetFocus(window: isize) -> isize;
    safe fn EnableWindow(window: isize, is_enabled: i32) -> i32;
}

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, name: *const c_void, module: *mut isize) -> i32;
}

/// Keeps this library loaded until the process ends. A file dialog's thread can outlive the plugin.
pub fn pin_library() {
    const PIN_FROM_ADDRESS: u32 = 0x1 | 0x4;
    // SAFETY: the address is of our own code.
    unsafe { GetModuleHandleExW(PIN_FROM_ADDRESS, pin_library as *const c_void, &mut 0) };
}

/// What the window needs of the system, for a message.
pub const NEEDS: &str = "a graphics driver with OpenGL 3.2";

/// Whatever is missing here is found safely as the window opens.
pub fn check_system() -> Result<(), &'static str> {
    Ok(())
}

/// MONITORINFO. Each rectangle is its left, top, right and bottom.
#[repr(C)]
#[derive(Default)]
struct MonitorInfo {
    size: u32,
    whole: [i32; 4],
    work_area: [i32; 4],
    flags: u32,
}

type MonitorVisitor = unsafe extern "system" fn(isize, isize, *mut c_void, *mut [f32; 2]) -> i32;

/// The largest monitor less its task bar, and the scale of the main one as this process sees it.
pub fn screen() -> Screen {
    unsafe extern "system" fn keep_larger(
        monitor: isize,
        _: isize,
        _: *mut c_void,
        largest: *mut [f32; 2],
    ) -> i32 {
        let mut info = MonitorInfo { size: size_of::<MonitorInfo>() as u32, ..Default::default() };
        // SAFETY: `info` has the size that it states, and `largest` is the pointer that was given below.
        let (_, largest) = unsafe { (GetMonitorInfoW(monitor, &mut info), &mut *largest) };
        let [left, top, right, bottom] = info.work_area.map(|edge| edge as f32);
        if (right - left) * (bottom - top) > largest[0] * largest[1] {
            *largest = [right - left, bottom - top];
        }
        1
    }
    let mut largest = [0.0; 2];
    // SAFETY: the visitor is called only during this call.
    unsafe { EnumDisplayMonitors(0, std::ptr::null(), keep_larger, &mut largest) };
    Screen::of_work_area(largest, Some(GetDpiForSystem().max(96) as f32 / 96.0))
}

/// The scale of the monitor that `window` is on, as this process sees it.
pub fn monitor_scale(window: &WindowContext) -> Option<f32> {
    let RawWindowHandle::Win32(own) = window.window_handle().ok()?.as_raw() else { return None };
    Some(GetDpiForWindow(own.hwnd.get())).filter(|&dpi| dpi > 0).map(|dpi| dpi as f32 / 96.0)
}

/// Windows sends keys to the focused window, so releasing them means focusing the host's window.
#[derive(Default)]
pub struct KeyboardFocus {}

impl KeyboardFocus {
    pub fn release_to_host(&mut self, window: &WindowContext) {
        if window.has_focus()
            && let Ok(RawWindowHandle::Win32(own)) = window.window_handle().map(|own| own.as_raw())
        {
            // A dialog passes the focus on to its first enabled child, which would be the editor.
            let own = own.hwnd.get();
            EnableWindow(own, 0);
            SetFocus(GetParent(own));
            EnableWindow(own, 1);
        }
    }

    pub fn take(&mut self, _: &WindowContext) {}

    pub fn send_space_to_host(&mut self, window: &WindowContext) {
        const SPACE: usize = 0x20;
        /// WM_KEYDOWN and WM_KEYUP, each with its repeat count, scan code and flags.
        const MESSAGES: [(u32, usize); 2] = [(0x100, 0x0039_0001), (0x101, 0xc039_0001)];
        if let Ok(RawWindowHandle::Win32(own)) = window.window_handle().map(|own| own.as_raw()) {
            for (kind, details) in MESSAGES {
                // SAFETY: a key message holds only numbers.
                unsafe { PostMessageW(GetParent(own.hwnd.get()), kind, SPACE, details) };
            }
        }
    }
}
