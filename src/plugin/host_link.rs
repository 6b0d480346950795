//! Telling the host that many parameters have changed at once, which the framework cannot do.

use std::sync::{Arc, Mutex};

use super::asset_store::lock;

/// A format's way to have the host read every parameter's value again.
pub(crate) type Rescan = Arc<dyn Fn() + Send + Sync>;

/// Empty in the standalone, and once the host has let the plugin go.
#[derive(Default)]
pub(crate) struct HostLink(Mutex<Option<Rescan>>);

impl HostLink {
    pub fn connect(&self, rescan: Option<Rescan>) {
        *lock(&self.0) = rescan;
    }

    /// The host sees one change, where a gesture for each parameter would write automation and fill
    /// its undo history. This is not for the audio thread.
    pub fn announce_values(&self) {
        // The host may call back into the plugin, so the lock is released first.
        let rescan = lock(&self.0).clone();
        rescan.into_iter().for_each(|rescan| rescan());
    }
}
