//! One contact by itself, for as long as an audio-rate loop runs.
//!
//! It leaves most lanes of a register free, so the uneven rim is read ahead, a sample a lane.

use fearless_simd::{f32x4, f32x16, prelude::*};

use super::group::Group;
use super::solver::Rim;
use super::surface::Track;
use super::touch::Contact;
use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{LANES, Lanes};

pub(in crate::engine) struct Lone<S: Simd> {
    /// Its time goes in waiting for each result, and narrow registers wait least.
    group: Group<f32x4<S>>,
    /// The rim's height and the factor on its grip at each sample, if it is uneven.
    ahead: Option<[[Lanes; 2]; MAX_SPAN / LANES]>,
    /// The stick's place on it after the last.
    place: f32,
    simd: S,
}

impl<S: Simd> Lone<S> {
    #[inline(always)]
    pub fn gather(simd: S, contact: &Contact, samples: usize) -> Self {
        let (mut track, mut ahead) = (contact.track, None);
        if track.is_uneven() {
            let ahead = ahead.insert([[Lanes::default(); 2]; MAX_SPAN / LANES]);
            for (first, [heights, grips]) in (0..samples).step_by(LANES).zip(ahead) {
                let mut wide = Track::splat(&track, f32x16::splat(simd, 0.0));
                let mut places = Lanes::default();
                // Adding up one by one gives the same places however the span is cut.
                for place in places.0.iter_mut().take(samples - first) {
                    *place = track.place;
                    track.place += track.stride;
                }
                wide.place = places.get(simd);
                let [height, grip] = wide.read();
                heights.set(height);
                grips.set(grip);
            }
        }
        Self {
            group: Group::gather(f32x4::splat(simd, 0.0), [contact]),
            ahead,
            place: track.place,
            simd,
        }
    }

    /// Solves this `sample` of the span. Returns the forces across and along the rim.
    #[inline(always)]
    pub fn solve(&mut self, sample: usize, rim: Rim<f32>) -> [f32; 2] {
        let simd = self.simd;
        let unevenness = match &self.ahead {
            Some(ahead) => {
                let ([heights, grips], lane) = (&ahead[sample % MAX_SPAN / LANES], sample % LANES);
                Some([f32x4::splat(simd, heights.0[lane]), f32x4::splat(simd, grips.0[lane])])
            }
            None => None,
        };
        let rim = Rim {
            displacement: f32x4::splat(simd, rim.displacement),
            radial: f32x4::splat(simd, rim.radial),
            tangential: f32x4::splat(simd, rim.tangential),
        };
        let [normal, friction] = self.group.solve_on(rim, unevenness);
        [normal[0], friction[0]]
    }

    #[inline(always)]
    pub fn scatter(self, contact: &mut Contact) {
        self.group.scatter_one(contact);
        contact.track.place = self.place;
    }
}
