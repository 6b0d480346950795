//! Summing the lanes of many bowls at once, so that each bowl ends in a lane of its own.

use fearless_simd::prelude::*;

use crate::engine::contact::Rim;

/// Halves `a` and `b` by adding neighbours, and packs both into one register.
///
/// With a `RUN` of 1 the neighbours are lanes, and each group of four lanes keeps to itself, which
/// the processor does fastest. With a `RUN` of 4 they are those groups. The compiler turns each
/// half of the sum into a single shuffle.
#[inline(always)]
fn fold<S: Simd, const RUN: usize>(a: S::f32s, b: S::f32s) -> S::f32s {
    every_other::<S, RUN, 0>(a, b) + every_other::<S, RUN, 1>(a, b)
}

#[inline(always)]
fn every_other<S: Simd, const RUN: usize, const FIRST: usize>(a: S::f32s, b: S::f32s) -> S::f32s {
    S::f32s::from_fn(
        a.token(),
        #[inline(always)]
        |lane| {
            let span = if RUN == 1 { 4 } else { S::f32s::LEN };
            let (start, within) = (lane / span * span, lane % span);
            let source = (within / RUN * 2 + FIRST) * RUN + within % RUN;
            if source < span { a[start + source] } else { b[start + source - span] }
        },
    )
}

#[inline(always)]
pub(super) fn fold_rims<S: Simd, const RUN: usize>(
    a: Rim<S::f32s>,
    b: Rim<S::f32s>,
) -> Rim<S::f32s> {
    Rim {
        displacement: fold::<S, RUN>(a.displacement, b.displacement),
        radial: fold::<S, RUN>(a.radial, b.radial),
        tangential: fold::<S, RUN>(a.tangential, b.tangential),
    }
}
