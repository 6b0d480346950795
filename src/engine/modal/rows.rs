//! Transposes between blocks, with one mode a lane, and rows, with one bowl a lane.
//!
//! A row holds one mode of a *group*: as many bowls as fill a register, and at least eight. Each
//! group's rows lie together, apart from the fields that only ramps need. So a loop over one group
//! of a large body uses every byte of the cache lines that it reads.

use fearless_simd::prelude::*;

use super::rotation::RubbedBowl;
use crate::engine::lanes::LANES;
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
pub(super) const PICKUP: usize = 8;
pub(super) const TO_DISPLACEMENT: usize = 10;
/// The left gain, or the sum of both sides while no gain is ramping.
pub(super) const OCTAVE: usize = 11;
const FIELDS: usize = 12;

// Indices into the row of the fields that are read only while `Layout::gliding`.
pub(super) const RIGHT_OCTAVE: usize = 0;
pub(super) const PICKUP_STEP: usize = 1;
pub(super) const OCTAVE_STEP: usize = 3;
pub(super) const INPUT: usize = 5;
const GLIDING_FIELDS: usize = 6;

/// The rows of a group of `SIZE` bowls. Their number is rounded up to whole tiles of eight.
pub(super) struct Group<'a, const SIZE: usize> {
    pub rows: &'a mut [[[f32; SIZE]; FIELDS]],
    pub gliding: &'a mut [[[f32; SIZE]; GLIDING_FIELDS]],
}

/// Which rows and fields a batch's loop reads.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Layout {
    /// The number of modes of the largest bowl. Smaller bowls are padded with silent modes.
    pub modes: usize,
    /// The number of bowls, rounded up to whole groups.
    pub lanes: usize,
    pub has_octaves: bool,
    pub gliding: bool,
}

impl Layout {
    /// How many numbers the rows take.
    pub fn size(self) -> usize {
        self.modes.next_multiple_of(SIDE) * self.lanes * (FIELDS + GLIDING_FIELDS)
    }

    /// Divides the `numbers` of a batch into its groups. The second is empty if all bowls fit the first.
    #[inline(always)]
    pub fn groups<const SIZE: usize>(self, numbers: &mut [f32]) -> [Group<'_, SIZE>; 2] {
        let (first, second) = numbers.split_at_mut(Self { lanes: SIZE, ..self }.size());
        [first, second].map(
            #[inline(always)]
            |numbers| {
                let fields = numbers.as_chunks_mut().0;
                let (rows, gliding) =
                    fields.split_at_mut(fields.len() / (FIELDS + GLIDING_FIELDS) * FIELDS);
                Group { rows: rows.as_chunks_mut().0, gliding: gliding.as_chunks_mut().0 }
            },
        )
    }
}

/// Transposes fields of eight blocks into a tile of eight rows (`=>`), or back (`<=`).
macro_rules! transpose {
    ($simd:ident, $blocks:ident[$within:ident] => $tile:ident[$half:ident]: $($field:ident$([$side:literal])? in $index:expr),*) => {$({
        let mut modes = [&[0.0; SIDE]; SIDE];
        for (slot, block) in modes.iter_mut().zip($blocks) {
            *slot = block.$field$([$side])?.half($within);
        }
        for (row, bowls) in $tile.iter_mut().zip(columns($simd, modes)) {
            bowls.store_array(&mut row[$index].as_chunks_mut().0[$half]);
        }
    })*};
    ($simd:ident, $blocks:ident[$within:ident] <= $tile:ident[$half:ident]: $($field:ident$([$side:literal])? in $index:expr),*) => {$({
        let mut bowls = [&[0.0; SIDE]; SIDE];
        for (slot, row) in bowls.iter_mut().zip($tile) {
            *slot = &row[$index].as_chunks().0[$half];
        }
        for (block, modes) in $blocks.iter_mut().zip(columns($simd, bowls)) {
            if let Some(block) = block {
                modes.store_array(block.$field$([$side])?.half_mut($within));
            }
        }
    })*};
}

/// Copies the fields that are `dirty` from the bowls into the rows of their `groups`.
#[inline(always)]
pub(super) fn transpose_in<S: Simd, const SIZE: usize>(
    simd: S,
    bowls: &[Option<RubbedBowl>],
    groups: &mut [Group<SIZE>; 2],
    layout: Layout,
    dirty: BlocksDirty,
) {
    if dirty == BlocksDirty::Clean {
        return;
    }
    for (eight, bowls) in bowls.chunks(SIDE).enumerate().take(LANES / SIDE) {
        let (group, half) = (&mut groups[eight * SIDE / SIZE], eight % (SIZE / SIDE));
        let gliding = group.gliding.as_chunks_mut::<SIDE>().0;
        for (index, tile) in group.rows.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let (mut blocks, within) = ([&Block::STILL; SIDE], index % 2);
            for (slot, bowl) in blocks.iter_mut().zip(bowls.iter().flatten()) {
                *slot = bowl.modes.blocks.get(index / 2).unwrap_or(slot);
            }
            transpose!(simd, blocks[within] => tile[half]:
                radial_step in RADIAL_STEP, tangential_step in TANGENTIAL_STEP);
            if dirty == BlocksDirty::ShapeSteps {
                continue;
            }
            transpose!(simd, blocks[within] => tile[half]:
                x in X, v in V, restoring in RESTORING, leak in LEAK, to_displacement in TO_DISPLACEMENT);
            if dirty == BlocksDirty::All {
                transpose!(simd, blocks[within] => tile[half]:
                    radial in RADIAL, tangential in TANGENTIAL, pickup[0] in PICKUP, pickup[1] in PICKUP + 1);
            }
            if layout.gliding {
                transpose!(simd, blocks[within] => tile[half]: octave[0] in OCTAVE);
                let gliding = &mut gliding[index];
                transpose!(simd, blocks[within] => gliding[half]:
                    octave[1] in RIGHT_OCTAVE, pickup_step[0] in PICKUP_STEP, pickup_step[1] in PICKUP_STEP + 1,
                    octave_step[0] in OCTAVE_STEP, octave_step[1] in OCTAVE_STEP + 1, input in INPUT);
            } else if layout.has_octaves {
                let mut sums = [[0.0; SIDE]; SIDE];
                for (sum, block) in sums.iter_mut().zip(blocks) {
                    let [left, right] = &block.octave;
                    *sum = std::array::from_fn(|at| left.half(within)[at] + right.half(within)[at]);
                }
                for (row, bowls) in tile.iter_mut().zip(columns(simd, sums.each_ref())) {
                    bowls.store_array(&mut row[OCTAVE].as_chunks_mut().0[half]);
                }
            }
        }
    }
}

/// Copies the fields that the loop changes back to the bowls.
#[inline(always)]
pub(super) fn transpose_out<S: Simd, const SIZE: usize>(
    simd: S,
    bowls: &mut [Option<RubbedBowl>],
    groups: &mut [Group<SIZE>; 2],
    layout: Layout,
) {
    for (eight, bowls) in bowls.chunks_mut(SIDE).enumerate().take(LANES / SIDE) {
        let (group, half) = (&groups[eight * SIDE / SIZE], eight % (SIZE / SIDE));
        let gliding = group.gliding.as_chunks::<SIDE>().0;
        for (index, tile) in group.rows.as_chunks::<SIDE>().0.iter().enumerate() {
            let (mut blocks, within) = ([const { None }; SIDE], index % 2);
            for (slot, bowl) in blocks.iter_mut().zip(bowls.iter_mut().flatten()) {
                *slot = bowl.modes.blocks.write_back().get_mut(index / 2);
            }
            transpose!(simd, blocks[within] <= tile[half]:
                x in X, v in V, radial in RADIAL, tangential in TANGENTIAL);
            if layout.gliding {
                transpose!(simd, blocks[within] <= tile[half]:
                    pickup[0] in PICKUP, pickup[1] in PICKUP + 1, octave[0] in OCTAVE);
                let gliding = &gliding[index];
                transpose!(simd, blocks[within] <= gliding[half]: octave[1] in RIGHT_OCTAVE);
            }
        }
    }
}
