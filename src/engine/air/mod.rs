//! The modes above the last one that a body lists, which the Air parameter makes heard.
//!
//! A shell has hundreds of them, too many for the contact loop, and too stiff to act back on the
//! stick. So they only listen to the contact force. A strike rings a bank of resonators that stands
//! for them. Under a rubbing stick only their mean response matters, which is a filter.
//!
//! - A strike: 32 resonators from the last listed mode up to 18 kHz, or to three times that mode if
//!   that is higher, each with the energy of its band. They carry on the listed modes' power per hertz,
//!   less above a frequency that falls as the stick softens or slows. They also feel a step of force at
//!   the first touch, which stands for the roughness that a smooth tip lacks. They lose 60 dB in 1.2 s
//!   at 2.3 kHz and in 0.3 s at 9 kHz, and sooner under a hand or water. On a captured body they make
//!   up only the power that Recorded Knock leaves out.
//! - A rub: their mean response, which is a plate's: velocity follows force. The force passes a filter
//!   from about 5 to 12 kHz, so nothing is left once the stick lifts. Its gain is fitted to the
//!   quietest real rubs, and a bouncing stick's knocks are clipped 21 dB under a loud note.

mod scrape;
mod upper_modes;

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes};
use scrape::Scrape;
pub(crate) use scrape::ScrapeResponse;
pub(crate) use upper_modes::AirStrike;
pub(super) use upper_modes::UpperModes;

#[derive(Debug, Clone)]
pub(super) struct Air {
    pub upper: UpperModes,
    pub scrape: Scrape,
}

impl Air {
    /// For a sample `period` in seconds.
    pub fn new(period: f32) -> Self {
        Self { upper: UpperModes::new(period), scrape: Scrape::new(period) }
    }

    /// Adds the sound of one contact to `bus`, given its `forces` in newtons at each sample.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, forces: &[f32], bus: &mut [[Lanes; 2]]) {
        if self.upper.is_driven() {
            self.upper.render(simd, forces.iter().copied(), bus);
        }
        if self.scrape.is_on() {
            self.scrape.render(simd, forces, bus);
        }
    }
}

/// [`Air::render`] for a batch of bowls, one a lane. The first of each pair of `forces` is read.
#[inline(always)]
pub(super) fn render_batch<S: Simd>(
    simd: S,
    group: &mut [Option<impl AsMut<Air>>],
    forces: &[[Lanes; 2]],
    bus: &mut [[Lanes; 2]],
) {
    let mut scrapes = false;
    for (lane, air) in (0..LANES).zip(group.iter_mut().flatten().map(AsMut::as_mut)) {
        if air.upper.is_driven() {
            air.upper.render(simd, forces.iter().map(|[force, _]| force.0[lane]), bus);
        }
        scrapes |= air.scrape.is_on();
    }
    if scrapes {
        scrape::render_batch(simd, group, forces, bus);
    }
}
