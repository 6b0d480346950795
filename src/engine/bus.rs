//! Where the bowls' sound is gathered, still spread over the lanes, and then mixed down.

use fearless_simd::prelude::*;

use super::lanes::Lanes;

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

/// Sums the lanes of each sample, and clears the bus for the next call.
#[inline(always)]
pub(super) fn mix_down<S: Simd>(
    simd: S,
    bus: &mut [[Lanes; 2]],
    left: &mut [f32],
    right: &mut [f32],
) {
    for ((bus, left), right) in bus.iter_mut().zip(left).zip(right) {
        let out = load_bus(simd, bus);
        (*left, *right) = (out[0].reduce_sum(), out[1].reduce_sum());
        store_bus(simd, bus, [S::f32s::splat(simd, 0.0); 2]);
    }
}
