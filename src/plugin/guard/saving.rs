//! What a panic in saving or loading means for the host, in both formats.

use std::sync::Mutex;

use crate::instrument::Values;
use crate::plugin::asset_store::{Contents, lock};
use crate::plugin::containment::Activity;
use crate::plugin::shared::SharedState;

#[derive(Default)]
pub(super) struct Saving {
    /// The state of a project that panicked as a new instance opened it. Saves give this back until
    /// another sound is chosen, or the host's next autosave would write Init over the project.
    unopened: Mutex<Option<Vec<u8>>>,
}

fn has_no_sound_of_its_own(shared: &SharedState) -> bool {
    *shared.store.contents() == Contents::default()
}

impl Saving {
    /// The bytes to give the host, which `write` gets from the framework. `None` if the save has failed.
    pub fn save(
        &self,
        shared: &SharedState,
        write: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Option<Vec<u8>> {
        shared.containment.run_without_any_panic(Activity::Saving, || {
            let mut unopened = lock(&self.unopened);
            unopened.take_if(|_| !has_no_sound_of_its_own(shared));
            unopened.clone().or_else(write)
        })?
    }

    /// Has `read` give the framework the host's `bytes`, and returns whether they were loaded.
    pub fn load(
        &self,
        shared: &SharedState,
        bytes: Vec<u8>,
        read: impl FnOnce(&[u8]) -> bool,
    ) -> bool {
        let outcome = shared.containment.run_without_any_panic(Activity::Loading, || read(&bytes));
        let is_new =
            || has_no_sound_of_its_own(shared) && shared.params.values() == Values::default();
        match outcome {
            Some(true) => *lock(&self.unopened) = None,
            None if is_new() => *lock(&self.unopened) = Some(bytes),
            _ => {}
        }
        outcome == Some(true)
    }
}
