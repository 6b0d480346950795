//! The rotation of each mode.

use fearless_simd::{f32x16, prelude::*};

use crate::engine::lanes::{Lanes, loss, quarter_sine};
use crate::engine::resonator::{MAX_BLOCKS, Resonator};

/// What a sample does to sixteen modes.
#[derive(Debug, Clone, Default)]
pub(super) struct Rotation {
    /// r cos ωh - 1, where r is what a sample leaves of the amplitude.
    pub cos_less_one: Lanes,
    /// r sin ωh.
    pub sin: Lanes,
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct ModalBank {
    /// One for each block of modes. It has room for the largest body from the start.
    pub(super) rotations: Vec<Rotation>,
}

impl ModalBank {
    pub fn new() -> Self {
        Self { rotations: Vec::with_capacity(MAX_BLOCKS) }
    }

    pub fn start(&mut self, resonator: &Resonator) {
        self.rotations.resize(resonator.blocks.len(), Rotation::default());
    }

    /// Tunes the modes of block `index` to `turns` a sample, with these `decays` a sample.
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, index: usize, turns: f32x16<S>, decays: f32x16<S>) {
        let (rotation, lost) = (&mut self.rotations[index], loss(decays));
        // Half angles keep cos ωh - 1 precise for the lowest notes.
        let half_turns = (turns * 0.5).min(0.249);
        let (half_sin, half_cos) = (quarter_sine(half_turns), quarter_sine(-half_turns + 0.25));
        let (cos_less_one, sin) = (half_sin * half_sin * -2.0, half_sin * half_cos * 2.0);
        // The two sines' own rounding must not pass for loss or gain.
        let excess = half_sin.mul_add(half_sin, half_cos.mul_sub(half_cos, 1.0));
        let (cos_less_one, sin) = (cos_less_one - cos_less_one * excess, sin - sin * excess);
        rotation.cos_less_one.set(lost.mul_add(cos_less_one, lost + cos_less_one));
        rotation.sin.set(lost.mul_add(sin, sin));
    }
}
