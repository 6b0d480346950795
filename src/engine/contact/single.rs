//! One contact by itself, as an audio-rate loop solves it.
//!
//! It needs only one lane, so the rim's profile is read beforehand with one sample a lane.

use fearless_simd::{f32x4, prelude::*};

use super::batch::ContactBatch;
use super::profile::{ProfileBuffer, read_profile};
use super::solver::Rim;
use super::state::Contact;
use crate::engine::bus::MAX_SPAN;

pub(in crate::engine) struct SingleContact<'a, S: Simd> {
    batch: &'a mut ContactBatch,
    /// The rim's height and the factor on its grip at each sample. Once a sample is solved, its height
    /// is replaced by the sum of its forces.
    unevenness: [[f32; MAX_SPAN]; 2],
    /// The normal force of the last sample.
    normal: f32x4<S>,
    simd: S,
}

impl<'a, S: Simd> SingleContact<'a, S> {
    /// Loads `contact`. `batch` and `profile` are scratch space.
    #[inline(always)]
    pub fn gather(
        simd: S,
        contact: &Contact,
        samples: usize,
        batch: &'a mut ContactBatch,
        profile: &mut ProfileBuffer,
    ) -> Self {
        batch.gather(std::iter::once(contact), false);
        let mut unevenness = [[0.0; MAX_SPAN], [1.0; MAX_SPAN]];
        if contact.lane.track.is_uneven() {
            let track = contact.lane.track.map(
                #[inline(always)]
                |&value| S::f32s::splat(simd, value),
            );
            let (lanes, width) = (S::f32s::from_fn(simd, |lane| lane as f32), S::f32s::LEN);
            read_profile::<S>(
                &track,
                lanes,
                width as f32,
                &mut profile[..samples.div_ceil(width)],
                0,
            );
            for (which, all) in unevenness.iter_mut().enumerate() {
                for (chunk, read) in all.chunks_exact_mut(width).zip(&*profile) {
                    read[which].part(simd, 0).store_slice(chunk);
                }
            }
        }
        Self { batch, unevenness, normal: f32x4::splat(simd, 0.0), simd }
    }

    /// Solves this `sample` of the span. Returns the normal and friction force.
    ///
    /// The solve is bound by latency, which is lowest in narrow registers. Only the first lane is
    /// used.
    #[inline(always)]
    pub fn solve<const PLAIN: bool>(&mut self, sample: usize, rim: Rim<f32x4<S>>) -> [f32x4<S>; 2] {
        let ([heights, grips], simd) = (&self.unevenness, self.simd);
        let (height, grip) = (heights[sample % MAX_SPAN], grips[sample % MAX_SPAN]);
        let unevenness = [f32x4::splat(simd, height), f32x4::splat(simd, grip)];
        let (forces, sum) = self.batch.solve::<S, _, PLAIN>(0, rim, unevenness);
        (self.normal, self.unevenness[0][sample % MAX_SPAN]) = (forces[0], sum[0]);
        forces
    }

    /// The sum of the normal and friction force at each sample that has been solved.
    #[inline(always)]
    pub fn forces(&self) -> &[f32] {
        &self.unevenness[0]
    }

    /// Copies the state back to `contact`, with the last normal force, which `simulate` traces.
    #[inline(always)]
    pub fn scatter(self, contact: &mut Contact, samples: usize) {
        contact.normal = self.normal[0];
        self.batch.scatter([contact], samples);
    }
}

impl Rim<f32> {
    /// The rim's motion in the registers that [`SingleContact::solve`] takes.
    #[inline(always)]
    pub fn narrow<S: Simd>(self, simd: S) -> Rim<f32x4<S>> {
        self.map(
            #[inline(always)]
            |value| f32x4::splat(simd, value),
        )
    }
}
