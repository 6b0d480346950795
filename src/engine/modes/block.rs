//! Sixteen modes side by side: their motion and all that a sample reads of them.

use fearless_simd::{f32x16, prelude::*};

use crate::engine::lanes::{LANES, Lanes};

/// Sixteen modes of one bowl.
///
/// State and shapes are scaled by the root of h / m, so that one shape both gives a mode its
/// impulse and reads its velocity. A `_step` is added to its field every sample.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Block {
    /// The displacement, in the measure that makes `v` its change in the coming sample. This form
    /// is the cheapest to step, and [`Block::motion`] gives the plain one.
    pub x: Lanes,
    pub v: Lanes,
    /// r sin ωh, where r is what a sample leaves of the amplitude.
    pub sine: Lanes,
    /// 2 (r cos ωh - 1).
    pub pull: Lanes,
    /// 1 - r².
    pub leak: Lanes,
    /// `sine` over ω, which turns `x` into a true displacement.
    pub travel: Lanes,
    /// The mode's shape at the contact, across the wall.
    pub radial: Lanes,
    pub radial_step: Lanes,
    /// The same along the rim.
    pub tangential: Lanes,
    pub tangential_step: Lanes,
    /// Its shape at the left and right microphones.
    pub heard: [Lanes; 2],
    pub heard_step: [Lanes; 2],
    /// What each microphone hears of `x` times the velocity, which sounds an octave above the mode.
    pub octave: [Lanes; 2],
    pub octave_step: [Lanes; 2],
    /// Numbers from -1 to 1, by which Variety moves a pair's split (in A's lane) and decay (in B's).
    pub quirks: Lanes,
    /// Those of [`Constants`](crate::engine::resonator::Constants), as this bowl has them before any bend.
    pub centre: Lanes,
    pub offset: Lanes,
    pub decay_rate: Lanes,
    /// 1, falling to 0 for a mode whose octave is too high to play.
    pub octave_band: Lanes,
    /// Its shape where the input force acts.
    pub input: Lanes,
    /// The root of h / m, which turns its motion into metres per second.
    pub scale: Lanes,
    /// 1, falling to 0 for a mode too high to play.
    pub band: Lanes,
    /// The mode's radial and tangential motion at the stick's height, where the rim's are 1.
    pub reach: [Lanes; 2],
    /// The largest that `radial` and `tangential` get round the rim at full touch, with their signs.
    pub crests: [Lanes; 2],
}

impl Block {
    /// Modes that are at rest, unheard and untuned.
    pub const STILL: Self = {
        const ZERO: Lanes = Lanes([0.0; LANES]);
        Self {
            x: ZERO,
            v: ZERO,
            sine: Lanes([1.0; LANES]),
            pull: ZERO,
            leak: ZERO,
            travel: ZERO,
            radial: ZERO,
            radial_step: ZERO,
            tangential: ZERO,
            tangential_step: ZERO,
            heard: [ZERO; 2],
            heard_step: [ZERO; 2],
            octave: [ZERO; 2],
            octave_step: [ZERO; 2],
            quirks: ZERO,
            centre: ZERO,
            offset: ZERO,
            decay_rate: ZERO,
            octave_band: ZERO,
            input: ZERO,
            scale: ZERO,
            band: ZERO,
            reach: [ZERO; 2],
            crests: [ZERO; 2],
        }
    };

    /// Velocity, and ω times displacement.
    #[inline(always)]
    pub fn motion<S: Simd>(&self, simd: S) -> [f32x16<S>; 2] {
        let x = self.x.get(simd);
        [(self.pull.get(simd) * -0.5).mul_add(x, self.v.get(simd)), x * self.sine.get(simd)]
    }

    /// The same for one mode.
    pub fn motion_of(&self, lane: usize) -> [f32; 2] {
        let x = self.x.0[lane];
        [self.v.0[lane] - 0.5 * self.pull.0[lane] * x, x * self.sine.0[lane]]
    }
}

/// Sets `step` so that `value` reaches `target` in `samples`. With none, it is there at once.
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
