//! Routing control changes: through the controller map, or else to their built-in meanings.

use super::{Instrument, Outcome};
use crate::instrument::input::{Action, ControllerMap, Event, resting_value};
use crate::instrument::parameters::Param;
use crate::panics::Bounded;

impl Instrument {
    /// Takes a control change whose `value` is from 0 to 1.
    pub(super) fn control(&mut self, channel: u8, number: u8, value: f32) -> Outcome {
        let (map, mut outcome) = (&self.patches.current.controllers, Outcome::default());
        let Some(movement) = self.controllers.follow(map, channel, number, value.bounded(0.0, 1.0))
        else {
            return outcome;
        };
        if !map.has(movement.number) {
            self.play(Event::Controller {
                channel,
                number: movement.number,
                value: movement.position,
            });
            return outcome;
        }
        // A step comes first, so that the parameters are set in the new sound. That has the same map.
        for is_step in [true, false] {
            for index in 0.. {
                let patch = &self.patches.current;
                let assignments = patch.controllers.of(movement.number);
                let Some(assignment) =
                    assignments.filter(|one| one.target.param().is_none() == is_step).nth(index)
                else {
                    break;
                };
                if let Some(action) = self.controllers.action(movement, assignment, &patch.knobs) {
                    self.act(action, &mut outcome);
                }
            }
        }
        outcome
    }

    fn act(&mut self, action: Action, outcome: &mut Outcome) {
        match action {
            Action::Set(param, value) => {
                self.set_by_controller(param, value);
                outcome.knobs.insert(param);
            }
            Action::Strike => {
                [0.0, 1.0].into_iter().for_each(|value| self.set(Param::Trigger, value));
                outcome.knobs.insert(Param::Trigger);
            }
            Action::Step { forwards } => {
                let next = self.set_list.position.step(self.set_list.programs.numbers(), forwards);
                outcome.program = next.and_then(|next| self.choose_program(next));
            }
        }
    }

    /// A pedal or wheel that is mapped to a parameter must go on working for the notes that are held
    /// over a change of patch, so it moves the old patches too.
    fn set_by_controller(&mut self, param: Param, value: f32) {
        self.set(param, value);
        if param.is_continuous() {
            let (knob, played) = (self.knob(param), self.value(param));
            for patch in self.patches.iter_mut() {
                patch.knobs[param] = knob;
                patch.settings.set(param, played);
            }
        }
    }

    /// Puts at rest the built-in meaning of each controller that `new` takes over. No message could do so afterwards.
    pub(super) fn prepare_for_map(&mut self, new: &ControllerMap) {
        for (number, _) in new.entries() {
            if let Some(value) = resting_value(number)
                && !self.patches.current.controllers.has(number)
            {
                (0..16).for_each(|channel| self.play(Event::Controller { channel, number, value }));
                self.voices.channels.forget_controller(number);
            }
        }
    }
}
