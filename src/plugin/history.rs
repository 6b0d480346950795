//! What has been done in the editor, so that it can be undone. It lasts as long as the plugin.

use std::sync::Arc;

use super::asset_store::{Change, Contents};
use crate::instrument::Param;

const MOST_STEPS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Before,
    After,
}

/// One edit, with each thing that it changed on both [`Side`]s. What it did not touch is left to
/// the host's automation.
#[derive(Debug, Clone, Default)]
pub(crate) struct Step {
    pub values: Vec<(Param, [f32; 2])>,
    pub contents: Option<[Arc<Contents>; 2]>,
    /// What undoing or redoing it means for the voices that are sounding.
    pub kind: Change,
}

#[derive(Debug, Default)]
pub(crate) struct History {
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
            *self = Self { program_changes, ..Self::default() };
        }
    }

    /// Adds `step`, unless it ended where it began.
    pub fn record(&mut self, mut step: Step) {
        step.values.retain(|(_, [before, after])| before != after);
        step.contents.take_if(|[before, after]| before == after);
        if step.values.is_empty() && step.contents.is_none() {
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
    pub fn undo_or_redo(&mut self, to: Side) -> Option<Step> {
        let (from, onto) = match to {
            Side::Before => (&mut self.done, &mut self.undone),
            Side::After => (&mut self.undone, &mut self.done),
        };
        from.pop().inspect(|step| onto.push(step.clone()))
    }
}
