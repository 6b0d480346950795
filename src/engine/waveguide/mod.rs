//! The waveguide engine: every mode is a banded delay line.

mod lines;
mod memory;
mod run;

pub(super) use lines::Waveguides;
pub(super) use run::run;
