//! Telling the host of changes for which the framework has no call.

use std::sync::{Arc, Mutex};

use crate::panics::lock;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Notice {
    /// It must read every parameter again. A gesture for each would write automation and fill its undo history.
    Values,
    /// It must read the names of the set list again.
    ProgramNames,
    /// It must ask again which channels send program changes.
    ProgramChannel,
    /// It must read the keys and names of the keyswitches again.
    Keyswitches,
    /// Its project needs saving, though no parameter may have moved.
    Modified,
}

/// A format's way to give the host a notice.
pub(crate) type Notifier = Arc<dyn Fn(Notice) + Send + Sync>;

/// Empty in the standalone, and once the host has let the plugin go. It is not for the audio thread.
#[derive(Default)]
pub(crate) struct HostLink(Mutex<Option<Notifier>>);

impl HostLink {
    pub fn connect(&self, notifier: Option<Notifier>) {
        *lock(&self.0) = notifier;
    }

    pub fn notify(&self, notice: Notice) {
        // The host may call back into the plugin, so the lock is released first.
        let notifier = lock(&self.0).clone();
        notifier.into_iter().for_each(|notify| notify(notice));
    }
}
