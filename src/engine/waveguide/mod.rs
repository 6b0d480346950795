//! The waveguide engine: every mode is a banded delay line.
//!
//! The paper leaves these choices to us:
//!
//! - A pair's lines are joined at the junction, and not end to end: one loop through both has a single
//!   resonance in the band, and cannot beat.
//! - The lines turn with the stick, and the sung pair's two are drawn to their mean while it rubs: this
//!   gives the pulsing and the centred pitch that the modal stick gets from its mass.
//! - A line is half a period long, and inverts: it halves the memory.
//! - A bowl's lines share 0.256 s of memory: Bowl 2 can go down to 8 Hz, a bell to about 17 Hz, and 64
//!   close pairs to about 115 Hz; below that a mode stays at its lowest pitch.

mod delays;
mod junction;
mod lines;
mod memory;
mod render;

pub(super) use delays::History;
pub(super) use lines::Waveguides;
pub(super) use render::{GUIDED_GROUP, GuidedBowl, render, render_batch};
