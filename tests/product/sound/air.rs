//! Air: the modes above the last listed one. docs/physics.md has the bounds beside real recordings.

use std::ops::RangeInclusive;

use crate::support::command::{Scratch, shared};
use crate::support::daw::Daw;
use crate::support::measure::{Sound, above, below, cents, near};
use crate::support::top_octaves::{between, struck, whole};
use crate::workshop::capture::{BOWL, strike};

/// Checks the level at 4 to 8 kHz that `measure` gives for each of `keys`.
#[track_caller]
fn reaches(
    what: &str,
    keys: RangeInclusive<u8>,
    bounds: RangeInclusive<f64>,
    measure: impl Fn(u8) -> [f64; 3],
) {
    let levels: Vec<_> = keys.map(|key| (key, measure(key)[1])).collect();
    println!("{what}: {levels:.1?}");
    assert!(levels.iter().all(|(_, level)| bounds.contains(level)), "{what} leaves {bounds:?}");
}

fn strike_with(settings: &str) -> Sound {
    Daw::new(&format!("Gesture=strike; Room=0; {settings}")).on(48).run(0.5)
}

fn rub_with(settings: &str) -> Sound {
    Daw::new(&format!("Gesture=rub; Room=0; {settings}")).on(60).wait(1.5).run(2.0)
}

/// The level in dBFS above the last listed mode of key 48.
fn top(sound: &Sound) -> f64 {
    sound.part(0.01..sound.seconds()).energy_between(4000.0..15_000.0)
}

fn scrape(sound: &Sound) -> f64 {
    between(sound)[1] + sound.side(0).level()
}

#[test]
fn strikes_and_bells_reach_the_top_octaves() {
    let scratch = Scratch::new();
    for (preset, keys, bounds) in [
        ("init", 43..=60, -48.0..=-15.0),
        ("church-bell", 55..=62, -48.0..=-28.0),
        ("carillon", 55..=62, -48.0..=-28.0),
        ("handbell", 69..=81, -22.0..=0.0),
    ] {
        for velocity in [100, 127] {
            let flags = format!("--preset {preset} --velocity {velocity} --length 0.2");
            reaches(&flags, keys.clone(), bounds.clone(), |key| {
                struck(&scratch.render(&format!("{flags} --note {key}")))
            });
        }
    }
}

#[test]
fn a_rub_and_a_glass_reach_the_top_octaves() {
    let scratch = Scratch::new();
    for velocity in [100, 127] {
        let held = |preset: &str, key: u8| {
            let flags = format!("--preset {preset} --note {key} --velocity {velocity}");
            scratch.render(&format!("{flags} --hold 7 --length 7")).part(2.0..7.0)
        };
        reaches("Init", 48..=72, -62.0..=-49.0, |key| between(&held("init", key)));
        reaches("Wine Glasses", 72..=78, -55.0..=-25.0, |key| whole(&held("wine-glasses", key)));
    }
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn the_measures_agree_with_separate_ones_on_real_recordings() {
    let scratch = Scratch::new();
    let read = |name: &str| {
        scratch.bring(&shared(&format!("recordings/{name}")), name);
        scratch.ffmpeg(&format!("-y -i {name} -c:a pcm_f32le real.wav"));
        scratch.sound("real.wav")
    };
    let (bell, rub) = (read("bell_carillon_d1.wav"), read("bowl_rubbed_1.mp3").part(6.0..18.0));
    // From NumPy's FFT and SciPy's Welch spectrum.
    let expected = [[-27.3, -49.6, -80.0], [-25.9, -38.5, -46.1], [-42.8, -48.3, -52.8]];
    for (measured, expected) in [struck(&bell), whole(&rub), between(&rub)].iter().zip(expected) {
        (0..3).for_each(|band| near("a band", measured[band], expected[band], 0.5));
    }
}

#[test]
fn the_top_follows_the_stick_and_the_gesture_in_both_engines() {
    for engine in ["modal", "waveguide"] {
        let strike = |setting: &str| top(&strike_with(&format!("Engine={engine}; {setting}")));
        let rub = |setting: &str| scrape(&rub_with(&format!("Engine={engine}; {setting}")));
        let (plain_strike, plain_rub) = (strike(""), rub(""));
        below("a strike with no Air", strike("Air=0"), plain_strike - 25.0);
        near("a strike with full Air", strike("Air=100"), plain_strike + 12.0, 0.5);
        above("a hard stick", strike("Hardness=10"), plain_strike + 6.0);
        below("a felt stick", strike("Stick=felt"), plain_strike - 6.0);
        // It falls by more than the 6 dB of the whole sound.
        near("half the velocity", strike("Strike Velocity=1"), plain_strike - 9.0, 2.0);
        below("a strike under a hand", strike("Damping Hand=80"), plain_strike - 10.0);
        below(
            "a strike with water",
            strike("Water=100; Keys=measured"),
            strike("Keys=measured") - 3.0,
        );
        below("a rub with no Air", rub("Air=0"), plain_rub - 15.0);
        below("a light rub", rub("Force=6"), rub("Force=18") - 3.0);
        below("a slow rub", rub("Speed=0.05"), plain_rub - 6.0);
        below("a rub under a hand", rub("Damping Hand=80"), plain_rub - 6.0);
        below("a rub with water", rub("Water=100"), plain_rub - 2.0);
    }
}

#[test]
fn the_air_of_a_hard_or_chattering_stick_stays_well_under_the_bowl() {
    for setting in
        ["Give=0", "Speed=1", "Force=1; Speed=0.5", "Stick=metal; Give=0", "Roughness=100"]
    {
        for key in [40, 48, 60, 84] {
            let [none, mut air] = [0, 50].map(|air| {
                Daw::new(&format!("Gesture=rub; Output Gain=-20; Air={air}; {setting}"))
                    .on(key)
                    .run(3.0)
            });
            for (with, without) in air.channels.iter_mut().zip(&none.channels) {
                with.iter_mut().zip(without).for_each(|(with, without)| *with -= without);
            }
            below(&format!("{setting} on key {key}"), air.level(), none.level() - 20.0);
        }
    }
}

#[test]
fn air_adds_no_click_when_a_rub_ends_or_changes() {
    let changes: [fn(&mut Daw) -> &mut Daw; 5] = [
        |daw| daw.off(48),
        |daw| daw.cc(120, 0),
        |daw| daw.set("Air=0"),
        |daw| daw.set("Engine=waveguide"),
        |daw| daw.set("Voices=1").on(50),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut daw = Daw::new("Gesture=rub");
        let steady = daw.on(48).wait(1.0).run(3.0).peak_above(5000.0);
        let across = daw.run(0.1).then(&change(&mut daw).run(0.2)).peak_above(5000.0);
        below(&format!("change {index}"), across, steady + 6.0);
    }
}

#[test]
fn a_hand_stills_a_clang_that_is_already_ringing() {
    let later = |hand: &str| {
        top(&Daw::new("Gesture=strike; Room=0").on(48).wait(0.02).set(hand).wait(0.15).run(0.1))
    };
    below("the clang", later("Damping Hand=100"), later("") - 30.0);
}

#[test]
fn a_ring_has_no_hiss_once_the_stick_has_left() {
    for gesture in ["strike", "rub"] {
        let [none, full] = [0, 100].map(|air| {
            let mut daw = Daw::new(&format!("Gesture={gesture}; Room=0; Air={air}"));
            daw.on(55).wait(if gesture == "rub" { 2.0 } else { 0.01 }).off(55).wait(0.3).run(1.0)
        });
        below(gesture, between(&full)[1], -90.0);
        near("the pitch", cents(full.pitch(), none.pitch()), 0.0, 0.01);
        if gesture == "rub" {
            assert_eq!(full.first_difference(&none), None);
        }
    }
}

#[test]
fn air_is_the_same_at_any_block_size_and_rate() {
    let chord = |rate: f64, block: usize| {
        let mut daw = Daw::at(rate, "Air=100");
        daw.block = block;
        // Five sticks share a batch, and two are left to be stepped singly.
        let full = daw.on(48).on(52).on(55).on(60).on(64).run(1.5);
        full.then(&daw.off(48).off(52).off(55).on(43).run(1.0))
    };
    let usual = chord(48_000.0, 512);
    for block in [1, 37] {
        assert_eq!(chord(48_000.0, block).first_difference(&usual), None, "{block}");
    }
    for rate in [44_100.0, 96_000.0, 192_000.0] {
        let other = chord(rate, 512);
        near("the strike", struck(&other)[1], struck(&usual)[1], 3.0);
        near("the rub", between(&other.part(0.7..1.5))[1], between(&usual.part(0.7..1.5))[1], 3.0);
    }
}

#[test]
fn a_captured_body_has_air_but_never_on_top_of_its_residual() {
    let scratch = Scratch::new();
    scratch.write_sound("in.wav", &strike(&BOWL[..4], 44_100.0, 6.0, &[(0.3, 1.0)], 13));
    scratch.run("capture in.wav -o body.toml");
    let play = |flags: &str| {
        [0, 50].map(|air| {
            scratch.render(&format!("--body body.toml --note 55 --set air={air} {flags}"))
        })
    };
    let [without, with] = play("--set gesture=strike --length 0.3");
    assert_eq!(with.first_difference(&without), None);
    let [without, with] = play("--set gesture=strike --set residual=0 --length 0.3");
    above("a strike with no residual", top(&with), top(&without) + 15.0);
    let [without, with] =
        play("--set gesture=rub --length 3").map(|rub| scrape(&rub.part(1.0..3.0)));
    above("a rub", with, without + 15.0);
}

#[test]
fn the_paper_presets_have_neither_air_nor_stick_match() {
    let scratch = Scratch::new();
    for name in
        crate::support::factory::preset_names().iter().filter(|name| name.starts_with("Paper"))
    {
        let flags = format!("--preset {} --note 60 --length 1", name.replace(' ', "-"));
        let neutral = scratch.render(&format!("{flags} --set air=0 --set stick_match=0"));
        assert_eq!(scratch.render(&flags).first_difference(&neutral), None, "{name}");
    }
}

#[test]
fn no_designed_bowl_is_shriller_under_wood_than_three_in_four_real_ones() {
    let scratch = Scratch::new();
    scratch.run("design bowl --rim-radius 0.09 --thickness 0.0015 -o thin.toml");
    for body in ["golas-bowl-2", "golas-bowl-1-corrected", "crystal-bowl", "thin.toml"] {
        for key in [48, 60, 67] {
            let levels =
                struck(&scratch.render(&format!("--body {body} --note {key} --length 0.2")));
            for (level, upper_quartile) in levels.into_iter().zip([-7.0, -8.0, -18.0]) {
                below(&format!("{body} on key {key}: {levels:.1?}"), level, upper_quartile);
            }
        }
    }
}
