//! Taking events, each at its own sample or at the next tick.

use super::Instrument;
use crate::instrument::input::{Event, Expression, Mapping, SLIDE, read_sysex};
use crate::instrument::parameters::Param;

impl Instrument {
    /// Takes a MIDI channel message. One that has two bytes ignores the third.
    pub fn midi(&mut self, message: [u8; 3]) {
        if let Some(event) = Event::from_midi(message) {
            self.handle(event);
        }
    }

    /// Takes a System Exclusive message. Those of the MIDI Tuning Standard retune the keys.
    pub fn sysex(&mut self, message: &[u8]) {
        read_sysex(message, |event| self.handle(event));
    }

    /// Whether `event` is of the streams that an MPE controller sends, which act at the next tick.
    fn waits_for_tick(&self, event: Event) -> bool {
        let is_member = |channel: u8| self.voices.channels.master(channel).is_some();
        match event {
            Event::Bend { .. } => true,
            Event::Pressure { channel, .. } => is_member(channel),
            Event::Controller { channel, number: SLIDE, .. } => {
                is_member(channel) && self.mapped_to(SLIDE).is_none()
            }
            Event::Expression(_, kind, _) => {
                matches!(kind, Expression::Pressure | Expression::Tuning | Expression::Brightness)
            }
            _ => false,
        }
    }

    /// Renders what must come before an `event` that is due where the outputs end, and returns how
    /// much that was. One that waits for a tick need not cut the tick before it in two.
    pub(crate) fn process_before(
        &mut self,
        event: Event,
        input: Option<[&[f32]; 2]>,
        left: &mut [f32],
        right: &mut [f32],
    ) -> usize {
        let due = left.len();
        if due == 0 || !self.waits_for_tick(event) {
            self.process(input, left, right);
            return due;
        }
        self.prepare();
        let needed =
            (due - 1).checked_sub(self.until_tick).map_or(0, |beyond| due - 1 - beyond % self.tick);
        self.process(input, &mut left[..needed], &mut right[..needed]);
        self.prepare();
        needed
    }

    /// Acts on an event at the next sample.
    pub(crate) fn handle(&mut self, event: Event) {
        let Some(event) = event.checked() else { return };
        if self.waits_for_tick(event) {
            self.expressed = true;
        } else {
            self.stirred = true;
        }
        match event {
            Event::Controller { number, value, .. }
                if let Some(mapping) = self.mapped_to(number) =>
            {
                return self.set(mapping.param, mapping.value_at(value));
            }
            Event::Panic => self.set(Param::Drone, 0.0),
            _ => {}
        }
        self.voices.handle(&self.assets, &self.settings, event);
        if event.stops_sound() && self.voices.pool.live().next().is_none() {
            self.room.hush();
        }
    }

    /// What the controller map gives to controller `number`.
    pub(crate) fn mapped_to(&self, number: u8) -> Option<Mapping> {
        *self.assets.controllers.0.get(usize::from(number))?
    }
}
