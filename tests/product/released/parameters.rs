//! The parameter table as hosts saw it. They store automation by id and normalised value, so a later
//! version may append parameters and change their display names, but nothing else.

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use serde_json::{Value, json};

use super::pins::pins;
use crate::support::daw::Daw;

/// The display names that scripts rely on, which may not change either.
const FIXED_NAMES: [&str; 8] =
    ["Gesture", "Force", "Speed", "Strike Velocity", "Swell", "Drone", "Voices", "Engine"];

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

fn check(format: u32) {
    let mut daw = Daw::new("");
    let count = daw.params().len() as u32;
    let mut table: Vec<_> = (0..count).map(|index| as_hosts_see(&mut daw, index)).collect();
    let pins = pins(format);
    let Some(released) = pins["parameters"].as_array() else {
        panic!("no pin; add this one, from the release:\n\"parameters\": {}", json!(table));
    };
    assert!(table.len() >= released.len(), "a parameter has been removed");
    for (found, released) in table.iter_mut().zip(released) {
        if !FIXED_NAMES.iter().any(|name| released["name"] == *name) {
            found["name"] = released["name"].clone();
        }
        assert_eq!(found, released);
    }
}

#[test]
fn format_1() {
    check(1);
}

#[test]
fn format_2() {
    check(2);
}

#[test]
fn format_3() {
    check(3);
}
