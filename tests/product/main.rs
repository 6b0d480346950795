//! Rimsong as its users meet it: the built command, and the built plugin in a real CLAP host.

mod aborts;
mod air;
mod bells;
mod capture;
mod character;
mod clap;
mod clicks;
mod command;
mod controllers;
mod daw;
mod design;
mod dynamics;
mod factory;
mod faithful;
mod formats;
mod heard;
mod host;
mod hosting;
#[cfg(debug_assertions)]
mod injection;
mod keys;
#[cfg(unix)]
mod limits;
mod manual;
mod mappings;
mod measure;
mod music;
mod notes;
mod overlaps;
#[cfg(debug_assertions)]
mod panics;
mod patches;
mod paths;
mod pedals;
mod physics;
mod player;
mod preset_discovery;
mod presets;
mod recordings;
mod released;
mod render;
mod retuning;
mod ring_finding;
mod rubbing;
mod set_capture;
mod set_list;
mod sets;
mod shaping;
mod songs;
mod top_octaves;
mod traits;
mod vst3;
mod vst3_contract;
#[cfg(target_os = "linux")]
mod vst3_frame;
mod vst3_host;
mod waveguide;
