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
    /// The same for each mode's pair as a whole.
    pair_levels: [Lanes; MAX_BLOCKS],
    /// That of the pair beside which the octaves are heard.
    octave_level: f32,
    /// What they hear of a mode's octave, in seconds per metre.
    octave: f32,
    /// Counts the moves, so that a bowl can tell when its own gains are out of date.
    pub(super) moves: u32,
}

impl Microphones {
    /// Sets their distance in metres and their elevation in degrees, and the share of what they
    /// hear that comes from all round the body. A mode's phase is the same in both, and cannot be
    /// heard, so only its level is kept.
    pub fn stand_off(
        &mut self,
        resonator: &Resonator,
        distance: f64,
        elevation: f64,
        diffusion: f64,
    ) {
        self.moves = self.moves.wrapping_add(1);
        for (pair, radiator) in resonator.radiators.iter().enumerate() {
            let level = radiator.level(distance, elevation.to_radians(), diffusion).min(1e5);
            let levels = resonator.body.modes[pair].balance().map(|share| (share * level) as f32);
            self.levels[2 * pair / LANES].0[2 * pair % LANES..][..2].copy_from_slice(&levels);
            let whole = if resonator.body.modes[pair].muted { 0.0 } else { level as f32 };
            self.pair_levels[2 * pair / LANES].0[2 * pair % LANES..][..2].fill(whole);
        }
    }

    /// A ring that bends without stretching also shrinks, twice a cycle, and that radiates. They
    /// hear it as `strength` seconds per metre, times ω q u of each mode, beside `pair`.
    pub fn hear_octave(&mut self, pair: usize, strength: f32) {
        self.octave_level = self.pair_levels[2 * pair / LANES].0[2 * pair % LANES];
        let octave = strength * self.octave_level;
        if octave != self.octave {
            self.moves = self.moves.wrapping_add(1);
            self.octave = octave;
        }
    }

    pub(super) fn hear_any_octave(&self) -> bool {
        self.octave != 0.0
    }

    /// What they hear of the octaves of block `index`. A mode that is faint has a faint octave.
    #[inline(always)]
    pub(super) fn hear_octaves<S: Simd>(&self, simd: S, index: usize) -> f32x16<S> {
        let share = self.pair_levels[index].get(simd) * self.octave_level.max(1e-20).recip();
        share.min(f32x16::splat(simd, 1.0)) * self.octave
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
