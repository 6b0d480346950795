//! How a stick feels the modes, and they it.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::Modes;
use super::block::{glide, per_sample};
use crate::body::Mode;
use crate::engine::contact::Rim;
use crate::engine::lanes::{LANES, cosine, swap_pairs};
use crate::engine::resonator::Resonator;

/// The factor on the wall's motion as the stick feels it, which glides with the shapes.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::engine) struct Touch {
    from: f32,
    step: f32,
    to: f32,
}

impl Touch {
    /// So many `samples` after the stick was aimed.
    #[inline(always)]
    pub fn at(&self, samples: f32) -> f32 {
        self.from + self.step * samples
    }

    pub fn is_steady(&self) -> bool {
        self.step == 0.0
    }

    /// Keeps it where it was heading.
    pub(super) fn hold(&mut self) {
        self.head_for(self.to, 0);
    }

    fn head_for(&mut self, to: f32, samples: usize) {
        let from = if samples == 0 { to } else { self.to };
        *self = Self { from, step: (to - from) * per_sample(samples.max(1)), to };
    }
}

impl Modes {
    /// Sets each mode's radial and tangential motion under the stick, where the rim's are 1.
    pub fn set_reach(&mut self, resonator: &Resonator, reach: impl Fn(&Mode) -> [f64; 2]) {
        for (pair, mode) in resonator.body.modes.iter().enumerate() {
            let shape = reach(mode);
            for (lanes, value) in self.blocks[2 * pair / LANES].reach.iter_mut().zip(shape) {
                lanes.0[2 * pair % LANES..][..2].fill(value as f32);
            }
        }
    }

    /// Y_r: the radial velocity that a newton gives the rim in a sample.
    pub fn mobility(&self) -> f32 {
        dispatch!(self.cpu.0, simd => {
            let mut sum = f32x16::splat(simd, 0.0);
            for block in &self.blocks {
                let weight = block.scale.get(simd) * block.band.get(simd);
                sum += weight * weight;
            }
            0.5 * sum.reduce_sum()
        })
    }

    /// Works out how a stick feels each mode.
    /// Returns the velocity that a newton gives the wall in a sample, across and along it.
    pub fn weigh(&mut self, resonator: &Resonator) -> [f32; 2] {
        dispatch!(self.cpu.0, simd => {
            let signs = f32x16::from_fn(simd, |lane| if lane % 2 == 0 { -1.0 } else { 1.0 });
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for (block, modes) in self.blocks.iter_mut().zip(&resonator.blocks) {
                let weight = block.scale.get(simd) * block.band.get(simd);
                let radial = -weight * block.reach[0].get(simd);
                let tangential = weight * block.reach[1].get(simd) * modes.tangential.get(simd);
                block.crests[0].set(radial);
                block.crests[1].set(tangential * signs);
                sums = [radial.mul_add(radial, sums[0]), tangential.mul_add(tangential, sums[1])];
            }
            // A and B share the motion of a point, wherever it is: cos² + sin² is 1.
            [0.5 * sums[0].reduce_sum(), 0.5 * sums[1].reduce_sum()]
        })
    }

    /// Glides the mode shapes (Inácio eq. 5 and 6) to a stick `angle` turns round the pattern.
    pub fn aim(&mut self, resonator: &Resonator, angle: f32, touch: f32, samples: usize) {
        self.touch.head_for(touch, samples);
        if samples == 0 {
            self.ticket = None;
        }
        dispatch!(self.cpu.0, simd => {
            for (block, modes) in self.blocks.iter_mut().zip(&resonator.blocks) {
                let across = cosine(modes.order.get(simd).mul_sub(angle, modes.phase.get(simd)));
                // Each of a pair moves along the rim as the other does across it.
                let along = swap_pairs(across) * block.crests[1].get(simd);
                glide(&mut block.radial, &mut block.radial_step, across * (block.crests[0].get(simd) * touch), samples);
                glide(&mut block.tangential, &mut block.tangential_step, along, samples);
            }
        })
    }

    /// The rim's motion under a stick that has just been aimed.
    pub fn rim(&self) -> Rim<f32> {
        let [radial, tangential] = dispatch!(self.cpu.0, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for block in &self.blocks {
                let [velocity, _] = block.motion(simd);
                sums[0] += block.radial.get(simd) * velocity;
                sums[1] += block.tangential.get(simd) * velocity;
            }
            [2.0 * sums[0].reduce_sum(), 2.0 * sums[1].reduce_sum()]
        });
        Rim { displacement: self.contact_displacement()[0], radial, tangential }
    }

    /// The rim's displacement at the contact in metres: towards the wall, and along the rim.
    pub fn contact_displacement(&self) -> [f32; 2] {
        dispatch!(self.cpu.0, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for block in &self.blocks {
                let moved = block.x.get(simd) * block.travel.get(simd);
                sums[0] += block.radial.get(simd) * moved;
                sums[1] += block.tangential.get(simd) * moved;
            }
            [sums[0].reduce_sum(), sums[1].reduce_sum()]
        })
    }
}
