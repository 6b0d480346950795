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
mod pad;
mod pages;
mod partials;
mod regime_map;
mod rim;
mod shape;
#[cfg(test)]
mod tests;
mod theme;
mod window;

pub(crate) use window::Window;
