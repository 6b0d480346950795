//! What a project holds besides parameters, and its hand-over to the audio thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam::queue::ArrayQueue;

use crate::body::BodySet;
use crate::instrument::{
    ControllerMap, Instrument, LoadedPatch, ModelCache, Patch, Tuning, Values,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Contents {
    /// The name of the preset last loaded or saved.
    pub preset: String,
    pub set: BodySet,
    pub tuning: Tuning,
    pub controllers: ControllerMap,
}

impl Default for Contents {
    fn default() -> Self {
        let Patch { name, set, tuning, .. } = Patch::default();
        Self { preset: name, set, tuning, controllers: ControllerMap::default() }
    }
}

impl Contents {
    /// These contents for the audio thread.
    pub(super) fn loaded(&self, models: &mut ModelCache, values: Values) -> Box<LoadedPatch> {
        LoadedPatch::new(&self.set, models, values, &self.tuning, self.controllers)
    }
}

/// What a change means for the voices that are sounding. The later kind includes the earlier.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// They follow it.
    #[default]
    Edit,
    /// They stay as they are, and only new notes have it.
    NewPatch,
}

/// Each change empties the queue of patches to drop, and only the old patches that were sounding
/// then can enter it before the next. If it is ever full, they wait in the instrument.
const MOST_SPENT: usize = 32;

pub(crate) struct AssetStore {
    /// Never locked by the audio thread.
    contents: Mutex<Contents>,
    /// Locked only while `contents` is.
    pub(super) models: Mutex<ModelCache>,
    /// Why the last state load failed, for the editor to show.
    problem: Mutex<Option<String>>,
    /// The newest patch that the audio thread has not yet taken.
    incoming: ArrayQueue<(Change, Box<LoadedPatch>)>,
    /// Patches that it has finished with, since it may not free them.
    spent: ArrayQueue<Box<LoadedPatch>>,
}

impl Default for AssetStore {
    fn default() -> Self {
        Self {
            contents: Mutex::default(),
            models: Mutex::default(),
            problem: Mutex::default(),
            incoming: ArrayQueue::new(1),
            spent: ArrayQueue::new(MOST_SPENT),
        }
    }
}

/// Locks `mutex`. A panic on another thread is no reason to take the host down too.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl AssetStore {
    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        lock(&self.contents)
    }

    /// Hands `patch` to the audio thread, in place of any that it has not yet taken.
    pub(super) fn send(&self, kind: Change, patch: Box<LoadedPatch>) {
        while self.spent.pop().is_some() {}
        let kind = self.incoming.pop().map_or(kind, |(pending, _)| pending.max(kind));
        self.incoming.force_push((kind, patch));
    }

    pub(super) fn discard_pending(&self) {
        self.incoming.pop();
    }

    /// Gives `instrument` the newest patch, and takes away those that it no longer plays. This is
    /// the audio thread's side. No other thread pushes to `spent`, so nothing is dropped here.
    pub(super) fn deliver(&self, instrument: &mut Instrument) {
        while instrument.old_patches() > 0
            && !self.spent.is_full()
            && let Some(patch) = instrument.take_unused_patch()
        {
            self.spent.force_push(patch);
        }
        if self.incoming.is_empty() || self.spent.is_full() {
            return;
        }
        match self.incoming.pop() {
            Some((Change::Edit, mut patch)) if instrument.can_edit_to(&patch) => {
                instrument.edit_patch(&mut patch);
                self.spent.force_push(patch);
            }
            Some((_, patch)) => instrument.load_patch(patch),
            None => {}
        }
    }

    pub fn report(&self, problem: String) {
        nice_plug::nice_error!("{problem}");
        *lock(&self.problem) = Some(problem);
    }

    pub fn take_problem(&self) -> Option<String> {
        lock(&self.problem).take()
    }
}
