//! A project with the steps that undo and redo its edits.

use std::sync::Arc;

use super::data::{Change, Project};
use crate::files::Result;
use crate::instrument::{KeyList, Param, Patch};

const MOST_STEPS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Before,
    After,
}

impl Side {
    fn of<T>(self, [before, after]: &[T; 2]) -> &T {
        if self == Self::Before { before } else { after }
    }
}

/// What one action of the user's has changed, on both [`Side`]s.
#[derive(Debug, Clone, Default)]
struct Step {
    /// Only the parameters that it moved, so that undoing it leaves the rest to the host's automation.
    values: Vec<(Param, [f32; 2])>,
    /// All but their values is restored. `None` if the step only turned knobs.
    projects: Option<[Arc<Project>; 2]>,
    change: Change,
}

impl Step {
    fn add_value(&mut self, param: Param, [before, after]: [f32; 2]) {
        match self.values.iter_mut().find(|(moved, _)| *moved == param) {
            Some((_, [_, latest])) => *latest = after,
            None if param == Param::Trigger => {}
            None => self.values.push((param, [before, after])),
        }
    }

    /// Whether it ended where it began.
    fn is_empty(&self) -> bool {
        let is_same =
            |[before, after]: &[Arc<Project>; 2]| before.with_values(*after.values()) == **after;
        self.values.iter().all(|(_, [before, after])| before == after)
            && self.projects.iter().all(is_same)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct UndoableProject {
    project: Project,
    /// The step in progress, such as a drag.
    open: Step,
    done: Vec<Arc<Step>>,
    undone: Vec<Arc<Step>>,
}

impl std::ops::Deref for UndoableProject {
    type Target = Project;

    fn deref(&self) -> &Project {
        &self.project
    }
}

/// The user's own edits.
impl UndoableProject {
    /// Makes `edit` part of the open step. If it fails, nothing changes.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Project) -> Result<Change>) -> Result<Change> {
        let mut after = self.project.clone();
        let change = edit(&mut after)?;
        let before = std::mem::replace(&mut self.project, after.clone());
        for &param in Param::ALL {
            let sides = [&before, &after].map(|side| side.values()[param]);
            if sides[0] != sides[1] {
                self.open.add_value(param, sides);
            }
        }
        let first = self.open.projects.take().map_or_else(|| Arc::new(before), |[first, _]| first);
        self.open.projects = Some([first, Arc::new(after)]);
        self.open.change = self.open.change.max(change);
        Ok(change)
    }

    /// Adds to the open step that a knob is being turned to `value`. The value itself comes later, by
    /// [`Self::follow_knob`], since a host takes it first.
    pub fn record_turn(&mut self, param: Param, value: f32) {
        self.open.add_value(param, [self.project.values()[param], value]);
    }

    /// Closes the open step. The next edit begins another.
    pub fn finish_step(&mut self) {
        let mut step = std::mem::take(&mut self.open);
        if !step.is_empty() {
            step.values.retain(|(_, [before, after])| before != after);
            self.undone.clear();
            self.done.push(Arc::new(step));
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS));
        }
    }

    pub fn has_open_step(&self) -> bool {
        self.open.projects.is_some() || !self.open.values.is_empty()
    }

    pub fn can_undo_or_redo(&self, to: Side) -> bool {
        to == Side::Before && self.has_open_step() || !to.of(&[&self.done, &self.undone]).is_empty()
    }

    /// Undoes a step for `Side::Before`, and redoes one for `Side::After`. A step that only turned knobs is
    /// not carried out: its values are returned, to be turned as they first were.
    pub fn undo_or_redo(&mut self, to: Side) -> (Change, Vec<(Param, f32)>) {
        self.finish_step();
        let (from, onto) = match to {
            Side::Before => (&mut self.done, &mut self.undone),
            Side::After => (&mut self.undone, &mut self.done),
        };
        let Some(step) = from.pop() else { return Default::default() };
        onto.push(step.clone());
        let values = step.values.iter().map(|(param, sides)| (*param, *to.of(sides)));
        let Some(projects) = &step.projects else { return (Change::Edit, values.collect()) };
        let latched_keys = self.project.latched_keys;
        self.project =
            Project { latched_keys, ..to.of(projects).with_values(*self.project.values()) };
        values.for_each(|(param, value)| _ = self.project.set_value(param, value));
        (step.change, Vec::new())
    }
}

/// What comes from a host or from MIDI, which is no step. Another sound ends the history, since undoing an
/// edit to one sound within another would mix the two.
impl UndoableProject {
    pub fn follow_knob(&mut self, param: Param, value: f32) {
        self.project.set_value(param, value);
    }

    pub fn follow_latch(&mut self, keys: KeyList) {
        self.project.latched_keys = keys;
    }

    pub fn follow_program(&mut self, index: usize) {
        if self.project.choose_program(index) == Change::NewPatch {
            self.forget_steps();
        }
    }

    pub fn open_preset(&mut self, patch: &Patch) -> Change {
        self.forget_steps();
        self.project.load_preset(patch)
    }

    /// A project that sounds as the present one is no new patch, and one that differs only in its values
    /// keeps the history. So a host that hands back what it has just saved disturbs nothing.
    pub fn open(&mut self, mut opened: Project) -> Change {
        let old = &self.project;
        let is_same_sound = Patch {
            name: old.sound.name.clone(),
            player_keys: old.sound.player_keys,
            ..opened.sound.clone()
        } == old.sound
            && opened.latched_keys == old.latched_keys;
        opened.comparison = old.comparison.clone();
        if opened.with_values(*old.values()) != *old {
            opened.comparison = Default::default();
            self.forget_steps();
        }
        self.project = opened;
        if is_same_sound { Change::Edit } else { Change::Opened }
    }

    fn forget_steps(&mut self) {
        (self.open, self.done, self.undone) = Default::default();
    }
}
