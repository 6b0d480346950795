//! The modes of sixteen bowls turned into rows, one bowl a lane.

use fearless_simd::prelude::*;

use super::rotation::Parts;
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;
use crate::engine::tiles::{SIDE, columns};

// The places in a row, named after the fields of `Block`. The microphones' come as left and right.
pub(super) const X: usize = 0;
pub(super) const V: usize = 1;
pub(super) const RADIAL: usize = 2;
pub(super) const TANGENTIAL: usize = 3;
pub(super) const RADIAL_STEP: usize = 4;
pub(super) const TANGENTIAL_STEP: usize = 5;
pub(super) const PULL: usize = 6;
pub(super) const LEAK: usize = 7;
pub(super) const TRAVEL: usize = 8;
pub(super) const HEARD: usize = 9;
/// Unless they glide, the left place has the sum of both sides.
pub(super) const OCTAVE: usize = 11;
/// The steps of both `heard` and `octave`.
pub(super) const HEARD_STEP: usize = 13;
pub(super) const INPUT: usize = 17;
const PLACES: usize = 18;

/// One mode of sixteen bowls.
pub(super) type Row = [Lanes; PLACES];

/// Turns one field of eight blocks into one place of eight rows, or back.
macro_rules! turn {
    ($simd:ident, $blocks:ident[$within:ident] => $rows:ident[$half:ident]: $($field:ident$([$side:literal])? in $place:expr),*) => {$({
        let mut tile = [&[0.0; SIDE]; SIDE];
        for (row, block) in tile.iter_mut().zip($blocks) {
            *row = block.$field$([$side])?.half($within);
        }
        for (row, bowls) in $rows.iter_mut().zip(columns($simd, tile)) {
            bowls.store_array(row[$place].half_mut($half));
        }
    })*};
    ($simd:ident, $blocks:ident[$within:ident] <= $rows:ident[$half:ident]: $($field:ident$([$side:literal])? in $place:expr),*) => {$({
        let mut tile = [&[0.0; SIDE]; SIDE];
        for (slot, row) in tile.iter_mut().zip($rows) {
            *slot = row[$place].half($half);
        }
        for (block, modes) in $blocks.iter_mut().zip(columns($simd, tile)) {
            if let Some(block) = block {
                modes.store_array(block.$field$([$side])?.half_mut($within));
            }
        }
    })*};
}

/// How much of its bowls a group's loop reads.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Needs {
    /// The most modes that any of them has.
    pub modes: usize,
    pub has_octaves: bool,
    pub gliding: bool,
}

impl Needs {
    /// The rows that they take, which are whole tiles.
    pub fn rows(self) -> usize {
        self.modes.next_multiple_of(SIDE)
    }
}

/// What the rows that a group left after its last span now lack. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stale {
    Nothing,
    /// Those of the shapes.
    Steps,
    Tuning,
    All,
}

/// Brings `rows` up to date with `group`.
#[inline(always)]
pub(super) fn turn_in<S: Simd>(
    simd: S,
    group: &[Option<Parts>],
    rows: &mut [Row],
    needs: Needs,
    stale: Stale,
) {
    if stale == Stale::Nothing {
        return;
    }
    for (half, bowls) in group.chunks(SIDE).enumerate().take(LANES / SIDE) {
        for (tile, rows) in rows.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let (mut blocks, within) = ([&Block::STILL; SIDE], tile % 2);
            for (slot, bowl) in blocks.iter_mut().zip(bowls.iter().flatten()) {
                *slot = bowl.modes.blocks.get(tile / 2).unwrap_or(slot);
            }
            turn!(simd, blocks[within] => rows[half]:
                radial_step in RADIAL_STEP, tangential_step in TANGENTIAL_STEP);
            if stale == Stale::Steps {
                continue;
            }
            turn!(simd, blocks[within] => rows[half]:
                x in X, v in V, pull in PULL, leak in LEAK, travel in TRAVEL);
            if stale == Stale::All {
                turn!(simd, blocks[within] => rows[half]:
                    radial in RADIAL, tangential in TANGENTIAL, heard[0] in HEARD, heard[1] in HEARD + 1);
            }
            if needs.has_octaves || needs.gliding {
                turn!(simd, blocks[within] => rows[half]: octave[0] in OCTAVE, octave[1] in OCTAVE + 1);
            }
            if needs.gliding {
                turn!(simd, blocks[within] => rows[half]:
                    heard_step[0] in HEARD_STEP, heard_step[1] in HEARD_STEP + 1,
                    octave_step[0] in HEARD_STEP + 2, octave_step[1] in HEARD_STEP + 3, input in INPUT);
            } else if needs.has_octaves {
                for row in rows {
                    let [left, right] = [0, 1].map(|side| *row[OCTAVE + side].half(half));
                    *row[OCTAVE].half_mut(half) =
                        std::array::from_fn(|lane| left[lane] + right[lane]);
                }
            }
        }
    }
}

/// Gives `group` back what its loop has changed.
#[inline(always)]
pub(super) fn turn_out<S: Simd>(simd: S, group: &mut [Option<Parts>], rows: &[Row], needs: Needs) {
    for (half, bowls) in group.chunks_mut(SIDE).enumerate().take(LANES / SIDE) {
        for (tile, rows) in rows.as_chunks::<SIDE>().0.iter().enumerate() {
            let (mut blocks, within) = ([const { None }; SIDE], tile % 2);
            for (slot, bowl) in blocks.iter_mut().zip(bowls.iter_mut().flatten()) {
                *slot = bowl.modes.blocks.get_mut(tile / 2);
            }
            turn!(simd, blocks[within] <= rows[half]:
                x in X, v in V, radial in RADIAL, tangential in TANGENTIAL);
            if needs.gliding {
                turn!(simd, blocks[within] <= rows[half]:
                    heard[0] in HEARD, heard[1] in HEARD + 1, octave[0] in OCTAVE, octave[1] in OCTAVE + 1);
            }
        }
    }
}
