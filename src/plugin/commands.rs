//! The hand-over of a changed project to the audio thread, and of what that has finished with back again.

use crossbeam::queue::ArrayQueue;

use super::reports::Reading;
use crate::instrument::{Instrument, KeyList, LoadedPatch, Position, Programs};
use crate::project::Change;

/// Each command empties the queue of patches to drop, and only the old patches that were sounding
/// then can enter it before the next. If it is ever full, they wait in the instrument.
const MOST_SPENT: usize = 32;

/// All that the audio thread needs to play a project. A later command stands for any before it.
pub(super) struct Command {
    pub change: Change,
    pub patch: Box<LoadedPatch>,
    /// The set list, if it has changed.
    pub programs: Option<Box<Programs>>,
    pub position: Position,
    /// The latched chord, if the project has been opened.
    pub latched_keys: Option<KeyList>,
    /// The numbers of the reports that the project had taken in. Later ones go on top of it.
    pub seen: Reading,
}

pub(super) struct Commands {
    pending: ArrayQueue<Command>,
    /// The audio thread may not free these. No other thread pushes, so it knows when there is room.
    spent: ArrayQueue<Box<LoadedPatch>>,
    spent_programs: ArrayQueue<Box<Programs>>,
}

impl Default for Commands {
    fn default() -> Self {
        let (spent, spent_programs) = (ArrayQueue::new(MOST_SPENT), ArrayQueue::new(4));
        Self { pending: ArrayQueue::new(1), spent, spent_programs }
    }
}

impl Commands {
    /// Only one thread at a time may send.
    pub fn send(&self, mut command: Command) {
        if let Some(untaken) = self.discard() {
            if command.change == Change::Edit {
                command.change = untaken.change;
                command.latched_keys = untaken.latched_keys;
            }
            command.programs = command.programs.or(untaken.programs);
        }
        self.pending.force_push(command);
    }

    /// Drops what is spent, and takes back the command that is waiting.
    pub fn discard(&self) -> Option<Command> {
        while self.spent.pop().is_some() || self.spent_programs.pop().is_some() {}
        self.pending.pop()
    }

    /// For the audio thread. It takes away the patches that `instrument` no longer plays, and returns the
    /// next command once there is room for what that will replace.
    pub fn next(&self, instrument: &mut Instrument) -> Option<Command> {
        while instrument.old_patches() > 0
            && !self.spent.is_full()
            && let Some(patch) = instrument.take_unused_patch()
        {
            self.spent.force_push(patch);
        }
        let is_ready =
            !(self.pending.is_empty() || self.spent.is_full() || self.spent_programs.is_full());
        if is_ready { self.pending.pop() } else { None }
    }

    pub fn give_back_patch(&self, patch: Box<LoadedPatch>) {
        self.spent.force_push(patch);
    }

    pub fn give_back_programs(&self, programs: Box<Programs>) {
        self.spent_programs.force_push(programs);
    }
}
