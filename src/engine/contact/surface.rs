//! An uneven rim: a fixed profile of heights and of grip, the same on every lap.

use fearless_simd::{SimdCvtFloat, prelude::*};

/// The profile is two layers of smooth random slopes, each strongest at waves a little longer than
/// its cells. Longer ones would only shake the stick. This many fine cells lie in a coarse one.
pub(in crate::engine) const NESTED: f64 = 8.0;
/// Adding this to a whole number leaves it in the low bits.
const WHOLE: f32 = 8_388_608.0;

/// The rim as a stick finds it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Surface {
    /// Multiplies the rim's length.
    pub size: f32,
    /// The height of its finest bumps, as a share of the stick's squeeze under F_N.
    pub roughness: f32,
    /// The height of its unevenness, in the same measure.
    pub height: f32,
    /// How far its grip strays from the usual, as a share of that.
    pub patchiness: f32,
    /// The fine layer of both, over the coarse one.
    pub fineness: f32,
    /// The coarse cells in a lap.
    pub cells: u16,
    /// Tells one rim from another.
    pub seed: u8,
}

impl Surface {
    pub const PERFECT: Self = Self {
        size: 1.0,
        roughness: 0.0,
        height: 0.0,
        patchiness: 0.0,
        fineness: 0.0,
        cells: 0,
        seed: 0,
    };
}

/// A stick's way over the profile during a tick. Places count in fine cells.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Track<T> {
    /// A place behind the whole way, where a coarse cell begins.
    pub start: T,
    /// How far past that the stick is, which stays small and so precise, and its step in a sample.
    pub place: T,
    pub stride: T,
    pub lap: T,
    /// What the numbers of this rim's cells count from.
    pub seed: T,
    /// In metres.
    pub height: T,
    pub patchiness: T,
    pub fineness: T,
}

impl Track<f32> {
    /// For a stick at `angle` that moves `turns` in each of `samples`, and is squeezed by `squeeze` metres.
    pub fn new(surface: &Surface, angle: f64, turns: f32, samples: usize, squeeze: f32) -> Self {
        if surface.height == 0.0 && surface.patchiness == 0.0 {
            return Self::default();
        }
        let lap = f64::from(surface.cells.max(16)) * NESTED;
        let (place, stride) = (angle * lap, f64::from(turns) * lap);
        // Counting from a lap earlier keeps this positive when the stick runs backwards.
        let behind = (place + lap + stride.min(0.0) * samples as f64).max(0.0);
        let start = f64::from((behind / NESTED) as u32) * NESTED - lap;
        // A layer whose cells pass faster than the samples would alias.
        let [fine, band] =
            [1.0, NESTED].map(|cell| (3.0 - 3.0 * (stride / cell).abs() as f32).clamp(0.0, 1.0));
        Self {
            start: if start < 0.0 { start + lap } else { start } as f32,
            place: (place - start) as f32,
            stride: stride as f32,
            lap: lap as f32,
            seed: WHOLE + f32::from(surface.seed) * 16_411.0,
            height: surface.height * squeeze * band,
            patchiness: surface.patchiness * band,
            fineness: surface.fineness * fine,
        }
    }

    pub fn is_uneven(&self) -> bool {
        self.lap != 0.0
    }
}

impl<T> Track<T> {
    /// `one` in every lane of registers like `zero`.
    #[inline(always)]
    pub fn splat<S: Simd>(one: &Track<f32>, zero: T) -> Self
    where
        T: SimdFloat<S, Element = f32>,
    {
        Self {
            start: zero + one.start,
            place: zero + one.place,
            stride: zero + one.stride,
            lap: zero + one.lap,
            seed: zero + one.seed,
            height: zero + one.height,
            patchiness: zero + one.patchiness,
            fineness: zero + one.fineness,
        }
    }

    #[inline(always)]
    pub fn fields(&mut self) -> [&mut T; 8] {
        let Self { start, place, stride, lap, seed, height, patchiness, fineness } = self;
        [start, place, stride, lap, seed, height, patchiness, fineness]
    }

    /// The rim's height under the stick and the factor on its grip, for this sample.
    #[inline(always)]
    pub fn read<S: Simd>(&mut self) -> [T; 2]
    where
        T: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<T::Bits>,
    {
        let zero = T::splat(self.place.token(), 0.0);
        let mut sums = [zero; 2];
        for (layer, scale, share) in
            [(0, 1.0, self.fineness), (1 << 28, NESTED.recip() as f32, zero + 1.0)]
        {
            let (place, lap) = (self.place * scale, self.lap * scale);
            let passed = place.floor();
            let within = place - passed;
            let eased = within * within * (within * -2.0 + 3.0);
            let mut ends = [[zero; 2]; 2];
            for (next, end) in ends.iter_mut().enumerate() {
                let cell = self.start * scale + passed + next as f32;
                let cell = cell.simd_lt(lap).select(cell, cell - lap);
                let mixed = ((cell + self.seed).to_bits() + layer) * 0x9e37_79b1;
                let mixed = (mixed ^ (mixed >> 15)) * 0x85eb_ca6b;
                *end = [T::float_from(mixed >> 20), T::float_from((mixed >> 8) & 0xfff)];
            }
            for (part, sum) in sums.iter_mut().enumerate() {
                let near = (ends[0][part] - 2047.5) * within;
                let value =
                    (ends[1][part] - 2047.5).mul_sub(within - 1.0, near).mul_add(eased, near);
                *sum = value.mul_add(share * (1.0 / 1024.0), *sum);
            }
        }
        self.place += self.stride;
        [sums[0] * self.height, (sums[1] * self.patchiness + 1.0).max(zero)]
    }
}
