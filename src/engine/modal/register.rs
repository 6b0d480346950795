//! One register of a block's modes, for the loops that give each mode a lane.

use fearless_simd::prelude::*;

use super::rotation::advance;
use crate::engine::modes::Block;

#[derive(Clone, Copy)]
pub(super) struct Register<V> {
    pub x: V,
    pub v: V,
    restoring: V,
    leak: V,
    /// `pickup` and `octave`, each left and right.
    gains: [V; 4],
    steps: [V; 4],
    input: V,
}

impl<V: Copy> Register<V> {
    #[inline(always)]
    pub fn load<S: Simd<f32s = V>>(simd: S, block: &Block, part: usize) -> Self
    where
        V: SimdFloat<S, Element = f32>,
    {
        macro_rules! sides {
            ($pickup:ident, $octave:ident) => {
                [
                    block.$pickup[0].part(simd, part),
                    block.$pickup[1].part(simd, part),
                    block.$octave[0].part(simd, part),
                    block.$octave[1].part(simd, part),
                ]
            };
        }
        Self {
            x: block.x.part(simd, part),
            v: block.v.part(simd, part),
            restoring: block.restoring.part(simd, part),
            leak: block.leak.part(simd, part),
            gains: sides!(pickup, octave),
            steps: sides!(pickup_step, octave_step),
            input: block.input.part(simd, part),
        }
    }

    #[inline(always)]
    pub fn store<S: Simd<f32s = V>, const GLIDING: bool>(
        &self,
        simd: S,
        block: &mut Block,
        part: usize,
    ) where
        V: SimdFloat<S, Element = f32>,
    {
        block.x.set_part(simd, part, self.x);
        block.v.set_part(simd, part, self.v);
        if GLIDING {
            for (lanes, gain) in block.pickup.iter_mut().chain(&mut block.octave).zip(self.gains) {
                lanes.set_part(simd, part, gain);
            }
        }
    }

    /// `x` and twice the velocity after one more sample with no force.
    #[inline(always)]
    pub fn unforced_motion<S: Simd>(&self) -> [V; 2]
    where
        V: SimdFloat<S, Element = f32>,
    {
        // This is `advance` multiplied out, to shorten the dependency chain on `v`.
        let from_x = (self.leak + self.leak + self.restoring) * self.x;
        [self.x + self.v, (self.restoring + 2.0).mul_add(self.v, from_x)]
    }

    /// Advances a sample and adds it to `out`. `GLIDING` includes gain ramps and the input force.
    #[inline(always)]
    pub fn advance<S: Simd, const OCTAVES: bool, const GLIDING: bool>(
        &mut self,
        input: V,
        out: &mut [V; 2],
    ) where
        V: SimdFloat<S, Element = f32>,
    {
        if GLIDING {
            self.v = self.input.mul_add(input, self.v);
            for (gain, step) in self.gains.iter_mut().zip(self.steps) {
                *gain += step;
            }
        }
        let velocity = advance(&mut self.x, &mut self.v, self.restoring, self.leak);
        for (side, out) in out.iter_mut().enumerate() {
            let pickup = self.gains[side];
            let gain = if OCTAVES { self.gains[2 + side].mul_add(self.x, pickup) } else { pickup };
            *out = gain.mul_add(velocity, *out);
        }
    }
}
