//! The state and coefficients of sixteen modes, one a lane.

use fearless_simd::{f32x16, prelude::*};

use crate::engine::lanes::{LANES, Lanes};

/// Sixteen modes of one bowl.
///
/// State and shapes are scaled by √(h / m), so that the same shape turns a force into an impulse
/// and the state into a velocity. Each `_step` is added to its field every sample.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Block {
    /// Displacement, scaled so that `v` is its change over the next sample. This form is the
    /// cheapest to step; [`Block::motion`] converts it to velocity and ω displacement.
    pub x: Lanes,
    pub v: Lanes,
    /// r sin ωh, where r is the pole radius.
    pub sine: Lanes,
    /// 2 (r cos ωh - 1).
    pub restoring: Lanes,
    /// 1 - r².
    pub leak: Lanes,
    /// `sine` over ω: the factor from `x` to displacement.
    pub to_displacement: Lanes,
    /// The radial mode shape at the contact.
    pub radial: Lanes,
    pub radial_step: Lanes,
    /// The tangential mode shape at the contact.
    pub tangential: Lanes,
    pub tangential_step: Lanes,
    /// The gains from velocity to the left and right outputs.
    pub pickup: [Lanes; 2],
    pub pickup_step: [Lanes; 2],
    /// The left and right gains for `x` times velocity, which sounds an octave above the mode.
    pub octave: [Lanes; 2],
    pub octave_step: [Lanes; 2],
    /// Random numbers from -1 to 1, by which Variety varies a pair's split (A's lane) and decay
    /// (B's).
    pub variation: Lanes,
    /// The pair's mean frequency and the mode's offset from it, in hertz, and its decay rate per
    /// second over the decay law's value there, all before pitch bend and muting.
    pub centre: Lanes,
    pub offset: Lanes,
    pub decay_rate: Lanes,
    /// Band-limiting gain of the octave term: 1, falling to 0 near the Nyquist frequency.
    pub octave_band: Lanes,
    /// The gain from the side-chain force.
    pub input: Lanes,
    /// √(h / m), which converts the state to metres per second.
    pub scale: Lanes,
    /// Band-limiting gain of the mode: 1, falling to 0 near the Nyquist frequency.
    pub band: Lanes,
    /// The radial and tangential amplitude at the stick's height, relative to the rim's.
    pub wall_shapes: [Lanes; 2],
    /// The signed peaks of `radial` and `tangential` round the rim, at a touch of 1.
    pub peak_shapes: [Lanes; 2],
}

impl Block {
    /// Modes at rest, with no tuning and no coupling.
    pub const STILL: Self = {
        const ZERO: Lanes = Lanes([0.0; LANES]);
        Self {
            x: ZERO,
            v: ZERO,
            sine: Lanes([1.0; LANES]),
            restoring: ZERO,
            leak: ZERO,
            to_displacement: ZERO,
            radial: ZERO,
            radial_step: ZERO,
            tangential: ZERO,
            tangential_step: ZERO,
            pickup: [ZERO; 2],
            pickup_step: [ZERO; 2],
            octave: [ZERO; 2],
            octave_step: [ZERO; 2],
            variation: ZERO,
            centre: ZERO,
            offset: ZERO,
            decay_rate: ZERO,
            octave_band: ZERO,
            input: ZERO,
            scale: ZERO,
            band: ZERO,
            wall_shapes: [ZERO; 2],
            peak_shapes: [ZERO; 2],
        }
    };

    /// Velocity, and ω times displacement.
    #[inline(always)]
    pub fn motion<S: Simd>(&self, simd: S) -> [f32x16<S>; 2] {
        let x = self.x.get(simd);
        [(self.restoring.get(simd) * -0.5).mul_add(x, self.v.get(simd)), x * self.sine.get(simd)]
    }

    /// [`Block::motion`] for one mode.
    pub fn motion_of(&self, lane: usize) -> [f32; 2] {
        let x = self.x.0[lane];
        [self.v.0[lane] - 0.5 * self.restoring.0[lane] * x, x * self.sine.0[lane]]
    }
}

/// Sets `step` so that `value` ramps to `target` in `samples`. For 0 it jumps there.
#[inline(always)]
pub(super) fn glide<S: Simd>(
    value: &mut Lanes,
    step: &mut Lanes,
    target: f32x16<S>,
    samples: usize,
) {
    if samples == 0 {
        value.set(target);
        *step = Lanes::default();
    } else {
        step.set((target - value.get(target.token())) * per_sample(samples));
    }
}

#[inline(always)]
pub(super) fn per_sample(samples: usize) -> f32 {
    // A signed number converts in one instruction.
    (samples as i32 as f32).recip()
}
