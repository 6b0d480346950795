//! Moving numbers across lanes: from a bowl's modes to its one contact, and back.

use fearless_simd::{f32x4, f32x8, prelude::*, u8x16};

use crate::engine::lanes::Lanes;

/// The sums of three registers, each in all four lanes. They share most of the work.
#[inline(always)]
pub(super) fn three_sums<S: Simd>(simd: S, [a, b, c]: [S::f32s; 3]) -> [f32x4<S>; 3] {
    let sums = mingle::<S>(mingle::<S>(a, b, 1), mingle::<S>(c, c, 1), 2);
    let mut lanes = Lanes::default();
    lanes.set_part(simd, 0, sums);
    let sums = match S::f32s::LEN {
        4 => lanes.piece(simd, 0),
        8 => lanes.piece::<S, f32x4<S>>(simd, 0) + lanes.piece::<S, f32x4<S>>(simd, 1),
        _ => {
            let (low, high) =
                (lanes.piece::<S, f32x8<S>>(simd, 0) + lanes.piece::<S, f32x8<S>>(simd, 1)).split();
            low + high
        }
    };
    [spread(sums, 0), spread(sums, 1), spread(sums, 2)]
}

/// One `lane` in all four. Indexing would have the compiler take the register apart.
#[inline(always)]
fn spread<S: Simd>(four: f32x4<S>, lane: u8) -> f32x4<S> {
    four.swizzle_dyn_within_blocks(u8x16::from_fn(four.token(), |byte| byte as u8 % 4 + 4 * lane))
}

/// The first of `four` in every lane of a register.
#[inline(always)]
pub(super) fn widen<S: Simd>(_: S, four: f32x4<S>) -> S::f32s {
    S::f32s::block_splat(spread(four, 0))
}

/// Adds each lane to the one that is `apart` from it in its four: those of `a` in the first of the
/// two lanes, and those of `b` in the second.
#[inline(always)]
fn mingle<S: Simd>(a: S::f32s, b: S::f32s, apart: u8) -> S::f32s {
    let simd = a.token();
    let is_first = S::f32s::from_fn(simd, |lane| f32::from(lane as u8 & apart)).simd_eq(0.0);
    let others = S::u8s::from_fn(simd, |byte| (byte % 16) as u8 ^ (4 * apart));
    is_first.select(a, b) + is_first.select(b, a).swizzle_dyn_within_blocks(others)
}
