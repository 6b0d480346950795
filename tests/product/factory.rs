//! The factory presets as saved projects, for loading into the built plugin.

use std::path::Path;

use serde_json::{Value, json};

/// The text and contents of each TOML file in `folder` of the checkout, in order of their names.
fn files_in(folder: &str) -> Vec<(String, toml::Table)> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
    let texts = entries.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    let mut files: Vec<_> = texts.map(|text| (text.clone(), text.parse().unwrap())).collect();
    files.sort_by_key(|(_, table): &(_, toml::Table)| table["name"].to_string());
    files
}

pub fn preset_names() -> Vec<String> {
    files_in("presets").iter().map(|(_, preset)| preset["name"].as_str().unwrap().into()).collect()
}

/// A project that holds the factory preset `name`.
pub fn project(name: &str) -> Value {
    let named = |folder: &str, name: &str| {
        files_in(folder).into_iter().find(|(_, table)| table["name"].as_str() == Some(name))
    };
    let (_, preset) = named("presets", name).unwrap_or_else(|| panic!("no preset is {name}"));
    let (body, _) = named("presets/bodies", preset["body"].as_str().unwrap()).unwrap();
    let mut state = json!({
        "version": "0",
        "params": {},
        "fields": {"format": preset["format"].to_string(), "preset": name, "body": body},
    });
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
