//! The waveguide engine: every mode is a banded delay line.

mod delays;
mod junction;
mod lines;
mod memory;
mod render;

pub(super) use delays::History;
pub(super) use lines::Waveguides;
pub(super) use render::{GUIDED_GROUP, GuidedBowl, render, render_batch};
