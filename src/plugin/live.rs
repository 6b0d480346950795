//! The link between an open editor and the audio thread: played events go in, and meters come out.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use atomic_float::AtomicF32;
use crossbeam::queue::ArrayQueue;
use nice_plug_egui::RepaintNotifier;

use super::learn::Learn;
use crate::body::{MAX_BODIES, MAX_PAIRS};
use crate::instrument::{
    Articulation, BodyMotion, EnvelopeNote, Event, Instrument, MAX_VOICES, Modulation, Param,
    Pitches, Rubbing, Snapshot, Values,
};

/// Meters are sent this many times a second, and each time the editor is drawn again.
const FRAME_RATE: f32 = 30.0;
/// With no graphics card, drawing that often would take whole cores from the host's audio. Then only
/// one in this many is drawn, and any in which a key goes down or up.
const SOFTWARE_DIVIDER: usize = 6;

/// The audio thread writes the meters and the editor reads them. A frame that mixes two snapshots
/// only looks slightly wrong for a moment, so nothing orders them.
pub(crate) struct Live {
    /// The number of open editors. With none, the audio thread does nothing else here.
    pub watchers: AtomicUsize,
    /// The index of the body whose every pair the editor shows.
    pub watched_body: AtomicUsize,
    pub repaint: RepaintNotifier,
    pub is_drawn_in_software: AtomicBool,
    editor_events: ArrayQueue<Event>,
    voices: AtomicUsize,
    keys: [AtomicU64; 2],
    /// See [`Snapshot::player_sticks`]. The force is 0 where there is no stick.
    player_sticks: [[AtomicF32; 2]; 2],
    /// Each [`EnvelopeNote`]. The time is negative where there is none.
    envelope_notes: [[AtomicF32; 3]; MAX_VOICES],
    /// See [`Instrument::controller_factors`]. They are of the channel that last sent a controller.
    controller_factors: [AtomicF32; 2],
    pairs: [[AtomicF32; 4]; MAX_PAIRS],
    /// Each [`BodyMotion`]: its sung pair, and then its stick, which is negative if there is none.
    bodies: [[AtomicF32; 5]; MAX_BODIES],
    is_rubbing: AtomicBool,
    rubbing: [AtomicF32; 3],
    /// Left and right, since the editor last took them.
    peaks: [AtomicF32; 2],
    /// See [`Instrument::midi_level_and_pan`].
    level_and_pan: [AtomicF32; 2],
    /// See [`Instrument::tempo_and_bar`].
    tempo_and_bar: [AtomicF32; 2],
    /// The velocities of the last notes as they arrived, the newest first; 0 where there is none.
    velocities: [AtomicF32; 8],
    pub learn: Learn,
    /// Its index in [`Articulation::ALL`].
    articulation: AtomicUsize,
    /// See [`Modulation`].
    modulation: [AtomicF32; Param::COUNT],
    /// See [`Instrument::sysex_pitches`]. A key that has none is not a number.
    sysex_pitches: [AtomicF32; 128],
    pub runaways: AtomicU64,
}

impl Default for Live {
    fn default() -> Self {
        Self {
            watchers: AtomicUsize::new(0),
            watched_body: AtomicUsize::new(0),
            bodies: std::array::from_fn(|_| [0.0, 0.0, 0.0, 0.0, -1.0].map(AtomicF32::new)),
            repaint: RepaintNotifier::new(),
            is_drawn_in_software: AtomicBool::new(false),
            editor_events: ArrayQueue::new(256),
            voices: AtomicUsize::new(0),
            keys: Default::default(),
            player_sticks: Default::default(),
            envelope_notes: std::array::from_fn(|_| [-1.0; 3].map(AtomicF32::new)),
            controller_factors: [1.0; 2].map(AtomicF32::new),
            pairs: std::array::from_fn(|_| Default::default()),
            is_rubbing: AtomicBool::new(false),
            rubbing: Default::default(),
            peaks: Default::default(),
            level_and_pan: [1.0, 0.0].map(AtomicF32::new),
            tempo_and_bar: [120.0, 4.0].map(AtomicF32::new),
            velocities: Default::default(),
            learn: Learn::default(),
            articulation: AtomicUsize::new(0),
            modulation: std::array::from_fn(|_| Default::default()),
            sysex_pitches: std::array::from_fn(|_| AtomicF32::new(f32::NAN)),
            runaways: AtomicU64::new(0),
        }
    }
}

/// The editor's side.
impl Live {
    /// If the host has stopped processing, the oldest event is dropped, so a release is never lost.
    pub fn send_event(&self, event: Event) {
        self.editor_events.force_push(event);
    }

    pub fn snapshot(&self) -> Snapshot {
        let [angle, no_contact, peak_force] =
            self.rubbing.each_ref().map(|value| value.load(Relaxed));
        Snapshot {
            voices: self.voices.load(Relaxed),
            keys: u128::from(self.keys[0].load(Relaxed))
                | u128::from(self.keys[1].load(Relaxed)) << 64,
            player_sticks: self.player_sticks.each_ref().map(|stick| {
                Some(stick.each_ref().map(|value| value.load(Relaxed)))
                    .filter(|[_, force]| *force > 0.0)
            }),
            envelope_notes: self.envelope_notes.each_ref().map(|note| {
                let [time, speed, force] = note.each_ref().map(|part| part.load(Relaxed));
                (time >= 0.0).then_some(EnvelopeNote { time, speed, force })
            }),
            bodies: self.bodies.each_ref().map(|body| {
                let [sung @ .., stick] = body.each_ref().map(|part| part.load(Relaxed));
                BodyMotion { sung, stick: (stick >= 0.0).then_some(stick) }
            }),
            pairs: self.pairs.each_ref().map(|pair| pair.each_ref().map(|part| part.load(Relaxed))),
            rubbing: self.is_rubbing.load(Relaxed).then_some(Rubbing {
                angle,
                no_contact,
                peak_force,
            }),
        }
    }

    /// The factors by which the wheel, pressure and the like change Force and Speed.
    pub fn controller_factors(&self) -> [f32; 2] {
        self.controller_factors.each_ref().map(|factor| factor.load(Relaxed))
    }

    pub fn take_peaks(&self) -> [f32; 2] {
        self.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// The lowest gain that MIDI's volume and expression give any channel, and the furthest pan.
    pub fn midi_level_and_pan(&self) -> [f32; 2] {
        self.level_and_pan.each_ref().map(|value| value.load(Relaxed))
    }

    /// The velocities of the last notes before Velocity Curve, the newest first.
    pub fn velocities(&self) -> impl Iterator<Item = f32> {
        self.velocities.iter().map(|value| value.load(Relaxed)).filter(|&value| value > 0.0)
    }

    /// The host's tempo in quarter notes a minute, and the quarter notes in its bar.
    pub fn tempo_and_bar(&self) -> [f32; 2] {
        self.tempo_and_bar.each_ref().map(|value| value.load(Relaxed))
    }

    pub fn modulation(&self) -> Modulation {
        let offset =
            |param: Param| self.modulation.get(param as usize).map(|slot| slot.load(Relaxed));
        Modulation(Values::from_fn(|param| offset(param).unwrap_or(0.0)))
    }

    pub fn sysex_pitches(&self) -> Pitches {
        self.sysex_pitches
            .each_ref()
            .map(|slot| Some(slot.load(Relaxed)).filter(|pitch| !pitch.is_nan()))
    }

    /// How new notes are played.
    pub fn articulation(&self) -> Articulation {
        Articulation::ALL.get(self.articulation.load(Relaxed)).copied().unwrap_or_default()
    }
}

/// The audio thread's side.
impl Live {
    pub fn is_watched(&self) -> bool {
        self.watchers.load(Relaxed) > 0
    }

    pub(super) fn next_editor_event(&self) -> Option<Event> {
        // Most blocks find it empty, and this test costs less than a pop.
        if self.editor_events.is_empty() { None } else { self.editor_events.pop() }
    }

    pub(super) fn show_sysex_tuning(&self, instrument: &mut Instrument) {
        let slots = self.sysex_pitches.iter().zip(instrument.sysex_pitches());
        slots.for_each(|(slot, pitch)| slot.store(pitch.unwrap_or(f32::NAN), Relaxed));
    }

    /// Records what the editor shows of an `event` that `instrument` has just played.
    pub(super) fn show(&self, instrument: &mut Instrument, event: Event) {
        if let Event::Controller { channel, .. } | Event::Pressure { channel, .. } = event
            && self.is_watched()
        {
            let slots = self.controller_factors.iter().zip(instrument.controller_factors(channel));
            slots.for_each(|(slot, factor)| slot.store(factor, Relaxed));
        }
        match event {
            Event::Modulate(param, offset) if offset.is_finite() => {
                self.modulation
                    .get(param as usize)
                    .into_iter()
                    .for_each(|slot| slot.store(offset, Relaxed));
                return self.repaint.request_repaint();
            }
            Event::Retune { .. } => self.show_sysex_tuning(instrument),
            Event::NoteOn(_, velocity) => {
                self.velocities.iter().fold(velocity, |newer, slot| slot.swap(newer, Relaxed));
            }
            Event::Controller { .. }
            | Event::Program(_)
            | Event::ProgramChange { .. }
            | Event::ResetLevelAndPan
            | Event::Panic => {}
            _ => return,
        }
        let slots = self.level_and_pan.iter().zip(instrument.midi_level_and_pan());
        slots.for_each(|(slot, value)| slot.store(value, Relaxed));
        self.repaint.request_repaint();
    }
}

/// What the audio thread keeps between meter frames.
#[derive(Default)]
pub(crate) struct Sender {
    /// Since the last snapshot.
    samples: usize,
    /// Whether the last snapshot showed anything, so that one more is owed when the sound ends.
    showing: bool,
    /// The keys of the last snapshot, and how many snapshots have gone undrawn.
    keys: u128,
    undrawn: usize,
}

impl Sender {
    /// Reports a block just played.
    pub fn send(&mut self, live: &Live, instrument: &mut Instrument, output: [&[f32]; 2]) {
        let is_watched = live.is_watched();
        instrument.watch(is_watched);
        if !is_watched {
            // The next editor must not be left with what the last one saw.
            self.showing = true;
            return;
        }
        live.tempo_and_bar
            .iter()
            .zip(instrument.tempo_and_bar())
            .for_each(|(slot, value)| slot.store(value, Relaxed));
        let articulation = instrument.articulation() as usize;
        if live.articulation.swap(articulation, Relaxed) != articulation {
            live.repaint.request_repaint();
        }
        if !instrument.is_sounding() && !self.showing {
            return;
        }
        for (peak, samples) in live.peaks.iter().zip(output) {
            peak.fetch_max(
                samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak)),
                Relaxed,
            );
        }
        self.samples += output[0].len();
        if self.samples as f32 * FRAME_RATE < instrument.rate() {
            return;
        }
        let snapshot = Snapshot::take(
            instrument,
            std::mem::take(&mut self.samples),
            live.watched_body.load(Relaxed),
        );
        self.showing = instrument.is_sounding();
        live.voices.store(snapshot.voices, Relaxed);
        live.keys[0].store(snapshot.keys as u64, Relaxed);
        live.keys[1].store((snapshot.keys >> 64) as u64, Relaxed);
        let sticks = snapshot.player_sticks.map(Option::unwrap_or_default);
        for (slot, value) in live.player_sticks.as_flattened().iter().zip(sticks.as_flattened()) {
            slot.store(*value, Relaxed);
        }
        for (slots, note) in live.envelope_notes.iter().zip(snapshot.envelope_notes) {
            let parts = note.map_or([-1.0; 3], |note| [note.time, note.speed, note.force]);
            slots.iter().zip(parts).for_each(|(slot, part)| slot.store(part, Relaxed));
        }
        for (slot, value) in live.pairs.as_flattened().iter().zip(snapshot.pairs.as_flattened()) {
            slot.store(*value, Relaxed);
        }
        for (slots, BodyMotion { sung, stick }) in live.bodies.iter().zip(snapshot.bodies) {
            let parts = sung.into_iter().chain([stick.unwrap_or(-1.0)]);
            slots.iter().zip(parts).for_each(|(slot, part)| slot.store(part, Relaxed));
        }
        live.is_rubbing.store(snapshot.rubbing.is_some(), Relaxed);
        if let Some(Rubbing { angle, no_contact, peak_force }) = snapshot.rubbing {
            live.rubbing
                .iter()
                .zip([angle, no_contact, peak_force])
                .for_each(|(slot, value)| slot.store(value, Relaxed));
        }
        live.runaways.store(instrument.runaways(), Relaxed);
        self.undrawn += 1;
        let has_changed =
            std::mem::replace(&mut self.keys, snapshot.keys) != snapshot.keys || !self.showing;
        if has_changed
            || self.undrawn >= SOFTWARE_DIVIDER
            || !live.is_drawn_in_software.load(Relaxed)
        {
            self.undrawn = 0;
            live.repaint.request_repaint();
        }
    }
}
