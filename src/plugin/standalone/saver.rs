//! Restores the last session, and keeps this one as it changes.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::files::{Error, Result};
use crate::panics::lock;
use crate::plugin::containment::Activity;
use crate::plugin::saving;
use crate::plugin::shared::SharedState;
use crate::project::{ChosenDevices, Session};

/// A crash or a power cut loses no more than this.
const SAVE_EVERY: Duration = Duration::from_secs(2);

/// Restores the last session. One that cannot be read is put aside, and not written over.
pub(super) fn restore(shared: &SharedState, path: &Path) -> ChosenDevices {
    let open = || {
        let (opened, devices) = Session::load(path)?;
        saving::open(shared, opened).map(|()| devices)
    };
    let opened = shared.containment.run(Activity::Loading, open);
    match opened.unwrap_or_else(|| Err(Error::new("could not be opened").in_file(path))) {
        Ok(devices) => return devices,
        Err(error) if path.exists() => {
            let aside = path.with_extension("unread.json");
            let kept = std::fs::rename(path, &aside).map_or(path, |()| &aside);
            shared.report(format!("{error}. It is kept as {}.", kept.display()));
        }
        Err(_) => {}
    }
    ChosenDevices::default()
}

pub(super) struct Saver {
    path: Option<PathBuf>,
    saved: Option<Result<Session>>,
    when: Instant,
}

fn session(shared: &SharedState) -> Option<Result<Session>> {
    let chosen = lock(&shared.devices).as_ref().map(|devices| devices.chosen.clone());
    shared.containment.run(Activity::Saving, || {
        Session::of(&shared.owner.snapshot(), saving::window(shared), chosen.unwrap_or_default())
    })
}

impl Saver {
    pub fn new(shared: &SharedState, path: Option<PathBuf>) -> Self {
        Self { path, saved: session(shared), when: Instant::now() }
    }

    pub fn is_due(&self) -> bool {
        self.when.elapsed() >= SAVE_EVERY
    }

    /// Writes the session if it has changed.
    pub fn save(&mut self, shared: &SharedState) {
        let now = session(shared);
        if now != self.saved
            && let Some(path) = &self.path
            && let Some(Err(error)) = now.clone().map(|session| session?.save(path))
        {
            shared.report(error.to_string());
        }
        (self.saved, self.when) = (now, Instant::now());
    }
}
