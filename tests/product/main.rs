//! Rimsong as its users meet it: the built command, and the built plugin in a real CLAP host.

mod bells;
mod capture;
mod character;
mod clap;
mod clicks;
mod command;
mod controllers;
mod daw;
mod design;
mod factory;
mod faithful;
mod formats;
mod heard;
mod hosting;
mod keys;
#[cfg(unix)]
mod limits;
mod manual;
mod measure;
mod music;
mod notes;
mod overlaps;
mod patches;
mod physics;
mod presets;
mod recordings;
mod released;
mod render;
mod retuning;
mod rubbing;
mod shaping;
mod songs;
mod traits;
mod vst3;
mod vst3_host;
mod waveguide;
