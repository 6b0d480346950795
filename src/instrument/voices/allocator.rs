//! The voice allocator: what notes, pedals and mode messages do to the voices.

use super::claims;
use super::keyswitches::Keyswitches;
use super::played_note::{Holds, PlayedNote};
use super::pool::{MAX_VOICES, Pool};
use super::voice::Voice;
use crate::engine::Cpu;
use crate::instrument::input::{Channels, Event, Note, RESET_CONTROLLERS, Retuning};
use crate::instrument::parameters::{Articulation, Gesture, Param, Values, VoiceMode};
use crate::instrument::patches::{LoadedPatch, PatchBank, PatchId};
use crate::panics::Bounded;

const SOSTENUTO: u8 = 66;
/// All Notes Off, and the mode messages that imply it.
const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;

#[derive(Debug)]
pub(in crate::instrument) struct Allocator {
    pub pool: Pool,
    pub channels: Channels,
    pub retuning: Retuning,
    pub keyswitches: Keyswitches,
    /// The newest note's [`PlayedNote::serial`] and [`PlayedNote::seed`].
    serial: u64,
    seed: u32,
    /// How many times each key has been played.
    repeats: [u32; 128],
}

pub(super) fn voice_limit(values: &Values) -> usize {
    values[Param::Voices] as usize
}

impl Allocator {
    pub fn new(cpu: Cpu, rate: f32, values: &Values) -> Self {
        Self {
            pool: Pool::new(cpu, rate),
            channels: Channels::new(values.is_on(Param::Mpe)),
            retuning: Retuning::new(values.is_on(Param::MtsEsp)),
            keyswitches: Keyswitches::default(),
            serial: 0,
            seed: 0,
            repeats: [0; 128],
        }
    }

    /// Restarts the notes' random seeds, so that the next notes sound as on a new instrument.
    pub fn reset_seed(&mut self) {
        self.seed = 0;
    }

    /// Starts the count of each key's strikes again. Silence does not, or a damped key would repeat itself.
    pub fn reset_repeats(&mut self) {
        self.repeats.fill(0);
    }

    /// Acts on a MIDI event that has been checked. `panel.rs` has those that come from no keyboard.
    pub fn handle(&mut self, patches: &mut PatchBank, event: Event) {
        match event {
            Event::NoteOn(note, velocity) => {
                let note = Note { channel: note.channel.or(Some(0)), ..note };
                let velocity = patches.current.values().curved_velocity(velocity.bounded(0.0, 1.0));
                self.key_down(patches, note, velocity);
            }
            Event::NoteOff(note, velocity) => {
                for played in self.pool.notes().filter(|played| note.matches(played.note)) {
                    let values = patches.get(played.patch).values();
                    let is_sustained = played.controls(&self.channels, values).is_sustained();
                    if played.holds.key && velocity > 0.0 {
                        played.release_velocity = velocity.min(1.0);
                    }
                    played.key_up(note.channel.is_none(), is_sustained);
                    // This is a host stopping everything, which no pedal should outlast.
                    if note.is_wildcard() {
                        played.release();
                    }
                }
                self.pool.forget_waiting(|played| !played.holds.key);
            }
            Event::Choke(note) => self.pool.stop(|played| note.matches(played.note)),
            Event::Expression(note, expression, value) => {
                let meant = self.pool.notes().filter(|played| note.matches(played.note));
                meant.for_each(|played| played.express(expression, value));
            }
            Event::Retune { channels, key, pitch, in_every_octave, is_real_time } => {
                let is_meant = |own: u8| own == key || in_every_octave && own % 12 == key % 12;
                for played in self.pool.notes() {
                    if channels >> played.channel() & 1 == 1
                        && played.note.key.is_some_and(is_meant)
                    {
                        let before = self
                            .retuning
                            .local_pitch(patches.get(played.patch).pitches(), played.note);
                        played.kept_pitch = played.kept_pitch.or(before).filter(|_| !is_real_time);
                    }
                }
                self.retuning.receive(channels, key, pitch, in_every_octave);
            }
            Event::Controller { channel, number, value } => {
                self.control(patches, channel, number, value.bounded(0.0, 1.0))
            }
            Event::Pressure { channel, value } => self.channels.press(channel, value),
            Event::Bend { channel, value } => self.channels.bend(channel, value),
            Event::Articulate(articulation) => self.keyswitches.choose(articulation),
            Event::Panic => {
                self.keyswitches.choose(Articulation::AsSet);
                self.channels.reset_controllers();
                self.channels.reset_level_and_pan();
                self.pool.stop(|_| true);
            }
            Event::ResetLevelAndPan => {
                for played in self.pool.notes() {
                    played.keep_level_and_pan(&self.channels, patches.get(played.patch).values());
                }
                self.channels.reset_level_and_pan();
            }
            _ => {}
        }
    }

    fn control(&mut self, patches: &mut PatchBank, channel: u8, number: u8, value: f32) {
        let has_sostenuto =
            |channels: &Channels| channels.controls(channel, patches.current.values()).sostenuto;
        let had_sostenuto = number != SOSTENUTO || has_sostenuto(&self.channels);
        let moved = self.channels.control(channel, number, value, patches.current.values());
        self.pool
            .notes()
            .filter(|played| moved >> played.channel() & 1 == 1)
            .for_each(PlayedNote::release);
        let channels = &self.channels;
        let catches = !had_sostenuto && has_sostenuto(channels);
        let is_addressed = |played: &PlayedNote| channels.addresses(channel, played.channel());
        if number == Event::ALL_SOUND_OFF {
            return self.pool.stop(is_addressed);
        }
        for played in self.pool.notes() {
            let pedals = played.controls(channels, patches.get(played.patch).values());
            if is_addressed(played) {
                played.holds.sostenuto |= catches && played.holds.key;
                if number == RESET_CONTROLLERS {
                    played.own.pressure = 0.0;
                } else if ALL_NOTES_OFF.contains(&number) {
                    played.key_up(true, pedals.is_sustained());
                }
            }
            played.holds.pedal &= pedals.is_sustained();
            played.holds.sostenuto &= pedals.sostenuto;
        }
        self.pool.forget_waiting(|played| !played.holds.key);
    }

    /// Lifts every stick that a key or a pedal holds.
    pub fn release_all(&mut self) {
        self.pool.notes().for_each(|played| played.release());
        self.pool.forget_waiting(|_| true);
    }

    /// Numbers a new note of `patch`, unless the tuning leaves its key silent.
    pub(super) fn new_note(
        &mut self,
        patch: &LoadedPatch,
        note: Note,
        velocity: f32,
        holds: Holds,
    ) -> Option<PlayedNote> {
        (self.pitch(patch, note).is_some() && !self.retuning.filters(&self.channels, note)).then(
            || {
                (self.serial, self.seed) = (self.serial + 1, self.seed.wrapping_add(1));
                let played = PlayedNote::new(note, patch.id, velocity, holds);
                let count = self.repeats.get_mut(usize::from(note.key.unwrap_or(0)));
                let repeats =
                    count.map_or(0, |count| std::mem::replace(count, (*count + 1) % (1 << 24)));
                PlayedNote {
                    serial: self.serial,
                    seed: self.seed,
                    repeats,
                    zone: self.zone_for(patch, note),
                    ..played
                }
            },
        )
    }

    /// The pitch that `note` has in `patch` as octaves above 1 Hz, unless the tuning leaves it silent.
    fn pitch(&self, patch: &LoadedPatch, note: Note) -> Option<f32> {
        self.retuning.pitch(&self.channels, patch.values(), patch.pitches(), note)
    }

    /// Forgets what SysEx has tuned, since another scale has been loaded.
    pub fn forget_sysex_tuning(&mut self) {
        self.retuning.forget();
        self.pool.notes().for_each(|played| played.kept_pitch = None);
    }

    /// The zone of `patch` that `note` plays when it starts a voice.
    pub(super) fn zone_for(&self, patch: &LoadedPatch, note: Note) -> u8 {
        let pitch = self.pitch(patch, note);
        note.key.zip(pitch).map_or(0, |(key, pitch)| patch.zone_for(key, pitch))
    }

    /// The most voices in all. Each patch is held to its own Voices, and all of them together to the
    /// largest of those, so that a patch of few voices does not cut short the one before it.
    fn total_limit(&self, patches: &PatchBank) -> usize {
        let is_live = |patch: &&LoadedPatch| self.pool.live_in(patch.id).next().is_some();
        let limits = patches.old().filter(is_live).map(|patch| voice_limit(patch.values()));
        limits.fold(voice_limit(patches.current.values()), usize::max)
    }

    /// Steals voices until `spare` more of `patch` could start.
    fn make_room(&mut self, patches: &mut PatchBank, patch: PatchId, spare: usize) {
        self.pool.steal_down_to(voice_limit(patches.get(patch).values()) - spare, Some(patch));
        self.pool.steal_down_to(self.total_limit(patches) - spare, None);
    }

    /// Starts a still bowl for `played`, stealing a voice if it must.
    pub(super) fn start(
        &mut self,
        patches: &mut PatchBank,
        played: PlayedNote,
        strikes: bool,
    ) -> &mut Voice {
        self.make_room(patches, played.patch, 1);
        self.pool.start(patches.get(played.patch).zone(played.zone), played, strikes)
    }

    fn key_down(&mut self, patches: &mut PatchBank, note: Note, velocity: f32) {
        let (patch, holds) = (&mut *patches.current, Holds { key: true, ..Holds::default() });
        let Some(mut played) = self.new_note(patch, note, velocity, holds) else {
            return self.pool.end(note);
        };
        played.articulation = self.keyswitches.begin_note();
        let keeps_gesture = patch.zone(played.zone).aids.keeps_gesture;
        let (values, channel) = (patch.values(), played.channel());
        played.kept_gesture = keeps_gesture.then(|| values.choice());
        played.controls(&self.channels, values);
        if let Some(old) = self.pool.waiting.take(|old| old.note == note) {
            played.inherit_holds(&old);
        }
        let strikes = played.strikes(values);
        let portamento = self.channels.begin_note(channel, note.key.unwrap_or(0));
        let seconds = self.channels.glide_time(channel, portamento.from.is_some(), values);
        let moved = match portamento.from {
            _ if !values.is(VoiceMode::Poly) => {
                claims::mono_voice(&self.pool, &played, &self.channels)
            }
            Some(key) if portamento.is_named => claims::portamento_source(&self.pool, &played, key),
            _ => None,
        };
        if let Some(index) = moved {
            return self.glide_to(patch, index, played, strikes, seconds);
        }
        let source = Note { key: portamento.from, ..note };
        let [from, to] = [source, note].map(|note| self.pitch(patch, note));
        let from =
            from.map(|from| from + patch.shift_between(self.zone_for(patch, source), played.zone));
        let (glide, values) = (from.zip(to), patch.values());
        let ringing = claims::ringing_bowl(&self.pool, &played, &self.channels, values);
        let is_even = strikes && values.is_on(Param::Even);
        if let Some(index) = ringing {
            let old = &mut self.pool.active_mut()[index];
            let Holds { key: overlaps, .. } = old.played.holds;
            let zone = patch.zone(old.played.zone);
            let is_replaced = is_even && claims::outweighs(&played, old, zone);
            // Two bowls on one key could cancel, so a ring that is not replaced takes the strike itself.
            let shares_bowl = !is_even || zone.aids.strikes_are_accents && !is_replaced;
            if old.played.holds.by_panel()
                || (overlaps && !is_replaced)
                || played.would_disturb(&old.played, &zone.values)
            {
                return self.retrigger(patch, index, played, strikes);
            } else if overlaps {
                played.inherit_holds(&old.played);
                old.played.release();
            } else if shares_bowl && glide.is_none() {
                return self.retrigger(patch, index, played, strikes);
            }
        }
        let voice = if is_even {
            // The ring that this strike replaces may make the room for it, so stealing waits.
            self.pool.steal_down_to(MAX_VOICES, None);
            self.pool.start(patch.zone(played.zone), played, strikes)
        } else {
            self.start(patches, played, strikes)
        };
        if let Some((from, to)) = glide {
            voice.glide(from, to, seconds);
        }
    }

    /// Takes voice `index` to the key of `played` in so many `seconds`. While the stick stays on, the
    /// voice keeps its body. A new gesture on a key of another body gets a voice of that body instead.
    fn glide_to(
        &mut self,
        patch: &mut LoadedPatch,
        index: usize,
        mut played: PlayedNote,
        strikes: bool,
        seconds: f32,
    ) {
        let (own_zone, values) = (self.zone_for(patch, played.note), *patch.values());
        let to = self.pitch(patch, played.note);
        let mut voice = &mut self.pool.active_mut()[index];
        let old = voice.played;
        // The stick is still on for a key that came up at this very sample.
        let is_joined = old.holds.by_keyboard() || voice.exciter.intent.force > 0.0;
        let is_mono = values.is(VoiceMode::Mono);
        let only_strikes = played.gesture(&values) == Gesture::Strike;
        let continues =
            is_joined && !(is_mono && only_strikes) && played.articulation == old.articulation;
        if old.note == played.note {
            played.inherit_holds(&old);
        }
        if is_joined && !is_mono {
            played.velocity = old.velocity;
        }
        // With nothing to strike or rub it, another body would stay silent.
        let is_silent = !strikes && only_strikes;
        played.zone = if continues || is_silent { old.zone } else { own_zone };
        played.zone_shift = patch.shift_between(own_zone, played.zone);
        let from = voice.pitch().map(|from| from + patch.shift_between(old.zone, played.zone));
        let to = to.map(|to| to + played.zone_shift);
        let is_another_body = played.zone != old.zone;
        if is_another_body {
            voice.fade_out();
            voice = self.pool.start(patch.zone(played.zone), played, strikes);
        } else if continues {
            voice.continue_legato(played);
        } else {
            voice.retrigger(patch.zone(played.zone), played, strikes);
        }
        if let Some((from, to)) = from.zip(to) {
            if is_joined || is_mono {
                voice.glide(from, to, seconds);
            } else if !is_another_body {
                voice.glide(from, to, 0.0);
            }
        }
        if old.holds.key && old.note != played.note && !values.is(VoiceMode::Poly) {
            self.pool.waiting.push(old);
        }
        self.pool.end_unless_in_use(old.note);
    }

    /// Plays the ringing bowl of voice `index` again.
    pub(super) fn retrigger(
        &mut self,
        patch: &mut LoadedPatch,
        index: usize,
        mut played: PlayedNote,
        strikes: bool,
    ) {
        let (old, holds) = (self.pool.active()[index].played, played.holds);
        let rub = played.rub.or(old.rub);
        (played.zone, played.zone_shift) = (old.zone, old.zone_shift);
        if played.note.channel.is_none() && old.holds.by_keyboard() {
            // The user's note stays theirs.
            let velocity = if strikes { played.velocity } else { old.velocity };
            played = PlayedNote { velocity, repeats: played.repeats, ..old };
        } else {
            played.inherit_holds(&old);
            if played.note.channel.is_some() && played.would_disturb(&old, patch.values()) {
                // The new note is only an accent on the old one, which goes on as it was.
                (played.articulation, played.kept_gesture) = (old.articulation, old.kept_gesture);
                played.playhead = old.playhead;
            }
            if played.note.channel.is_none() && strikes {
                // A drone that is struck goes on with its envelope.
                played.playhead = old.playhead;
            }
            if old.note != played.note {
                self.pool.end(old.note);
            }
        }
        played.holds = Holds {
            drone: holds.drone || old.holds.drone,
            trigger: holds.trigger || old.holds.trigger,
            pointer: holds.pointer || old.holds.pointer,
            player: holds.player || old.holds.player,
            ..played.holds
        };
        played.rub = rub;
        self.pool.active_mut()[index].retrigger(patch.zone(played.zone), played, strikes);
    }

    /// Fades the rings that new strikes replace under Even Playing. It is not done at note-on, since
    /// the expressions sent with a note may yet bend it away.
    fn replace_rings(&mut self, patches: &mut PatchBank) {
        let voices = self.pool.active_mut();
        for index in 0..voices.len() {
            if !voices[index].awaits_first_strike() {
                continue;
            }
            let mut new = voices[index].played;
            let (patch, mut least) = (patches.get(new.patch), 0f32);
            if new.note.channel.is_none() || !patch.values().is_on(Param::Even) {
                continue;
            }
            for old in voices.iter_mut().filter(|old| !old.is_fading()) {
                let is_candidate =
                    (old.played.patch, old.played.note.key) == (new.patch, new.note.key);
                if is_candidate
                    && let zone = patch.zone(old.played.zone)
                    && claims::replaces(&new, old, &self.channels, zone)
                {
                    if zone.aids.strikes_are_accents {
                        least = least.max(old.ring_velocity(zone).unwrap_or(0.0));
                    }
                    new.holds.sostenuto |= old.played.holds.sostenuto;
                    old.fade_out();
                }
            }
            (voices[index].played, voices[index].least_strike) = (new, least);
        }
    }

    /// Whether `patch` can have another held voice without stealing one that is held.
    pub(super) fn has_unheld_voice(&self, patches: &mut PatchBank, patch: PatchId) -> bool {
        let is_held = |(_, voice): &(usize, &Voice)| voice.played.holds.any();
        self.pool.live_in(patch).filter(is_held).count() < voice_limit(patches.get(patch).values())
            && self.pool.live().filter(is_held).count() < self.total_limit(patches)
    }

    /// Gives bowls back to the keys that are still down, the newest first.
    fn return_to_waiting(&mut self, patches: &mut PatchBank) {
        for place in (0..self.pool.waiting.notes().len()).rev() {
            let played = self.pool.waiting.notes()[place];
            let has_room = self.has_unheld_voice(patches, played.patch);
            let patch = patches.get(played.patch);
            let values = patch.values();
            let mono_voice = claims::mono_voice(&self.pool, &played, &self.channels);
            match mono_voice.filter(|_| !values.is(VoiceMode::Poly)) {
                Some(index) if !self.pool.active()[index].played.holds.key => {
                    let seconds = self.channels.glide_time(played.channel(), false, values);
                    self.pool.waiting.take(|other| other.serial == played.serial);
                    self.glide_to(patch, index, played, false, seconds);
                }
                None if has_room && played.is_driven(values) => {
                    self.pool.waiting.take(|other| other.serial == played.serial);
                    let zone = self.zone_for(patch, played.note);
                    self.start(patches, PlayedNote { zone, zone_shift: 0.0, ..played }, false);
                }
                _ => {}
            }
        }
    }

    /// Does what had to wait until all the events of this sample were in.
    pub fn finish_events(&mut self, patches: &mut PatchBank) {
        if let Some(articulation) = self.keyswitches.finish_events() {
            for voice in self.pool.active_mut() {
                let zone = patches.get(voice.played.patch).zone(voice.played.zone);
                voice.rearticulate(zone, articulation);
            }
        }
        self.replace_rings(patches);
        self.make_room(patches, patches.current.id, 0);
        self.return_to_waiting(patches);
    }

    /// Fades the bowls of `patch` whose zone `is_meant`, and carries their held notes over to new ones.
    /// This is for a change that a ringing bowl cannot follow: another engine, or a mode added or removed.
    pub fn restart_bowls(&mut self, patch: &mut LoadedPatch, is_meant: impl Fn(u8) -> bool) {
        self.pool.steal_down_to(MAX_VOICES, None);
        let (mut carried, mut count) = ([None; MAX_VOICES], 0);
        for voice in self.pool.active_mut() {
            if voice.is_fading() || voice.played.patch != patch.id || !is_meant(voice.played.zone) {
                continue;
            }
            if voice.played.holds.any() || voice.will_strike() {
                carried[count] = Some((voice.played, voice.will_strike()));
                count += 1;
            }
            voice.fade_out();
        }
        for (played, strikes) in carried.into_iter().flatten() {
            self.pool.start(patch.zone(played.zone), played, strikes);
        }
    }
}
