//! The waveguide engine: every mode is a banded delay line.

mod lines;
mod run;

pub(super) use lines::Waveguides;
pub(super) use run::run;
