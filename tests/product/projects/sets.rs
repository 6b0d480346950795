//! Sets of bodies, through the built command and the built CLAP.

use crate::support::command::{Scratch, fixture, number};
use crate::support::daw::Daw;
use crate::support::factory::{project, set_text, with};
use crate::support::measure::{Sound, above, below, cents, hertz, near};

/// Each body's root key, its pitch in hertz, and the ratio of its second partial, which tells them apart.
const BOWLS: [(u8, f64, f64); 3] = [(60, 200.0, 2.6), (62, 330.0, 2.8), (64, 520.0, 3.0)];

/// The keys of a body whose tables begin with `prefix`.
fn body_keys(prefix: &str, pitch: f64, ratio: f64) -> String {
    let mode = |order, hertz: f64| {
        let (low, high) = (hertz - 0.5, hertz + 0.5);
        format!(
            "[[{prefix}mode]]\norder = {order}\nfrequency = [{low}, {high}]\ndamping = 1e-4\nmass = 0.25\n"
        )
    };
    format!("name = '{pitch}'\ndiameter = 0.15\n{}{}", mode(2, pitch), mode(3, pitch * ratio))
}

fn three_bowls() -> String {
    let member = |(key, pitch, ratio)| {
        format!("[[body]]\nkey = {key}\n{}", body_keys("body.", pitch, ratio))
    };
    format!("format = 3\nname = 'Three'\n{}", BOWLS.map(member).concat())
}

fn with_three_bowls(settings: &str) -> Daw {
    let mut daw = Daw::new(&format!("Room=0; Variety=0; {settings}"));
    daw.load_field("body", &three_bowls());
    daw
}

/// Asserts that `sound` has its lowest partial at `pitch`, and is of body `index`.
#[track_caller]
fn is_body(sound: &Sound, pitch: f64, index: usize) {
    near("the pitch", cents(sound.band(0.7 * pitch..1.4 * pitch).1, pitch), 0.0, 5.0);
    let second = |index: &usize| sound.level_at(pitch * BOWLS[*index].2);
    assert_eq!((0..3).max_by(|a, b| second(a).total_cmp(&second(b))), Some(index), "at {pitch} Hz");
}

#[test]
fn at_measured_each_root_key_sounds_as_its_body_does_alone() {
    let scratch = Scratch::new();
    scratch.write("set.toml", three_bowls());
    for (key, pitch, ratio) in BOWLS {
        scratch.write("body.toml", format!("format = 1\n{}", body_keys("", pitch, ratio)));
        for flags in ["--set spread=0", "--set spread=0 --set engine=waveguide", ""] {
            let flags = format!("--set keys=measured --length 2 {flags}");
            let alone = scratch.render(&format!("--body body.toml --note 60 {flags}"));
            let in_set = scratch.render(&format!("--body set.toml --note {key} {flags}"));
            // Spread still places each key, and that leaves the level of both channels together.
            if flags.contains("spread") {
                assert_eq!(in_set.first_difference(&alone), None, "key {key} with {flags}");
            }
            near("the level", in_set.level(), alone.level(), 0.1);
        }
    }
}

#[test]
fn other_keys_follow_the_nearest_root_at_measured_and_the_nearest_pitch_at_chromatic() {
    let strike =
        |keys: &str, key| with_three_bowls(&format!("Gesture=strike; {keys}")).on(key).run(2.0);
    is_body(&strike("Keys=measured", 48), 100.0, 0);
    is_body(&strike("Keys=measured", 76), 1040.0, 2);
    for (key, index) in [(40, 0), (59, 0), (60, 1), (67, 1), (68, 2), (90, 2)] {
        is_body(&strike("", key), hertz(key.into()), index);
    }
    is_body(&strike("Transpose=12", 60), hertz(72.0), 2);
    let mut fifths = with_three_bowls("Gesture=strike");
    is_body(&fifths.load_field("scale", "fifths\n1\n3/2\n").on(62).run(2.0), 2.25 * hertz(60.0), 2);
}

#[test]
fn each_body_has_its_own_level_pan_and_tuning() {
    let (scratch, trimmed) =
        (Scratch::new(), std::fs::read_to_string(fixture("set-3.toml")).unwrap());
    scratch.write("plain.toml", trimmed.replace("level = -6\npan = -0.5\ntune = 25\n", ""));
    scratch.write("trimmed.toml", trimmed);
    let play = |key| {
        ["plain", "trimmed"].map(|set| {
            let flags = "--set keys=measured --set gesture=strike --set room=0 --length 2";
            scratch.render(&format!("--body {set}.toml --note {key} {flags}"))
        })
    };
    let [plain, trimmed] = play(62);
    near("the tuning", cents(trimmed.side(0).pitch(), plain.side(0).pitch()), 25.0, 0.5);
    near("the left", trimmed.side(0).level() - plain.side(0).level(), -6.0, 0.5);
    near("the right", trimmed.side(1).level() - plain.side(1).level(), -12.0, 0.5);
    let [plain, trimmed] = play(67);
    assert_eq!(plain.first_difference(&trimmed), None);
}

#[test]
fn a_legato_line_glides_to_each_bodys_own_pitch_and_a_new_note_takes_its_body() {
    for engine in ["modal", "waveguide"] {
        let mut daw = with_three_bowls(&format!("Keys=measured; Mode=legato; Engine={engine}"));
        let mut reaches = |change: &dyn Fn(&mut Daw), pitch: f64| {
            change(&mut daw);
            let sound = daw.wait(1.0).run(2.0);
            near(&format!("{engine} at {pitch} Hz"), cents(sound.pitch(), pitch), 0.0, 5.0);
        };
        reaches(&|daw| _ = daw.on(60), 200.0);
        reaches(&|daw| _ = daw.on(62), 330.0);
        reaches(&|daw| _ = daw.off(62), 200.0);
    }
    for mode in ["mono", "legato"] {
        let mut daw = with_three_bowls(&format!("Keys=measured; Gesture=strike; Mode={mode}"));
        let second = daw.on(60).wait(0.3).off(60).wait(0.1).on(64).wait(0.2).run(2.0);
        is_body(&second, 520.0, 2);
        below("the first bowl", second.level_at(200.0), -90.0);
    }
}

#[test]
fn mpe_notes_and_the_drone_each_play_their_own_body() {
    let mut daw = with_three_bowls("Keys=measured; Gesture=strike; MPE=on; MPE Bend Range=12");
    let chord =
        daw.midi([0x91, 60, 100]).midi([0x92, 64, 100]).midi([0xe2, 0, 32]).wait(0.1).run(2.0);
    for pitch in [200.0, 200.0 * 2.6, 520.0 / 2f64.sqrt(), 3.0 * 520.0 / 2f64.sqrt()] {
        above(&format!("{pitch:.0} Hz"), chord.level_at(pitch), -50.0);
    }
    let mut daw = with_three_bowls("Keys=measured; Release Damping=100; Drone Key=62; Drone=on");
    near("the drone", cents(daw.wait(1.0).run(2.0).pitch(), 330.0), 0.0, 5.0);
    near("moved", cents(daw.set("Drone Key=64").wait(1.0).run(2.0).pitch(), 520.0), 0.0, 5.0);
}

#[test]
fn a_project_of_128_bodies_reopens_whole() {
    let samples = "AAAAAAAA".repeat(2400);
    let member = |key: u8| {
        let body =
            body_keys("body.", hertz(key.into()).clamp(30.0, 5000.0) + 0.01 * f64::from(key), 2.7);
        format!(
            "[[body]]\nkey = {key}\n{body}[body.residual]\nrate = 48000\npeak = 0.1\nsamples = '{samples}'\n"
        )
    };
    let set = format!("format = 3\nname = 'All'\n{}", (0..128).map(member).collect::<String>());
    let mut first = Daw::new("Keys=measured");
    let saved = first.load_field("body", &set).save();
    assert_eq!(saved["fields"]["body"].as_str().unwrap().matches("[[body]]").count(), 128);
    let mut second = Daw::new("");
    assert_eq!(second.load(&saved).save(), saved);
    let [first, second] = [first, second].map(|mut daw| daw.on(45).on(99).run(0.5));
    above("the level", first.level(), -35.0);
    assert_eq!(second.first_difference(&first), None);
    let scratch = Scratch::new();
    scratch.write("set.toml", set + &member(0));
    scratch.refuses("render -o out.wav --body set.toml", "is given 129 times; a set has up to 128");
}

#[test]
fn a_set_goes_in_a_preset_and_commands_for_one_body_say_which_they_take() {
    let scratch = Scratch::new();
    let set = three_bowls().replace("format = 3\n", "").replace("[[body", "[[set.body");
    let parameters = "[parameters]\nkeys = 'measured'\ngesture = 'strike'\nvariety = 0\n";
    scratch.write("preset.toml", format!("format = 3\nname = 'P'\n{parameters}[set]\n{set}"));
    is_body(&scratch.render("--preset preset.toml --note 62 --length 2"), 330.0, 1);
    scratch.write("set.toml", three_bowls());
    scratch.refuses("render -o out.wav --preset set.toml", "this is a set of bodies, not a preset");
    scratch.refuses("render -o out.wav --body preset.toml", "this is a preset, not a body");
    let output = scratch.output("simulate --body set.toml --strike 1 --length 0.5");
    let warning = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && warning.contains("`200`, the nearest to key 60"),
        "{warning}"
    );
}

/// The names of the factory's sets, and of its presets that play one.
fn factory_sets() -> (Vec<String>, Vec<String>) {
    let listed = Scratch::new().json("presets");
    let name = |entry: &serde_json::Value| entry["name"].as_str().unwrap().to_owned();
    let sets: Vec<_> = listed["sets"].as_array().unwrap().iter().map(name).collect();
    let presets = listed["presets"].as_array().unwrap().iter();
    let presets = presets.filter(|preset| sets.iter().any(|set| preset["body"] == **set)).map(name);
    let counts = listed["sets"].as_array().unwrap().iter().map(|set| number(&set["bodies"]));
    assert!(counts.clone().count() >= 4 && counts.into_iter().all(|count| count >= 7.0));
    let presets = presets.collect();
    (sets, presets)
}

/// Asserts that every key from 36 to 96 is within 5 cents, and within 4 dB of the key below.
fn is_even_and_in_tune(what: &str, state: &serde_json::Value) {
    let (mut daw, mut faults, mut last) = (Daw::at(32_000.0, ""), Vec::new(), None::<f64>);
    let is_struck = state["params"]["gesture"]["string"] == "strike";
    daw.load(&with(state.clone(), &[("keys", "chromatic"), ("swell", "0.25"), ("player", "off")]));
    for key in 36..=96 {
        daw.reset().midi([0x90, key, 100]);
        let sound = if is_struck { daw.run(2.0) } else { daw.wait(0.6).run(3.0) };
        let wanted = hertz(key.into());
        let error = cents(sound.band(wanted / 1.045..wanted * 1.045).1, wanted);
        let level = sound.part(0.0..if is_struck { 0.5 } else { 3.0 }).level();
        let step = last.replace(level).map_or(0.0, |last| level - last);
        if !(error.abs() < 5.0 && step.abs() < 4.0) {
            faults.push(format!("key {key}: {error:.1} cents, {step:.1} dB"));
        }
    }
    assert!(faults.is_empty(), "{what}: {faults:#?}");
}

#[test]
fn every_key_of_every_factory_set_is_in_tune_and_as_loud_as_its_neighbours() {
    let (sets, presets) = factory_sets();
    for set in sets {
        assert!(!set_text(&set).contains("residual]"), "{set} holds recorded sound");
        for gesture in ["strike", "both"] {
            let mut state = with(project("Init"), &[("gesture", gesture)]);
            state["fields"]["body"] = set_text(&set).into();
            is_even_and_in_tune(&format!("{set}, {gesture}"), &state);
        }
    }
    assert!(presets.len() >= 8);
    presets.iter().for_each(|preset| is_even_and_in_tune(preset, &project(preset)));
}
