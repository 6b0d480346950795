//! Released projects, opened and played by the built CLAP.

use serde_json::Value;

use super::pins::sounds_as_released;
use super::songs::Song;
use super::{instruction_sets, read_json};
use crate::command::{built, number};
use crate::daw::Daw;
use crate::measure::Sound;

/// `play` is given the project, with any nudges applied.
fn check(format: u32, pin: &str, state: &Value, play: impl Fn(&Value) -> Sound) {
    sounds_as_released(format, pin, |nudges| {
        let mut state = state.clone();
        for nudge in nudges {
            let value = &mut state["params"][nudge.id]["f32"];
            *value = nudge.apply(number(value) as f32).into();
        }
        play(&state)
    });
}

/// An instance whose parameters have all been moved. Nothing of that may outlast a load.
fn used_instance() -> Daw {
    let mut daw = Daw::new("");
    for (_, id, top) in daw.params() {
        daw.automate(id, 0.4 * top);
    }
    daw.wait(0.01);
    daw
}

fn project(name: &str) -> Value {
    read_json(&format!("released-2/{name}.json"))
}

mod sound {
    use super::*;

    #[test]
    fn format_1() {
        check(1, "project", &read_json("state-1.json"), |state| {
            let mut daw = used_instance();
            let first = daw.load(state).on(60).run(1.0);
            let second = daw.cc(20, 80).midi([0x90, 61, 70]).run(2.0);
            first.then(&second).then(&daw.off(60).off(61).cc(67, 64).run(2.0))
        });
    }

    /// Opens the project as a host does, before it activates the plugin. It holds the same patch as
    /// the preset of its name, and shares that preset's pin.
    fn format_2(name: &str, song: &Song) {
        check(2, name, &project(name), |state| {
            let mut daw = Daw::new("");
            daw.deactivate();
            song.play(daw.load(state).activate(48_000.0))
        });
    }

    macro_rules! projects {
        ($($name:ident)*) => {$(
            #[test]
            fn $name() {
                format_2(stringify!($name), &Song::two_notes());
            }
        )*};
    }

    projects!(init bell glass captured waveguide);

    #[test]
    fn dense() {
        format_2("dense", &Song::dense());
    }
}

/// The plugin reads `RIMSONG_SIMD` from its host's environment, so each set needs its own process.
#[test]
fn narrower_instruction_sets_sound_the_same() {
    let (_crate, module) = module_path!().split_once("::").unwrap();
    for set in &instruction_sets()[1..] {
        let output = built(std::env::current_exe().unwrap())
            .args([&format!("{module}::sound::"), "--show-output"])
            .env("RIMSONG_SIMD", set)
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        println!("RIMSONG_SIMD={set}\n{report}");
        assert!(output.status.success() && !report.contains("running 0 tests"), "{set}");
    }
}

/// Asserts that `opened` gives each parameter that `expected` names the value that it has there.
fn assert_opens_with_values(opened: &Value, expected: &Value) {
    let saved = used_instance().load(opened).save();
    for (id, value) in expected["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id} in {}", expected["fields"]["preset"]);
    }
}

#[test]
fn format_2_keeps_every_value() {
    for state in ["init", "bell", "glass", "captured", "waveguide", "dense"].map(project) {
        assert_opens_with_values(&state, &state);
    }
}

#[test]
fn format_2_with_no_parameters_has_the_values_of_init() {
    assert_opens_with_values(&project("defaults"), &project("init"));
}

#[test]
fn format_3_opens_whole() {
    let (state, mut daw) = (read_json("state-3.json"), Daw::new(""));
    let saved = daw.load(&state).save();
    for field in ["body", "controllers", "preset", "set_list", "program", "player_keys"] {
        assert!(state["fields"][field].is_string(), "{field}");
        assert_eq!(saved["fields"][field], state["fields"][field]);
    }
    for (id, value) in state["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id}");
    }
}

#[test]
fn format_2_opens_whole() {
    let (state, mut daw) = (read_json("state-2.json"), Daw::new(""));
    let saved = daw.load(&state).save();
    for field in ["body", "controllers", "scale", "keymap", "preset"] {
        assert_eq!(saved["fields"][field], state["fields"][field]);
    }
    assert_eq!(saved["params"]["give"], state["params"]["give"]);
}
