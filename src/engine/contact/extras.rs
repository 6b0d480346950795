//! Two additions to the paper's contact: a sinusoidal push that speeds a rub's onset, and
//! roughness.

use fearless_simd::{SimdCvtFloat, prelude::*};

use crate::engine::lanes::Lanes;

/// Bumps round a rough rim: 58 µm apart on Bowl 2.
pub(super) const BUMPS: u32 = 8192;

/// The state of the push and the roughness. Neither acts in the bare physics.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extras<T> {
    /// A sinusoidal push along the rim, as a phasor in newtons.
    pub along: [T; 2],
    /// The radial push, as a phasor in newtons.
    pub across: [T; 2],
    /// The cosine and sine of the angle that both phasors turn in a sample.
    pub turn: [T; 2],
    /// The stick's place on the rim, in bumps, and how far it moves in a sample.
    pub bump: [T; 2],
    /// The height of the tallest bump, in metres.
    pub roughness: T,
}

impl Extras<Lanes> {
    /// Loads register `part`, runs `action` on it, and stores it back.
    #[inline(always)]
    pub fn with<S: Simd, V: SimdFloat<S, Element = f32>, R>(
        &mut self,
        simd: S,
        part: usize,
        action: impl FnOnce(&mut Extras<V>) -> R,
    ) -> R {
        let zero = V::splat(simd, 0.0);
        let pair = [zero; 2];
        let mut register =
            Extras { along: pair, across: pair, turn: pair, bump: pair, roughness: zero };
        for (value, lanes) in register.fields().into_iter().zip(self.fields()) {
            *value = lanes.chunk(simd, part);
        }
        let result = action(&mut register);
        for (value, lanes) in register.fields().into_iter().zip(self.fields()) {
            lanes.set_chunk(part, *value);
        }
        result
    }
}

impl<T> Extras<T> {
    #[inline(always)]
    pub fn fields(&mut self) -> [&mut T; 9] {
        let Self { along: [a, b], across: [c, d], turn: [e, f], bump: [g, h], roughness } = self;
        [a, b, c, d, e, f, g, h, roughness]
    }

    /// Returns this sample's radial and tangential push, and advances the phasors.
    #[inline(always)]
    pub fn next_push<S: Simd>(&mut self) -> [T; 2]
    where
        T: SimdFloat<S, Element = f32>,
    {
        let now = [self.across[0], self.along[0]];
        let [cos, sin] = self.turn;
        for [re, im] in [&mut self.across, &mut self.along] {
            (*re, *im) = (re.mul_sub(cos, *im * sin), im.mul_add(cos, *re * sin));
        }
        now
    }

    /// Returns the roughness under the stick in metres, and moves on a sample. It is value noise
    /// that repeats every lap.
    #[inline(always)]
    pub fn next_bump_height<S: Simd>(&mut self) -> T
    where
        T: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<T::Bits>,
    {
        /// Adding this to a positive number leaves its nearest integer in the low bits.
        const ROUNDER: f32 = 8_388_608.0;
        let [place, stride] = &mut self.bump;
        let cell = (*place - 0.5) + ROUNDER;
        let within = *place - (cell - ROUNDER);
        *place += *stride;
        let mut heights = [cell; 2];
        for (next, height) in (0..).zip(&mut heights) {
            let mixed = ((cell.to_bits() + next) & (BUMPS - 1)) * 0x9e37_79b1;
            *height = T::float_from(((mixed ^ (mixed >> 15)) * 0x85eb_ca6b) >> 16);
        }
        let height = (heights[1] - heights[0]).mul_add(within, heights[0]);
        (height * (1.0 / 32768.0) - 1.0) * self.roughness
    }
}
