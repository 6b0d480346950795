//! Rimsong as its users meet it: the built command, and the built plugin in a real CLAP host.

mod capture;
mod clicks;
mod command;
mod controllers;
mod daw;
mod design;
mod hosting;
mod keys;
#[cfg(unix)]
mod limits;
mod measure;
mod notes;
mod physics;
mod presets;
mod released;
mod render;
mod shaping;
mod waveguide;
