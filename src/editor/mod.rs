//! The editor: egui views, one widget a file.

mod app;
mod bowl;
mod browser;
mod capture;
mod desk;
mod dialogs;
mod header;
mod job;
mod keyboard;
mod knob;
mod meter;
mod open;
mod pad;
mod pages;
mod partials;
mod regime_map;
mod rim;
mod shape;
#[cfg_attr(target_os = "linux", path = "system/linux.rs")]
#[cfg_attr(target_os = "macos", path = "system/macos.rs")]
#[cfg_attr(windows, path = "system/windows.rs")]
#[expect(unsafe_code, reason = "the system is reached through its C interface")]
mod system;
#[cfg(test)]
mod tests;
mod theme;
mod window;

pub(crate) use window::Window;
