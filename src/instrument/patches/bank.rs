//! The current patch, and the older ones that voices are still sounding.

use super::loaded::{LoadedPatch, PatchId};

/// Past this many old patches with live voices, one with no key held is faded out.
const MOST_SOUNDING: usize = 8;
/// Past this many, the oldest is faded out even under a key.
const MOST_HELD: usize = 16;
/// The patches that a set list keeps for its programs: the current one, the old ones, and three that are fading.
pub(super) const SPARES: usize = MOST_HELD + 4;

/// How firmly the voices of a patch are held.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::instrument) enum Hold {
    /// It has none, or they are fading.
    Silent,
    Ringing,
    /// By a pedal, the drone or the like.
    Other,
    Key,
}

#[derive(Debug)]
pub(in crate::instrument) struct PatchBank {
    pub current: Box<LoadedPatch>,
    /// Oldest first. It never outgrows its first capacity.
    #[allow(clippy::vec_box, reason = "the audio thread may neither free a box nor make one")]
    old: Vec<Box<LoadedPatch>>,
    newest: PatchId,
}

impl PatchBank {
    /// `voices` is the most that can sound at once. Each may be fading in a patch of its own.
    pub fn new(current: Box<LoadedPatch>, voices: usize) -> Self {
        let old = Vec::with_capacity(voices + MOST_SOUNDING + SPARES + 1);
        Self { newest: current.id, current, old }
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
        self.newest.0 += 1;
        patch.id = self.newest;
        self.old.push(std::mem::replace(&mut self.current, patch));
    }

    /// Goes back to an earlier patch that sounds as the current one, if there is one, and returns whether
    /// it did. The current one must be new and have no voice. It joins the old ones, to be taken out.
    pub fn return_to_earlier(&mut self) -> bool {
        let earlier = self.old.iter_mut().rfind(|old| old.sounds_as(&self.current));
        let Some(earlier) = earlier else { return false };
        earlier.controllers = self.current.controllers;
        std::mem::swap(earlier, &mut self.current);
        true
    }

    /// The old patch to fade, if too many are sounding: the oldest of those that are least held.
    pub fn surplus(&self, hold_on: impl Fn(PatchId) -> Hold) -> Option<PatchId> {
        let sounding = || {
            self.old()
                .map(|patch| (hold_on(patch.id), patch.id))
                .filter(|(hold, _)| *hold > Hold::Silent)
        };
        let (hold, id) = sounding().min_by_key(|&(hold, _)| hold)?;
        (sounding().count() > if hold == Hold::Key { MOST_HELD } else { MOST_SOUNDING })
            .then_some(id)
    }

    /// Takes out the oldest patch that `is_wanted`.
    pub fn take_old(
        &mut self,
        is_wanted: impl Fn(&LoadedPatch) -> bool,
    ) -> Option<Box<LoadedPatch>> {
        Some(self.old.remove(self.old.iter().position(|patch| is_wanted(patch))?))
    }
}
