//! The bodies of a whole set, from several recordings or from one take.
//!
//! `folder` captures one body from each file. For a `take`, `strikes` finds where each new group of
//! spectral `lines` begins, and `isolation` filters out what still rings from before, so that each
//! strike can be captured as a recording of its own. `duplicates` tells when two are the same bowl.

mod duplicates;
mod folder;
mod isolation;
mod lines;
mod parallel;
mod strikes;
mod take;

use std::path::Path;

use crate::body::{Body, Layout, MAX_BODIES};
use crate::files::{Error, Result};
pub(crate) use folder::{capture_files, recordings_in};
pub(crate) use take::{bodies_struck, capture_take};

/// Among MIDI's 128 keys.
const WHITE_KEYS: usize = 75;

pub(crate) struct SetCapture {
    /// The folder's or the take's.
    pub name: String,
    /// From one to [`MAX_BODIES`], in the order of the files or the strikes.
    pub bodies: Vec<Body>,
    /// Each file or strike that gave no body, named and with the cause.
    pub failures: Vec<String>,
    /// What could not be trusted or had to be guessed, each with its file or body named.
    pub warnings: Vec<String>,
}

impl SetCapture {
    /// Leaves out the bodies that a set has no room for. Fails with `if_empty` if there are none.
    fn checked(mut self, if_empty: &str) -> Result<Self> {
        const MOST_LISTED: usize = 5;
        if self.bodies.is_empty() {
            let listed = self.failures.iter().take(MOST_LISTED);
            let causes: String = listed.map(|failure| format!("\n{failure}")).collect();
            return Err(Error::new(format!("{if_empty}{causes}")));
        }
        self.keep_first(MAX_BODIES, "a set has at most");
        Ok(self)
    }

    /// Leaves out the bodies that `layout` has no keys for.
    pub fn fit(&mut self, layout: Layout) {
        if layout == Layout::WhiteKeys {
            self.keep_first(WHITE_KEYS, "the white keys take at most");
        }
    }

    fn keep_first(&mut self, most: usize, reason: &str) {
        let extra = self.bodies.split_off(self.bodies.len().min(most));
        self.failures
            .extend(extra.iter().map(|body| format!("{}: {reason} {most} bodies", body.name)));
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
