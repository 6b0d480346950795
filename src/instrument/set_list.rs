//! Moving through the set list on the audio thread.

use super::patches::{LoadedPatch, PatchBank, Programs};
use super::voices::Pool;

#[derive(Debug, Default)]
pub(super) struct SetList {
    pub programs: Box<Programs>,
    pub position: Position,
}

/// Where a project is in its set list.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Position {
    /// No program has been chosen.
    #[default]
    Start,
    /// The sound is this program, with any edits that have been made since it was chosen.
    On(usize),
    /// The sound is not from the list. Next and Previous go on from this program.
    After(usize),
}

impl Position {
    /// The program from which Next and Previous go on.
    pub fn last(self) -> Option<usize> {
        match self {
            Self::Start => None,
            Self::On(program) | Self::After(program) => Some(program),
        }
    }

    /// Which of the `programs` Next would choose, or with `forwards` unset Previous. At the start, either
    /// is the first.
    pub fn step(
        self,
        mut programs: impl DoubleEndedIterator<Item = usize>,
        forwards: bool,
    ) -> Option<usize> {
        match self.last() {
            None => programs.next(),
            Some(last) if forwards => programs.find(|&program| program > last),
            Some(last) => programs.rfind(|&program| program < last),
        }
    }

    pub fn playing(self) -> Option<usize> {
        self.last().filter(|_| matches!(self, Self::On(_)))
    }
}

impl SetList {
    /// Takes back as spares the old patches that no voice plays any more.
    pub fn reclaim(&mut self, patches: &mut PatchBank, pool: &Pool) {
        while let Some(patch) =
            patches.take_old(|patch| self.programs.wants(patch) && !pool.uses(patch.id))
        {
            self.programs.keep_spare(patch);
        }
    }

    /// Moves to `program` and returns its patch, unless the list has no such program.
    pub fn choose(
        &mut self,
        program: usize,
        patches: &mut PatchBank,
        pool: &mut Pool,
    ) -> Option<Box<LoadedPatch>> {
        if !self.programs.has(program) {
            return None;
        }
        self.reclaim(patches, pool);
        if !self.programs.has_spare() {
            // Changes have come faster than voices can fade, so the least held are cut short.
            let usable = patches.old().filter(|patch| self.programs.wants(patch));
            pool.cut_short(usable.map(|patch| patch.id).min_by_key(|&id| pool.hold_on(id))?);
            self.reclaim(patches, pool);
        }
        self.position = Position::On(program);
        self.programs.copy_of(program, &patches.current)
    }
}
