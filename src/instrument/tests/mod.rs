//! The instrument under abuse. These sit inside the crate so that they can count runaway voices.

mod musician;
mod phrases;

use proptest::prelude::*;

use super::*;
use crate::body::{Body, BodySet};
use crate::engine::{Cpu, Kernel, Regime};
use crate::files::fuzz::{self, seeded};

const RATES: [f32; 8] =
    [8000.0, 11_025.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0];

#[derive(Debug, Clone)]
enum Abuse {
    Midi([u8; 3]),
    Set(Param, f32),
    Body(usize),
    /// Edits the envelope to these points.
    Envelope(Vec<[f32; 5]>),
    Preset(usize),
    /// This many samples, with the side-chain stuck at a value on every other one.
    Play(usize, f32),
}

fn abuse() -> impl Strategy<Value = Abuse> {
    let place = prop_oneof![Just(0.0), Just(1.0), 0f32..1.0];
    let broken = prop::sample::select(vec![f32::NAN, f32::INFINITY, f32::MIN, 1e-40]);
    let sample = prop_oneof![3 => Just(0.0), 1 => broken, 1 => -1f32..1.0];
    let factor = || prop_oneof![Just(0.0), Just(100.0), Just(-100.0), 0f32..3.0];
    let point = (0f32..0.1, [factor(), factor(), factor(), factor()])
        .prop_map(|(time, [force, speed, hand, strike])| [time, force, speed, hand, strike]);
    let midi = |statuses: std::ops::Range<u8>| {
        (statuses, 0..3u8, 0..128u8, 0..128u8)
            .prop_map(|(status, channel, a, b)| Abuse::Midi([status << 4 | channel, a, b]))
    };
    let set = (prop::sample::select(Param::ALL), place)
        .prop_map(|(param, place)| Abuse::Set(param, param.spec().range.value_at(place)));
    prop_oneof![
        4 => midi(9..10),
        3 => midi(8..15),
        12 => set,
        1 => (0..BodySet::factory().len()).prop_map(Abuse::Body),
        1 => (0..Patch::factory().len()).prop_map(Abuse::Preset),
        1 => prop::collection::vec(point, 0..6).prop_map(Abuse::Envelope),
        8 => (1..3000usize, sample).prop_map(|(samples, input)| Abuse::Play(samples, input)),
    ]
}

/// The parameters of one note, within the paper's playing range.
fn gesture() -> impl Strategy<Value = [(Param, f32); 5]> {
    let ranges = (1f32..=9.0, 0.1f32..=0.5, 0f32..=3.0, 0f32..=1.0, 0f32..=1.3);
    ranges.prop_map(|(force, speed, strike, stick, swell)| {
        let placed = |param: Param, place| (param, param.spec().range.value_at(place));
        [
            (Param::Force, force),
            (Param::Speed, speed),
            (Param::StrikeVelocity, strike),
            placed(Param::Stick, stick),
            placed(Param::Swell, swell),
        ]
    })
}

/// Plays `samples`, checks that they are finite and within ±1, and returns the left channel.
fn play(instrument: &mut Instrument, samples: usize, input: f32) -> Vec<f32> {
    let input: Vec<_> = (0..samples).map(|n| if n % 2 == 0 { input } else { 0.0 }).collect();
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    instrument.process(Some([&input, &input]), &mut left, &mut right);
    assert!(left.iter().chain(&right).all(|sample| sample.abs() <= 1.0));
    left
}

fn edit_bodies(instrument: &mut Instrument, set: &BodySet) {
    edit(instrument, &Patch { set: set.clone(), ..Patch::default() });
}

/// Changes to `patch` as an edit where it can be one, which is the harder case.
fn edit(instrument: &mut Instrument, patch: &Patch) {
    let mut edited = LoadedPatch::of(patch);
    if instrument.can_edit_to(&edited) {
        instrument.edit_patch(&mut edited);
    } else {
        load(instrument, patch);
    }
}

fn load(instrument: &mut Instrument, patch: &Patch) {
    while instrument.take_unused_patch().is_some() {}
    instrument.load_patch(LoadedPatch::of(patch));
}

/// Returns the left channel of what is played.
fn suffer(
    instrument: &mut Instrument,
    abuse: &Abuse,
    play: impl Fn(&mut Instrument, usize, f32) -> Vec<f32>,
) -> Vec<f32> {
    match *abuse {
        Abuse::Midi(message) => instrument.midi(message),
        Abuse::Set(param, value) => instrument.set(param, value),
        Abuse::Body(index) => edit_bodies(instrument, &BodySet::factory()[index]),
        Abuse::Envelope(ref points) => {
            let envelope = points.iter().map(|&point| Point::from_array(point)).collect();
            edit(instrument, &Patch { envelope, ..Patch::default() });
            instrument.set(Param::Envelope, 2.0);
        }
        Abuse::Preset(index) => load(instrument, &Patch::factory()[index]),
        Abuse::Play(samples, input) => return play(instrument, samples, input),
    }
    Vec::new()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_crowd_is_the_same_in_any_spans_and_with_nothing_kept_between_them(
        (_, cpu) in prop::sample::select(Cpu::available()),
        (keys, swells) in (1..=64u8, any::<bool>()),
        span in 1..40usize,
        abuses in prop::collection::vec(abuse(), 20..60),
    ) {
        let [mut whole, mut cut] = [(); 2].map(|()| {
            let mut instrument = Instrument::new(&Patch::default(), 48_000.0);
            instrument.renderer.kernel = Kernel::new(cpu);
            instrument.set(Param::Voices, 64.0);
            // With no swell to see through, a rub is calm from its start.
            if !swells {
                instrument.set(Param::Swell, f32::MAX);
            }
            (0..keys).for_each(|key| instrument.midi([0x90, 30 + key, 100]));
            instrument
        });
        let in_spans = |instrument: &mut Instrument, samples: usize, input| {
            let afresh = |done: usize| {
                instrument.renderer.kernel = Kernel::new(cpu);
                // This takes the loops that have no short cuts.
                instrument.watch(true);
                play(instrument, (samples - done).min(2 * span), input)
            };
            (0..samples).step_by(2 * span).flat_map(afresh).collect()
        };
        for abuse in &abuses {
            prop_assert!(suffer(&mut whole, abuse, play) == suffer(&mut cut, abuse, in_spans));
            // In every unit test, each voice checks its own cached targets at each tick.
            whole.patches.iter_mut().for_each(LoadedPatch::check_zones);
        }
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_playing_stays_in_range_and_a_normal_note_follows(
        rate in prop::sample::select(&RATES[..]),
        abuses in prop::collection::vec(abuse(), 50..250),
    ) {
        let init = Patch::default();
        let mut instrument = Instrument::new(&init, rate);
        for abuse in abuses {
            suffer(&mut instrument, &abuse, play);
        }
        // Put the controls back and let a hand still the bowls, as a player would. Nothing is reset.
        edit_bodies(&mut instrument, &init.set);
        Param::ALL.iter().for_each(|&param| instrument.set(param, init.values[param]));
        for channel in 0..3 {
            // Volume and pan outlast Reset All Controllers.
            for [number, value] in [[121, 0], [7, 100], [10, 64]] {
                instrument.midi([0xb0 | channel, number, value]);
            }
            instrument.midi([0xb0 | channel, 123, 0]);
        }
        instrument.midi([0x90, 12, 100]);
        instrument.set(Param::Hand, 100.0);
        // The knob does not reach the bowls of old patches.
        instrument.patches.iter_mut().for_each(|patch| patch.settings.set(Param::Hand, 100.0));
        play(&mut instrument, (4.5 * rate) as usize, 0.0);
        prop_assert!(!instrument.is_sounding());
        instrument.set(Param::Hand, 0.0);
        // Human Hand would make a key that has been played before differ.
        instrument.voices.reset_repeats();
        let [after, fresh] = [&mut instrument, &mut Instrument::new(&init, rate)].map(|instrument| {
            instrument.midi([0x90, 60, 100]);
            play(instrument, (0.5 * rate) as usize, 0.0)
        });
        prop_assert!(after == fresh && fresh.iter().any(|sample| sample.abs() > 0.1));
    }

    #[test]
    fn no_bowl_runs_away_in_the_papers_playing_range(
        rate in 8000f32..=384_000.0,
        body in 0..BodySet::factory().len(),
        engine in 0f32..=1.0,
        character in prop::array::uniform7(prop_oneof![Just(0.0), Just(1.0), 0f32..1.0]),
        notes in prop::collection::vec((21..=108u8, gesture()), 1..8),
    ) {
        let patch = Patch { set: BodySet::factory()[body].clone(), ..Patch::default() };
        let mut instrument = Instrument::new(&patch, rate);
        instrument.set(Param::Engine, engine);
        use Param::{Give, Human, LevelMatch, Octave, Room, Unevenness, Variety};
        for (param, place) in [Give, Unevenness, Human, Octave, Variety, Room, LevelMatch].into_iter().zip(character) {
            instrument.set(param, param.spec().range.value_at(place));
        }
        for (key, gesture) in notes {
            gesture.into_iter().for_each(|(param, value)| instrument.set(param, value));
            instrument.midi([0x90, key, 127]);
            play(&mut instrument, (0.4 * rate) as usize, 0.0);
        }
        prop_assert_eq!(instrument.runaways(), 0);
    }
}

#[test]
fn a_runaway_bowl_is_stopped_and_counted() {
    let mut instrument = Instrument::new(&Patch::default(), 48_000.0);
    instrument.set(Param::Drone, 1.0);
    play(&mut instrument, 100, 0.0);
    instrument.voices.pool.active_mut()[0].bowl.press_at_once(f32::MAX, 0.3);
    play(&mut instrument, 48_000, 0.0);
    assert_eq!(instrument.runaways(), 1);
    assert!(
        play(&mut instrument, 48_000, 0.0).iter().any(|sample| sample.abs() > 0.1),
        "the drone did not start again"
    );
}

#[test]
fn a_note_that_is_stopped_at_its_first_sample_is_silent_in_both_engines() {
    for engine in [0.0, 1.0] {
        let mut instrument = Instrument::new(&Patch::default(), 48_000.0);
        instrument.set(Param::Engine, engine);
        instrument.midi([0x90, 60, 100]);
        instrument.midi([0xb0, 120, 0]);
        assert!(play(&mut instrument, 4800, 0.0).iter().all(|sample| sample.abs() < 1e-9));
        assert_eq!(instrument.runaways(), 0);
    }
}

/// Whatever a damaged file still loads as must be safe to play, in both engines.
fn plays_safely(patch: &Patch) {
    for engine in [0.0, 1.0] {
        let mut instrument = Instrument::new(patch, 48_000.0);
        instrument.set(Param::Engine, engine);
        [0, 60, 127].into_iter().for_each(|key| instrument.midi([0x90, key, 127]));
        play(&mut instrument, 700, 0.5);
    }
}

#[test]
fn fuzzed_bodies_and_presets_are_refused_or_play_and_save_whole() {
    let mut designed = Body::named("Wine Glass").unwrap();
    designed.modes.truncate(2);
    designed.residual = Some(crate::body::Residual::new(8000, &[0.1, -0.2, 0.3]));
    fuzz::text(
        &[include_str!("../../../tests/fixtures/body-1.toml"), &designed.to_toml()],
        |text| {
            let body = Body::parse(text).ok()?;
            assert_eq!(Body::parse(&body.to_toml()).as_ref(), Ok(&body));
            plays_safely(&Patch::default().with_body(body));
            Some(())
        },
    );
    fuzz::text(
        &[include_str!("../../../tests/fixtures/preset-1.toml"), &Patch::default().to_toml()],
        |text| Patch::parse(text).ok().map(|patch| plays_safely(&patch)),
    );
}

#[test]
fn fuzzed_scales_and_keyboard_maps_are_refused_or_play() {
    type Reader = fn(&mut Tuning, &str) -> crate::files::Result<()>;
    for (sample, read) in [
        ("! a\nname\n 3\n 100.5\n 3/2 fifth\n 2\n", Tuning::set_scale as Reader),
        ("! a\n3\n0\n127\n60\n60\n261.6\n12\n0\nx\n7\n", Tuning::set_keymap),
    ] {
        fuzz::text(&[sample], |text| {
            let mut patch = Patch::default();
            read(&mut patch.tuning, text).ok().map(|()| plays_safely(&patch))
        });
    }
}

#[test]
fn inits_stick_never_leaves_the_rim_and_the_map_knows_where_it_does() {
    let mut instrument = Instrument::new(&Patch::default(), 48_000.0);
    instrument.watch(true);
    for (key, velocity) in (48..=84).flat_map(|key| [(key, 100), (key, 127)]) {
        instrument.reset();
        instrument.midi([0x90, key, velocity]);
        play(&mut instrument, 96_000, 0.0);
        Snapshot::take(&mut instrument, 96_000, 0);
        play(&mut instrument, 480_000, 0.0);
        let rubbing = Snapshot::take(&mut instrument, 480_000, 0).rubbing.unwrap();
        assert_eq!(rubbing.no_contact, 0.0, "key {key}, velocity {velocity}");
        assert!(rubbing.peak_force > 0.0, "the contact kept no record");
    }
    let mut trial = Trial::new(&Patch::default());
    assert_eq!(
        [trial.regime(10.0, 0.23), trial.regime(1.0, 0.5)],
        [Regime::Steady, Regime::Chatter]
    );
}
