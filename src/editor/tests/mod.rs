//! Every view, driven with egui_kittest against a real instrument and a host that takes notes.

mod bodies;
mod browser;
mod files;
mod harness;
mod history;
mod playing;
