//! The user's bodies and sets on disk: those that were kept by name, and the recent ones.

use std::path::PathBuf;

use super::context::EditorContext;
use crate::body::BodySet;
use crate::files::Result;
use crate::instrument::Patch;
use crate::plugin::{Library, Recent};

#[derive(Default)]
pub struct KeptBodies {
    /// Each with its file.
    pub named: Vec<(PathBuf, BodySet)>,
    /// The newest first, without those that are among the named.
    pub recent: Vec<BodySet>,
}

impl KeptBodies {
    /// Reads the named ones again. Returns the first error, and keeps whatever could be read.
    pub fn read_named(&mut self, library: &Library) -> Result<()> {
        let mut outcome = Ok(());
        self.named.clear();
        for (path, set) in library.read::<BodySet>() {
            outcome = outcome.and(set.map(|set| self.named.push((path, set))));
        }
        outcome
    }

    /// Whether `set` is the factory's, or has been kept by name just as it is.
    pub fn has(&self, set: &BodySet) -> bool {
        BodySet::factory().contains(set)
            || self.named.iter().any(|(_, named)| named == set)
            || Patch::factory().iter().any(|patch| patch.set == *set)
    }
}

impl EditorContext {
    /// Reads both lists again, since another instance may have changed them.
    pub fn refresh_kept_bodies(&mut self) {
        let outcome = self.kept_bodies.read_named(&self.library);
        self.ok_or_report(outcome);
        let mut recent = Recent(&self.library).read();
        recent.retain(|set| !self.kept_bodies.has(set));
        self.kept_bodies.recent = recent;
    }

    /// Puts `set` among the recent ones, in place of its `draft`.
    pub fn keep_recent(&mut self, set: &BodySet, draft: Option<&BodySet>) {
        let outcome = Recent(&self.library).keep(set, draft);
        self.ok_or_report(outcome);
    }

    /// Puts the present set among the recent ones if it is saved nowhere, and returns whether it did.
    pub fn keep_recent_if_unsaved(&mut self) -> bool {
        let set = self.body_set();
        let is_unsaved = self.saved_set.as_ref() != Some(&set) && !self.kept_bodies.has(&set);
        if is_unsaved {
            self.keep_recent(&set, None);
        }
        is_unsaved
    }
}
