//! What a project holds besides parameters, and its hand-over to the audio thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam::queue::ArrayQueue;

use crate::body::Body;
use crate::instrument::{Assets, ControllerMap, Instrument, Patch, Tuning};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Contents {
    /// The name of the preset last loaded or saved.
    pub preset: String,
    pub body: Body,
    pub tuning: Tuning,
    pub controllers: ControllerMap,
}

impl Default for Contents {
    fn default() -> Self {
        let Patch { name, body, tuning, .. } = Patch::default();
        Self { preset: name, body, tuning, controllers: ControllerMap::default() }
    }
}

impl Contents {
    pub fn assets(&self) -> Box<Assets> {
        Assets::new(&self.body, &self.tuning, self.controllers)
    }
}

pub(crate) struct AssetStore {
    /// Never locked by the audio thread.
    contents: Mutex<Contents>,
    /// Why the last state load failed, for the editor to show.
    problem: Mutex<Option<String>>,
    /// The newest assets that the audio thread has not yet taken.
    incoming: ArrayQueue<Box<Assets>>,
    /// Assets it has finished with. Each edit empties this, so it holds two at the most.
    spent: ArrayQueue<Box<Assets>>,
}

impl Default for AssetStore {
    fn default() -> Self {
        Self {
            contents: Mutex::default(),
            problem: Mutex::default(),
            incoming: ArrayQueue::new(1),
            spent: ArrayQueue::new(4),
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

    /// Changes the contents. The audio thread has them by its next block, editor or no editor.
    pub fn edit(&self, change: impl FnOnce(&mut Contents)) {
        let mut contents = self.contents();
        change(&mut contents);
        while self.spent.pop().is_some() {}
        self.incoming.force_push(contents.assets());
    }

    /// Gives `instrument` the newest contents. This is the audio thread's side.
    pub fn deliver(&self, instrument: &mut Instrument) {
        if !self.incoming.is_empty()
            && !self.spent.is_full()
            && let Some(assets) = self.incoming.pop()
        {
            // Only this thread pushes, so there is still room and nothing is dropped here.
            self.spent.force_push(instrument.swap_assets(assets));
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
