//! What a release sounded like and showed to hosts, which every later version must keep.
//!
//! `tests/fixtures/released-1/pins.json` was recorded from version 0.1.0. A pin that is missing
//! from it is printed by the failing test, to be added from the release that first has it.

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use serde_json::{Value, json};

use crate::command::{Scratch, fixture, number};
use crate::daw::Daw;
use crate::measure::{Sound, near};

/// Levels are taken in these bands, in hertz, over each stretch of this many seconds.
const EDGES: [f64; 8] = [50.0, 180.0, 450.0, 900.0, 1800.0, 3600.0, 7200.0, 20_000.0];
const STRETCH: f64 = 0.5;
/// Under this many dBFS a band holds little but rounding, which differs between processors.
const FLOOR: f64 = -80.0;

/// Key 60 from 0 to 3 s and key 67 from 1 to 2 s, at four ticks a beat, then `ending`.
fn song(ending: &[u8]) -> Vec<u8> {
    let track =
        [b"\0\x90\x3c\x64\x08\x90\x43\x40\x08\x80\x43\0\x08\x80\x3c\0", ending, b"\0\xff\x2f\0"]
            .concat();
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x04MTrk", &(track.len() as u32).to_be_bytes()[..], &track]
        .concat()
}

fn read(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

#[track_caller]
fn pinned(name: &str, found: &Value) -> Value {
    let pins = read("released-1/pins.json");
    pins.get(name).unwrap_or_else(|| panic!("no pin: \"{name}\": {found}")).clone()
}

/// Each stretch's band levels, left and then right.
fn band_levels(sound: &Sound) -> Value {
    let stretch = |index: usize| {
        let part = sound.part(index as f64 * STRETCH..(index + 1) as f64 * STRETCH);
        let bands = |side| {
            let side = part.side(side);
            let level = |band: &[f64]| side.energy_between(band[0]..band[1]).max(FLOOR);
            EDGES.windows(2).map(|band| (10.0 * level(band)).round() / 10.0).collect::<Vec<_>>()
        };
        [bands(0), bands(1)].concat()
    };
    json!((0..(sound.seconds() / STRETCH) as usize).map(stretch).collect::<Vec<_>>())
}

#[track_caller]
fn sounds_as_released(name: &str, sound: &Sound) {
    let found = band_levels(sound);
    let released = pinned(name, &found);
    for (stretch, bands) in released.as_array().unwrap().iter().enumerate() {
        for (band, level) in bands.as_array().unwrap().iter().enumerate() {
            let what = format!("{name}, stretch {stretch}, band {band}");
            near(&what, number(&found[stretch][band]), number(level), 1.0);
        }
    }
}

fn preset_sounds_as_released(pin: &str, preset: &str, flags: &str, ending: &[u8]) {
    // Friction magnifies rounding, so they are played with the set that they were pinned with.
    let scratch = Scratch::with_simd("avx2");
    scratch.bring(&fixture(&format!("released-1/{preset}.toml")), "preset.toml");
    scratch.write("song.mid", song(ending));
    let sound = scratch.render(&format!("song.mid --preset preset.toml --length 5 {flags}"));
    sounds_as_released(pin, &sound);
}

macro_rules! presets {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            preset_sounds_as_released(stringify!($name), stringify!($name), "", b"");
        }
    )*};
}

presets!(defaults strike rub water glass bell waveguide captured);

#[test]
fn captured_in_waveguides() {
    preset_sounds_as_released("captured waveguide", "captured", "--set engine=waveguide", b"");
}

#[test]
fn soft_pedal() {
    preset_sounds_as_released("soft pedal", "defaults", "", b"\x02\xb0\x43\x40");
}

#[test]
fn project() {
    // Whatever the instance played before, nothing of it may be left.
    let mut daw = Daw::new("");
    for (_, id, top) in daw.params() {
        daw.automate(id, 0.4 * top);
    }
    daw.wait(0.01).load(&read("state-1.json"));
    let sound = daw.on(60).run(1.0).then(&daw.cc(20, 80).midi([0x90, 61, 70]).run(2.0));
    sounds_as_released("project", &sound.then(&daw.off(60).off(61).cc(67, 64).run(2.0)));
}

#[test]
fn a_project_of_format_2_opens_whole() {
    let (state, mut daw) = (read("state-2.json"), Daw::new(""));
    let saved = daw.load(&state).save();
    for field in ["body", "controllers", "scale", "keymap", "preset"] {
        assert_eq!(saved["fields"][field], state["fields"][field]);
    }
    assert_eq!(saved["params"]["give"], state["params"]["give"]);
}

/// What a CLAP host learns of a parameter. A VST3 host gets the same id and the same values.
fn as_hosts_see(daw: &mut Daw, index: u32) -> Value {
    let plugin = daw.instance.plugin_handle();
    let (params, mut buffer) = (plugin.get_extension::<PluginParams>(), ParamInfoBuffer::new());
    let info = params.unwrap().get_info(&plugin, index, &mut buffer).unwrap();
    let (id, name) = (info.id, String::from_utf8_lossy(info.name).into_owned());
    let (range, flags) = ([info.min_value, info.max_value], info.flags.bits());
    let steps = if range[1] > 1.0 && range[1] < 12.0 { range[1] } else { 4.0 };
    let values: Vec<_> = (0..=steps as u32)
        .map(|step| {
            let shown =
                daw.automate(id, range[1] * f64::from(step) / steps).wait(0.001).shown(&name);
            // Trailing zeros are no part of the promise.
            let (first, unit) = shown.split_once(' ').unwrap_or((&shown, ""));
            first.parse::<f64>().map_or(json!(shown), |value| json!([value, unit]))
        })
        .collect();
    json!({"id": id.get(), "name": name, "range": range, "flags": flags, "values": values})
}

#[test]
fn parameters() {
    let mut daw = Daw::new("");
    let count = daw.params().len() as u32;
    let found = json!((0..count).map(|index| as_hosts_see(&mut daw, index)).collect::<Vec<_>>());
    for (index, released) in pinned("parameters", &found).as_array().unwrap().iter().enumerate() {
        assert_eq!(&found[index], released);
    }
}
