//! The coupling between the stick and the modes: the mode shapes at the contact point.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::block::{glide, per_sample};
use super::{BlocksDirty, Modes};
use crate::body::Mode;
use crate::engine::contact::Rim;
use crate::engine::lanes::{LANES, cosine, swap_pairs};
use crate::engine::resonator::Resonator;

/// The factor on the radial coupling, which ramps with the mode shapes. See `Bowl::travel`.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::engine) struct Touch {
    from: f32,
    step: f32,
    to: f32,
}

impl Touch {
    /// Its value `samples` after the last [`Modes::glide_shapes`].
    #[inline(always)]
    pub fn at(&self, samples: f32) -> f32 {
        self.from + self.step * samples
    }

    pub fn is_steady(&self) -> bool {
        self.step == 0.0
    }

    /// Ends the ramp at its target.
    pub(super) fn hold(&mut self) {
        self.glide_to(self.to, 0);
    }

    fn glide_to(&mut self, to: f32, samples: usize) {
        let from = if samples == 0 { to } else { self.to };
        *self = Self { from, step: (to - from) * per_sample(samples.max(1)), to };
    }
}

impl Modes {
    /// Sets each mode's radial and tangential amplitude at the stick's height, relative to the
    /// rim's.
    pub fn set_wall_shapes(
        &mut self,
        resonator: &Resonator,
        wall_shapes: impl Fn(usize, &Mode) -> [f64; 2],
    ) {
        for (pair, mode) in resonator.body.modes.iter().enumerate() {
            let shape = wall_shapes(pair, mode);
            for (lanes, value) in self.blocks.edit(BlocksDirty::ShapeSteps)[2 * pair / LANES]
                .wall_shapes
                .iter_mut()
                .zip(shape)
            {
                lanes.0[2 * pair % LANES..][..2].fill(value as f32);
            }
        }
    }

    /// Y_r: the rim's radial mobility.
    pub fn mobility(&self) -> f32 {
        dispatch!(self.cpu.0, simd => {
            let mut sum = f32x16::splat(simd, 0.0);
            for block in self.blocks.iter() {
                let weight = block.scale.get(simd) * block.band.get(simd);
                sum += weight * weight;
            }
            0.5 * sum.reduce_sum()
        })
    }

    /// Recomputes [`Block::peak_shapes`](super::Block). Returns the radial and tangential mobility
    /// at the stick's height.
    pub fn update_coupling(&mut self, resonator: &Resonator) -> [f32; 2] {
        dispatch!(self.cpu.0, simd => {
            let signs = f32x16::from_fn(simd, |lane| if lane % 2 == 0 { -1.0 } else { 1.0 });
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for (block, modes) in self.blocks.edit(BlocksDirty::ShapeSteps).iter_mut().zip(&resonator.blocks) {
                let weight = block.scale.get(simd) * block.band.get(simd);
                let radial = -weight * block.wall_shapes[0].get(simd);
                let tangential = weight * block.wall_shapes[1].get(simd) * modes.tangential.get(simd);
                block.peak_shapes[0].set(radial);
                block.peak_shapes[1].set(tangential * signs);
                sums = [radial.mul_add(radial, sums[0]), tangential.mul_add(tangential, sums[1])];
            }
            // A pair's mobility is the same at every angle, since cos² + sin² is 1.
            [0.5 * sums[0].reduce_sum(), 0.5 * sums[1].reduce_sum()]
        })
    }

    /// Ramps the mode shapes (Inácio eq. 5 and 6) to those at `angle` turns round the mode pattern,
    /// over `samples`, or at once for 0.
    pub fn glide_shapes(&mut self, resonator: &Resonator, angle: f32, touch: f32, samples: usize) {
        self.touch.glide_to(touch, samples);
        let dirty = if samples == 0 { BlocksDirty::All } else { BlocksDirty::ShapeSteps };
        dispatch!(self.cpu.0, simd => {
            for (block, modes) in self.blocks.edit(dirty).iter_mut().zip(&resonator.blocks) {
                let across = cosine(modes.order.get(simd).mul_sub(angle, modes.phase.get(simd)));
                // A's tangential shape follows B's radial one, and the other way round.
                let along = swap_pairs(across) * block.peak_shapes[1].get(simd);
                glide(&mut block.radial, &mut block.radial_step, across * (block.peak_shapes[0].get(simd) * touch), samples);
                glide(&mut block.tangential, &mut block.tangential_step, along, samples);
            }
        })
    }

    /// The rim's motion at the contact, summed over the modes.
    pub fn rim(&self) -> Rim<f32> {
        let [radial, tangential] = dispatch!(self.cpu.0, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for block in self.blocks.iter() {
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
            for block in self.blocks.iter() {
                let moved = block.x.get(simd) * block.to_displacement.get(simd);
                sums[0] += block.radial.get(simd) * moved;
                sums[1] += block.tangential.get(simd) * moved;
            }
            [sums[0].reduce_sum(), sums[1].reduce_sum()]
        })
    }
}
