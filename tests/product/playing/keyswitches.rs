//! Keyswitches, from key 12: as set, strike, rub, both, roll, damped, soft mallet and hard mallet.

use super::songs::Song;
use crate::support::command::Scratch;
use crate::support::daw::Daw;
use crate::support::factory::{preset_names, project, with};
use crate::support::host::{Host, in_both_formats};
use crate::support::measure::{Sound, above, below, hertz, near};

fn centroid(sound: &Sound) -> f64 {
    let spectrum = sound.even_spectrum();
    let [weighted, all] = [1, 0]
        .map(|power| spectrum.iter().map(|(at, level)| at.powi(power) * level.sqrt()).sum::<f64>());
    weighted / all
}

fn note(project: &serde_json::Value, switch: u8, seconds: f64) -> Sound {
    Daw::with(project).on(switch).midi([0x90, 60, 100]).run(seconds)
}

#[test]
fn each_plays_what_the_parameters_would() {
    let init = project("Init");
    for (switch, params) in [
        (12, &[][..]),
        (13, &[("gesture", "strike")]),
        (14, &[("gesture", "rub")]),
        (16, &[("roll", "10")]),
        (17, &[("gesture", "strike"), ("hand", "60")]),
        (18, &[("gesture", "strike"), ("mallet", "felt")]),
        (19, &[("gesture", "strike"), ("mallet", "metal")]),
    ] {
        let set = Daw::with(&with(init.clone(), params)).midi([0x90, 60, 100]).run(2.0);
        assert_eq!(note(&init, switch, 2.0).first_difference(&set), None, "{switch}");
    }
    let struck = with(init.clone(), &[("gesture", "strike")]);
    assert_eq!(note(&struck, 15, 2.0).first_difference(&note(&init, 12, 2.0)), None);
}

#[test]
fn they_work_on_every_preset() {
    for name in preset_names() {
        let preset = with(project(&name), &[("drone", "off"), ("player", "off"), ("room", "0")]);
        let [strike, rub, roll, damped, soft, hard] = [13, 14, 16, 17, 18, 19]
            .map(|switch| note(&preset, switch, if matches!(switch, 14 | 16) { 3.0 } else { 1.2 }));
        for (what, sound) in
            [("strike", &strike), ("rub", &rub), ("roll", &roll), ("soft", &soft), ("hard", &hard)]
        {
            above(&format!("{name}: {what}"), sound.peak(), -50.0);
        }
        below(&format!("{name}: damped"), damped.part(1.0..1.2).level(), damped.peak() - 50.0);
        let [soft, own, hard] = [soft, strike, hard].map(|sound| centroid(&sound.part(0.0..0.3)));
        assert!(soft < own && own < hard, "{name}: {soft}, {own} and {hard} Hz");
    }
}

fn a_switch_is_silent_and_latches<H: Host>() {
    let mut host = H::fresh();
    assert_eq!(
        host.message([0x90, 17, 127]).play(0.2).peak(),
        host.message([0x80, 17, 0]).play(0.2).peak()
    );
    below("a switch", host.play(0.2).peak(), -200.0);
    // It outlasts a new activation, as before a bounce.
    for key in [60, 64] {
        below(
            "a damped note",
            host.restart().message([0x90, key, 100]).play(2.0).part(1.5..2.0).peak(),
            -80.0,
        );
    }
    let moved =
        host.settings("Keyswitches=C1").message([0x90, 24, 100]).message([0x90, 19, 100]).play(1.0);
    above("a key that is a switch no longer", moved.level(), -50.0);
}

fn an_older_project_has_none<H: Host>() {
    let mut old = project("Init");
    old["fields"]["format"] = "3".into();
    let mut host = H::fresh();
    host.message([0x90, 17, 100]).play(0.1);
    above("key 19", host.open(&old).message([0x90, 19, 100]).play(1.0).level(), -50.0);
    let saved = host.saved();
    assert_eq!(
        (&saved["params"]["keyswitches"]["i32"], &saved["params"]["wheel"]["i32"]),
        (&(-1).into(), &1.into())
    );
}

in_both_formats!(a_switch_is_silent_and_latches, an_older_project_has_none);

#[test]
fn a_switch_on_the_same_beat_counts_whether_it_comes_before_or_after_the_note() {
    let before = Daw::new("").on(14).on(60).run(0.5);
    assert_eq!(Daw::new("").on(60).on(14).run(0.5).first_difference(&before), None);
    // Between two notes, it is only for the second.
    let between = Daw::new("").on(60).on(17).on(67).run(3.0).part(2.0..3.0);
    above("the first", between.level_at(hertz(60.0)), -30.0);
    below("the second", between.level_at(hertz(67.0)), -60.0);
}

#[test]
fn no_articulation_disturbs_a_note_that_is_sounding() {
    let level = |text: &str| {
        let sound = Song::new(text).clap("Headroom=off", 5).part(4.0..5.0);
        sound.level_at(hertz(60.0))
    };
    // A held rub, one under the pedal, a roll and a ring.
    for first in [
        "0:900e64 0:903c64",
        "0:900e64 0:b0407f 0:903c64 500:803c00",
        "0:901064 0:903c64",
        "0:900d64 0:903c64 200:803c00",
    ] {
        let alone = level(first);
        for switch in 12..20 {
            let other = format!("{first} 2000:90{switch:02x}64 2000:904264 2200:804200");
            near(&other, level(&other), alone, 0.5);
        }
        for switch in [13, 17] {
            let same = format!("{first} 2000:90{switch:02x}64 2000:903c64 2200:803c00");
            above(&same, level(&same), alone - 3.0);
        }
    }
}

#[test]
fn a_note_keeps_its_gesture_in_the_new_voicing_alone() {
    for (voicing, is_kept) in [("4", true), ("3", false)] {
        let mut sound = with(project("Init"), &[("gesture", "rub"), ("decay", "0.01")]);
        sound["fields"]["voicing"] = voicing.into();
        let level =
            Daw::with(&sound).on(60).wait(1.0).set("Gesture=strike").wait(2.0).run(1.0).level();
        assert_eq!(level > -30.0, is_kept, "{level} dB");
    }
}

#[test]
fn the_manuals_cue_plays_from_one_track() {
    let cue = Song::of_file(include_bytes!("../../../docs/cue.mid"));
    for sound in cue.everywhere("Init", &[], 32) {
        let level = |key: u8, from: f64, to: f64| sound.part(from..to).level_at(hertz(key.into()));
        above("the rub's crescendo", level(50, 7.0, 8.0), level(50, 0.5, 1.5) + 10.0);
        near("the rub under the damped notes", level(50, 14.0, 15.5), level(50, 8.0, 9.5), 4.0);
        above("the soft melody, ringing on", level(69, 9.0, 10.0), -50.0);
        below("a damped note's end", level(79, 15.7, 16.0), level(79, 14.5, 14.8) - 40.0);
        above("the roll's swell", level(57, 22.5, 23.5), level(57, 17.0, 18.0) + 10.0);
        let [soft, hard] =
            [2.0, 24.0].map(|at| sound.part(at..at + 0.1).energy_between(4000.0..16000.0));
        above("the hard mallet over the soft", hard, soft + 15.0);
        above("the last note, rubbed", level(62, 29.0, 30.0), level(62, 27.0, 28.0) - 2.0);
        below("the peak", sound.peak(), -0.5);
    }
}

#[test]
fn one_note_that_render_is_asked_for_is_never_a_switch() {
    above("key 15", Scratch::new().render("--note 15 --length 1").level(), -50.0);
}
