//! Plays any bytes on an instrument as events, for the coverage-guided fuzzer of `cargo xtask fuzz`.
//!
//! Each input is a preset, a sample rate and then a list of steps. Most values are plausible, so that the
//! fuzzer gets deep into real playing, but any bits of a float can reach each of them.

use std::sync::{LazyLock, Mutex};

use crate::instrument::parameters::Param;
use crate::instrument::patch::Patch;
use crate::instrument::patches::{LoadedPatch, ModelCache, Programs};
use crate::instrument::{
    Articulation, ControllerMap, Event, Expression, Instrument, Note, PointerAction, Snapshot,
    Transport,
};
use crate::panics::Bounded;

/// The low rates play the most seconds for the time spent.
const RATES: [f32; 8] = [8000.0, 8000.0, 8000.0, 11_025.0, 22_050.0, 44_100.0, 48_000.0, 192_000.0];
/// The most samples that one input plays.
const MOST_SAMPLES: usize = 24_000;
const SET_LIST: usize = 6;

/// The factory's presets, with controllers 20 and up mapped in every way that there is.
static PATCHES: LazyLock<Vec<LoadedPatch>> = LazyLock::new(|| {
    let mut map = ControllerMap::default();
    let assignments = ["force", "speed:0.5..0", "hand", "voices", "engine", "next", "previous"];
    for (number, assignment) in (20..).zip(assignments) {
        map.insert(&format!("{number}"), assignment).expect("the assignment is valid");
    }
    for (number, assignment) in
        [("20", "drone:toggle"), ("21", "trigger:press"), ("25", "gain:hold")]
    {
        map.insert(number, assignment).expect("the assignment is valid");
    }
    Patch::factory()
        .iter()
        .map(|patch| *LoadedPatch::new(patch, map, &mut ModelCache::default()))
        .collect()
});

/// A set list of presets from all over the factory's list.
fn set_list() -> Box<Programs> {
    static MODELS: LazyLock<Mutex<ModelCache>> = LazyLock::new(Mutex::default);
    let listed = Patch::factory().iter().step_by(Patch::factory().len() / SET_LIST).map(Some);
    Programs::new(listed, &mut MODELS.lock().expect("a panic ends the run"))
}

/// Gives zeros once it is used up.
struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[usize::from(self.byte()) % choices.len()]
    }

    /// From 0 to 1 and often at either end, or now and then any float at all.
    fn number(&mut self) -> f32 {
        match self.byte() {
            step @ ..=250 => ((f32::from(step) - 25.0) / 175.0).bounded(0.0, 1.0),
            251 => *self.pick(&[f32::NAN, f32::INFINITY, f32::MIN, f32::MAX, 1e-40, -1.0]),
            _ => f32::from_le_bytes([(); 4].map(|()| self.byte())),
        }
    }

    /// Most often one of a few keys on a few channels, so that notes meet.
    fn note(&mut self) -> Note {
        match self.byte() {
            few @ ..200 => Note::on(few / 4 % 3, 57 + 3 * (few % 4)),
            parts => Note {
                channel: (parts & 1 == 0).then(|| self.byte() % 17),
                key: (parts & 2 == 0).then(|| self.byte() % 129),
                id: (parts & 4 == 0).then(|| i32::from(self.byte() % 4)),
            },
        }
    }

    fn expression(&mut self) -> Expression {
        use Expression::*;
        let modulation = Modulation(*self.pick(&Param::POLYPHONIC));
        *self.pick(&[Pressure, Tuning, Detune, Volume, Pan, Brightness, Level, modulation])
    }

    fn event(&mut self) -> Event {
        match self.byte() % 16 {
            0..=3 => Event::NoteOn(self.note(), self.number()),
            4..=6 => Event::NoteOff(self.note(), self.number()),
            7 => Event::Choke(self.note()),
            8 => Event::Expression(self.note(), self.expression(), self.number()),
            9 | 10 => Event::Controller {
                channel: self.byte() % 17,
                number: self.byte(),
                value: self.number(),
            },
            11 => Event::Pressure { channel: self.byte() % 17, value: self.number() },
            12 => Event::Bend { channel: self.byte() % 17, value: 2.0 * self.number() - 1.0 },
            13 => Event::Retune {
                channels: u16::from_le_bytes([self.byte(), self.byte()]),
                key: self.byte(),
                pitch: 128.0 * self.number(),
                in_every_octave: self.byte() > 127,
                is_real_time: self.byte() > 127,
            },
            14 => {
                let rub = PointerAction::Rub(self.number());
                let action = *self.pick(&[PointerAction::Strike, rub, PointerAction::Release]);
                Event::Pointer { body: self.byte(), angle: self.number(), action }
            }
            _ => {
                let program = Event::Program(self.byte() % 8);
                let switch = Event::Articulate(*self.pick(&Articulation::ALL));
                *self.pick(&[program, switch, switch, Event::Panic, Event::ResetLevelAndPan])
            }
        }
    }
}

/// Panics if the instrument does, or if a sample is not a number within full scale.
fn play(input: &[u8]) {
    let (mut bytes, patches) = (Bytes(input), &*PATCHES);
    let patch = Box::new(bytes.pick(patches).clone());
    let mut instrument = Instrument::with_patch(patch, *bytes.pick(&RATES));
    instrument.swap_programs(set_list());
    let mut samples_left = MOST_SAMPLES;
    let mut wait = |instrument: &mut Instrument, bytes: &mut Bytes| {
        let samples = (usize::from(bytes.byte()).pow(2) / 16 + 1).min(samples_left);
        samples_left -= samples;
        render(instrument, samples, bytes);
    };
    while !bytes.0.is_empty() {
        match bytes.byte() % 32 {
            0..=9 => _ = instrument.handle(bytes.event()),
            10 | 11 => instrument.midi([bytes.byte(), bytes.byte(), bytes.byte()]),
            12..=16 => {
                let param = *bytes.pick(Param::ALL);
                instrument.set(param, param.spec().range.value_at(bytes.number()));
            }
            17 => {
                let modulate = Event::Modulate(*bytes.pick(Param::ALL), 2.0 * bytes.number() - 1.0);
                instrument.handle(modulate);
            }
            18 => {
                let length = usize::from(bytes.byte()).min(bytes.0.len());
                instrument.sysex(bytes.0.split_off(..length).unwrap_or_default());
            }
            19 => instrument.set_tempo(300.0 * bytes.number()),
            20 => {
                let flags = bytes.byte();
                let mut position = |flag| (flags & flag == 0).then(|| f64::from(bytes.number()));
                let (seconds, beats) = (position(1), position(2));
                instrument.set_transport(Transport {
                    is_playing: flags < 192,
                    is_counting_in: flags % 16 == 15,
                    seconds,
                    beats,
                    bar_start: seconds,
                });
            }
            21 => {
                while instrument.take_unused_patch().is_some() {}
                let mut patch = Box::new(bytes.pick(patches).clone());
                if bytes.byte() > 127 && instrument.can_edit_to(&patch) {
                    instrument.edit_patch(&mut patch);
                } else {
                    instrument.load_patch(patch);
                }
            }
            22 => match bytes.byte() % 4 {
                0 => instrument.reset(),
                1 => instrument.recover(),
                watch => instrument.watch(watch == 2),
            },
            23 => {
                let (first, count, velocity) =
                    (bytes.byte() % 128, bytes.byte() % 80, bytes.number());
                let chord =
                    (first..first + count).map(|key| Event::NoteOn(Note::on(0, key), velocity));
                chord.for_each(|event| _ = instrument.handle(event));
            }
            // Coverage gives no credit for the first steps towards a repeated key, so it is one step.
            // The seeds in `xtask/src/fuzz.rs` are made of it.
            24..=26 => {
                let (note, [velocity, release]) = (bytes.note(), [bytes.number(), bytes.number()]);
                let press = Event::NoteOn(note, velocity);
                for event in [press, Event::NoteOff(note, release), press] {
                    instrument.handle(event);
                    wait(&mut instrument, &mut bytes);
                }
            }
            _ => wait(&mut instrument, &mut bytes),
        }
    }
    render(&mut instrument, 200, &mut bytes);
}

/// Renders as the plugin does, perhaps with a side-chain, and perhaps up to an event.
fn render(instrument: &mut Instrument, samples: usize, bytes: &mut Bytes) {
    let flags = bytes.byte();
    let side_chain = (flags & 3 == 1).then(|| vec![bytes.number(); samples]);
    let input = side_chain.as_deref().map(|channel| [channel; 2]);
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    if flags & 12 == 4 {
        let event = bytes.event();
        instrument.process_before(event, input, &mut left, &mut right);
        instrument.handle(event);
    } else {
        instrument.process(input, &mut left, &mut right);
    }
    assert!(
        left.iter().chain(&right).all(|sample| sample.abs() <= 1.0),
        "a sample is out of range"
    );
    Snapshot::take(instrument, samples.max(1), usize::from(flags >> 4));
    instrument.ended_notes().for_each(drop);
}

#[cfg(all(feature = "fuzz", not(test)))]
libfuzzer_sys::fuzz_target!(|input: &[u8]| play(input));

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::files::fuzz::seeded(64))]

    #[test]
    fn fuzzed_events_play(input in proptest::collection::vec(proptest::num::u8::ANY, 0..400)) {
        play(&input);
    }
}
