//! A rub keeps the traits that it was voiced to. The bounds are our own: they overlap the range of real
//! recordings in docs/physics.md, and are narrower.

use std::ops::RangeInclusive;

use crate::sound::keys::PAIRS;
use crate::support::command::{Scratch, shared};
use crate::support::daw::Daw;
use crate::support::measure::{Sound, above, below, decibels, hertz, near};
use crate::support::traits::{NAMES, traits};

type Bounds = [RangeInclusive<f64>; 6];

const BOWL: Bounds =
    [-28.0..=-16.0, -33.0..=-18.0, -62.0..=-40.0, 10.0..=26.0, 0.7..=2.5, 7.0..=20.0];
const GLASS: Bounds =
    [-40.0..=-20.0, -200.0..=-40.0, -65.0..=-45.0, 6.0..=18.0, 0.9..=4.0, 6.0..=25.0];

/// The traits of `sound` that lie outside `bounds`.
fn misses(what: &str, sound: &Sound, bounds: &Bounds) -> Vec<String> {
    let measured = NAMES.iter().zip(traits(sound)).zip(bounds);
    measured
        .filter(|((_, value), bounds)| !bounds.contains(value))
        .map(|((name, value), bounds)| {
            format!("{name} of {what} is {value:.2}, outside {bounds:?}")
        })
        .collect()
}

#[track_caller]
fn has_traits(scratch: &Scratch, flags: &str, bounds: &Bounds) {
    let sound = scratch.render(&format!("{flags} --hold 14 --length 14")).part(2.0..14.0);
    let missed = misses(flags, &sound, bounds);
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn init_keeps_every_trait_within_its_bounds_on_every_key() {
    let mut missed = Vec::new();
    for (gesture, velocity) in [("both", 127), ("rub", 127), ("rub", 100)] {
        let mut daw = Daw::new(&format!("Gesture={gesture}"));
        for key in 48..=84 {
            let sound = daw.reset().midi([0x90, key, velocity]).wait(2.0).run(12.0);
            missed.extend(misses(&format!("key {key}, {gesture}, {velocity}"), &sound, &BOWL));
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn the_bowls_and_the_glasses_have_theirs() {
    let scratch = Scratch::new();
    for preset in ["suede-bowl", "bowl-1", "bowl-2"] {
        has_traits(&scratch, &format!("--preset {preset} --note 60"), &BOWL);
    }
    for key in [48, 51, 54, 57, 60, 72, 78] {
        has_traits(&scratch, &format!("--preset wine-glasses --note {key}"), &GLASS);
    }
}

#[test]
fn a_rub_on_an_upper_pair_has_them() {
    let scratch = Scratch::new();
    for mode in ["(3,0)", "(4,0)"] {
        for key in [48, 60, 72] {
            has_traits(&scratch, &format!("--set sung_mode={mode} --note {key}"), &BOWL);
        }
    }
}

#[test]
fn a_bowl_with_a_wide_split_keeps_the_stick_on_its_rim() {
    let scratch = Scratch::new();
    for key in [55, 60, 67, 72] {
        has_traits(&scratch, &format!("--body bowl-3 --note {key}"), &BOWL);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_captured_bowl_has_them_too() {
    let scratch = Scratch::new();
    scratch.bring(&shared("recordings/bowl_struck_96k.ogg"), "bowl.ogg");
    scratch.run("capture bowl.ogg -o bowl.toml");
    has_traits(&scratch, "--body bowl.toml --note 60", &BOWL);
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn the_measure_agrees_with_a_separate_one_on_a_real_rub() {
    let scratch = Scratch::new();
    scratch.bring(&shared("recordings/bowl_rubbed_1.mp3"), "rub.mp3");
    scratch.ffmpeg("-i rub.mp3 -c:a pcm_f32le rub.wav");
    let measured = traits(&scratch.sound("rub.wav").part(6.0..18.0));
    // From SciPy's Welch spectrum, band-pass filter and peak finder.
    for ((name, value), expected) in
        NAMES.iter().zip(measured).zip([-20.8, -11.4, -40.2, 23.8, 0.9, 10.1])
    {
        near(name, value, expected, 0.1 + 0.03 * f64::abs(expected));
    }
}

#[test]
fn each_ingredient_gives_its_own_trait() {
    let without = |setting: &str| {
        traits(&Daw::new(&format!("Gesture=rub; {setting}")).on(60).wait(2.0).run(8.0))
    };
    below("second with no Octave", without("Octave=0")[0], -45.0);
    below("inharmonic on an even rim", without("Uneven Rim=0")[1], -45.0);
    below("period spread with no hand", without("Human Hand=0")[5], 1.0);
    below("inharmonic with no Give", without("Give=0")[1], without("")[1] - 5.0);
}

#[test]
fn the_waveguide_has_the_octave_the_rim_and_the_hand() {
    let [second, inharmonic, .., crest_step, spread] =
        traits(&Daw::new("Engine=waveguide").on(60).wait(2.0).run(8.0));
    near("second", second, -22.0, 6.0);
    above("inharmonic", inharmonic, -40.0);
    above("crest step", crest_step, 0.7);
    above("period spread", spread, 7.0);
}

#[test]
fn a_light_fast_stick_still_chatters() {
    for key in [48, 60, 84] {
        let rubbed = |force: u8| {
            let settings = format!("Gesture=rub; Octave=0; Uneven Rim=0; Speed=0.5; Force={force}");
            Daw::new(&settings).on(key).wait(2.0).run(8.0).off_note(hertz(key.into()))
        };
        above(&format!("key {key} at 1 N"), rubbed(1), -20.0);
        below(&format!("key {key} at 20 N"), rubbed(20), rubbed(1) - 10.0);
    }
}

#[test]
fn the_highest_rubs_fold_nothing_back() {
    // At twice the rate the same rub has its lines in the same places, and its aliases elsewhere.
    for key in [72, 78, 84, 90, 96, 102, 108] {
        let [low, high] = [44_100.0, 96_000.0].map(|rate| {
            Daw::at(rate, "Gesture=rub; Human Hand=0; Uneven Rim=0; Room=0; Variety=0; Octave=400")
                .on(key)
                .wait(2.0)
                .run(1.0)
        });
        // The bowl's own upper partials ring at levels that depend on the rate.
        let is_partial = |at: f64| {
            PAIRS.iter().any(|pair| (at - pair / PAIRS[0] * hertz(key.into())).abs() < 50.0)
        };
        let lines = (0..1000).map(|line| f64::from(line) * 20.0).filter(|&at| !is_partial(at));
        let [low_bins, high_bins] = [&low, &high].map(Sound::spectrum);
        let power = |bins: &[(f64, f64)], from: f64, to: f64| {
            let within =
                bins.partition_point(|bin| bin.0 < from)..bins.partition_point(|bin| bin.0 < to);
            decibels(bins[within].iter().map(|bin| bin.1).sum())
        };
        for from in lines {
            let (heard, real) =
                (power(&low_bins, from, from + 20.0), power(&high_bins, from - 20.0, from + 40.0));
            if heard > real + 10.0 {
                below(&format!("key {key} at {from} Hz"), heard - low.level(), -80.0);
            }
        }
    }
}

#[test]
fn the_hand_leaves_speed_sync_exact() {
    for key in [50, 67] {
        let sound = Daw::new("Gesture=rub; Speed Sync=1/4; Human Hand=200; Variety=100; Force=16")
            .on(key)
            .wait(2.0)
            .run(12.0);
        near("beats a minute", 60.0 * sound.beat_rate(), 120.0, 0.6);
        below("period spread", traits(&sound)[5], 3.0);
    }
}

#[test]
fn init_spans_20_db_of_velocity() {
    let [soft, loud] = [1, 127].map(|velocity| Daw::new("").midi([0x90, 60, velocity]).run(6.0));
    above("peaks", loud.peak() - soft.peak(), 20.0);
    above("levels", loud.level() - soft.level(), 20.0);
    soft.part(1.0..6.0).sings(60.0);
}
