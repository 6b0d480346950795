//! Every view, driven with egui_kittest against a real instrument and a host that takes notes.

mod files;
mod playing;
mod rig;
