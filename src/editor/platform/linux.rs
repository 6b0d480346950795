//! Screen size, scale, redraw events and keyboard focus under X11.

#[path = "unix.rs"]
mod unix;

use std::sync::OnceLock;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
pub use unix::pin_library;
use x11_dl::xlib::{KeyPressMask, KeyReleaseMask, Xlib};
use x11rb::connection::Connection;
use x11rb::protocol::present;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, EventMask, InputFocus};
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
    let handle = window.platform_handle();
    let RawDisplayHandle::Xcb(display) = handle.display_handle().ok()?.as_raw() else {
        return None;
    };
    // SAFETY: `handle` keeps the connection open for longer than `server`, which is told not to close it.
    let server =
        unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) }
            .ok()?;
    let (id, events) = (server.generate_id().ok()?, present::EventMask::COMPLETE_NOTIFY);
    present::select_input(&server, id, id_of(window)?, events).ok()?.check().ok()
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

/// Moves key events between our window and the host's. X sends a key to the window under the
/// pointer if that lies within the focused window and has selected key events. So the host gets
/// keys only while our window neither has the focus nor selects them.
#[derive(Default)]
pub struct KeyboardFocus {
    /// A separate X connection, which returns errors as values where Xlib could end the process.
    server: Option<RustConnection>,
    ignores_keys: bool,
    /// The window that had the focus before a click gave it to ours.
    host_focus: Option<u32>,
}

impl KeyboardFocus {
    pub fn release_to_host(&mut self, window: &WindowContext) {
        self.select_key_events(window, false);
        self.return_focus(window);
    }

    pub fn take(&mut self, window: &WindowContext) {
        self.select_key_events(window, true);
    }

    fn select_key_events(&mut self, window: &WindowContext, listens: bool) -> Option<()> {
        static XLIB: OnceLock<Option<Xlib>> = OnceLock::new();
        if std::mem::replace(&mut self.ignores_keys, !listens) != listens {
            return None;
        }
        let RawDisplayHandle::Xlib(display) = window.display_handle().ok()?.as_raw() else {
            return None;
        };
        let (display, own) = (display.display?.as_ptr().cast(), id_of(window)?.into());
        let xlib = XLIB.get_or_init(|| Xlib::open().ok()).as_ref()?;
        // SAFETY: this is the window's own thread, connection and id. X keeps an event mask for
        // each connection, so only the window's own connection can change this one.
        unsafe {
            let mut attributes = std::mem::zeroed();
            (xlib.XGetWindowAttributes)(display, own, &mut attributes);
            let (mask, keys) = (attributes.your_event_mask, KeyPressMask | KeyReleaseMask);
            (xlib.XSelectInput)(display, own, if listens { mask | keys } else { mask & !keys });
            (xlib.XFlush)(display);
        }
        Some(())
    }

    fn return_focus(&mut self, window: &WindowContext) -> Option<()> {
        if self.server.is_none() {
            self.server = Some(x11rb::connect(None).ok()?.0);
        }
        let (server, own) = (self.server.as_ref()?, id_of(window)?);
        let focus = server.get_input_focus().ok()?.reply().ok()?.focus;
        if focus != own {
            self.host_focus = Some(focus);
            return None;
        }
        let ancestors = |from: u32| {
            let parent = |&child: &u32| {
                let tree = server.query_tree(child).ok()?.reply().ok()?;
                (tree.parent != tree.root && tree.parent != 0).then_some(tree.parent)
            };
            std::iter::successors(Some(from), parent).collect::<Vec<_>>()
        };
        let ours = ancestors(own);
        let shares_top_level = |&other: &u32| other > 1 && ancestors(other).last() == ours.last();
        let listens = |&other: &u32| {
            let attributes =
                server.get_window_attributes(other).ok().and_then(|cookie| cookie.reply().ok());
            attributes.is_some_and(|found| found.all_event_masks.contains(EventMask::KEY_PRESS))
        };
        let hosts = &ours[1..];
        let target = self
            .host_focus
            .filter(shares_top_level)
            .or_else(|| hosts.iter().copied().find(listens))
            .or(hosts.first().copied())?;
        server.set_input_focus(InputFocus::PARENT, target, x11rb::CURRENT_TIME).ok()?.check().ok()
    }
}

fn id_of(window: &WindowContext) -> Option<u32> {
    let RawWindowHandle::Xlib(own) = window.window_handle().ok()?.as_raw() else { return None };
    own.window.try_into().ok()
}
