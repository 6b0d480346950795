//! Two listening points that stay still while the vibration turns past them.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{LANES, Lanes, cosine};
use super::resonator::{Constants, MAX_BLOCKS, Resonator};

/// How the left and right microphones hear each mode's radial velocity.
#[derive(Debug, Clone, Default)]
pub(crate) struct Microphones {
    /// Left and right, in turns round the rim.
    pub angles: [f32; 2],
    /// Each mode's level at their distance and elevation.
    levels: [Lanes; MAX_BLOCKS],
    /// Counts the moves, so that a bowl can tell when its own gains are out of date.
    pub(super) moves: u32,
}

impl Microphones {
    /// Sets their distance in metres and their elevation in degrees. A mode's phase is the same in
    /// both, and cannot be heard, so only its level is kept.
    pub fn stand_off(&mut self, resonator: &Resonator, distance: f64, elevation: f64) {
        self.moves = self.moves.wrapping_add(1);
        for (pair, radiator) in resonator.radiators.iter().enumerate() {
            let level = radiator.heard(distance, elevation.to_radians()).norm().min(1e5);
            self.levels[2 * pair / LANES].0[2 * pair % LANES..][..2].fill(level as f32);
        }
    }

    pub fn place(&mut self, angles: [f32; 2]) {
        self.moves = self.moves.wrapping_add(1);
        self.angles = angles;
    }

    /// The gains on one `side` for the `modes` of block `index`, whose pattern has `turned`.
    #[inline(always)]
    pub(super) fn hear<S: Simd>(
        &self,
        simd: S,
        index: usize,
        modes: &Constants,
        side: usize,
        turned: f32,
    ) -> f32x16<S> {
        cosine(modes.order.get(simd).mul_sub(self.angles[side] - turned, modes.phase.get(simd)))
            * self.levels[index].get(simd)
    }
}
