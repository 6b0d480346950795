//! The modes above the last one that a body lists, which the Air parameter makes heard.
//!
//! A shell has hundreds of them, too many for the contact loop, and too stiff to act back on the
//! stick. So they only listen to the contact force. A strike rings a bank of resonators that stands
//! for them. Under a rubbing stick only their mean response matters, which is a filter.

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
