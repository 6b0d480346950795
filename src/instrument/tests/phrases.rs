//! Every factory preset, played as a person plays.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use super::musician::{Action, Knob, phrase};
use super::play;
use crate::files::fuzz::seeded;
use crate::instrument::{Instrument, LoadedPatch, Param, Patch, Snapshot, Transport};

/// Plays `actions` as a host with an open editor does.
fn perform(instrument: &mut Instrument, actions: &[Action]) {
    let mut position = 0.0;
    instrument.watch(true);
    for &action in actions {
        match action {
            Action::Midi(message) => instrument.midi(message),
            Action::Turn(knob, place) => {
                let param = match knob {
                    Knob::Named(name) => Param::named(name).unwrap(),
                    Knob::Any(index) => *index.get(Param::ALL),
                };
                instrument.set(param, param.spec().range.value_at(place));
            }
            Action::Rewind => position = 0.0,
            Action::Wait(seconds) => {
                let samples = (seconds * instrument.rate()) as usize;
                let transport =
                    Transport { is_playing: true, seconds: Some(position), ..Transport::default() };
                instrument.set_transport(transport);
                play(instrument, samples, 0.0);
                Snapshot::take(instrument, samples, 0);
                position += f64::from(seconds);
            }
        }
    }
}

#[test]
fn every_preset_survives_a_musician_and_is_left_with_no_key_down() {
    let (presets, all) = (Patch::factory(), seeded(660));
    let rates = prop::sample::select(vec![22_050.0, 44_100.0, 48_000.0, 48_000.0, 96_000.0]);
    let (playings, mut played) = ((rates, phrase()), 0);
    for (seed, preset) in (0..).zip(presets) {
        let cases = all.cases.div_ceil(presets.len() as u32);
        let config = ProptestConfig { cases, rng_seed: RngSeed::Fixed(seed), ..all.clone() };
        let loaded = LoadedPatch::of(preset);
        let outcome = TestRunner::new(config).run(&playings, |(rate, actions)| {
            let mut instrument = Instrument::with_patch(loaded.clone(), rate);
            perform(&mut instrument, &actions);
            play(&mut instrument, 500, 0.0);
            let mut notes = instrument.voices.pool.notes();
            prop_assert!(notes.all(|played| !played.holds.by_keyboard()), "a note is stuck");
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{}: {failure}", preset.name));
        played += cases;
    }
    println!("{played} phrases");
}
