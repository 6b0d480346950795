//! One contact by itself, as an audio-rate loop solves it.
//!
//! It leaves most lanes of a register free, so the uneven rim is read ahead a sample a lane.

use fearless_simd::{f32x4, prelude::*};

use super::group::Group;
use super::profile::{Ahead, read_ahead};
use super::solver::Rim;
use super::touch::Contact;
use crate::engine::bus::MAX_SPAN;

pub(in crate::engine) struct Lone<'a, S: Simd> {
    group: &'a mut Group,
    /// The rim's height and the factor on its grip at each sample.
    unevenness: [[f32; MAX_SPAN]; 2],
    /// The force across the rim in the last sample.
    normal: f32x4<S>,
    simd: S,
}

impl<'a, S: Simd> Lone<'a, S> {
    /// Works in `group` and `ahead`, whatever they held.
    #[inline(always)]
    pub fn gather(
        simd: S,
        contact: &Contact,
        samples: usize,
        group: &'a mut Group,
        ahead: &mut Ahead,
    ) -> Self {
        group.gather(std::iter::once(contact), false);
        let mut unevenness = [[0.0; MAX_SPAN], [1.0; MAX_SPAN]];
        if contact.track.is_uneven() {
            let track = contact.track.map(
                #[inline(always)]
                |&value| S::f32s::splat(simd, value),
            );
            let (lanes, width) = (S::f32s::from_fn(simd, |lane| lane as f32), S::f32s::LEN);
            read_ahead::<S>(&track, lanes, width as f32, &mut ahead[..samples.div_ceil(width)], 0);
            for (which, all) in unevenness.iter_mut().enumerate() {
                for (chunk, read) in all.chunks_exact_mut(width).zip(&*ahead) {
                    read[which].part(simd, 0).store_slice(chunk);
                }
            }
        }
        Self { group, unevenness, normal: f32x4::splat(simd, 0.0), simd }
    }

    /// Solves this `sample` of the span. Returns the forces across and along the rim.
    ///
    /// Its time goes in waiting for each result, and narrow registers wait least. All their lanes
    /// but the first are unused.
    #[inline(always)]
    pub fn solve<const PLAIN: bool>(&mut self, sample: usize, rim: Rim<f32x4<S>>) -> [f32x4<S>; 2] {
        let ([heights, grips], simd) = (&self.unevenness, self.simd);
        let (height, grip) = (heights[sample % MAX_SPAN], grips[sample % MAX_SPAN]);
        let unevenness = [f32x4::splat(simd, height), f32x4::splat(simd, grip)];
        let forces = self.group.solve::<S, _, PLAIN>(0, rim, unevenness);
        self.normal = forces[0];
        forces
    }

    /// Gives `contact` its last normal force too: only a bowl alone is ever traced.
    #[inline(always)]
    pub fn scatter(self, contact: &mut Contact, samples: usize) {
        contact.normal = self.normal[0];
        self.group.scatter([contact], samples);
    }
}

impl Rim<f32> {
    /// As [`Lone::solve`] takes it.
    #[inline(always)]
    pub fn narrow<S: Simd>(self, simd: S) -> Rim<f32x4<S>> {
        self.map(
            #[inline(always)]
            |value| f32x4::splat(simd, value),
        )
    }
}
