//! Screen size and keyboard focus on macOS.

#[path = "unix.rs"]
mod unix;

use nice_plug_egui::baseview::WindowContext;
pub use unix::pin_library;

use crate::plugin::Screen;

pub fn screen() -> Screen {
    #[link(name = "CoreGraphics", kind = "framework")]
    unsafe extern "C" {
        safe fn CGMainDisplayID() -> u32;
        safe fn CGDisplayPixelsWide(display: u32) -> usize;
        safe fn CGDisplayPixelsHigh(display: u32) -> usize;
    }
    let size = [CGDisplayPixelsWide(CGMainDisplayID()), CGDisplayPixelsHigh(CGMainDisplayID())];
    // Despite their names, both functions count in points, as hosts do.
    Screen { size: (size[0] > 0).then(|| size.map(|length| length as f32)), scale: Some(1.0) }
}

/// Does nothing, because on macOS baseview passes unwanted keys on to the host by itself.
#[derive(Default)]
pub struct KeyboardFocus {}

impl KeyboardFocus {
    pub fn release_to_host(&mut self, _: &WindowContext) {}

    pub fn take(&mut self, _: &WindowContext) {}
}
