//! What notes, pedals, mode messages, Drone and Trigger do to the voices.

use super::Instrument;
use super::event::{Event, Note, Pointing};
use super::param::Param;
use super::played::{Holds, Played};

/// A click has no velocity of its own.
const POINTER_VELOCITY: f32 = 0.8;
const ALL_SOUND_OFF: u8 = 120;
/// All Notes Off, and the mode messages that imply it.
const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;

impl Instrument {
    /// Acts on an event at the next sample.
    pub(crate) fn handle(&mut self, event: Event) {
        let Some(event) = event.checked() else { return };
        if matches!(event, Event::Bend { .. }) {
            self.bent = true;
        } else {
            self.stirred = true;
        }
        match event {
            Event::NoteOn(note, velocity) if velocity > 0.0 => {
                let note = Note { channel: note.channel.or(Some(0)), ..note };
                let strikes = self.panel.values[Param::Gesture] != 1.0;
                self.play(
                    note,
                    velocity.min(1.0),
                    Holds { key: true, ..Holds::default() },
                    strikes,
                );
            }
            Event::NoteOn(note, _) | Event::NoteOff(note) => {
                for voice in self.voices.matching(note).filter(|voice| voice.played.holds.key) {
                    // A wildcard is a host stopping everything, which no pedal should outlast.
                    let pedal = voice.played.controls(&self.channels, &self.panel).sustain
                        && (note.key.is_some() || note.id.is_some());
                    voice.played.holds = Holds { key: false, pedal, ..voice.played.holds };
                }
                if note.key.is_none() && note.id.is_none() {
                    self.voices.matching(note).for_each(|voice| voice.played.holds.pedal = false);
                }
            }
            Event::Choke(note) => self.voices.matching(note).for_each(|voice| voice.fade_out()),
            Event::Expression(note, expression, value) => {
                self.voices.matching(note).for_each(|voice| voice.played.express(expression, value))
            }
            Event::Controller { channel, number, value } => {
                self.control(channel, number, value.clamp(0.0, 1.0))
            }
            Event::Pressure { channel, value } => self.channels.press(channel, value),
            Event::Bend { channel, value } => self.channels.bend(channel, value),
            Event::Pointer { angle, action } => self.point(angle, action),
            Event::Panic => {
                self.set(Param::Drone, 0.0);
                self.channels.rest();
                self.handle(Event::Choke(Note::default()));
            }
        }
    }

    fn point(&mut self, angle: f32, action: Pointing) {
        let (note, pointer) = (self.drone_note(), matches!(action, Pointing::Rub(_)));
        let begins = !self.voices.active().iter().any(|voice| voice.played.holds.pointer);
        if action == Pointing::Strike || (pointer && begins) {
            self.play(note, POINTER_VELOCITY, Holds { pointer, ..Holds::default() }, !pointer);
        }
        let struck = self.voices.bowl_for(note).filter(|_| action == Pointing::Strike);
        for (index, voice) in self.voices.active_mut().iter_mut().enumerate() {
            let played = &mut voice.played;
            match action {
                Pointing::Rub(speed) if played.holds.pointer => {
                    played.pointed = Some((angle, speed))
                }
                Pointing::Strike if struck == Some(index) => played.pointed = Some((angle, 0.0)),
                Pointing::Release => played.holds.pointer = false,
                _ => {}
            }
        }
    }

    /// The parameter that the controller map gives to controller `number`.
    pub(crate) fn mapped_to(&self, number: u8) -> Option<Param> {
        *self.setup.controllers.0.get(usize::from(number))?
    }

    fn control(&mut self, channel: u8, number: u8, value: f32) {
        if let Some(param) = self.mapped_to(number) {
            return self.set(param, param.spec().range.value_at(value));
        }
        if self.channels.control(channel, number, value) {
            self.release_all();
        }
        for voice in self.voices.active_mut() {
            let played = &mut voice.played;
            let addressed = played.channel() == channel
                || self.channels.master(played.channel()) == Some(channel);
            if addressed && number == ALL_SOUND_OFF {
                voice.fade_out();
            } else if addressed && ALL_NOTES_OFF.contains(&number) {
                (played.holds.key, played.holds.pedal) = (false, false);
            } else if played.holds.pedal {
                played.holds.pedal = played.controls(&self.channels, &self.panel).sustain;
            }
        }
    }

    /// Lifts every stick that a key or the pedal holds.
    pub(super) fn release_all(&mut self) {
        self.handle(Event::NoteOff(Note::default()));
    }

    fn voice_limit(&self) -> usize {
        self.panel.values[Param::Voices] as usize
    }

    /// Plays `note` on its ringing bowl, or on a new one. Drone and Trigger have no channel.
    fn play(&mut self, note: Note, velocity: f32, holds: Holds, strikes: bool) {
        if note.key.is_none_or(|key| self.setup.pitches[usize::from(key)].is_none()) {
            return self.voices.end(note);
        }
        self.serial += 1;
        let mut played = Played::new(note, velocity, holds, self.serial);
        let Some(index) = self.voices.bowl_for(note) else {
            return self.voices.start(
                &self.setup,
                &self.panel,
                played,
                strikes,
                self.panel.values[Param::Voices] as usize,
            );
        };
        let old = self.voices.active()[index].played;
        if note.channel.is_none() && (old.holds.key || old.holds.pedal) {
            // The player's note stays theirs.
            played = Played { velocity: if strikes { velocity } else { old.velocity }, ..old };
        } else if old.note != note {
            self.voices.end(old.note);
        }
        played.holds = Holds {
            key: holds.key || old.holds.key,
            pedal: old.holds.pedal && !holds.key,
            drone: holds.drone || old.holds.drone,
            trigger: holds.trigger || old.holds.trigger,
            pointer: holds.pointer || old.holds.pointer,
        };
        self.voices.active_mut()[index].replay(played, strikes);
    }

    fn drone_note(&self) -> Note {
        Note { key: Some(self.panel.values[Param::DroneKey] as u8), ..Note::default() }
    }

    /// Brings the voices into line with Voices, Drone and Trigger.
    pub(super) fn keep_up(&mut self) {
        self.voices.thin_to(self.voice_limit());
        let (note, values) = (self.drone_note(), &self.panel.values);
        let (drone, trigger) = (values.is_on(Param::Drone), values.is_on(Param::Trigger));
        let (mut droning, mut held) = (false, 0);
        for voice in self.voices.active_mut() {
            let (on_key, holds) = (voice.played.note.key == note.key, &mut voice.played.holds);
            holds.drone &= drone && on_key;
            holds.trigger &= trigger;
            droning |= holds.drone;
            held += usize::from(holds.any());
        }
        // The drone waits for a voice, and never takes one from under a key.
        if drone && !droning && held < self.voice_limit() {
            self.play(note, 1.0, Holds { drone, ..Holds::default() }, false);
        }
        if std::mem::take(&mut self.triggered) {
            self.play(note, 1.0, Holds { trigger, ..Holds::default() }, true);
        }
    }

    /// Fades every bowl, and carries the held notes over to new ones.
    pub(super) fn change_bowls(&mut self) {
        let mut carried = [None; super::MAX_VOICES];
        let held =
            self.voices.live().filter(|(_, voice)| voice.played.holds.any() || voice.will_strike());
        for (slot, (_, voice)) in carried.iter_mut().zip(held) {
            *slot = Some((voice.played, voice.will_strike()));
        }
        self.voices.active_mut().iter_mut().for_each(|voice| voice.fade_out());
        for (played, strikes) in carried.into_iter().flatten() {
            self.voices.start(&self.setup, &self.panel, played, strikes, super::MAX_VOICES);
        }
    }
}
