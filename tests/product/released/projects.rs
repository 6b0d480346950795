//! Released projects, opened and played by the built CLAP.

use serde_json::Value;

use super::pins::sounds_as_released;
use super::songs::{Song, format_3_pins};
use super::{instruction_sets, read_json};
use crate::support::command::{built, number};
use crate::support::daw::Daw;
use crate::support::measure::Sound;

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

fn project(format: u32, name: &str) -> Value {
    read_json(&format!("released-{format}/{name}.json"))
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

    /// Opens project `name` as a host does, before it activates the plugin, and plays `song` from the
    /// start of the timeline. The project holds the same patch as the preset of its name, and shares
    /// that preset's pins.
    fn check_project(format: u32, pin: &str, name: &str, song: &Song) {
        check(format, pin, &project(format, name), |state| {
            let mut daw = Daw::new("");
            daw.deactivate();
            daw.position = Some(0.0);
            song.play(daw.load(state).activate(48_000.0))
        });
    }

    macro_rules! projects {
        ($($name:ident)*) => {$(
            #[test]
            fn $name() {
                check_project(2, stringify!($name), stringify!($name), &Song::two_notes());
            }
        )*};
    }

    projects!(init bell glass captured waveguide);

    #[test]
    fn dense() {
        check_project(2, "dense", "dense", &Song::dense());
    }

    mod format_3 {
        use super::*;

        fn check_format_3(pin: &str, name: &str, song: &Song) {
            check_project(3, pin, name, song);
        }

        format_3_pins!(check_format_3);

        #[test]
        fn set_list() {
            check_format_3("set_list", "set_list", &Song::program_changes());
        }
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
fn formats_2_and_3_keep_every_value() {
    for (format, names) in [
        (2, "init bell glass captured waveguide dense"),
        (3, "init strike lead set captured player set_list"),
    ] {
        for state in names.split(' ').map(|name| project(format, name)) {
            assert_opens_with_values(&state, &state);
        }
    }
}

#[test]
fn a_project_with_no_parameters_has_the_values_of_init() {
    for format in [2, 3] {
        assert_opens_with_values(&project(format, "defaults"), &project(format, "init"));
    }
}

#[test]
fn format_3_opens_whole() {
    let (state, mut daw) = (read_json("state-3.json"), Daw::new(""));
    let saved = daw.load(&state).save();
    for field in ["body", "controllers", "preset", "program", "player_keys"] {
        assert!(state["fields"][field].is_string(), "{field}");
        assert_eq!(saved["fields"][field], state["fields"][field]);
    }
    let presets: Vec<String> =
        serde_json::from_str(state["fields"]["set_list"].as_str().unwrap()).unwrap();
    for (program, preset) in (0..).zip(&presets) {
        let mut reopened = Daw::new("");
        let mut at_start = saved.clone();
        at_start["fields"]["program"] = "".into();
        let playing = reopened.load(&at_start).midi([0xc0, program, 0]).wait(0.01).save();
        let field = |key: &str| playing["fields"][key].as_str().unwrap();
        let (preset, mut body): (toml::Table, toml::Table) =
            (preset.parse().unwrap(), field("body").parse().unwrap());
        body.remove("format");
        assert_eq!(preset.get("set").or(preset.get("body")), Some(&body.into()));
        assert_eq!((field("preset"), field("voicing")), (preset["name"].as_str().unwrap(), "3"));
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

#[test]
fn format_4_opens_whole() {
    let state = read_json("state-4.json");
    assert_eq!(Daw::new("").load(&state).save()["fields"], state["fields"]);
    assert_opens_with_values(&state, &state);
}
