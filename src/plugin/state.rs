//! Saved projects: checking what a host hands back.

use std::collections::BTreeMap;

use nice_plug::plugin::{ParamValue, PluginState};

use super::asset_store::Contents;
use crate::body::Body;
use crate::files::{Error, Result, excerpt};
use crate::instrument::{NEWEST_FORMAT, Param, Range, Values};

/// The most text in one field, in bytes.
const LONGEST_FIELD: usize = 4 << 20;

/// While a project loads, this field stands for Trigger being on. Set as a parameter, it would strike.
pub(super) const TRIGGER: &str = "trigger";

type Fields = BTreeMap<String, String>;

pub(super) fn to_fields(contents: &Contents) -> Fields {
    let controllers: Vec<_> = contents
        .controllers
        .entries()
        .iter()
        .map(|(number, mapping)| format!("{number}={mapping}"))
        .collect();
    let fields = [
        ("format", NEWEST_FORMAT.to_string()),
        ("preset", contents.preset.clone()),
        ("body", contents.body.to_toml()),
        ("scale", contents.tuning.scale_text().to_owned()),
        ("keymap", contents.tuning.keymap_text().to_owned()),
        ("controllers", controllers.join(" ")),
    ];
    fields.into_iter().map(|(key, text)| (key.to_owned(), text)).collect()
}

fn format_of(fields: &Fields) -> Result<u32> {
    match fields.get("format").filter(|text| !text.is_empty()).map_or(Ok(1), |text| text.parse()) {
        Ok(format @ 1..=NEWEST_FORMAT) => Ok(format),
        Ok(0) | Err(_) => Err(Error::new("its format is no version number")),
        Ok(format) => Err(Error::new(format!(
            "its format is {format}, from a newer Rimsong; this one reads up to {NEWEST_FORMAT}"
        ))),
    }
}

pub(super) fn from_fields(fields: &Fields) -> Result<Contents> {
    if let Some((key, _)) = fields.iter().find(|(_, text)| text.len() > LONGEST_FIELD) {
        return Err(Error::new(format!(
            "its `{}` is larger than the limit of {} MB",
            excerpt(key),
            LONGEST_FIELD >> 20
        )));
    }
    let field = |key: &str| fields.get(key).filter(|text| !text.is_empty());
    let within =
        |key: &'static str| move |cause: Error| Error::new(format!("in its {key}, {cause}"));
    format_of(fields)?;
    let mut contents = Contents::default();
    if let Some(name) = fields.get("preset") {
        contents.preset.clone_from(name);
    }
    if let Some(text) = field("body") {
        contents.body = Body::parse(text).map_err(within("body"))?;
    }
    if let Some(text) = field("scale") {
        contents.tuning.set_scale(text).map_err(within("scale"))?;
    }
    if let Some(text) = field("keymap") {
        contents.tuning.set_keymap(text).map_err(within("keyboard map"))?;
    }
    for entry in field("controllers").into_iter().flat_map(|text| text.split_whitespace()) {
        let (number, mapping) = entry.split_once('=').unwrap_or((entry, ""));
        contents.controllers.insert(number, mapping).map_err(within("controller map"))?;
    }
    Ok(contents)
}

/// Makes `state` safe to load. The framework clamps nothing, and would leave a parameter that the
/// state lacks at whatever value it had before.
pub(super) fn sanitise(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    let Ok(format) = from_fields(&state.fields).and_then(|_| format_of(&state.fields)) else {
        // A failed load changes nothing. The fields report the cause when their turn comes.
        return;
    };
    let unnamed = Values::unnamed_in(format);
    for &param in Param::ALL {
        let spec = param.spec();
        let value = param.clamp(match saved.get(spec.id) {
            Some(ParamValue::F32(value)) => *value,
            Some(ParamValue::I32(value)) => *value as f32,
            Some(ParamValue::Bool(value)) => (*value).into(),
            Some(ParamValue::String(text)) => spec.range.parse(text).unwrap_or(unnamed[param]),
            None => unnamed[param],
        });
        if param == Param::Trigger {
            state.fields.remove(TRIGGER);
            state.fields.extend((value > 0.0).then(|| (TRIGGER.to_owned(), String::new())));
            continue;
        }
        let typed = match spec.range {
            Range::Number { .. } => ParamValue::F32(value),
            Range::Switch => ParamValue::Bool(value > 0.0),
            _ => ParamValue::I32(value as i32),
        };
        state.params.insert(spec.id.to_owned(), typed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzzed_states_are_refused_or_brought_into_range() {
        crate::files::fuzz::text(&[include_str!("../../tests/fixtures/state-1.json")], |text| {
            let mut state: PluginState = serde_json::from_str(text).ok()?;
            sanitise(&mut state);
            let contents = from_fields(&state.fields).ok()?;
            assert_eq!(from_fields(&to_fields(&contents)), Ok(contents));
            for param in Param::ALL {
                assert!(
                    !matches!(state.params.get(param.spec().id), Some(&ParamValue::F32(value)) if param.clamp(value) != value)
                );
            }
            Some(())
        });
    }
}
