//! The user's bodies and sets on disk: those that were kept by name, and the recent ones.

use std::path::PathBuf;

use super::library::Library;
use super::recent::Recent;
use crate::body::BodySet;
use crate::files::Result;
use crate::instrument::Patch;

#[derive(Default)]
pub(crate) struct KeptBodies {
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

    /// Reads both lists again, since another instance may have changed them.
    pub fn refresh(&mut self, library: &Library) -> Result<()> {
        let (outcome, mut recent) = (self.read_named(library), Recent(library).read());
        recent.retain(|set| !self.has(set));
        self.recent = recent;
        outcome
    }

    /// Whether `set` is the factory's, or has been kept by name just as it is.
    pub fn has(&self, set: &BodySet) -> bool {
        BodySet::factory().contains(set)
            || self.named.iter().any(|(_, named)| named == set)
            || Patch::factory().iter().any(|patch| patch.set == *set)
    }
}
