//! Keys that are still down, though their bowl has gone to another note.

use super::played_note::{Holds, PlayedNote};

/// With more than this, the oldest is forgotten.
const MOST: usize = 128;

/// In the order in which they were played.
#[derive(Debug)]
pub(in crate::instrument) struct Waiting(Vec<PlayedNote>);

impl Waiting {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST))
    }

    pub fn notes(&mut self) -> &mut [PlayedNote] {
        &mut self.0
    }

    pub fn push(&mut self, mut played: PlayedNote) {
        if self.0.len() == MOST {
            self.0.remove(0);
        }
        played.holds = Holds { key: true, ..Holds::default() };
        self.0.insert(self.0.partition_point(|other| other.serial < played.serial), played);
    }

    /// Takes out the newest that `is_wanted`.
    pub fn take(&mut self, is_wanted: impl FnMut(&PlayedNote) -> bool) -> Option<PlayedNote> {
        Some(self.0.remove(self.0.iter().rposition(is_wanted)?))
    }

    pub fn any(&self, is_wanted: impl FnMut(&PlayedNote) -> bool) -> bool {
        self.0.iter().any(is_wanted)
    }
}
