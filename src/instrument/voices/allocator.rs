//! What notes, pedals, mode messages, Drone and Trigger do to the voices.

use super::played_note::{Holds, PlayedNote};
use super::pool::{MAX_VOICES, Pool};
use crate::engine::Cpu;
use crate::instrument::assets::Assets;
use crate::instrument::input::{Channels, Event, Note, Pointing, RESET_CONTROLLERS};
use crate::instrument::parameters::{Gesture, Param};
use crate::instrument::settings::Settings;

/// A click has no velocity of its own.
const POINTER_VELOCITY: f32 = 0.8;
/// All Notes Off, and the mode messages that imply it.
const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;

#[derive(Debug)]
pub(in crate::instrument) struct Allocator {
    pub pool: Pool,
    pub channels: Channels,
    /// Counts the notes played since the last silence.
    serial: u64,
}

fn voice_limit(settings: &Settings) -> usize {
    settings.values[Param::Voices] as usize
}

fn drone_note(settings: &Settings) -> Note {
    Note { key: Some(settings.values[Param::DroneKey] as u8), ..Note::default() }
}

impl Allocator {
    pub fn new(cpu: Cpu, rate: f32, mpe: bool) -> Self {
        Self { pool: Pool::new(cpu, rate), channels: Channels::new(mpe), serial: 0 }
    }

    /// Counts notes from the start again, so that what is played next is played the same way
    /// whatever came before. No bowl may be sounding.
    pub fn start_afresh(&mut self) {
        self.serial = 0;
    }

    /// Acts on an event that has been checked.
    pub fn handle(&mut self, assets: &Assets, settings: &Settings, event: Event) {
        match event {
            Event::NoteOn(note, velocity) => {
                let note = Note { channel: note.channel.or(Some(0)), ..note };
                let strikes = settings.values.choice::<Gesture>().strikes();
                self.play(
                    assets,
                    settings,
                    note,
                    velocity.clamp(0.0, 1.0),
                    Holds { key: true, ..Holds::default() },
                    strikes,
                );
            }
            Event::NoteOff(note) => {
                for voice in self.pool.matching(note).filter(|voice| voice.played.holds.key) {
                    // A wildcard is a host stopping everything, which no pedal should outlast.
                    let pedal = voice.played.controls(&self.channels, settings).sustain
                        && (note.key.is_some() || note.id.is_some());
                    voice.played.holds = Holds { key: false, pedal, ..voice.played.holds };
                }
                if note.key.is_none() && note.id.is_none() {
                    self.pool.matching(note).for_each(|voice| voice.played.holds.pedal = false);
                }
            }
            Event::Choke(note) => self.pool.matching(note).for_each(|voice| voice.fade_out()),
            Event::Expression(note, expression, value) => {
                self.pool.matching(note).for_each(|voice| voice.played.express(expression, value))
            }
            Event::Controller { channel, number, value } => {
                self.control(settings, channel, number, value.clamp(0.0, 1.0))
            }
            Event::Pressure { channel, value } => self.channels.press(channel, value),
            Event::Bend { channel, value } => self.channels.bend(channel, value),
            Event::Pointer { angle, action } => self.point(assets, settings, angle, action),
            Event::Panic => {
                self.channels.rest();
                self.pool.active_mut().iter_mut().for_each(|voice| voice.fade_out());
            }
        }
    }

    fn point(&mut self, assets: &Assets, settings: &Settings, angle: f32, action: Pointing) {
        let (note, pointer) = (drone_note(settings), matches!(action, Pointing::Rub(_)));
        let begins = !self.pool.active().iter().any(|voice| voice.played.holds.pointer);
        if action == Pointing::Strike || (pointer && begins) {
            self.play(
                assets,
                settings,
                note,
                POINTER_VELOCITY,
                Holds { pointer, ..Holds::default() },
                !pointer,
            );
        }
        let struck = self.pool.bowl_for(note).filter(|_| action == Pointing::Strike);
        for (index, voice) in self.pool.active_mut().iter_mut().enumerate() {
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

    fn control(&mut self, settings: &Settings, channel: u8, number: u8, value: f32) {
        if self.channels.control(channel, number, value) {
            self.release_all();
        }
        for voice in self.pool.active_mut() {
            let played = &mut voice.played;
            let addressed = self.channels.rules(channel, played.channel());
            if addressed && number == RESET_CONTROLLERS {
                played.own.pressure = 0.0;
            }
            if addressed && number == Event::ALL_SOUND_OFF {
                voice.fade_out();
            } else if addressed && ALL_NOTES_OFF.contains(&number) {
                played.holds.let_go();
            } else if played.holds.pedal {
                played.holds.pedal = played.controls(&self.channels, settings).sustain;
            }
        }
    }

    /// Lifts every stick that a key or the pedal holds.
    pub fn release_all(&mut self) {
        self.pool.active_mut().iter_mut().for_each(|voice| voice.played.holds.let_go());
    }

    /// Plays `note` on its ringing bowl, or on a new one. Drone and Trigger have no channel.
    fn play(
        &mut self,
        assets: &Assets,
        settings: &Settings,
        note: Note,
        velocity: f32,
        holds: Holds,
        strikes: bool,
    ) {
        if note.key.is_none_or(|key| assets.pitches[usize::from(key)].is_none()) {
            return self.pool.end(note);
        }
        self.serial += 1;
        let mut played = PlayedNote::new(note, velocity, holds, self.serial);
        let Some(index) = self.pool.bowl_for(note) else {
            return self.pool.start(&assets, &settings, played, strikes, voice_limit(settings));
        };
        let old = self.pool.active()[index].played;
        if note.channel.is_none() && (old.holds.key || old.holds.pedal) {
            // The player's note stays theirs.
            played = PlayedNote { velocity: if strikes { velocity } else { old.velocity }, ..old };
        } else if old.note != note {
            self.pool.end(old.note);
        }
        played.holds = Holds {
            key: holds.key || old.holds.key,
            pedal: old.holds.pedal && !holds.key,
            drone: holds.drone || old.holds.drone,
            trigger: holds.trigger || old.holds.trigger,
            pointer: holds.pointer || old.holds.pointer,
        };
        self.pool.active_mut()[index].replay(played, strikes);
    }

    /// Brings the voices into line with Voices, Drone and Trigger.
    pub fn keep_up(&mut self, assets: &Assets, settings: &Settings, triggered: bool) {
        self.pool.thin_to(voice_limit(settings));
        let (note, values) = (drone_note(settings), &settings.values);
        let (drone, trigger) = (values.is_on(Param::Drone), values.is_on(Param::Trigger));
        let (mut droning, mut held) = (false, 0);
        for voice in self.pool.active_mut() {
            let (on_key, holds) = (voice.played.note.key == note.key, &mut voice.played.holds);
            holds.drone &= drone && on_key;
            holds.trigger &= trigger;
            droning |= holds.drone;
            held += usize::from(holds.any());
        }
        // The drone waits for a voice, and never takes one from under a key.
        if drone && !droning && held < voice_limit(settings) {
            self.play(assets, settings, note, 1.0, Holds { drone, ..Holds::default() }, false);
        }
        if triggered {
            self.play(assets, settings, note, 1.0, Holds { trigger, ..Holds::default() }, true);
        }
    }

    /// Fades every bowl, and carries the held notes over to new ones.
    pub fn change_bowls(&mut self, assets: &Assets, settings: &Settings) {
        let mut carried = [None; MAX_VOICES];
        let held =
            self.pool.live().filter(|(_, voice)| voice.played.holds.any() || voice.will_strike());
        for (slot, (_, voice)) in carried.iter_mut().zip(held) {
            *slot = Some((voice.played, voice.will_strike()));
        }
        self.pool.active_mut().iter_mut().for_each(|voice| voice.fade_out());
        for (played, strikes) in carried.into_iter().flatten() {
            self.pool.start(assets, settings, played, strikes, MAX_VOICES);
        }
    }
}
