//! Horizontal sums from a bowl's modes to its contact, and broadcasts back.

use fearless_simd::{f32x4, f32x8, prelude::*, u8x16};

use crate::engine::lanes::Lanes;

/// The horizontal sums of three registers, each in all four lanes of its result. They share most
/// shuffles.
#[inline(always)]
pub(super) fn horizontal_sums<S: Simd>(simd: S, [a, b, c]: [S::f32s; 3]) -> [f32x4<S>; 3] {
    let sums = pairwise_add::<S>(pairwise_add::<S>(a, b, 1), pairwise_add::<S>(c, c, 1), 2);
    let mut lanes = Lanes::default();
    lanes.set_part(simd, 0, sums);
    let sums = match S::f32s::LEN {
        4 => lanes.chunk(simd, 0),
        8 => lanes.chunk::<S, f32x4<S>>(simd, 0) + lanes.chunk::<S, f32x4<S>>(simd, 1),
        _ => {
            let (low, high) =
                (lanes.chunk::<S, f32x8<S>>(simd, 0) + lanes.chunk::<S, f32x8<S>>(simd, 1)).split();
            low + high
        }
    };
    [splat_lane(sums, 0), splat_lane(sums, 1), splat_lane(sums, 2)]
}

/// Copies one `lane` to all four. Indexing instead would compile to scalar extracts.
#[inline(always)]
fn splat_lane<S: Simd>(four: f32x4<S>, lane: u8) -> f32x4<S> {
    four.swizzle_dyn_within_blocks(u8x16::from_fn(four.token(), |byte| byte as u8 % 4 + 4 * lane))
}

/// The first of `four` in every lane of a register.
#[inline(always)]
pub(super) fn broadcast<S: Simd>(_: S, four: f32x4<S>) -> S::f32s {
    S::f32s::block_splat(splat_lane(four, 0))
}

/// One stage of a horizontal sum of two registers. Lanes `apart` from each other are added: `a`'s
/// sum goes in the lower of the two, and `b`'s in the upper.
#[inline(always)]
fn pairwise_add<S: Simd>(a: S::f32s, b: S::f32s, apart: u8) -> S::f32s {
    let simd = a.token();
    let is_first = S::f32s::from_fn(simd, |lane| f32::from(lane as u8 & apart)).simd_eq(0.0);
    let others = S::u8s::from_fn(simd, |byte| (byte % 16) as u8 ^ (4 * apart));
    is_first.select(a, b) + is_first.select(b, a).swizzle_dyn_within_blocks(others)
}
