//! The player's own choice of what MIDI controllers do, and of the channel that changes programs.

use super::assignment::{Assignment, Target};
use crate::files::{Error, Result, excerpt};
use crate::instrument::parameters::{Param, ParamSet};

/// A list of assignments, in the order of their controllers. A controller may have several, each with another target.
/// It has a fixed size, so that the audio thread can copy it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ControllerMap {
    /// The empty places come last.
    entries: [Option<(u8, Assignment)>; Self::CAPACITY],
    /// The only channel, from 0, whose program changes count. With `None` they all do.
    pub program_channel: Option<u8>,
}

impl Default for ControllerMap {
    fn default() -> Self {
        Self { entries: [None; Self::CAPACITY], program_channel: None }
    }
}

impl ControllerMap {
    /// Numbers from 120 up are channel mode messages, not controllers.
    pub const CONTROLLERS: u8 = 120;
    pub const CAPACITY: usize = 256;

    /// Reads one entry: a controller number, and an [`Assignment`].
    pub fn insert(&mut self, controller: &str, assignment: &str) -> Result<()> {
        let number = controller.trim().parse().ok().filter(|&number| number < Self::CONTROLLERS);
        let number = number.ok_or_else(|| {
            Error::new(format!(
                "a controller is a number from 0 to 119, not `{}`",
                excerpt(controller)
            ))
        })?;
        self.assign(number, Assignment::parse(assignment)?)
    }

    /// Adds an assignment, or replaces the one that controller `number` has for that target. A controller steps
    /// through the set list in only one direction.
    pub fn assign(&mut self, number: u8, assignment: Assignment) -> Result<()> {
        let mut entries: Vec<_> = self.entries().collect();
        let is_replaced = |(own, old): &&mut (u8, Assignment)| {
            *own == number && old.target.param() == assignment.target.param()
        };
        match entries.iter_mut().find(is_replaced) {
            Some((_, old)) => *old = assignment,
            None => entries
                .insert(entries.partition_point(|(own, _)| *own <= number), (number, assignment)),
        }
        if entries.len() > Self::CAPACITY {
            return Err(Error::new(format!(
                "the controller map holds up to {} rows",
                Self::CAPACITY
            )));
        }
        self.fill(entries);
        Ok(())
    }

    pub fn forget(&mut self, number: u8, target: Target) {
        self.fill(
            self.entries().filter(|(own, one)| (*own, one.target) != (number, target)).collect(),
        );
    }

    fn fill(&mut self, entries: Vec<(u8, Assignment)>) {
        self.entries = std::array::from_fn(|index| entries.get(index).copied());
    }

    pub fn entries(&self) -> impl Iterator<Item = (u8, Assignment)> + Clone {
        self.entries.iter().map_while(|&entry| entry)
    }

    /// What controller `number` does.
    pub fn of(&self, number: u8) -> impl Iterator<Item = Assignment> + Clone {
        self.entries().filter(move |(own, _)| *own == number).map(|(_, assignment)| assignment)
    }

    pub fn has(&self, number: u8) -> bool {
        self.of(number).next().is_some()
    }

    /// The controllers that are assigned to `target`.
    pub fn controllers_of(&self, target: Target) -> impl Iterator<Item = u8> {
        self.entries().filter(move |(_, one)| one.target == target).map(|(number, _)| number)
    }

    /// The parameters that a preset or a program sets: those of a sound, but for any that a controller holds.
    pub fn set_by_presets(&self) -> ParamSet {
        let mut params: ParamSet = Param::in_sound().collect();
        let held =
            self.entries().filter(|(_, one)| one.holds).filter_map(|(_, one)| one.target.param());
        held.for_each(|param| _ = params.remove(param));
        params
    }

    pub fn takes_programs_from(&self, channel: u8) -> bool {
        self.program_channel.is_none_or(|only| only == channel)
    }

    /// Reads the program channel as people count it, from 1.
    pub fn set_program_channel(&mut self, text: &str) -> Result<()> {
        let channel = text.trim().parse::<u8>().ok().filter(|channel| (1..=16u8).contains(channel));
        let channel = channel.ok_or_else(|| {
            Error::new(format!("a channel is a number from 1 to 16, not `{}`", excerpt(text)))
        })?;
        self.program_channel = Some(channel - 1);
        Ok(())
    }
}
