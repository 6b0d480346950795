//! MIDI learn, and the edits to the controller map.

use super::EditorContext;
use crate::instrument::{Assignment, Target};

impl EditorContext {
    /// Gives controller `number` this assignment beside its others. Returns whether there was room for it.
    pub fn assign(&mut self, number: u8, assignment: Assignment) -> bool {
        self.try_edit(|project| project.assign_controller(number, assignment))
    }

    pub fn forget_controller(&mut self, number: u8, target: Target) {
        self.edit(|project| project.edit_controllers(|map| map.forget(number, target)));
    }

    pub fn start_midi_learn(&mut self, target: Target) {
        self.shared.live.learn.start();
        self.midi_learn_target = Some(target);
    }

    pub fn stop_midi_learn(&mut self) {
        if self.midi_learn_target.take().is_some() {
            self.shared.live.learn.stop();
        }
    }

    /// During MIDI learn, what the next controller to move will be assigned to.
    pub fn learning(&self) -> Option<Target> {
        self.midi_learn_target
    }

    /// Completes MIDI learn if a controller has moved. One that already has this target keeps its range and type.
    pub(super) fn poll_midi_learn(&mut self) {
        let Some((target, number)) = self.midi_learn_target.zip(self.shared.live.learn.heard())
        else {
            return;
        };
        let known = self.project.controllers().of(number).find(|one| one.target == target);
        if self.assign(number, known.unwrap_or(Assignment::learnt(target))) {
            let names: Vec<_> =
                self.project.controllers().of(number).map(|one| one.target.name()).collect();
            self.show_info(match (target, &*names) {
                (Target::Next | Target::Previous, [_]) => {
                    format!("CC {number} now goes to the {} sound of the set list.", target.id())
                }
                _ => format!("CC {number} now moves {}.", names.join(" and ")),
            });
        }
        self.stop_midi_learn();
    }
}
