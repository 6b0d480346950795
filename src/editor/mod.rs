//! The editor: egui views, one widget a file.

mod app;
mod bodies;
mod browser;
mod capture;
mod choice;
mod desk;
mod devices;
mod dialogs;
mod explain;
mod field;
mod fonts;
mod header;
mod job;
mod keyboard;
mod knob;
mod message;
mod meter;
mod notes;
mod open;
mod pad;
mod pages;
mod partials;
mod presets;
mod regime_map;
mod shape;
mod sheet;
mod spectrum;
mod stage;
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
