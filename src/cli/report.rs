//! Writing a body that a command has made, and describing it.

use std::path::Path;

use serde_json::{Value, json};

use super::terminal;
use crate::body::{Body, note_names};
use crate::files::{self, Result};

/// `object` with the name, pitch and modes of `body` added.
pub(super) fn described(body: &Body, mut object: Value) -> Value {
    let mut modes = object["modes"].as_array().cloned().unwrap_or_default();
    modes.resize(body.modes.len(), json!({}));
    for (entry, mode) in modes.iter_mut().zip(&body.modes) {
        entry["order"] = json!(mode.order);
        entry["frequency"] = json!(mode.frequency);
        entry["damping"] = json!(mode.mean_damping());
        entry["damping_ab"] = json!(mode.damping);
        entry["mass"] = json!(mode.mass);
        entry["level"] = json!(mode.level());
        entry["level_ab"] = json!(mode.levels);
    }
    object["modes"] = modes.into();
    object["name"] = json!(body.name);
    object["diameter"] = json!(body.diameter);
    let key = note_names::key_of(body.pitch());
    object["pitch"] = json!(body.pitch());
    object["note"] = json!(note_names::key_name(key.round() as u8));
    object["cents"] = json!(100.0 * (key - key.round()));
    object["sung"] = json!(body.sung_pair(0) + 1);
    object["octave"] = json!(body.octave);
    object
}

/// Writes `body` to `output` under `summary`. Then prints it as a table, or given the command's own
/// JSON `details`, as one object with them.
pub(super) fn write_and_report(
    body: &Body,
    output: &Path,
    summary: &str,
    details: Option<Value>,
) -> Result<()> {
    let comment: String = summary.lines().map(|line| format!("# {line}\n")).collect();
    files::write_whole(output, (comment + &body.to_toml()).as_bytes())?;
    if let Some(details) = details {
        let mut object = described(body, details);
        object["summary"] = json!(summary);
        return terminal::print_json(&object);
    }
    let mut text = format!(
        "{summary}\nDiameter {} m\n\norder      A, Hz      B, Hz   decay, s   mass, kg   level   partial\n",
        body.diameter
    );
    for (pair, mode) in body.modes.iter().enumerate() {
        let ([a, b], sings) =
            (mode.frequency, if pair == body.sung_pair(0) { " sings" } else { "" });
        text += &format!(
            "{:>5}{a:>11.2}{b:>11.2}{:>11.2}{:>11}{:>8.2}{:>10}{sings}\n",
            mode.order,
            mode.decay_time(),
            mode.mass,
            mode.level(),
            pair + 1
        );
    }
    terminal::print(&text)
}
