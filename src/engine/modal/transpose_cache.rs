//! Keeps each batch of rubbed bowls in its transposed form from one span to the next.
//!
//! The bowls get their motion back after every span, so the cache never holds the only copy. While
//! the same bowls come back in the same lanes, only their dirty fields are transposed again.

use std::ops::Range;

use super::rotation::RubbedBowl;
use super::rows::Layout;
use crate::engine::contact::ContactBatch;
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::BlocksDirty;
use crate::engine::resonator::MAX_BLOCKS;
use crate::engine::tracked::Generation;

/// The batches of a span take these entries in order, and any more share the last.
const ENTRIES: usize = 8;

#[derive(Debug, Clone, Default)]
struct Entry {
    /// Renewed whenever the entry is refilled, and stamped on its bowls.
    generation: Generation,
    /// Its number of bowls, their layout and their rows. `None` once the rows are overwritten.
    contents: Option<(usize, Layout, Range<usize>)>,
    contacts: ContactBatch,
    octave_pan: [Lanes; 2],
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct TransposeCache {
    /// Enough for one batch of the largest body, or several of smaller ones.
    rows: Box<[Lanes]>,
    entries: Box<[Entry]>,
    /// The batches, and the numbers of `rows`, used so far in this span.
    batches: usize,
    rows_used: usize,
}

/// One batch's part of the cache, borrowed for a span.
pub(super) struct Transposed<'a> {
    pub rows: &'a mut [f32],
    pub contacts: &'a mut ContactBatch,
    /// Each bowl's [`Modes::octave_pan`](crate::engine::modes::Modes).
    pub octave_pan: &'a [Lanes; 2],
    pub layout: Layout,
    /// What must be copied from the bowls before the rows are used.
    pub dirty: BlocksDirty,
}

impl TransposeCache {
    pub fn new() -> Self {
        let largest = Layout { modes: MAX_BLOCKS * LANES, lanes: LANES, ..Layout::default() };
        Self {
            rows: vec![Lanes::default(); largest.size() / LANES].into(),
            entries: vec![Entry::default(); ENTRIES].into(),
            batches: 0,
            rows_used: 0,
        }
    }

    pub fn begin_span(&mut self) {
        (self.batches, self.rows_used) = (0, 0);
    }

    /// Assigns the span's next entry to `bowls`, which go in groups of `group_size`, and works out how
    /// much of it is out of date.
    #[inline]
    pub(super) fn entry_for(
        &mut self,
        bowls: &mut [Option<RubbedBowl>],
        group_size: usize,
    ) -> Transposed<'_> {
        let index = self.batches.min(ENTRIES - 1);
        let generation = self.entries[index].generation;
        let mut layout =
            Layout { lanes: bowls.len().next_multiple_of(group_size), ..Layout::default() };
        let (mut is_hit, mut dirty) = (true, BlocksDirty::Clean);
        for (lane, bowl) in bowls.iter().flatten().enumerate() {
            layout.modes = layout.modes.max(bowl.modes.count);
            layout.has_octaves |= bowl.modes.has_octaves();
            layout.gliding |= bowl.modes.gliding();
            is_hit &= bowl.modes.cached_at == Some((generation, lane));
            dirty = dirty.max(bowl.modes.blocks.dirty());
        }
        let all: &mut [f32] = bytemuck::cast_slice_mut(&mut self.rows);
        let fits = self.rows_used + layout.size() <= all.len();
        let start = if fits { self.rows_used } else { 0 };
        let rows = start..start + layout.size();
        (self.batches, self.rows_used) = (self.batches + 1, rows.end);
        let contents = Some((bowls.len(), layout, rows.clone()));
        if !is_hit || dirty == BlocksDirty::All || self.entries[index].contents != contents {
            dirty = BlocksDirty::All;
            for entry in &mut self.entries {
                entry
                    .contents
                    .take_if(|(.., theirs)| theirs.start < rows.end && rows.start < theirs.end);
            }
            let entry = &mut self.entries[index];
            (entry.generation, entry.contents) = (Generation::next(), contents);
            for (lane, bowl) in (0..LANES).zip(bowls.iter_mut().flatten()) {
                bowl.modes.cached_at = Some((entry.generation, lane));
                for (all, share) in entry.octave_pan.iter_mut().zip(bowl.modes.octave_pan()) {
                    all.0[lane] = share;
                }
            }
        }
        let Entry { contacts, octave_pan, .. } = &mut self.entries[index];
        Transposed { rows: &mut all[rows], contacts, octave_pan, layout, dirty }
    }
}
