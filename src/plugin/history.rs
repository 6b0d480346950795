//! What has been done in the editor, so that it can be undone. It lasts as long as the plugin.

use std::sync::Arc;

use super::asset_store::{Change, Contents};
use crate::instrument::{Param, Patch};

const MOST_STEPS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Before,
    After,
}

/// The editor's A and B: two sounds, of which one is the project's and the other waits here.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Comparison {
    pub is_on_b: bool,
    /// `None` until the user first leaves A.
    pub other: Option<Arc<Patch>>,
}

/// One edit, with each thing that it changed on both [`Side`]s. What it did not touch is left to
/// the host's automation.
#[derive(Debug, Clone, Default)]
pub(crate) struct Step {
    pub values: Vec<(Param, [f32; 2])>,
    pub contents: Option<[Arc<Contents>; 2]>,
    pub comparison: Option<[Comparison; 2]>,
    /// What undoing or redoing it means for the voices that are sounding.
    pub kind: Change,
}

impl Step {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.contents.is_none() && self.comparison.is_none()
    }
}

#[derive(Debug, Default)]
pub(crate) struct History {
    pub comparison: Comparison,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// How many times MIDI had chosen a program when these steps were made.
    program_changes: u64,
}

impl History {
    /// Forgets every step if MIDI has chosen another program since. Undoing an edit to one sound
    /// within another would mix the two.
    pub fn follow(&mut self, program_changes: u64) {
        if program_changes != self.program_changes {
            let comparison = std::mem::take(&mut self.comparison);
            *self = Self { comparison, program_changes, ..Self::default() };
        }
    }

    /// Adds `step`, unless it ended where it began.
    pub fn record(&mut self, mut step: Step) {
        step.values.retain(|(_, [before, after])| before != after);
        step.contents.take_if(|[before, after]| before == after);
        step.comparison.take_if(|[before, after]| before == after);
        if step.is_empty() {
            return;
        }
        self.undone.clear();
        if self.done.len() == MOST_STEPS {
            self.done.remove(0);
        }
        self.done.push(step);
    }

    pub fn can_undo_or_redo(&self, to: Side) -> bool {
        !if to == Side::Before { &self.done } else { &self.undone }.is_empty()
    }

    /// Takes the step to undo, for `Side::Before`, or the step to redo.
    #[expect(clippy::indexing_slicing, reason = "there are two sides")]
    pub fn undo_or_redo(&mut self, to: Side) -> Option<Step> {
        let (from, onto) = match to {
            Side::Before => (&mut self.done, &mut self.undone),
            Side::After => (&mut self.undone, &mut self.done),
        };
        let step = from.pop()?;
        step.comparison.iter().for_each(|sides| self.comparison = sides[to as usize].clone());
        onto.push(step.clone());
        Some(step)
    }
}
