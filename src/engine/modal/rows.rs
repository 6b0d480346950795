//! Transposes between blocks, with one mode a lane, and rows, with one bowl a lane.

use fearless_simd::prelude::*;

use super::rotation::RubbedBowl;
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::{Block, BlocksDirty};
use crate::engine::transpose::{SIDE, columns};

// Indices into a row, named after the fields of `Block`. Output gains take two: left, then right.
pub(super) const X: usize = 0;
pub(super) const V: usize = 1;
pub(super) const RADIAL: usize = 2;
pub(super) const TANGENTIAL: usize = 3;
pub(super) const RADIAL_STEP: usize = 4;
pub(super) const TANGENTIAL_STEP: usize = 5;
pub(super) const RESTORING: usize = 6;
pub(super) const LEAK: usize = 7;
pub(super) const TO_DISPLACEMENT: usize = 8;
pub(super) const PICKUP: usize = 9;
/// While no gain is ramping, the left entry holds the sum of both sides.
pub(super) const OCTAVE: usize = 11;
/// The steps of both `pickup` and `octave`.
pub(super) const PICKUP_STEP: usize = 13;
pub(super) const INPUT: usize = 17;
const FIELDS: usize = 18;

/// One mode of sixteen bowls.
pub(super) type Row = [Lanes; FIELDS];

/// Transposes fields of eight blocks into eight rows (`=>`), or back (`<=`).
macro_rules! transpose {
    ($simd:ident, $blocks:ident[$within:ident] => $rows:ident[$half:ident]: $($field:ident$([$side:literal])? in $index:expr),*) => {$({
        let mut tile = [&[0.0; SIDE]; SIDE];
        for (row, block) in tile.iter_mut().zip($blocks) {
            *row = block.$field$([$side])?.half($within);
        }
        for (row, bowls) in $rows.iter_mut().zip(columns($simd, tile)) {
            bowls.store_array(row[$index].half_mut($half));
        }
    })*};
    ($simd:ident, $blocks:ident[$within:ident] <= $rows:ident[$half:ident]: $($field:ident$([$side:literal])? in $index:expr),*) => {$({
        let mut tile = [&[0.0; SIDE]; SIDE];
        for (slot, row) in tile.iter_mut().zip($rows) {
            *slot = row[$index].half($half);
        }
        for (block, modes) in $blocks.iter_mut().zip(columns($simd, tile)) {
            if let Some(block) = block {
                modes.store_array(block.$field$([$side])?.half_mut($within));
            }
        }
    })*};
}

/// Which rows and fields a batch's loop reads.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Layout {
    /// The number of modes of the largest bowl. Smaller bowls are padded with silent modes.
    pub modes: usize,
    pub has_octaves: bool,
    pub gliding: bool,
}

impl Layout {
    /// The number of rows, rounded up to whole tiles.
    pub fn rows(self) -> usize {
        self.modes.next_multiple_of(SIDE)
    }
}

/// Copies the fields that are `dirty` from the bowls into `rows`.
#[inline(always)]
pub(super) fn transpose_in<S: Simd>(
    simd: S,
    group: &[Option<RubbedBowl>],
    rows: &mut [Row],
    layout: Layout,
    dirty: BlocksDirty,
) {
    if dirty == BlocksDirty::Clean {
        return;
    }
    for (half, bowls) in group.chunks(SIDE).enumerate().take(LANES / SIDE) {
        for (tile, rows) in rows.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let (mut blocks, within) = ([&Block::STILL; SIDE], tile % 2);
            for (slot, bowl) in blocks.iter_mut().zip(bowls.iter().flatten()) {
                *slot = bowl.modes.blocks.get(tile / 2).unwrap_or(slot);
            }
            transpose!(simd, blocks[within] => rows[half]:
                radial_step in RADIAL_STEP, tangential_step in TANGENTIAL_STEP);
            if dirty == BlocksDirty::ShapeSteps {
                continue;
            }
            transpose!(simd, blocks[within] => rows[half]:
                x in X, v in V, restoring in RESTORING, leak in LEAK, to_displacement in TO_DISPLACEMENT);
            if dirty == BlocksDirty::All {
                transpose!(simd, blocks[within] => rows[half]:
                    radial in RADIAL, tangential in TANGENTIAL, pickup[0] in PICKUP, pickup[1] in PICKUP + 1);
            }
            if layout.has_octaves || layout.gliding {
                transpose!(simd, blocks[within] => rows[half]: octave[0] in OCTAVE, octave[1] in OCTAVE + 1);
            }
            if layout.gliding {
                transpose!(simd, blocks[within] => rows[half]:
                    pickup_step[0] in PICKUP_STEP, pickup_step[1] in PICKUP_STEP + 1,
                    octave_step[0] in PICKUP_STEP + 2, octave_step[1] in PICKUP_STEP + 3, input in INPUT);
            } else if layout.has_octaves {
                for row in rows {
                    let [left, right] = [0, 1].map(|side| *row[OCTAVE + side].half(half));
                    *row[OCTAVE].half_mut(half) =
                        std::array::from_fn(|lane| left[lane] + right[lane]);
                }
            }
        }
    }
}

/// Copies the fields that the loop changes back to the bowls.
#[inline(always)]
pub(super) fn transpose_out<S: Simd>(
    simd: S,
    group: &mut [Option<RubbedBowl>],
    rows: &[Row],
    layout: Layout,
) {
    for (half, bowls) in group.chunks_mut(SIDE).enumerate().take(LANES / SIDE) {
        for (tile, rows) in rows.as_chunks::<SIDE>().0.iter().enumerate() {
            let (mut blocks, within) = ([const { None }; SIDE], tile % 2);
            for (slot, bowl) in blocks.iter_mut().zip(bowls.iter_mut().flatten()) {
                *slot = bowl.modes.blocks.write_back().get_mut(tile / 2);
            }
            transpose!(simd, blocks[within] <= rows[half]:
                x in X, v in V, radial in RADIAL, tangential in TANGENTIAL);
            if layout.gliding {
                transpose!(simd, blocks[within] <= rows[half]:
                    pickup[0] in PICKUP, pickup[1] in PICKUP + 1, octave[0] in OCTAVE, octave[1] in OCTAVE + 1);
            }
        }
    }
}
