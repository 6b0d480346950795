//! The gesture envelope, from one key.

use serde_json::Value;

use super::songs::Song;
use crate::support::command::Scratch;
use crate::support::daw::Daw;
use crate::support::factory::{project, with, with_envelope, with_set_list};
use crate::support::host::{Host, in_both_formats};
use crate::support::measure::{Sound, above, below, hertz, near};

/// A rub with no room, whose stick is off the rim, and which is struck at each of these `times`.
fn strikes_at(mode: &str, times: &[f64], length: f64) -> Value {
    let points: Vec<_> = times
        .iter()
        .map(|&time| [time, 0.0, 1.0, 0.0, 1.0])
        .chain([[length, 0.0, 1.0, 0.0, 0.0]])
        .collect();
    with_envelope(
        with(project("Init"), &[("gesture", "rub"), ("room", "0"), ("hand", "100")]),
        mode,
        &points,
    )
}

#[track_caller]
fn is_struck_at(sound: &Sound, times: &[f64]) {
    let onsets = sound.onsets(8.0);
    assert!(
        onsets.len() == times.len() && onsets.iter().zip(times).all(|(a, b)| (a - b).abs() < 0.002),
        "{onsets:.3?}"
    );
}

fn span(levels: &[f64]) -> f64 {
    levels.iter().fold(f64::MIN, |a, &b| a.max(b)) - levels.iter().fold(f64::MAX, |a, &b| a.min(b))
}

#[test]
fn the_riser_grows_chatters_and_hits_on_time() {
    for (key, velocity) in [(48, 127), (55, 64), (60, 100), (67, 100), (72, 127), (84, 64)] {
        let song = Song::new(&format!("0:90{key:02x}{velocity:02x} 6000:80{key:02x}00"));
        for sound in song.everywhere("Riser", &[], 7) {
            let (levels, note) = (sound.levels(1.0), hertz(key.into()));
            above(&format!("the growth on key {key}"), levels[5] - levels[0], 15.0);
            above(&format!("the last second on key {key}"), levels[5], levels[4]);
            let [calm, wild] = [3.0..4.0, 5.0..5.95].map(|part| sound.part(part).off_note(note));
            assert!(
                calm < -16.0 && wild > -16.0 && wild > calm + 4.0,
                "key {key}: {calm} and {wild} dB off the note"
            );
            let clicks = sound.part(5.0..6.5).channels[0]
                .windows(3)
                .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
                .collect::<Vec<_>>();
            // The hit is the first click that is clearly sharper than any in the chatter.
            let chatter =
                clicks[..(0.95 * sound.rate) as usize].iter().fold(0f32, |a, &b| a.max(b));
            let first = clicks.iter().position(|&step| step > 1.5 * chatter).unwrap();
            near("the hit", 5.0 + first as f64 / sound.rate, 6.0, 0.005);
        }
    }
}

fn a_strike_lands_on_its_own_sample<H: Host>() {
    let first_sample =
        |sound: Sound| sound.channels[0].iter().position(|&sample| sample != 0.0).unwrap();
    let delay =
        first_sample(H::with(&strikes_at("once", &[0.0], 1.0)).message([0x90, 60, 100]).play(0.1));
    for samples in [1, 63, 64, 65, 12_345, 100_001] {
        let mut host = H::with(&strikes_at("once", &[samples as f64 / 48_000.0], 3.0));
        assert_eq!(first_sample(host.message([0x90, 60, 100]).play(2.2)), samples + delay);
    }
}

fn the_envelope_is_saved_and_comes_with_a_program<H: Host>() {
    let saved = H::with(&strikes_at("loop", &[0.0, 0.3], 1.0)).saved();
    is_struck_at(&H::with(&saved).message([0x90, 60, 100]).play(1.5), &[0.0, 0.3, 1.0, 1.3]);
    let saved = H::with(&with_set_list(project("Init"), &["Riser"])).saved();
    let levels =
        H::with(&saved).message([0xc0, 0, 0]).message([0x90, 60, 100]).play(5.0).levels(1.0);
    above("the growth", levels[4] - levels[0], 15.0);
}

in_both_formats!(a_strike_lands_on_its_own_sample, the_envelope_is_saved_and_comes_with_a_program);

#[test]
fn it_plays_once_or_in_a_loop_in_seconds_or_in_bars_while_the_key_is_held() {
    let play = |mode: &str, settings: &str, tempo: f64, beats_in_bar: u16| {
        let mut daw = Daw::with(&strikes_at(mode, &[0.0, 0.25], 1.0));
        (daw.tempo, daw.beats_in_bar) = (tempo, beats_in_bar);
        daw.set(settings).on(60).run(4.0).then(&daw.off(60).run(1.0))
    };
    is_struck_at(&play("off", "Force=0", 120.0, 4), &[]);
    is_struck_at(&play("once", "", 120.0, 4), &[0.0, 0.25]);
    is_struck_at(&play("loop", "Envelope Time=2", 90.0, 4), &[0.0, 0.5, 2.0, 2.5]);
    is_struck_at(&play("loop", "Envelope Sync=1/1", 80.0, 4), &[0.0, 0.75, 3.0, 3.75]);
    is_struck_at(&play("loop", "Envelope Sync=2/1", 120.0, 3), &[0.0, 0.75, 3.0, 3.75]);
    is_struck_at(&play("once", "Envelope Sync=1/2", 60.0, 3), &[0.0, 0.5]);
}

#[test]
fn render_counts_the_bars_of_the_songs_time_signature() {
    let song = Song::new("0:ff580403021808 0:903c64");
    let levels = song.render("--preset one-bar-swell --set room=0", 6).levels(0.25);
    for bar in levels.chunks(6) {
        above(&format!("the swell of {bar:.0?}"), bar[3].max(bar[4]), bar[0] + 6.0);
    }
}

#[test]
fn notes_that_start_apart_are_each_at_their_own_place() {
    let both = Song::new("0:903c64 2000:904164").render("--preset riser --set room=0", 6);
    for (key, start) in [(60, 0.0), (65, 2.0)] {
        let alone = Song::new(&format!("0:90{key:02x}64")).render("--preset riser --set room=0", 6);
        let level =
            |sound: &Sound, from: f64| sound.part(from..from + 2.0).level_at(hertz(key.into()));
        near(&format!("key {key}"), level(&both, 2.5), level(&alone, 2.5 - start), 2.0);
    }
}

#[test]
fn envelopes_rolls_and_water_are_the_same_at_any_block_size() {
    for preset in ["Riser", "Gong Swell", "Bouncing Mallet", "Singing Water", "Hard Roll"] {
        let [whole, cut @ ..] = [4096, 1, 37].map(|block| {
            let mut daw = Daw::with(&with(project(preset), &[("envelope_time", "0.2")]));
            daw.block = block;
            daw.on(60)
                .run(0.301)
                .then(&daw.on(64).midi([0xe0, 0, 70]).run(1.2))
                .then(&daw.off(60).run(0.2))
        });
        cut.iter().for_each(|cut| assert_eq!(whole.first_difference(cut), None, "{preset}"));
    }
}

#[test]
fn force_lifts_the_stick_and_the_hand_damps_for_a_key_the_drone_and_the_players_rubs() {
    let points = [[0.0, 1.0, 1.0, 0.0, 0.0], [1.0, 1.0, 1.0, 0.0, 0.0], [1.0, 0.0, 1.0, 1.0, 0.0]];
    let choked = with_envelope(
        with(project("Init"), &[("room", "0"), ("rubs", "100"), ("pace", "2")]),
        "once",
        &points,
    );
    for (settings, velocity) in [("", 100), ("Drone=on", 0), ("Player=on", 0)] {
        let levels =
            Daw::with(&choked).set(settings).midi([0x90, 60, velocity]).run(2.0).levels(0.5);
        assert!(levels[1] > -50.0 && levels[3] < -120.0, "{settings}: {levels:.0?}");
    }
}

#[test]
fn a_legato_line_and_a_struck_drone_go_on_with_the_envelope() {
    let mut daw = Daw::with(&strikes_at("once", &[0.0, 1.0], 2.0));
    is_struck_at(&daw.set("Mode=legato").on(60).run(0.5).then(&daw.on(62).run(1.5)), &[0.0, 1.0]);
    daw.reset().set("Drone=on");
    is_struck_at(&daw.run(0.5).then(&daw.set("Trigger=on").run(1.5)), &[0.0, 0.5, 1.0]);
}

#[test]
fn a_held_chord_on_a_pad_keeps_changing() {
    for preset in ["drifting-pad", "turning-glasses"] {
        let scratch = Scratch::new();
        // The file ends after a minute, with its three keys still down.
        scratch.write("chord.mid", b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0\x0e\0\x90\x3c\x64\0\x40\x64\0\x43\x64\x78\xff\x2f\0");
        let levels =
            scratch.render(&format!("chord.mid --preset {preset} --length 60")).levels(10.0);
        above(&format!("{preset}: {levels:.0?}"), span(&levels), 6.0);
        below(&format!("{preset}: {levels:.0?}"), span(&levels), 20.0);
    }
}

#[test]
fn an_envelope_that_is_off_and_swirl_with_no_water_change_nothing() {
    let plain = Daw::with(&project("Init")).on(60).run(1.0);
    let idle = with(
        with_envelope(project("Init"), "off", &[[0.5, 3.0, 2.0, 0.5, 1.0]]),
        &[("swirl", "100")],
    );
    for project in [idle, with(project("Init"), &[("envelope", "loop")])] {
        assert_eq!(Daw::with(&project).on(60).run(1.0).first_difference(&plain), None);
    }
}

#[test]
fn a_bad_envelope_is_refused_by_its_point() {
    let scratch = Scratch::new();
    let good = "[[envelope]]\nTime = 1\nforce = 1\nspeed = 1\n";
    for (bad, cause) in [
        (
            "time = 0.5\nforce = 1\nspeed = 1",
            "line 9: in envelope point 2, `time` is 0.5, which is earlier",
        ),
        (
            "time = 2\nforce = -1\nspeed = 1",
            "line 10: in envelope point 2, `force` must be a number from 0",
        ),
        ("time = 2\nforce = 1\nspeed = nan", "point 2, `speed` must be a number"),
        (
            "time = 2\nforce = 1\nspeed = 1\nhand = 50",
            "point 2, `hand` must be a number from 0 to 1, not 50",
        ),
        ("time = 2\nforse = 1\nspeed = 1", "point 2, unknown key `forse`; the nearest is `force`"),
        ("force = 1\nspeed = 1", "point 2, `time` is missing"),
        (
            &format!("time = 1\nforce = 1\nspeed = 1\n{}", good.repeat(63)),
            "point 65, an envelope has up to 64",
        ),
    ] {
        scratch.write(
            "bad.toml",
            format!("format = 4\nname = 'x'\nbody = 'Bowl 2'\n{good}[[envelope]]\n{bad}\n"),
        );
        scratch.refuses("render -o out.wav --preset bad.toml", cause);
    }
    scratch.write("bad.toml", "format = 4\nname = 'x'\nbody = 'Bowl 2'\nenvelope = 'once'\n");
    scratch.refuses("render -o out.wav --preset bad.toml", "goes under [parameters]");
}
