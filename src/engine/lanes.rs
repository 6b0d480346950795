//! The SIMD layout, the choice of instruction set, and the vector maths the engine needs.

use std::f32::consts::{LOG2_E, TAU};

use fearless_simd::{Level, dispatch, f32x16, prelude::*, u8x64};

/// Modes in a block: eight pairs, with each A followed by its B.
pub(super) const LANES: usize = 16;

/// One number for each mode of a block, on a cache line of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub [f32; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, value: f32x16<S>) {
        value.store_array(&mut self.0);
    }

    #[inline(always)]
    pub fn half(&self, half: usize) -> &[f32; LANES / 2] {
        &self.0.as_chunks().0[half]
    }

    #[inline(always)]
    pub fn half_mut(&mut self, half: usize) -> &mut [f32; LANES / 2] {
        &mut self.0.as_chunks_mut().0[half]
    }

    /// The `part`-th group of lanes that fills a `V`.
    #[inline(always)]
    pub fn chunk<S: Simd, V: SimdFloat<S, Element = f32>>(&self, simd: S, part: usize) -> V {
        V::from_slice(simd, &self.0[part * V::LEN..][..V::LEN])
    }

    #[inline(always)]
    pub fn set_chunk<S: Simd, V: SimdFloat<S, Element = f32>>(&mut self, part: usize, value: V) {
        value.store_slice(&mut self.0[part * V::LEN..][..V::LEN]);
    }

    /// [`Lanes::chunk`] at the processor's native register width.
    #[inline(always)]
    pub fn part<S: Simd>(&self, simd: S, part: usize) -> S::f32s {
        self.chunk(simd, part)
    }

    #[inline(always)]
    pub fn set_part<S: Simd>(&mut self, _: S, part: usize, value: S::f32s) {
        self.set_chunk(part, value);
    }
}

/// The instruction set that the engine runs on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cpu(pub(super) Level);

impl Cpu {
    /// The widest set this processor has, or the narrower one that `RIMSONG_SIMD` names.
    pub fn detect() -> Self {
        let wanted = std::env::var("RIMSONG_SIMD").unwrap_or_default();
        let named =
            Self::available().into_iter().find(|(name, _)| name.eq_ignore_ascii_case(&wanted));
        named.map_or(Self(Level::new()), |(_, cpu)| cpu)
    }

    /// The instruction set for work that fills no more than eight lanes: AVX2 in place of AVX-512.
    pub(super) fn for_eight_lanes(self) -> Level {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = self.0.as_avx2() {
            return Level::Avx2(avx2);
        }
        self.0
    }

    /// The lanes in one of its registers.
    pub(super) fn width(self) -> usize {
        fn width<S: Simd>(_: S) -> usize {
            S::f32s::LEN
        }
        dispatch!(self.0, simd => width(simd))
    }

    /// The level to pass to `dispatch!`. Only inlined code is compiled for it.
    pub fn level(self) -> Level {
        self.0
    }

    /// Every set this processor can run, by name.
    pub fn available() -> Vec<(&'static str, Self)> {
        let all = [
            ("best", Some(Level::new())),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx2", Level::new().as_avx2().map(Level::Avx2)),
            ("baseline", Some(Level::baseline())),
        ];
        all.into_iter().filter_map(|(name, level)| Some((name, Self(level?)))).collect()
    }
}

/// Adding this to a small number leaves its nearest integer in the low bits.
pub(super) const ROUNDER: f32 = 12_582_912.0;

/// 2 to the power `x`, for `x` within ±100, to four parts in a million.
#[inline(always)]
pub(super) fn exp2<S: Simd, V: SimdFloat<S, Element = f32>>(x: V) -> V {
    let [fraction, whole] = exp2_parts(x);
    fraction * whole
}

/// [`exp2`] as two factors, from the fractional and integer parts of `x`. The second has the
/// shorter latency.
#[inline(always)]
pub(super) fn exp2_parts<S: Simd, V: SimdFloat<S, Element = f32>>(x: V) -> [V; 2] {
    /// Adding this leaves the biased `f32` exponent in the low bits.
    const BIASED: f32 = ROUNDER + 127.0;
    let of = |value: f32| V::splat(x.token(), value);
    let rounded = x + BIASED;
    let f = x - (rounded - BIASED);
    let f2 = f * f;
    let high = f2.mul_add(of(0.009_582_85), f.mul_add(of(0.055_906_42), of(0.240_240_99)));
    [f2.mul_add(high, f.mul_add(of(0.693_124_2), of(1.0))), V::from_bits(rounded.to_bits() << 23)]
}

/// exp(-`x`) - 1 for positive `x`, precise even where it is far smaller than an `f32` step.
#[inline(always)]
pub(super) fn loss<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let series = x * x.mul_add(x.mul_add(-1.0 / 6.0, 0.5), -1.0);
    let is_slight = x.simd_lt(0.03);
    if is_slight.all_true() {
        return series;
    }
    is_slight.select(series, exp2((x * -LOG2_E).max(-60.0)) - 1.0)
}

/// The sine of an angle of up to a quarter of a turn either way, given in turns.
#[inline(always)]
pub(super) fn quarter_sine<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let x = turns * TAU;
    let x2 = x * x;
    let series = x2.mul_add(-1.0 / 39_916_800.0, 1.0 / 362_880.0);
    let series = x2.mul_add(x2.mul_add(series, -1.0 / 5040.0), 1.0 / 120.0);
    (x * x2).mul_add(x2.mul_add(series, -1.0 / 6.0), x)
}

/// The cosine of an angle given in turns.
#[inline(always)]
pub(super) fn cosine<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let wrapped = turns - ((turns + ROUNDER) - ROUNDER);
    quarter_sine(-wrapped.abs() + 0.25)
}

/// Swaps the A and B of every pair.
#[inline(always)]
pub(super) fn swap_pairs<S: Simd>(modes: f32x16<S>) -> f32x16<S> {
    modes.swizzle_dyn_within_blocks(u8x64::from_fn(modes.token(), |byte| (byte % 16) as u8 ^ 4))
}
