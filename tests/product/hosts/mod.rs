//! The plugin's side of its contract with a host, in both formats.

mod aborts;
pub mod clap;
mod framework;
mod hosting;
mod notices;
#[cfg(debug_assertions)]
mod panics;
mod preset_discovery;
mod vst3;
mod vst3_contract;
