//! Edits to the set list, and moving through it. Each `index` counts the programs from 0.

use std::sync::Arc;

use super::data::{Change, Program, Project, Unread};
use super::sharing::Sharing;
use super::state;
use crate::files::{Error, Result, excerpt};
use crate::instrument::{MAX_PROGRAMS, Patch, Position, Tuning};

impl Project {
    /// Plays a sound of the list as it was stored. Where there is none, nothing changes.
    pub fn choose_program(&mut self, index: usize) -> Change {
        let Some(Program::Sound(patch)) = self.set_list.get(index).cloned() else {
            return Change::Edit;
        };
        self.take_sound(&patch);
        self.position = Position::On(index);
        Change::NewPatch
    }

    /// The program that Next would choose, or with `forwards` unset Previous.
    pub fn program_after_step(&self, forwards: bool) -> Option<usize> {
        let sounds = self.set_list.iter().enumerate().filter(|(_, one)| one.sound().is_some());
        self.position.step(sounds.map(|(index, _)| index), forwards)
    }

    /// Names the sounds of the list that could not be read, if there are any, and says why.
    pub fn unread_programs(&self) -> Option<String> {
        let unread =
            (1..).zip(self.set_list.iter()).filter_map(|(number, program)| match program {
                Program::Unread(unread) => Some((number, unread)),
                _ => None,
            });
        let name = |(number, unread): (usize, &Arc<Unread>)| match &*unread.name {
            "" => number.to_string(),
            name => format!("{number} `{}`", excerpt(name)),
        };
        let (_, first) = unread.clone().next()?;
        let names = unread.map(name).collect::<Vec<_>>().join(", ");
        Some(format!("The project has opened without set list sound {names}: {}", first.problem))
    }

    /// Puts `patch` at `index`, with empty places before it if the list is shorter.
    pub fn put_program(&mut self, index: usize, patch: Patch) -> Result<Change> {
        if index >= MAX_PROGRAMS {
            return Err(Error::new(format!("a set list holds up to {MAX_PROGRAMS} sounds")));
        }
        // The scale belongs to the project, and a program change leaves it alone.
        let set = Sharing::with(self).set(patch.set);
        let program = Program::Sound(Arc::new(Patch { set, tuning: Tuning::default(), ..patch }));
        let list = Arc::make_mut(&mut self.set_list);
        list.resize(list.len().max(index + 1), Program::Empty);
        list.splice(index..=index, [program]);
        if self.position == Position::On(index) {
            self.position = Position::After(index);
        }
        Ok(Change::Edit)
    }

    /// Stores the present sound at `index`, unless the project would then be too large to be saved.
    pub fn store_program(&mut self, index: usize) -> Result<Change> {
        let mut stored = self.clone();
        stored.put_program(index, self.sound.clone())?;
        stored.position = Position::On(index);
        state::write(&stored, None)?;
        *self = stored;
        Ok(Change::Edit)
    }

    /// Swaps a program with the one after it.
    pub fn swap_programs(&mut self, index: usize) -> Change {
        if index + 1 < self.set_list.len() {
            Arc::make_mut(&mut self.set_list).swap(index, index + 1);
            let moved =
                |at| if (index..=index + 1).contains(&at) { 2 * index + 1 - at } else { at };
            self.position = match self.position {
                Position::Start => Position::Start,
                Position::On(at) => Position::On(moved(at)),
                Position::After(at) => Position::After(moved(at)),
            };
        }
        Change::Edit
    }

    /// If this was the program chosen last, Next goes on to the one that followed it.
    pub fn remove_program(&mut self, index: usize) -> Change {
        if index < self.set_list.len() {
            Arc::make_mut(&mut self.set_list).remove(index);
            self.position = match self.position {
                Position::On(at) if at > index => Position::On(at - 1),
                Position::On(at) | Position::After(at) if at >= index => {
                    at.checked_sub(1).map_or(Position::Start, Position::After)
                }
                earlier => earlier,
            };
        }
        Change::Edit
    }
}
