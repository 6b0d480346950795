//! `rimsong render` and `presets`, with good files and bad.

use crate::support::command::{Scratch, fixture, shared};
use crate::support::measure::{Sound, above, below, cents, hertz, near};

#[test]
fn the_built_in_piece_is_the_same_every_time_and_stops_when_it_has_died() {
    let scratch = Scratch::new();
    let piece = scratch.render("");
    assert_eq!(piece.first_difference(&scratch.render("")), None);
    near("peak", piece.peak(), -8.0, 7.0);
    below("seconds", piece.seconds(), 25.0);
    below("the end", piece.part(piece.seconds() - 0.1..piece.seconds()).peak(), -80.0);
}

#[test]
fn every_listed_preset_and_body_can_be_named() {
    let scratch = Scratch::new();
    let listed = scratch.json("presets");
    assert_eq!(listed["presets"][0]["name"], "Init");
    for (list, flag) in [("presets", "--preset"), ("bodies", "--body")] {
        for entry in listed[list].as_array().unwrap() {
            let name = entry["name"].as_str().unwrap().replace(' ', "_").to_uppercase();
            assert_eq!(
                scratch.render(&format!("{flag} {name} --note 60 --length 0.1")).seconds(),
                0.1
            );
        }
    }
}

#[test]
fn the_manuals_parameter_table_is_the_one_in_the_code() {
    let manual = include_str!("../../../docs/parameters.md").replace("\r\n", "\n");
    assert!(
        manual.contains(&Scratch::new().run("parameters")),
        "paste the output of `rimsong parameters` into docs/parameters.md"
    );
}

#[test]
fn files_of_every_format_open_whole() {
    for format in [1, 2, 3, 4] {
        let scratch = Scratch::new();
        scratch.bring(&fixture(&format!("body-{}.toml", format.min(3))), "body.toml");
        scratch.bring(&fixture(&format!("preset-{format}.toml")), "preset.toml");
        near(
            "the body's pitch",
            scratch
                .render("--body body.toml --set keys=measured --note 60 --length 2")
                .part(1.0..2.0)
                .pitch(),
            400.5,
            0.5,
        );
        // The preset keeps its body's pitch on key 60, and has a scale of fifths.
        near(
            "the preset's pitch",
            scratch.render("--preset preset.toml --note 61 --length 2").part(1.0..2.0).pitch(),
            600.75,
            0.7,
        );
    }
}

#[test]
fn bad_input_is_named_and_leaves_the_output_as_it_was() {
    let scratch = Scratch::new();
    scratch.write("out.wav", "precious");
    scratch.write("bad.toml", "format = 1\nname = 'x'\ndiamter = 0.1\n");
    scratch.write("bad.scl", "x\n2\n3/2\noctave\n");
    scratch.write("cut.mid", b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x20\0\x90");
    for (flags, cause) in [
        ("--body bad.toml", "bad.toml, line 3: unknown key `diamter`; the nearest is `diameter`"),
        ("--body missing.toml", "missing.toml: cannot be read"),
        ("--preset inti", "unknown preset `inti`; the nearest is `Init`"),
        ("--set forse=3", "the nearest is `force`"),
        ("--set force=21", "`force` takes 0 to 20 N"),
        ("--set force", "an = is missing"),
        ("--map 120=force", "a number from 0 to 119"),
        ("--map 2=speed:0..2", "`speed` takes -1 to 1 m/s"),
        ("--map 2=speed:1", "a range is written FROM..TO"),
        ("cut.mid --channels 1-17", "expected numbers from 1 to 16"),
        ("--scale bad.scl", "bad.scl, line 4: expected pitch 2 of 2"),
        ("cut.mid", "cut.mid: is a damaged or truncated MIDI file"),
        ("bad.scl", "bad.scl: is not a MIDI file"),
        ("--rate 0", "from 8000 to 384000"),
        ("--length 1e6", "a WAV file holds"),
        ("--note 128", "0 to 127"),
        ("out.wav", "is also an input"),
    ] {
        scratch.refuses(&format!("render -o out.wav {flags}"), cause);
    }
    scratch.refuses("render -o nowhere/out.wav", "its folder does not exist");
    assert_eq!(std::fs::read(scratch.path("out.wav")).unwrap(), b"precious");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 4, "a draft was left behind");
}

/// Strikes that die quickly, so that each note can be told from the one before.
const SHORT: &str =
    "--set gesture=strike --set decay=0.005 --set stick=felt --set room=0 --set variety=0";

fn song(name: &str, flags: &str) -> Sound {
    let scratch = Scratch::new();
    scratch.bring(&shared(&format!("midi/test-{name}.mid")), "song.mid");
    scratch.render(&format!("song.mid {flags}"))
}

/// Asserts that `keys` begin half a second apart from `start`.
fn plays(sound: &Sound, start: f64, keys: &[u8]) {
    for (step, &key) in keys.iter().enumerate() {
        let (time, pitch) = (start + 0.5 * step as f64, hertz(key.into()));
        let after = sound.part(time + 0.02..time + 0.48);
        near(
            &format!("cents of key {key} at {time} s"),
            cents(after.band(0.97 * pitch..1.03 * pitch).1, pitch),
            0.0,
            15.0,
        );
        above(
            &format!("key {key} at {time} s"),
            after.band(0.97 * pitch..1.03 * pitch).0,
            after.band(0.0..sound.rate).0 - 6.0,
        );
        if time > 0.0 {
            above(
                &format!("the attack at {time} s"),
                sound.part(time..time + 0.005).level(),
                sound.part(time - 0.005..time).level() + 6.0,
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn public_midi_files_play_the_right_notes_at_the_right_times() {
    const C_MAJOR: [u8; 8] = [60, 62, 64, 65, 67, 69, 71, 72];
    const C_SHARP_MAJOR: [u8; 8] = [61, 63, 65, 66, 68, 70, 72, 73];
    for name in ["c-major-scale", "running-status-metaevent", "smpte-offset"] {
        plays(&song(name, SHORT), 0.0, &C_MAJOR);
    }
    for (name, second) in
        [("2-tracks-type-0", 0.5), ("2-tracks-type-1", 0.5), ("2-tracks-type-2", 5.0)]
    {
        let sound = song(name, SHORT);
        plays(&sound, 0.5, &C_MAJOR);
        plays(&sound, second, &C_SHARP_MAJOR);
    }
    for name in ["empty", "silence-all-notes-off"] {
        assert!(song(name, "").samples().all(|sample| sample == 0.0), "{name}");
    }
    let levels = song("note-on-velocity", SHORT).part(0.0..4.5).levels(0.5);
    assert!(levels.is_sorted(), "{levels:?}");
}

#[test]
#[ignore = "needs ../shared/data"]
fn public_midi_files_work_the_pedal_and_the_bend_range() {
    let pedalled = song("control-40-damper", "--set gesture=rub --set swell=0.1 --set release=100");
    for key in [60.0, 64.0, 67.0] {
        below("without the pedal", pedalled.part(1.7..2.0).level_at(hertz(key)), -60.0);
        above("with the pedal", pedalled.part(6.7..7.2).level_at(hertz(key)), -25.0);
    }
    let bent =
        song("rpn-00-00-pitch-bend-range", "--set gesture=rub --set swell=0.1 --set release=100");
    let semitones = |time: f64| cents(bent.part(time..time + 0.05).pitch(), hertz(60.0)) / 100.0;
    let heard: Vec<_> = (0..(bent.seconds() / 0.025) as usize - 2)
        .map(|n| n as f64 * 0.025)
        .filter(|&time| bent.part(time..time + 0.05).level() > -30.0)
        .map(semitones)
        .collect();
    near("the highest bend", heard.iter().copied().fold(0.0, f64::max), 36.0, 1.5);
}

#[test]
#[ignore = "needs ../shared/data"]
fn public_scala_files_give_the_right_pitches() {
    let middle_c = hertz(60.0);
    let step = |steps: f64, of: f64| middle_c * (steps / of).exp2();
    for (scale, keymap, key, expected) in [
        ("12-intune", "", 69, 440.0),
        ("12-intune-nodesc", "", 47, hertz(47.0)),
        ("31edo", "", 78, step(18.0, 31.0)),
        ("31edo_dos_lineends", "", 40, step(-20.0, 31.0)),
        ("6-exact", "", 63, 1.5 * middle_c),
        ("ED3-17", "", 77, 3.0 * middle_c),
        ("marvel12", "", 72, 2.0 * middle_c),
        ("31edo", "31edo_meantone", 81, 880.0),
        ("31edo", "31edo_meantone", 60, 440.0 * (-23.0 / 31.0f64).exp2()),
        ("31edo", "empty-note69", 70, 452.0 * (1.0 / 31.0f64).exp2()),
        ("6-exact", "empty-note69-dosle", 75, 904.0),
        ("marvel12", "mapping-a440-constant", 69, 440.0),
        ("12-intune", "mapping-whitekeys-c261", 62, hertz(61.0)),
    ] {
        let scratch = Scratch::new();
        scratch.bring(&shared(&format!("scala/{scale}.scl")), "a.scl");
        let mut flags = format!(
            "--scale a.scl --note {key} --length 2 --set gesture=strike --set stick=felt --set asymmetry=0"
        );
        if !keymap.is_empty() {
            scratch.bring(&shared(&format!("scala/{keymap}.kbm")), "a.kbm");
            flags += " --keymap a.kbm";
        }
        near(
            &format!("cents of key {key} in {scale} {keymap}"),
            cents(scratch.render(&flags).pitch(), expected),
            0.0,
            0.1,
        );
    }
}
