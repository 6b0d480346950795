//! Screen size and keyboard focus on macOS.

#[path = "unix.rs"]
mod unix;

use std::ffi::{c_char, c_void};

use nice_plug_egui::baseview::WindowContext;
pub use unix::pin_library;

use crate::plugin::Screen;

/// What the window needs of the system, for a message.
pub const NEEDS: &str = "macOS 14 and OpenGL 3.2";

/// baseview sends every view a message that came with macOS 14, and before that the host would crash. The version
/// number is no guide, since a host built for macOS 10 is told 10.16.
pub fn check_system() -> Result<(), &'static str> {
    #[link(name = "objc")]
    unsafe extern "C" {
        fn objc_getClass(name: *const c_char) -> *const c_void;
        fn sel_registerName(name: *const c_char) -> *const c_void;
        fn class_getInstanceMethod(class: *const c_void, selector: *const c_void) -> *const c_void;
    }
    // SAFETY: both names are C strings, and a class that is null has no methods.
    let method = unsafe {
        let selector = sel_registerName(c"displayLinkWithTarget:selector:".as_ptr());
        class_getInstanceMethod(objc_getClass(c"NSView".as_ptr()), selector)
    };
    if method.is_null() { Err("this macOS is older") } else { Ok(()) }
}

/// macOS scales by itself.
pub fn monitor_scale(_: &WindowContext) -> Option<f32> {
    None
}

pub fn screen() -> Screen {
    /// The tallest menu bar, in points.
    const MENU_BAR: f32 = 38.0;
    #[link(name = "CoreGraphics", kind = "framework")]
    unsafe extern "C" {
        safe fn CGMainDisplayID() -> u32;
        safe fn CGDisplayPixelsWide(display: u32) -> usize;
        safe fn CGDisplayPixelsHigh(display: u32) -> usize;
    }
    let size = [CGDisplayPixelsWide(CGMainDisplayID()), CGDisplayPixelsHigh(CGMainDisplayID())];
    // Despite their names, both functions count in points, as hosts do.
    Screen::of_work_area([size[0] as f32, size[1] as f32 - MENU_BAR], Some(1.0))
}

/// Does nothing, because on macOS baseview passes unwanted keys on to the host by itself.
#[derive(Default)]
pub struct KeyboardFocus {}

impl KeyboardFocus {
    pub fn release_to_host(&mut self, _: &WindowContext) {}

    pub fn take(&mut self, _: &WindowContext) {}

    pub fn send_space_to_host(&mut self, _: &WindowContext) {}
}
