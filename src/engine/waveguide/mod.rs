//! The waveguide engine: every mode is a banded delay line.

mod lines;
mod memory;
mod render;

pub(super) use lines::Waveguides;
pub(super) use render::render;
