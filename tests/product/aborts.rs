//! Playing and files that once aborted the host.

use serde_json::Value;

use crate::command::Scratch;
use crate::daw::Daw;
use crate::factory::{project, with};
use crate::host::Host;
use crate::measure::{Sound, above, below, near};
use crate::vst3_host::Vst3;

/// Key 60 is held, lifted with this `release` velocity, and pressed again 0.1 s later. Returns the
/// first note and the second.
fn repeated_key(host: &mut impl Host, release: u8) -> [Sound; 2] {
    let first = host.message([0x90, 60, 100]).play(0.6);
    host.message([0x80, 60, release]).play(0.1);
    [first, host.message([0x90, 60, 100]).play(0.6)]
}

#[track_caller]
fn assert_plays_again(what: &str, notes: [Sound; 2]) {
    let [first, second] = notes.map(|note| note.part(0.35..0.6));
    above(what, first.level(), -35.0);
    near(&format!("{what}, the second note"), second.level(), first.level(), 3.0);
    second.sings(60.0);
}

fn plays_again_in_both_formats(what: &str, project: &Value, release: u8) {
    assert_plays_again(what, repeated_key(&mut Daw::with(project), release));
    assert_plays_again(what, repeated_key(&mut Vst3::with(project), release));
}

#[test]
fn a_key_plays_again_however_quickly_it_was_lifted() {
    for preset in ["MPE Lead", "Breath Flute"] {
        for release in [0, 1, 64, 100, 127] {
            plays_again_in_both_formats(&format!("{preset}, {release}"), &project(preset), release);
        }
    }
}

#[test]
fn a_key_plays_again_under_full_release_damping() {
    let rub = with(project("Init"), &[("gesture", "rub"), ("release", "100")]);
    for release in [0, 64, 127] {
        plays_again_in_both_formats(&format!("release velocity {release}"), &rub, release);
    }
}

#[test]
fn render_plays_a_repeated_key() {
    // Eight ticks are 0.1 s: a note of 0.6 s, a gap of 0.1 s, and the note again.
    let song = |release: u8| {
        let track = [0, 0x90, 60, 100, 48, 0x80, 60, release, 8, 0x90, 60, 100, 48, 0xff, 0x2f, 0];
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x28MTrk\0\0\0\x10", &track[..]].concat()
    };
    let scratch = Scratch::new();
    for (flags, release) in [
        ("--preset mpe-lead", 127),
        ("--preset breath-flute", 127),
        ("--set gesture=rub --set release=100", 0),
        ("--set gesture=rub --set release=100", 64),
    ] {
        scratch.write("song.mid", song(release));
        let sound = scratch.render(&format!("song.mid --length 1.3 {flags}"));
        assert_plays_again(flags, [sound.part(0.0..0.6), sound.part(0.7..1.3)]);
    }
}

/// The lines were sized by the pitch that is heard, but their memory was shared out by the mean of A
/// and B, so the last ones lay past its end.
#[test]
fn waveguides_have_room_for_a_body_that_is_heard_under_its_mean_pitch() {
    let body = |lowest: &str, pairs: u32| {
        let mode = |order: u32, frequency: &str| {
            format!(
                "[[mode]]\norder = {order}\nfrequency = {frequency}\ndamping = 1e-4\nmass = 0.3\n"
            )
        };
        let upper = (3..pairs + 2).map(|order| mode(order, &(300 * order).to_string()));
        let modes: String = [mode(2, lowest) + "sings = 0\n"].into_iter().chain(upper).collect();
        format!("format = 3\nname = 'Lopsided'\ndiameter = 0.2\n{modes}")
    };
    for (lowest, pairs) in [("[200, 290]", 1), ("[200, 202]", 64)] {
        let mut daw = Daw::new("Engine=waveguide; Gesture=strike");
        let sound = daw.load_field("body", &body(lowest, pairs)).on(60).run(1.0);
        above(&format!("{pairs} pairs"), sound.level(), -50.0);
    }
}

#[test]
fn no_sample_rate_is_too_wild() {
    for rate in [f32::NAN, -1.0, 0.0, 1e12, f32::INFINITY] {
        let mut instrument = rimsong::Instrument::new(&rimsong::Patch::default(), rate);
        let mut channels = [vec![0.0; 4000], vec![0.0; 4000]];
        let [left, right] = &mut channels;
        instrument.midi([0x90, 60, 100]);
        instrument.process(None, left, right);
        let peak = Sound { rate: 48_000.0, channels }.peak();
        above(&format!("{rate} Hz"), peak, -60.0);
        below(&format!("{rate} Hz"), peak, 0.0);
    }
}

#[test]
fn a_tempo_that_is_no_tempo_is_ignored() {
    let play = |tempo| {
        let mut daw = Daw::with(&with(project("Sound Bath"), &[("pace_sync", "1/4")]));
        (daw.position, daw.tempo) = (Some(0.0), tempo);
        daw.run(2.0)
    };
    let usual = play(120.0);
    above("level", usual.level(), -60.0);
    for tempo in [f64::NAN, 0.0, -120.0, 1e300, f64::INFINITY] {
        assert_eq!(play(tempo).first_difference(&usual), None, "{tempo}");
    }
}
