//! Screen size, keyboard focus and library pinning on Windows.

use std::ffi::c_void;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::plugin::Screen;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetSystemMetrics(index: i32) -> i32;
    // These are safe because a window handle is only a number, which the system validates.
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

pub fn screen() -> Screen {
    /// SM_CXVIRTUALSCREEN and SM_CYVIRTUALSCREEN: all monitors together.
    const DESKTOP: [i32; 2] = [78, 79];
    let size = DESKTOP.map(|index| GetSystemMetrics(index) as f32);
    Screen { size: (size[0] > 0.0).then_some(size), scale: None }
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
}
