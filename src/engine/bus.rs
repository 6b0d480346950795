//! The stereo mix bus. Bowls add to it lane by lane, and the lanes are summed once at the end.
//!
//! It holds twice the output, because the modal recurrence yields twice the velocity.

use fearless_simd::{f32x8, prelude::*};

use super::lanes::Lanes;
use super::transpose::{SIDE, sums};

/// The most samples that one call may render.
pub(crate) const MAX_SPAN: usize = 64;

#[inline(always)]
pub(super) fn load_bus<S: Simd>(simd: S, bus: &[Lanes; 2]) -> [S::f32s; 2] {
    [bus[0].part(simd, 0), bus[1].part(simd, 0)]
}

#[inline(always)]
pub(super) fn store_bus<S: Simd>(simd: S, bus: &mut [Lanes; 2], out: [S::f32s; 2]) {
    bus[0].set_part(simd, 0, out[0]);
    bus[1].set_part(simd, 0, out[1]);
}

/// Sums the lanes of each sample, eight samples at a time, and clears the bus for the next call.
#[inline(always)]
pub(super) fn mix_down<S: Simd>(
    simd: S,
    bus: &mut [[Lanes; 2]; MAX_SPAN],
    left: &mut [f32],
    right: &mut [f32],
) {
    for (side, samples) in [left, right].into_iter().enumerate() {
        for (samples, bus) in samples.chunks_mut(SIDE).zip(bus.as_chunks_mut::<SIDE>().0) {
            let mut rows = [[0.0; SIDE]; SIDE];
            for (row, bus) in rows.iter_mut().zip(&*bus) {
                let mut folded = f32x8::load_array_ref(simd, bus[side].half(0));
                if S::f32s::LEN > SIDE {
                    folded += f32x8::load_array_ref(simd, bus[side].half(1));
                }
                folded.store_array(row);
            }
            let mixed = sums(simd, rows.each_ref());
            for bus in bus {
                bus[side].set_part(simd, 0, S::f32s::splat(simd, 0.0));
            }
            store_chunk(mixed * 0.5, samples);
        }
    }
}

/// A register of `samples`, with zero past their end.
#[inline(always)]
pub(crate) fn load_chunk<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, samples: &[f32]) -> V {
    match samples.get(..V::LEN) {
        Some(chunk) => V::from_slice(simd, chunk),
        None => V::from_fn(simd, |lane| samples.get(lane).copied().unwrap_or(0.0)),
    }
}

/// Stores as much of `chunk` as `samples` has room for.
#[inline(always)]
pub(crate) fn store_chunk<S: Simd, V: SimdFloat<S, Element = f32>>(chunk: V, samples: &mut [f32]) {
    match samples.get_mut(..V::LEN) {
        Some(samples) => chunk.store_slice(samples),
        None => {
            let mut whole = Lanes::default();
            whole.set_chunk(0, chunk);
            samples.iter_mut().zip(whole.0).for_each(|(sample, value)| *sample = value)
        }
    }
}
