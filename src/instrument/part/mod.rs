//! The whole instrument: one part, as a multitimbral synthesiser would call it. It routes events,
//! parameters and new patches to the patch bank, the voice allocator and the renderer.

mod controllers;
mod patch_changes;

use std::sync::Arc;

use super::arm::Phrasing;
use super::input::{
    Channels, Controllers, Event, KeyList, Modulation, MtsSource, Note, Pitches, SideChain,
    read_sysex,
};
use super::parameters::{Articulation, Param, ParamSet, Values};
use super::patch::Patch;
use super::patches::{LoadedPatch, PatchBank};
use super::player::{Player, Transport};
use super::player_target::{self, PlayerGesture, PlayerTarget};
use super::renderer::Renderer;
use super::set_list::SetList;
use super::voices::{self, Allocator, Health, POOL};
use crate::engine::Cpu;
use crate::panics::{injection_site, part_of};

/// Any sample rate is brought within these, in hertz. Memory grows with the rate, and an allocation that
/// fails aborts the process.
const SLOWEST_RATE: f32 = 1000.0;
const FASTEST_RATE: f32 = 3_072_000.0;
/// A time signature whose bar is outside these, in quarter notes, is ignored.
const SHORTEST_BAR: f32 = 0.25;
const LONGEST_BAR: f32 = 1024.0;

/// A polyphonic instrument. Only [`Instrument::new`] allocates.
///
/// Events and parameter changes act at the next sample rendered, so split a block where they fall.
/// Only bends and each note's own pressure and slide wait, for 1.4 ms at most.
/// How the blocks are split never changes the output.
///
/// ```
/// let mut instrument = rimsong::Instrument::new(&rimsong::Patch::default(), 48_000.0);
/// let (mut left, mut right) = ([0.0; 480], [0.0; 480]);
/// instrument.midi([0x90, 60, 100]);
/// instrument.process(None, &mut left, &mut right);
/// assert!(left.iter().any(|sample| sample.abs() > 0.01));
/// ```
#[derive(Debug)]
pub struct Instrument {
    pub(super) patches: PatchBank,
    pub(super) voices: Allocator,
    pub(super) renderer: Renderer,
    controllers: Controllers,
    modulation: Modulation,
    set_list: SetList,
    player: Player,
    /// With a list here, the Player's gestures are added to it. That allocates, so it is for renders alone.
    pub(crate) player_log: Option<Vec<PlayerGesture>>,
}

/// What an event has changed that the host must be told of.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Outcome {
    /// This program of the set list has become the patch.
    pub program: Option<usize>,
    /// After that, a mapped controller has set these parameters.
    pub knobs: ParamSet,
}

impl Instrument {
    /// An instrument at `rate` hertz, which is tested from 8 to 384 kHz.
    pub fn new(patch: &Patch, rate: f32) -> Self {
        Self::with_patch(LoadedPatch::of(patch), rate)
    }

    pub(crate) fn with_patch(patch: Box<LoadedPatch>, rate: f32) -> Self {
        let rate = if rate >= SLOWEST_RATE { rate.min(FASTEST_RATE) } else { SLOWEST_RATE };
        let cpu = Cpu::detect();
        injection_site("activate");
        let mut instrument = Self {
            voices: Allocator::new(cpu, rate, patch.values()),
            patches: PatchBank::new(patch, POOL),
            renderer: Renderer::new(cpu, rate),
            controllers: Controllers::new(),
            modulation: Modulation::default(),
            set_list: SetList::default(),
            player: Player::new(rate),
            player_log: None,
        };
        while instrument.prepare_a_voice() {}
        instrument.go_idle_if_silent();
        instrument.with_player(|player, target| player.restart(target));
        instrument
    }

    /// Renders as many samples as the shorter output holds. `input` is the side-chain's two
    /// channels; where they end early, the rest is silence.
    pub fn process(&mut self, input: Option<[&[f32]; 2]>, left: &mut [f32], right: &mut [f32]) {
        self.prepare_a_voice();
        let (mut done, length) = (0, left.len().min(right.len()));
        while done < length {
            let end =
                done + self.with_player(|player, target| player.play(target)).min(length - done);
            let input = input.map(|sides| sides.map(|side| side.get(done..).unwrap_or_default()));
            let output = [&mut *left, &mut *right].map(|side| part_of(side, done..end));
            self.renderer.process(&mut self.voices, &mut self.patches, input, output);
            self.player.time.now += (end - done) as u64;
            done = end;
        }
    }

    fn prepare_a_voice(&mut self) -> bool {
        self.voices.pool.prepare_next(self.patches.current.values().choice())
    }

    /// See [`player_target::pattern_phase`].
    pub(crate) fn pattern_phase(&mut self, key: u8) -> Option<f32> {
        player_target::pattern_phase(&self.voices, &mut self.patches, key)
    }

    #[inline]
    fn with_player<T>(&mut self, act: impl FnOnce(&mut Player, &mut PlayerTarget) -> T) -> T {
        let Self { player, voices, patches, renderer, player_log, .. } = self;
        let log = (player_log.as_mut(), player.time.now);
        act(player, &mut PlayerTarget { voices, patches, renderer, log })
    }

    /// Renders what must come before an `event` that is due where the outputs end, and returns how
    /// many samples that was. An event that waits for a tick need not cut the tick before it in two.
    pub(crate) fn process_before(
        &mut self,
        event: Event,
        input: Option<[&[f32]; 2]>,
        left: &mut [f32],
        right: &mut [f32],
    ) -> usize {
        // A gesture of the Player in that tick would see the event too early.
        if left.is_empty() || !self.waits_for_tick(event) || self.player.is_playing() {
            self.process(input, left, right);
            return left.len();
        }
        self.renderer.prepare(&mut self.voices, &mut self.patches);
        let needed = self.renderer.clock.last_tick_before(left.len());
        self.process(input, part_of(left, 0..needed), part_of(right, 0..needed));
        self.renderer.prepare(&mut self.voices, &mut self.patches);
        needed
    }

    /// Takes a MIDI channel message. One that has two bytes ignores the third.
    pub fn midi(&mut self, message: [u8; 3]) {
        if let Some(event) = Event::from_midi(message) {
            self.handle(event);
        }
    }

    /// Takes a System Exclusive message. Those of the MIDI Tuning Standard retune the keys.
    pub fn sysex(&mut self, message: &[u8]) {
        read_sysex(message, |event| _ = self.handle(event));
    }

    fn waits_for_tick(&self, event: Event) -> bool {
        event.is_note_stream(|channel| self.voices.channels.master(channel).is_some())
            && !matches!(event, Event::Controller { number, .. } if self.patches.current.controllers.has(number))
    }

    /// Acts on an event at the next sample.
    pub(crate) fn handle(&mut self, event: Event) -> Outcome {
        let Some(event) = event.checked() else { return Outcome::default() };
        let current = &self.patches.current;
        match event {
            Event::ProgramChange { channel, program }
                if current.controllers.takes_programs_from(channel) =>
            {
                return self.handle(Event::Program(program));
            }
            Event::ProgramChange { .. } => {}
            // A track sends its program each time that it starts, which must not drop the edits since.
            Event::Program(program) if self.playing_program() == Some(program.into()) => {}
            Event::Program(program) => {
                return Outcome {
                    program: self.choose_program(program.into()),
                    ..Outcome::default()
                };
            }
            Event::Modulate(param, offset) => {
                self.modulation.0[param] = offset;
                self.play_knob(param);
            }
            Event::Controller { channel, number, value } => {
                return self.control(channel, number, value);
            }
            Event::NoteOn(note @ Note { key: Some(key), .. }, _)
                if let Some(articulation) = Articulation::of_key(key, current.values()) =>
            {
                self.voices.pool.end(note);
                self.play(Event::Articulate(articulation));
            }
            _ => self.play(event),
        }
        Outcome::default()
    }

    /// Gives the Player and the voices an event that has its built-in meaning.
    fn play(&mut self, event: Event) {
        if self.waits_for_tick(event) {
            self.renderer.dirty.note_streams = true;
        } else if matches!(event, Event::Controller { number: 1, .. }) {
            self.renderer.dirty.wheel = true;
        } else {
            self.renderer.dirty.all = true;
        }
        match event {
            Event::Pointer { body, angle, action } => {
                voices::follow_pointer(&mut self.voices, &mut self.patches, body, angle, action);
            }
            Event::Panic => {
                [Param::Drone, Param::Player].into_iter().for_each(|param| self.set(param, 0.0))
            }
            _ => {}
        }
        self.with_player(|player, target| player.follow_event(event, target));
        injection_site("event");
        self.voices.handle(&mut self.patches, event);
        if event.stops_sound() && self.voices.pool.live().next().is_none() {
            self.renderer.output.room.mute();
        }
    }

    /// Sets a parameter in its physical unit, clamped to its range. A choice is set by its index.
    pub fn set(&mut self, param: Param, value: f32) {
        self.patches.current.knobs[param] = param.clamp(value);
        self.play_knob(param);
    }

    /// Sets every parameter.
    pub(crate) fn set_all(&mut self, knobs: Values) {
        self.patches.current.knobs = knobs;
        Param::ALL.iter().for_each(|&param| self.play_knob(param));
    }

    /// Takes a parameter to the value of its knob under the host's modulation.
    fn play_knob(&mut self, param: Param) {
        let (knob, settings) = (self.knob(param), &mut self.patches.current.settings);
        self.renderer.dirty.all |=
            settings.set_unmodulated(param, self.modulation.place_of_knob(param, knob));
        let value = self.modulation.apply(param, knob);
        if value == self.value(param) {
            return;
        }
        if matches!(param, Param::Force | Param::Speed) {
            self.renderer.dirty.force_or_speed = true;
        } else {
            self.renderer.dirty.all = true;
        }
        injection_site("parameter");
        self.patches.current.settings.set(param, value);
        self.go_idle_if_silent();
        match param {
            Param::Engine => self.voices.restart_bowls(&mut self.patches.current, |_| true),
            Param::Trigger => self.renderer.dirty.trigger |= value > 0.0,
            Param::Player | Param::Follow | Param::Seed => {
                self.with_player(|player, target| player.follow_parameter(param, target));
            }
            _ => self.follow_midi_setting(param),
        }
    }

    /// Follows a change in `param`, if it is one that says how MIDI is read.
    fn follow_midi_setting(&mut self, param: Param) {
        let is_on = self.value(param) > 0.0;
        match param {
            Param::BendRange | Param::MpeBendRange => self.voices.channels.forget_bend_ranges(),
            Param::MtsEsp => self.voices.retuning.follows_mts = is_on,
            Param::Keyswitches if self.value(param) < 0.0 => {
                self.voices.keyswitches = Default::default();
            }
            Param::Mpe => {
                self.voices.release_all();
                self.voices.channels = Channels::new(is_on);
            }
            _ => {}
        }
    }

    /// Where a parameter was last set, by the host or by a mapped controller.
    pub(crate) fn knob(&self, param: Param) -> f32 {
        self.patches.current.knobs[param]
    }

    /// The same with the host's modulation.
    pub(crate) fn value(&self, param: Param) -> f32 {
        self.patches.current.settings.targets()[param]
    }

    /// How new notes are played.
    pub(crate) fn articulation(&self) -> Articulation {
        self.voices.keyswitches.chosen()
    }

    /// The parameters that a program change would set.
    pub(crate) fn set_by_programs(&self) -> ParamSet {
        self.patches.current.controllers.set_by_presets()
    }

    /// The chord that the Player has latched, if it follows one.
    pub(crate) fn latched_keys(&self) -> KeyList {
        self.player.latched_keys(self.patches.current.values())
    }

    pub(crate) fn latch(&mut self, keys: KeyList) {
        self.player.latch(keys);
    }

    /// Unless the transport is playing, the Player waits for that or for a key.
    pub(crate) fn let_player_wait(&mut self) {
        self.with_player(|player, target| player.wait_for_song(target));
    }

    /// The host's tempo in quarter notes a minute, and the quarter notes in its bar.
    pub(crate) fn tempo_and_bar(&self) -> [f32; 2] {
        [self.renderer.clock.tempo, self.renderer.clock.bar_beats]
    }

    /// The lowest gain that MIDI's volume and expression give any channel, and the furthest pan.
    pub(crate) fn midi_level_and_pan(&self) -> [f32; 2] {
        self.voices.channels.level_and_pan()
    }

    /// Takes over the host's modulation from `old`, and the MPE zones, bend ranges and tunings that it has
    /// received by MIDI, unless a parameter overrules them.
    pub(crate) fn keep_midi_setup(&mut self, old: &Self) {
        self.modulation = old.modulation;
        self.set_all(self.patches.current.knobs);
        if self.patches.current.pitches() == old.patches.current.pitches() {
            self.voices.retuning = old.voices.retuning.clone();
        }
        (self.controllers, self.voices.keyswitches) =
            (old.controllers.clone(), old.voices.keyswitches);
        self.voices.channels = old.voices.channels.clone();
        self.voices.channels.reset_controllers();
        for &param in Param::ALL {
            if self.value(param) != old.value(param) {
                self.follow_midi_setting(param);
            }
        }
    }

    /// The pitches that SysEx has given the keys of the first channel.
    pub(crate) fn sysex_pitches(&mut self) -> &Pitches {
        self.voices.retuning.first_channel()
    }

    /// Gives the instrument an MTS-ESP master to follow while that parameter is on.
    pub(crate) fn set_mts_source(&mut self, source: Option<Arc<dyn MtsSource>>) {
        self.voices.retuning.mts_source = source;
    }

    /// Retunes the bowls whose keys the MTS-ESP master has moved since the last call.
    pub(crate) fn follow_mts_source(&mut self) {
        if self.voices.retuning.mts_source().is_some() {
            self.renderer.visit_voices(&mut self.voices, &mut self.patches, |voice, context| {
                voice.check_tuning(context);
                Health::Sounding
            });
        }
    }

    /// Sets the tempo that Speed Sync and Pace Sync follow, in quarter notes a minute.
    pub(crate) fn set_tempo(&mut self, tempo: f32) {
        if tempo > 0.0 && tempo.is_finite() && tempo != self.renderer.clock.tempo {
            self.renderer.clock.tempo = tempo;
            self.player.time.set_tempo(tempo);
            self.renderer.dirty.all = true;
        }
    }

    /// Sets the length of a bar in quarter notes, which Envelope Sync and Pace Sync follow.
    pub(crate) fn set_bar_length(&mut self, beats: f32) {
        if (SHORTEST_BAR..=LONGEST_BAR).contains(&beats) {
            self.renderer.clock.bar_beats = beats;
            self.player.time.set_bar_length(beats);
        }
    }

    /// The factors by which the controllers of `channel` change Force and Speed, for a note at full velocity.
    pub(crate) fn controller_factors(&self, channel: u8) -> [f32; 2] {
        let values = self.patches.current.values();
        let controls = self.voices.channels.controls(channel & 15, values);
        let knobs = [values[Param::Force], values[Param::Speed].abs()];
        let [force, speed] = Phrasing::default().rub(values, &controls, 1.0, knobs);
        [(force, values[Param::Force]), (speed, values[Param::Speed].abs())]
            .map(|(played, knob)| if knob > 0.0 { played / knob } else { 1.0 })
    }

    /// Takes the host's transport at the start of a block, which the Player starts and stops with. Each
    /// start or jump also begins Human Hand's strikes again, so that a bounce repeats.
    pub(crate) fn set_transport(&mut self, transport: Transport) {
        if self.with_player(|player, target| player.follow_transport(transport, target)) {
            self.voices.reset_repeats();
        }
    }

    /// Stops every bowl at once and puts the controllers at rest. Drone and the Player start afresh.
    pub(crate) fn reset(&mut self) {
        self.voices.channels.reset_controllers();
        self.stop_all_bowls(|player, target| player.reset(target));
    }

    /// Stops every bowl at once after a panic, which may have left any of them half updated. Pedals and
    /// wheels stay where the player has them. Drone and the Player start afresh.
    pub(crate) fn recover(&mut self) {
        self.renderer.kernel.clear();
        self.renderer.output.room.zero_memory();
        self.stop_all_bowls(|player, target| player.restart_if_playing(target));
        // The panic may have come between the setting of a knob and its use.
        self.set_all(self.patches.current.knobs);
    }

    fn stop_all_bowls(&mut self, restart_player: fn(&mut Player, &mut PlayerTarget)) {
        self.voices.pool.clear();
        self.voices.reset_repeats();
        injection_site("reset");
        self.with_player(restart_player);
        self.renderer.go_idle(&mut self.voices, &mut self.patches);
        self.renderer.dirty.all = true;
        self.renderer.side_chain = SideChain::new(self.rate());
    }

    fn go_idle_if_silent(&mut self) {
        if !self.is_sounding() {
            self.renderer.go_idle(&mut self.voices, &mut self.patches);
        }
    }

    /// Says whether snapshots will be taken, for which each contact must keep a record.
    pub(crate) fn watch(&mut self, is_watched: bool) {
        self.renderer.kernel.keep_force_stats(is_watched);
    }

    /// In hertz.
    pub(crate) fn rate(&self) -> f32 {
        self.renderer.clock.rate
    }

    /// Whether any bowl is ringing or held, or the room still rings.
    pub fn is_sounding(&self) -> bool {
        self.renderer.is_sounding(&self.voices)
    }

    /// How many voices have been stopped because their motion ran away.
    pub(crate) fn runaways(&self) -> u64 {
        self.renderer.runaways
    }

    /// The notes that have stopped sounding since the last call.
    pub(crate) fn ended_notes(&mut self) -> impl Iterator<Item = Note> {
        self.voices.pool.ended.drain(..)
    }
}
