//! The whole instrument: one part, as a multitimbral synthesiser would call it.

mod events;
mod rendering;

use std::sync::Arc;

use super::assets::Assets;
use super::input::{Channels, ControllerMap, Note, Studio};
use super::output::{Leveller, Limiter, Room};
use super::parameters::{Param, ParamSet, Patch, Values};
use super::settings::Settings;
use super::voices::Allocator;
use crate::engine::{self, Cpu, Kernel};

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
    pub(super) assets: Box<Assets>,
    pub(super) settings: Settings,
    pub(super) voices: Allocator,
    cpu: Cpu,
    pub(super) kernel: Kernel,
    room: Room,
    leveller: Leveller,
    limiter: Limiter,
    /// In hertz.
    rate: f32,
    /// The samples in a tick, and those left of this one.
    tick: usize,
    until_tick: usize,
    /// Whether an event or parameter has arrived that the voices have not yet followed.
    stirred: bool,
    /// The same for the changes that come thick and fast, and so have shorter paths: Force or Speed,
    /// and the events that wait for a tick.
    pressed: bool,
    expressed: bool,
    /// Whether Trigger has turned on since then.
    triggered: bool,
    /// Samples for which the side-chain still counts as connected.
    input_hold: usize,
    guard_trips: u64,
}

impl Instrument {
    /// An instrument at `rate` hertz, which is tested from 8 to 384 kHz.
    pub fn new(patch: &Patch, rate: f32) -> Self {
        Self::with_assets(
            Assets::new(&patch.body, &patch.tuning, ControllerMap::default()),
            patch.values,
            rate,
        )
    }

    pub(crate) fn with_assets(assets: Box<Assets>, values: Values, rate: f32) -> Self {
        let rate = if rate >= 1000.0 { rate } else { 1000.0 };
        let (cpu, tick) = (Cpu::detect(), engine::tick_length(rate));
        let mut instrument = Self {
            settings: Settings::new(values, &assets),
            assets,
            voices: Allocator::new(cpu, rate, &values),
            cpu,
            kernel: Kernel::new(cpu),
            room: Room::new(cpu, rate, tick),
            leveller: Leveller::AT_REST,
            limiter: Limiter::new(rate),
            rate,
            tick,
            until_tick: tick,
            stirred: true,
            pressed: false,
            expressed: false,
            triggered: false,
            input_hold: 0,
            guard_trips: 0,
        };
        instrument.fall_idle();
        instrument
    }

    /// Sets a parameter in its physical unit, clamped to its range. A choice is set by its index.
    pub fn set(&mut self, param: Param, value: f32) {
        let value = param.clamp(value);
        if value == self.settings.wanted[param] {
            return;
        }
        if matches!(param, Param::Force | Param::Speed) {
            self.pressed = true;
        } else {
            self.stirred = true;
        }
        self.settings.set(&self.assets, param, value);
        if !self.is_sounding() {
            self.fall_idle();
        }
        match param {
            Param::Engine => self.voices.change_bowls(&self.assets, &self.settings),
            Param::Trigger => self.triggered |= value > 0.0,
            Param::BendRange | Param::MpeBendRange => self.voices.channels.forget_bend_ranges(),
            Param::MtsEsp => self.voices.retuning.heeds_studio = value > 0.0,
            Param::Mpe => {
                self.voices.release_all();
                self.voices.channels = Channels::new(value > 0.0);
            }
            _ => {}
        }
    }

    /// Where a parameter was last set, by the host or by a mapped controller.
    pub(crate) fn value(&self, param: Param) -> f32 {
        self.settings.wanted[param]
    }

    /// Says where along its control a polyphonic parameter would be without the host's modulation
    /// of all notes, if there is any.
    pub(crate) fn set_unmodulated(&mut self, param: Param, place: Option<f32>) {
        if let Some(slot) = param.polyphonic_slot() {
            self.stirred |= std::mem::replace(&mut self.settings.unmodulated[slot], place) != place;
        }
    }

    /// Takes back the strike of a Trigger that has just been set on.
    pub(crate) fn forget_trigger(&mut self) {
        self.triggered = false;
    }

    /// Takes over the zones, ranges and tunings that `old` has received, unless a parameter overrules them.
    pub(crate) fn keep_midi_setup(&mut self, old: &Self) {
        if self.assets.pitches == old.assets.pitches {
            self.voices.retuning = old.voices.retuning.clone();
            self.voices.retuning.heeds_studio = self.settings.wanted.is_on(Param::MtsEsp);
        }
        let is_same = |param| self.value(param) == old.value(param);
        if is_same(Param::Mpe) {
            let keeps_ranges = is_same(Param::BendRange) && is_same(Param::MpeBendRange);
            self.voices.channels = old.voices.channels.clone();
            self.voices.channels.rest();
            if !keeps_ranges {
                self.voices.channels.forget_bend_ranges();
            }
        }
    }

    /// Gives the instrument a master to follow while MTS-ESP is on.
    pub(crate) fn join_studio(&mut self, studio: Option<Arc<dyn Studio>>) {
        self.voices.retuning.studio = studio;
    }

    /// Retunes the bowls whose keys the master has moved since the last call.
    pub(crate) fn follow_studio(&mut self) {
        if self.voices.retuning.studio().is_some() {
            for voice in self.voices.pool.active_mut() {
                voice.check_tuning(&self.assets, &self.voices.retuning);
            }
        }
    }

    /// Sets the tempo that Speed Sync follows, in quarter notes a minute.
    pub(crate) fn set_tempo(&mut self, tempo: f32) {
        if tempo > 0.0 && tempo != self.settings.tempo {
            self.settings.tempo = tempo;
            self.stirred = true;
        }
    }

    /// Takes a new body, tuning and controller map, and returns the old for another thread to drop.
    pub(crate) fn swap_assets(&mut self, assets: Box<Assets>) -> Box<Assets> {
        let old = std::mem::replace(&mut self.assets, assets);
        if self.assets.pitches != old.pitches {
            self.voices.retuning.forget();
        }
        let old_offset = self.settings.pitch_offset;
        self.settings.derive(&self.assets, ParamSet::all());
        self.stirred = true;
        if self.assets.resonator.continues(&old.resonator) {
            let octaves = self.settings.pitch_offset - old_offset;
            self.voices.pool.active_mut().iter_mut().for_each(|voice| voice.body_changed(octaves));
        } else {
            self.voices.change_bowls(&self.assets, &self.settings);
        }
        old
    }

    /// Stops every bowl at once and puts the controllers at rest. Drone starts afresh if it is on.
    pub(crate) fn reset(&mut self) {
        self.voices.pool.clear();
        self.voices.channels.rest();
        self.fall_idle();
        self.stirred = true;
        self.input_hold = 0;
    }

    /// With nothing to click, the next note can start from a clean slate, and sound the same
    /// whenever it comes.
    fn fall_idle(&mut self) {
        self.settings.snap(&self.assets);
        let values = &self.settings.values;
        self.room.rest(values.share(Param::Room), values[Param::RoomSize]);
        self.voices.start_afresh();
        self.leveller = Leveller::AT_REST;
        self.limiter.rest();
        self.until_tick = self.tick;
    }

    /// In hertz.
    pub(crate) fn rate(&self) -> f32 {
        self.rate
    }

    /// Whether any bowl is ringing or held, or the room still rings.
    pub fn is_sounding(&self) -> bool {
        !self.voices.pool.active().is_empty() || self.room.is_ringing()
    }

    /// How many voices have been stopped because their motion ran away.
    pub(crate) fn guard_trips(&self) -> u64 {
        self.guard_trips
    }

    /// The notes that have stopped sounding since the last call.
    pub(crate) fn ended_notes(&mut self) -> impl Iterator<Item = Note> {
        self.voices.pool.ended.drain(..)
    }
}
