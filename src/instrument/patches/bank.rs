//! The current patch, and the older ones that voices are still sounding.

use super::loaded::{LoadedPatch, PatchId};
use super::programs::SPARES;

/// Past this many old patches with live voices, the voices of the oldest are faded out.
const MOST_SOUNDING: usize = 8;

#[derive(Debug)]
pub(in crate::instrument) struct PatchBank {
    pub current: Box<LoadedPatch>,
    /// Oldest first. It never outgrows its first capacity.
    #[allow(clippy::vec_box, reason = "the audio thread may neither free a box nor make one")]
    old: Vec<Box<LoadedPatch>>,
}

impl PatchBank {
    /// `voices` is the most that can sound at once. Each may be fading in a patch of its own.
    pub fn new(current: Box<LoadedPatch>, voices: usize) -> Self {
        Self { current, old: Vec::with_capacity(voices + MOST_SOUNDING + SPARES + 1) }
    }

    /// The patch named `id`. A voice's patch is always here.
    #[inline]
    pub fn get(&mut self, id: PatchId) -> &mut LoadedPatch {
        if id == self.current.id {
            return &mut self.current;
        }
        self.old.iter_mut().find(|patch| patch.id == id).unwrap_or(&mut self.current)
    }

    /// The current patch last.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut LoadedPatch> {
        self.old.iter_mut().chain([&mut self.current]).map(|patch| &mut **patch)
    }

    pub fn old(&self) -> impl DoubleEndedIterator<Item = &LoadedPatch> {
        self.old.iter().map(|patch| &**patch)
    }

    /// Whether another patch can be pushed. One can whenever the unused ones have been taken out.
    pub fn has_room(&self) -> bool {
        self.old.len() < self.old.capacity()
    }

    /// Makes `patch` the current one. There must be room.
    pub fn push(&mut self, mut patch: Box<LoadedPatch>) {
        debug_assert!(self.has_room());
        patch.id = PatchId(self.current.id.0 + 1);
        self.old.push(std::mem::replace(&mut self.current, patch));
    }

    /// The old patch that is one too many, if so many are `is_live`.
    pub fn surplus(&self, is_live: impl Fn(PatchId) -> bool) -> Option<PatchId> {
        self.old().rev().map(|patch| patch.id).filter(|&id| is_live(id)).nth(MOST_SOUNDING)
    }

    /// Takes out the oldest patch that `is_wanted`.
    pub fn take_old(
        &mut self,
        is_wanted: impl Fn(&LoadedPatch) -> bool,
    ) -> Option<Box<LoadedPatch>> {
        Some(self.old.remove(self.old.iter().position(|patch| is_wanted(patch))?))
    }
}
