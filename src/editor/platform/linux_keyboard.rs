//! Sharing the keyboard with the host under X11.

use std::sync::OnceLock;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use x11_dl::xlib::{KeyPressMask, KeyReleaseMask, Xlib};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ConnectionExt, EventMask, GrabMode, InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
    KeyPressEvent, ModMask,
};
use x11rb::rust_connection::RustConnection;

use super::{id_of, with_own_connection};

/// X's symbols for the keys.
const SPACE: u32 = 0x20;
const TAB: u32 = 0xff09;

fn key_code(server: &impl Connection, symbol: u32) -> Option<u8> {
    let (first, last) = (server.setup().min_keycode, server.setup().max_keycode);
    let map = server.get_keyboard_mapping(first, last.checked_sub(first)?).ok()?.reply().ok()?;
    let place = map.keysyms.iter().position(|&other| other == symbol)?;
    first.checked_add(u8::try_from(place.checked_div(map.keysyms_per_keycode.into())?).ok()?)
}

/// Grabs Tab with and without Shift, Caps Lock and Num Lock. The grab ends with the window.
fn grab_tab(window: &WindowContext) -> Option<()> {
    with_own_connection(window, |server| {
        let (own, code, none) = (id_of(window)?, key_code(server, TAB)?, ModMask::from(0u16));
        for locks in [none, ModMask::LOCK, ModMask::M2, ModMask::LOCK | ModMask::M2] {
            for modifiers in [locks, locks | ModMask::SHIFT] {
                server
                    .grab_key(false, own, modifiers, code, GrabMode::ASYNC, GrabMode::ASYNC)
                    .ok()?
                    .check()
                    .ok()?;
            }
        }
        Some(())
    })
}

/// Moves key events between our window and the host's. X sends a key to the window under the
/// pointer if that lies within the focused window and has selected key events. So the host gets
/// keys only while our window neither has the focus nor selects them. Tab is the exception: a passive
/// grab brings it to our window whenever the pointer is over that and the host has the focus.
#[derive(Default)]
pub struct KeyboardFocus {
    /// A separate X connection, which returns errors as values where Xlib could end the process.
    server: Option<RustConnection>,
    ignores_keys: bool,
    has_grabbed_tab: bool,
    /// The window that had the focus before a click gave it to ours.
    host_focus: Option<u32>,
}

impl KeyboardFocus {
    pub fn release_to_host(&mut self, window: &WindowContext) {
        self.select_key_events(window, false);
        self.return_focus(window);
        if !std::mem::replace(&mut self.has_grabbed_tab, true) {
            grab_tab(window);
        }
    }

    pub fn take(&mut self, window: &WindowContext) {
        self.select_key_events(window, true);
    }

    pub fn send_space_to_host(&mut self, window: &WindowContext) {
        self.send_space(window);
    }

    fn send_space(&mut self, window: &WindowContext) -> Option<()> {
        let (target, server) = (self.host_window(window)?, self.connection()?);
        let detail = key_code(server, SPACE)?;
        let root = server.query_tree(target).ok()?.reply().ok()?.root;
        for (response_type, mask) in
            [(KEY_PRESS_EVENT, EventMask::KEY_PRESS), (KEY_RELEASE_EVENT, EventMask::KEY_RELEASE)]
        {
            let event = KeyPressEvent {
                response_type,
                detail,
                root,
                event: target,
                same_screen: true,
                ..Default::default()
            };
            server.send_event(true, target, mask, event).ok()?.check().ok()?;
        }
        Some(())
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

    fn connection(&mut self) -> Option<&RustConnection> {
        if self.server.is_none() {
            self.server = Some(x11rb::connect(None).ok()?.0);
        }
        self.server.as_ref()
    }

    fn return_focus(&mut self, window: &WindowContext) -> Option<()> {
        let focus = self.connection()?.get_input_focus().ok()?.reply().ok()?.focus;
        if focus != id_of(window)? {
            self.host_focus = Some(focus);
            return None;
        }
        let target = self.host_window(window)?;
        self.connection()?
            .set_input_focus(InputFocus::PARENT, target, x11rb::CURRENT_TIME)
            .ok()?
            .check()
            .ok()
    }

    /// The host's window that should have the keys.
    fn host_window(&mut self, window: &WindowContext) -> Option<u32> {
        let (host_focus, server, own) = (self.host_focus, self.connection()?, id_of(window)?);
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
        host_focus
            .filter(shares_top_level)
            .or_else(|| hosts.iter().copied().find(listens))
            .or(hosts.first().copied())
    }
}
