//! What the instrument sounds like, beside the papers and real recordings.

mod air;
mod bells;
mod character;
mod clicks;
mod decays;
mod dynamics;
pub mod keys;
mod physics;
mod presets;
mod rolls;
mod rubbing;
mod shaping;
mod strikes;
mod water;
mod waveguide;
