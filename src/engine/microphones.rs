//! Two virtual microphones at fixed places round the body.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{LANES, Lanes, cosine};
use super::resonator::{Constants, MAX_BLOCKS, Resonator};
use super::tracked::Generation;

/// The gains from each mode's radial velocity to the left and right outputs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Microphones {
    /// Left and right, in turns round the rim.
    pub angles: [f32; 2],
    /// Each mode's level at their distance and elevation.
    levels: [Lanes; MAX_BLOCKS],
    /// Each pair's level, before the balance between its A and B.
    pair_levels: [Lanes; MAX_BLOCKS],
    /// The level of `octave_pair`.
    octave_level: f32,
    /// The gain of the octave (second harmonic) term, in seconds per metre.
    octave: f32,
    /// The arguments of [`Microphones::set_octave`].
    octave_pair: usize,
    octave_strength: f32,
    /// Renewed by every change, so that a bowl can tell when its pickup gains are out of date.
    generation: Generation,
}

impl Microphones {
    /// Sets the distance in metres, the elevation in degrees, and the share of diffuse sound. A
    /// mode's radiated phase is the same at both microphones and inaudible, so only its level is
    /// kept.
    pub fn set_distance(
        &mut self,
        resonator: &Resonator,
        distance: f64,
        elevation: f64,
        diffusion: f64,
    ) {
        self.generation = Generation::next();
        for (pair, radiator) in resonator.radiators.iter().enumerate() {
            let level = radiator.level(distance, elevation.to_radians(), diffusion).min(1e5);
            let levels = resonator.body.modes[pair].balance().map(|share| (share * level) as f32);
            self.levels[2 * pair / LANES].0[2 * pair % LANES..][..2].copy_from_slice(&levels);
            let whole = if resonator.body.modes[pair].muted { 0.0 } else { level as f32 };
            self.pair_levels[2 * pair / LANES].0[2 * pair % LANES..][..2].fill(whole);
        }
        self.set_octave(self.octave_pair, self.octave_strength);
    }

    /// Multiplies every level, until the next [`Microphones::set_distance`].
    pub fn turn_down(&mut self, gain: f32) {
        self.generation = Generation::next();
        let all = self.levels.iter_mut().chain(&mut self.pair_levels);
        all.flat_map(|lanes| &mut lanes.0).for_each(|level| *level *= gain);
        self.set_octave(self.octave_pair, self.octave_strength);
    }

    /// Sets the octave term. A ring that bends without stretching also shrinks twice a cycle, which
    /// radiates an octave above the mode. The term is `strength` seconds per metre times each
    /// mode's velocity and ω displacement, at the level of `pair`.
    pub fn set_octave(&mut self, pair: usize, strength: f32) {
        (self.octave_pair, self.octave_strength) = (pair, strength);
        let level = self.level(pair);
        let octave = strength * level;
        if octave != self.octave || octave != 0.0 && level != self.octave_level {
            self.generation = Generation::next();
        }
        (self.octave, self.octave_level) = (octave, level);
    }

    #[cfg(test)]
    pub fn has_gains_of(&self, other: &Self) -> bool {
        let gains = |of: &Self| format!("{:?}", Self { generation: self.generation, ..of.clone() });
        gains(self) == gains(other)
    }

    /// The level of a pair at their distance and elevation.
    pub fn level(&self, pair: usize) -> f32 {
        self.pair_levels[2 * pair / LANES].0[2 * pair % LANES]
    }

    pub(super) fn generation(&self) -> Generation {
        self.generation
    }

    pub(super) fn has_octaves(&self) -> bool {
        self.octave != 0.0
    }

    /// The octave gains of block `index`. A pair fainter than `octave_pair` has a fainter octave.
    #[inline(always)]
    pub(super) fn octave_gains<S: Simd>(&self, simd: S, index: usize) -> f32x16<S> {
        let share = self.pair_levels[index].get(simd) * self.octave_level.max(1e-20).recip();
        share.min(f32x16::splat(simd, 1.0)) * self.octave
    }

    /// Sets the left and right angles, in turns round the rim.
    pub fn set_angles(&mut self, angles: [f32; 2]) {
        self.generation = Generation::next();
        self.angles = angles;
    }

    /// The gains on one `side` for block `index`, whose mode pattern is rotated by `rotation`
    /// turns. For a pair whose `mic_width` is 0, each microphone moves `inward` turns towards the other.
    #[inline(always)]
    pub(super) fn mode_gains<S: Simd>(
        &self,
        simd: S,
        index: usize,
        modes: &Constants,
        side: usize,
        [rotation, inward]: [f32; 2],
    ) -> f32x16<S> {
        let moved = modes.mic_narrowing.get(simd) * if side == 0 { inward } else { -inward };
        cosine(
            modes
                .order
                .get(simd)
                .mul_sub(moved + (self.angles[side] - rotation), modes.phase.get(simd)),
        ) * self.levels[index].get(simd)
    }
}
