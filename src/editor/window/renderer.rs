//! Whether the window is drawn by the processor, as in a virtual machine or with no graphics driver.

use glow::HasContext;
use nice_plug_egui::Frame;

/// Parts of the names that OpenGL's software renderers give themselves.
const SOFTWARE: [&str; 5] = ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"];

#[expect(unsafe_code, reason = "the host window's OpenGL context is a C interface")]
pub fn is_software(frame: &Frame) -> bool {
    let Some(context) = frame.baseview_window().gl_context() else { return false };
    // SAFETY: this is the window's own thread, between frames, and the context is current for the query.
    let name = unsafe {
        let name = context.make_current().map(|()| frame.gl().get_parameter_string(glow::RENDERER));
        drop(context.make_not_current());
        name.unwrap_or_default().to_lowercase()
    };
    SOFTWARE.iter().any(|part| name.contains(part))
}
