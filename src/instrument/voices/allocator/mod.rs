//! What notes, pedals, mode messages, Drone and Trigger do to the voices.

mod panel;

use super::claims;
use super::played_note::{Holds, PlayedNote};
use super::pool::{MAX_VOICES, Pool};
use crate::engine::Cpu;
use crate::instrument::assets::Assets;
use crate::instrument::input::{Channels, Event, Note, RESET_CONTROLLERS, Retuning};
use crate::instrument::parameters::{Gesture, Mode, Param, Values};
use crate::instrument::settings::Settings;

const SOSTENUTO: u8 = 66;
/// All Notes Off, and the mode messages that imply it.
const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;

#[derive(Debug)]
pub(in crate::instrument) struct Allocator {
    pub pool: Pool,
    pub channels: Channels,
    pub retuning: Retuning,
    /// Counts the notes played since the last silence.
    serial: u64,
}

fn voice_limit(settings: &Settings) -> usize {
    settings.values[Param::Voices] as usize
}

impl Allocator {
    pub fn new(cpu: Cpu, rate: f32, values: &Values) -> Self {
        Self {
            pool: Pool::new(cpu, rate),
            channels: Channels::new(values.is_on(Param::Mpe)),
            retuning: Retuning::new(values.is_on(Param::MtsEsp)),
            serial: 0,
        }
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
                self.key_down(assets, settings, note, velocity.clamp(0.0, 1.0));
            }
            Event::NoteOff(note) => {
                for played in self.pool.notes().filter(|played| note.matches(played.note)) {
                    let is_sustained = played.controls(&self.channels, settings).sustain;
                    played.key_up(note.channel.is_none(), is_sustained);
                    // This is a host stopping everything, which no pedal should outlast.
                    if note.is_wildcard() {
                        played.holds.let_go();
                    }
                }
                self.pool.forget_waiting(|played| !played.holds.key);
            }
            Event::Choke(note) => self.pool.stop(|played| note.matches(played.note)),
            Event::Expression(note, expression, value) => {
                let meant = self.pool.notes().filter(|played| note.matches(played.note));
                meant.for_each(|played| played.express(expression, value));
            }
            Event::Retune { channels, key, pitch, in_every_octave } => {
                self.retuning.receive(channels, key, pitch, in_every_octave);
            }
            Event::Controller { channel, number, value } => {
                self.control(settings, channel, number, value.clamp(0.0, 1.0))
            }
            Event::Pressure { channel, value } => self.channels.press(channel, value),
            Event::Bend { channel, value } => self.channels.bend(channel, value),
            Event::Pointer { angle, action } => self.point(assets, settings, angle, action),
            Event::Panic => {
                self.channels.rest();
                self.channels.forget_volume_and_pan();
                self.pool.stop(|_| true);
            }
        }
    }

    fn control(&mut self, settings: &Settings, channel: u8, number: u8, value: f32) {
        let has_sostenuto =
            |channels: &Channels| channels.controls(channel, &settings.values).sostenuto;
        let had_sostenuto = number != SOSTENUTO || has_sostenuto(&self.channels);
        if self.channels.control(channel, number, value) {
            self.release_all();
        }
        let channels = &self.channels;
        let catches = !had_sostenuto && has_sostenuto(channels);
        let is_addressed = |played: &PlayedNote| channels.rules(channel, played.channel());
        if number == Event::ALL_SOUND_OFF {
            return self.pool.stop(is_addressed);
        }
        for played in self.pool.notes() {
            let pedals = played.controls(channels, settings);
            if is_addressed(played) {
                played.holds.sostenuto |= catches && played.holds.key;
                if number == RESET_CONTROLLERS {
                    played.own.pressure = 0.0;
                } else if ALL_NOTES_OFF.contains(&number) {
                    played.key_up(true, pedals.sustain);
                }
            }
            played.holds.pedal &= pedals.sustain;
            played.holds.sostenuto &= pedals.sostenuto;
        }
        self.pool.forget_waiting(|played| !played.holds.key);
    }

    /// Lifts every stick that a key or a pedal holds.
    pub fn release_all(&mut self) {
        self.pool.notes().for_each(|played| played.holds.let_go());
        self.pool.forget_waiting(|_| true);
    }

    /// Counts a note in, unless the tuning leaves its key silent.
    fn admit(
        &mut self,
        assets: &Assets,
        note: Note,
        velocity: f32,
        holds: Holds,
    ) -> Option<PlayedNote> {
        self.retuning.allows(&assets.pitches, note).then(|| {
            self.serial += 1;
            PlayedNote::new(note, velocity, holds, self.serial)
        })
    }

    fn key_down(&mut self, assets: &Assets, settings: &Settings, note: Note, velocity: f32) {
        let holds = Holds { key: true, ..Holds::default() };
        let Some(mut played) = self.admit(assets, note, velocity, holds) else {
            return self.pool.end(note);
        };
        played.controls(&self.channels, settings);
        if let Some(old) = self.pool.waiting.take(|old| old.note == note) {
            played.succeed(&old);
        }
        let (values, channel) = (&settings.values, played.channel());
        let strikes = values.choice::<Gesture>().strikes();
        let portamento = self.channels.begin_note(channel, note.key.unwrap_or(0));
        let seconds = self.channels.glide_time(channel, portamento.from.is_some(), values);
        let moved = match portamento.from {
            _ if !values.is(Mode::Poly) => claims::line(&self.pool, channel, &self.channels),
            Some(key) if portamento.is_named => claims::source(&self.pool, note, key),
            _ => None,
        };
        if let Some(index) = moved {
            return self.slur(assets, settings, index, played, strikes, seconds);
        }
        let pitch = |key| self.retuning.pitch(&assets.pitches, Note { key, ..note });
        let way = pitch(portamento.from).zip(pitch(note.key));
        let ringing = claims::ringing_bowl(&self.pool, &played, &self.channels, values);
        let is_even = strikes && values.is_on(Param::Even);
        if let Some(index) = ringing {
            let old = &mut self.pool.active_mut()[index];
            let Holds { key: overlaps, .. } = old.played.holds;
            let is_replaced = is_even && claims::outweighs(velocity, old);
            if old.played.holds.by_panel() || (overlaps && !is_replaced) {
                return self.replay(settings, index, played, strikes);
            } else if overlaps {
                played.succeed(&old.played);
                old.played.holds.let_go();
            } else if !is_even && way.is_none() {
                return self.replay(settings, index, played, strikes);
            }
        }
        // Any ring that an even strike replaces will make the room for it.
        let limit = if is_even { MAX_VOICES + 1 } else { voice_limit(settings) };
        let voice = self.pool.start(assets, settings, played, strikes, limit);
        if let Some((from, to)) = way {
            voice.glide(from, to, seconds);
        }
    }

    /// Takes bowl `index` to the key of `played` in so many `seconds`.
    fn slur(
        &mut self,
        assets: &Assets,
        settings: &Settings,
        index: usize,
        mut played: PlayedNote,
        strikes: bool,
        seconds: f32,
    ) {
        let (voice, values) = (&mut self.pool.active_mut()[index], &settings.values);
        let old = voice.played;
        // The stick is still on for a key that came up at this very sample.
        let is_joined = old.holds.by_player() || voice.intent.force > 0.0;
        let is_mono = values.is(Mode::Mono);
        if old.note == played.note {
            played.succeed(&old);
        }
        if is_joined && !is_mono {
            played.velocity = old.velocity;
        }
        if let Some(from) = voice.pitch()
            && let Some(to) = self.retuning.pitch(&assets.pitches, played.note)
        {
            voice.glide(from, to, if is_joined || is_mono { seconds } else { 0.0 });
        }
        if is_joined && !(is_mono && values.is(Gesture::Strike)) {
            voice.carry_on(played);
        } else {
            voice.replay(settings, played, strikes);
        }
        if old.holds.key && old.note != played.note && !values.is(Mode::Poly) {
            self.pool.waiting.push(old);
        }
        self.pool.end_unless_in_use(old.note);
    }

    /// Plays ringing bowl `index` again.
    fn replay(&mut self, settings: &Settings, index: usize, mut played: PlayedNote, strikes: bool) {
        let (old, holds) = (self.pool.active()[index].played, played.holds);
        if played.note.channel.is_none() && old.holds.by_player() {
            // The player's note stays theirs.
            let velocity = if strikes { played.velocity } else { old.velocity };
            played = PlayedNote { velocity, ..old };
        } else {
            played.succeed(&old);
            if old.note != played.note {
                self.pool.end(old.note);
            }
        }
        played.holds = Holds {
            drone: holds.drone || old.holds.drone,
            trigger: holds.trigger || old.holds.trigger,
            pointer: holds.pointer || old.holds.pointer,
            ..played.holds
        };
        self.pool.active_mut()[index].replay(settings, played, strikes);
    }

    /// Fades the rings that new strikes replace. It waits for the expressions sent with each note.
    fn replace_rings(&mut self, values: &Values) {
        let voices = self.pool.active_mut();
        for index in 0..voices.len() {
            let mut new = voices[index].played;
            if !voices[index].awaits_first_strike() || new.note.channel.is_none() {
                continue;
            }
            for old in voices.iter_mut().filter(|old| old.fade().is_none()) {
                if claims::replaces(&new, old, &self.channels, values) {
                    new.holds.sostenuto |= old.played.holds.sostenuto;
                    old.fade_out();
                }
            }
            voices[index].played = new;
        }
    }

    /// Gives bowls back to the keys that are still down, the newest first.
    fn return_to_waiting(&mut self, assets: &Assets, settings: &Settings) {
        let values = &settings.values;
        for place in (0..self.pool.waiting.notes().len()).rev() {
            let played = self.pool.waiting.notes()[place];
            let line = claims::line(&self.pool, played.channel(), &self.channels);
            let held = self.pool.live().filter(|(_, voice)| voice.played.holds.any()).count();
            match line.filter(|_| !values.is(Mode::Poly)) {
                Some(index) if !self.pool.active()[index].played.holds.key => {
                    let seconds = self.channels.glide_time(played.channel(), false, values);
                    self.pool.waiting.take(|other| other.serial == played.serial);
                    self.slur(assets, settings, index, played, false, seconds);
                }
                None if held < voice_limit(settings) && values.choice::<Gesture>().rubs() => {
                    self.pool.waiting.take(|other| other.serial == played.serial);
                    self.pool.start(assets, settings, played, false, voice_limit(settings));
                }
                _ => {}
            }
        }
    }

    /// Brings the voices into line with the events of this sample, and with Voices, Drone and Trigger.
    pub fn keep_up(&mut self, assets: &Assets, settings: &Settings, triggered: bool) {
        let values = &settings.values;
        if values.is_on(Param::Even) {
            self.replace_rings(values);
        }
        self.pool.thin_to(voice_limit(settings));
        self.return_to_waiting(assets, settings);
        self.follow_panel(assets, settings, triggered);
    }

    /// Fades every bowl, and carries the held notes over to new ones.
    pub fn change_bowls(&mut self, assets: &Assets, settings: &Settings) {
        self.pool.thin_to(MAX_VOICES);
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
