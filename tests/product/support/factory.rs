//! The factory presets as saved projects, for loading into the built plugin.

use std::path::Path;
use std::sync::LazyLock;

use serde_json::{Value, json};

/// A file's text, and what it holds.
type File = (String, toml::Table);

/// The TOML files in `folder` of the checkout, in order of their names.
fn files_in(folder: &str) -> Vec<File> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
    let texts = entries.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    let mut files: Vec<File> = texts.map(|text| (text.clone(), text.parse().unwrap())).collect();
    files.sort_by_key(|(_, table)| table["name"].to_string());
    files
}

static PRESETS: LazyLock<Vec<File>> = LazyLock::new(|| files_in("presets"));
static BODIES: LazyLock<Vec<File>> =
    LazyLock::new(|| ["presets/bodies", "presets/sets"].map(files_in).concat());

pub fn preset_names() -> Vec<String> {
    PRESETS.iter().map(|(_, preset)| preset["name"].as_str().unwrap().into()).collect()
}

fn named<'a>(files: &'a [File], name: &str) -> &'a File {
    let found = files.iter().find(|(_, table)| table["name"].as_str() == Some(name));
    found.unwrap_or_else(|| panic!("the factory has no {name}"))
}

/// The file of the factory body or set `name`.
pub fn set_text(name: &str) -> String {
    named(&BODIES, name).0.clone()
}

/// `project` with these factory presets as its set list.
pub fn with_set_list(mut project: Value, names: &[&str]) -> Value {
    let texts: Vec<_> = names.iter().map(|name| named(&PRESETS, name).0.clone()).collect();
    project["fields"]["set_list"] = json!(texts).to_string().into();
    project
}

/// A project that holds the factory preset `name`.
pub fn project(name: &str) -> Value {
    let (text, preset) = named(&PRESETS, name);
    let body = set_text(preset["body"].as_str().unwrap());
    let mut state = json!({
        "version": "0",
        "params": {},
        "fields": {"format": preset["format"].to_string(), "preset": name, "body": body},
    });
    if let Some(voicing) = preset.get("voicing") {
        state["fields"]["voicing"] = voicing.to_string().into();
    }
    if let Some(keys) = preset.get("player_keys") {
        state["fields"]["player_keys"] = keys.as_str().into();
    }
    if let Some(start) = text.find("[[envelope]]") {
        state["fields"]["envelope"] = text[start..].into();
    }
    for (id, value) in preset.get("parameters").iter().flat_map(|table| table.as_table().unwrap()) {
        let text = value.as_str().map_or_else(|| value.to_string(), String::from);
        state["params"][id] = json!({"string": text});
    }
    state
}

/// `project` with these parameters, each by its id and as a person would type it.
pub fn with(mut project: Value, params: &[(&str, &str)]) -> Value {
    params.iter().for_each(|&(id, text)| project["params"][id] = json!({"string": text}));
    project
}

/// `project` with an envelope that is played in this `mode`. Each point is its time, force, speed, hand and strike.
pub fn with_envelope(mut project: Value, mode: &str, points: &[[f64; 5]]) -> Value {
    let table = |[time, force, speed, hand, strike]: &[f64; 5]| {
        format!(
            "[[envelope]]\ntime={time}\nforce={force}\nspeed={speed}\nhand={hand}\nstrike={strike}\n"
        )
    };
    project["fields"]["envelope"] = points.iter().map(table).collect::<String>().into();
    with(project, &[("envelope", mode)])
}
