//! The editor, drawn with egui. `window` lays out the `views`, which are built from `widgets`.
//! Imports run only in that direction, and all three may use the other modules here.

mod context;
mod fonts;
mod job;
mod message;
#[cfg_attr(target_os = "linux", path = "platform/linux.rs")]
#[cfg_attr(target_os = "macos", path = "platform/macos.rs")]
#[cfg_attr(windows, path = "platform/windows.rs")]
#[expect(unsafe_code, reason = "the system is reached through its C interface")]
mod platform;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;

pub(crate) use window::Window;
