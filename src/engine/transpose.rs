//! Transposing and summing tiles of eight by eight numbers.

use fearless_simd::{f32x4, f32x8, prelude::*};

/// The numbers along each side of a tile.
pub(super) const SIDE: usize = 8;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn zip_halves_avx2(
        avx2: Avx2,
        a: std::arch::x86_64::__m256,
        b: std::arch::x86_64::__m256,
    ) -> [std::arch::x86_64::__m256; 2] {
        [std::arch::x86_64::_mm256_unpacklo_ps(a, b), std::arch::x86_64::_mm256_unpackhi_ps(a, b)]
    }
);

/// Interleaves each half of `a` with the same half of `b`. Crossing between the halves of an AVX2
/// register is slow, and the portable operations all do.
#[inline(always)]
fn zip_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.token().level().as_avx2() {
        let [low, high] = zip_halves_avx2(avx2, a.into(), b.into());
        return [low.simd_into(a.token()), high.simd_into(a.token())];
    }
    let (a, b) = (a.split(), b.split());
    let (first, second) = (a.0.interleave(b.0), a.1.interleave(b.1));
    [first.0.combine(second.0), first.1.combine(second.1)]
}

/// For each of the first four rows: its four numbers from column `first`, then those of the row
/// four below.
#[inline(always)]
fn quads<S: Simd>(simd: S, rows: [&[f32; SIDE]; SIDE], first: usize) -> [f32x8<S>; 4] {
    let mut quads = [f32x8::splat(simd, 0.0); 4];
    for (row, quad) in quads.iter_mut().enumerate() {
        *quad = f32x4::from_slice(simd, &rows[row][first..first + 4])
            .combine(f32x4::from_slice(simd, &rows[row + 4][first..first + 4]));
    }
    quads
}

/// The columns of the tile that has these `rows`.
#[inline(always)]
pub(super) fn columns<S: Simd>(simd: S, rows: [&[f32; SIDE]; SIDE]) -> [f32x8<S>; SIDE] {
    let mut columns = [f32x8::splat(simd, 0.0); SIDE];
    for first in [0, 4] {
        let quads = quads(simd, rows, first);
        let ([a, b], [c, d]) = (zip_halves(quads[0], quads[2]), zip_halves(quads[1], quads[3]));
        [columns[first], columns[first + 1]] = zip_halves(a, c);
        [columns[first + 2], columns[first + 3]] = zip_halves(b, d);
    }
    columns
}

/// The sum of each of `rows`.
#[inline(always)]
pub(super) fn sums<S: Simd>(simd: S, rows: [&[f32; SIDE]; SIDE]) -> f32x8<S> {
    let ([a, b, c, d], [e, f, g, h]) = (quads(simd, rows, 0), quads(simd, rows, 4));
    let ([a, b], [c, d]) = (zip_halves(a + e, c + g), zip_halves(b + f, d + h));
    let [low, high] = zip_halves(a + b, c + d);
    low + high
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::engine::Cpu;

    #[test]
    fn every_instruction_set_turns_and_sums_a_tile() {
        let tile: [[f32; SIDE]; SIDE] =
            std::array::from_fn(|row| std::array::from_fn(|column| (row * SIDE + column) as f32));
        for (name, cpu) in Cpu::available() {
            let (rotation, summed) = dispatch!(cpu.level(), simd => (
                columns(simd, tile.each_ref()).map(|column| column.to_array()),
                sums(simd, tile.each_ref()).to_array(),
            ));
            for (index, column) in rotation.into_iter().enumerate() {
                assert_eq!(column, tile.map(|row| row[index]), "{name}");
            }
            assert_eq!(summed, tile.map(|row| row.iter().sum::<f32>()), "{name}");
        }
    }
}
