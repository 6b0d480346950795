//! Screen size, scale and redraw events under X11.

#[path = "linux_keyboard.rs"]
mod keyboard;
#[path = "unix.rs"]
mod unix;

pub use keyboard::KeyboardFocus;
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
pub use unix::pin_library;
use x11rb::connection::Connection;
use x11rb::protocol::present;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt};
use x11rb::rust_connection::RustConnection;
use x11rb::xcb_ffi::XCBConnection;

use crate::plugin::Screen;

/// What the window needs of the system, for a message.
pub const NEEDS: &str = "X11 or XWayland, and OpenGL 3.2";

/// Whatever is missing here is found safely as the window opens.
pub fn check_system() -> Result<(), &'static str> {
    Ok(())
}

/// The size of the desktop less its panels, where a window manager gives it.
fn work_area(server: &RustConnection, root: u32) -> Option<[f32; 2]> {
    let name = server.intern_atom(true, b"_NET_WORKAREA").ok()?.reply().ok()?.atom;
    // Its first two numbers are the corner.
    let area =
        server.get_property(false, root, name, AtomEnum::CARDINAL, 2, 2).ok()?.reply().ok()?;
    let mut lengths = area.value32()?;
    Some([lengths.next()? as f32, lengths.next()? as f32])
}

/// X11 has one scale for all monitors, which [`screen`] gives.
pub fn monitor_scale(_: &WindowContext) -> Option<f32> {
    None
}

/// Selects the events of X11's Present extension before the window is mapped. baseview draws only on such an event, and
/// asks for one at a time, but does not select them until the window is mapped. Where a host or a window manager is slow
/// to map it, baseview would miss the first event, and the window would stay blank.
pub fn select_present_events(window: &WindowContext) -> Option<()> {
    with_own_connection(window, |server| {
        let (id, events) = (server.generate_id().ok()?, present::EventMask::COMPLETE_NOTIFY);
        present::select_input(server, id, id_of(window)?, events).ok()?.check().ok()
    })
}

/// Runs `work` on the connection through which `window` gets its events.
fn with_own_connection(
    window: &WindowContext,
    work: impl FnOnce(&XCBConnection) -> Option<()>,
) -> Option<()> {
    let handle = window.platform_handle();
    let RawDisplayHandle::Xcb(display) = handle.display_handle().ok()?.as_raw() else {
        return None;
    };
    // SAFETY: `handle` keeps the connection open for longer than `server`, which is told not to close it.
    let server =
        unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) }
            .ok()?;
    work(&server)
}

pub fn screen() -> Screen {
    let Ok((server, number)) = x11rb::connect(None) else { return Screen::default() };
    let resources = x11rb::resource_manager::new_from_default(&server).ok();
    // baseview reads the same resource in the same way, so both arrive at one scale.
    let dpi = resources.and_then(|resources| resources.get_value::<u32>("Xft.dpi", "").ok()?);
    let root = &server.setup().roots[number];
    let scale = dpi.filter(|&dpi| dpi > 0).map(|dpi| dpi as f32 / 96.0);
    let size = Some([root.width_in_pixels, root.height_in_pixels].map(f32::from));
    work_area(&server, root.root)
        .map_or(Screen { size, scale }, |area| Screen::of_work_area(area, scale))
}

fn id_of(window: &WindowContext) -> Option<u32> {
    let RawWindowHandle::Xlib(own) = window.window_handle().ok()?.as_raw() else { return None };
    own.window.try_into().ok()
}
