//! Saved projects: checking what a host hands back.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::plugin::{ParamValue, PluginState};

use super::asset_store::Contents;
use crate::body::BodySet;
use crate::files::{Error, Result, excerpt};
use crate::instrument::{KeyList, MAX_PROGRAMS, NEWEST_FORMAT, Param, Patch, Values};
use crate::panics::{catch, injection_site};

/// The most text in one field, in bytes.
const LONGEST_FIELD: usize = 32 << 20;

/// While a project loads, this field holds its parameters as a JSON array. The framework would set
/// them one by one while the audio thread plays, and the old patch's voices would follow.
const VALUES: &str = "values";
/// If [`sanitise`] panics, this field holds the details, since that function has no instance to report to.
pub(super) const PANIC: &str = "panic";

type Fields = BTreeMap<String, String>;

pub(super) fn to_fields(contents: &Contents) -> Fields {
    injection_site("save");
    let controllers: Vec<_> = contents
        .controllers
        .entries()
        .iter()
        .map(|(number, mapping)| format!("{number}={mapping}"))
        .collect();
    let fields = [
        ("format", NEWEST_FORMAT.to_string()),
        ("preset", contents.preset.clone()),
        ("body", contents.set.to_toml()),
        ("scale", contents.tuning.scale_text().to_owned()),
        ("keymap", contents.tuning.keymap_text().to_owned()),
        ("controllers", controllers.join(" ")),
    ];
    let presets: Vec<_> = contents.set_list.iter().map(|patch| patch.to_toml()).collect();
    let set_list =
        (!presets.is_empty()).then(|| ("set_list", serde_json::Value::from(presets).to_string()));
    let program = contents.program.map(|index| ("program", (index + 1).to_string()));
    let keys = (!contents.player_keys.is_empty())
        .then(|| ("player_keys", contents.player_keys.to_string()));
    let all = fields.into_iter().chain(set_list).chain(program).chain(keys);
    all.map(|(key, text)| (key.to_owned(), text)).collect()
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
    injection_site("load");
    let mut contents = Contents::default();
    if let Some(name) = fields.get("preset") {
        contents.preset.clone_from(name);
    }
    if let Some(text) = field("body") {
        contents.set = BodySet::parse(text).map_err(within("body"))?;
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
    if let Some(text) = field("player_keys") {
        contents.player_keys = KeyList::parse(text).map_err(within("Player keys"))?;
    }
    if let Some(text) = field("set_list") {
        contents.set_list = read_set_list(text).map_err(within("set list"))?;
    }
    let program = field("program").and_then(|text| text.parse::<usize>().ok()?.checked_sub(1));
    contents.program = program.filter(|&index| index < contents.set_list.len());
    Ok(contents)
}

/// Reads a JSON array with the text of a preset file for each program.
fn read_set_list(text: &str) -> Result<Vec<Arc<Patch>>> {
    let presets: Vec<String> =
        serde_json::from_str(text).map_err(|_| Error::new("a list of presets was expected"))?;
    if presets.len() > MAX_PROGRAMS {
        return Err(Error::new(format!("there are more than {MAX_PROGRAMS} presets")));
    }
    let read = |(number, text): (usize, &String)| {
        Patch::parse(text)
            .map(Arc::new)
            .map_err(|cause| Error::new(format!("preset {number}: {cause}")))
    };
    (1..).zip(&presets).map(read).collect()
}

/// Fails unless a project with this `set_list` could be opened again.
pub(crate) fn check_set_list(set_list: &[Arc<Patch>]) -> Result<()> {
    let fields = to_fields(&Contents { set_list: set_list.to_vec(), ..Contents::default() });
    if set_list.len() > MAX_PROGRAMS || fields.values().any(|text| text.len() > LONGEST_FIELD) {
        let megabytes = LONGEST_FIELD >> 20;
        return Err(Error::new(format!(
            "A set list holds up to {MAX_PROGRAMS} presets and {megabytes} MB."
        )));
    }
    Ok(())
}

/// The parameters of a project that [`sanitise`] has seen.
#[expect(clippy::indexing_slicing, reason = "the list's length is checked first")]
pub(super) fn values_in(fields: &Fields) -> Result<Values> {
    let listed: Option<Vec<f32>> =
        fields.get(VALUES).and_then(|text| serde_json::from_str(text).ok());
    let listed = listed.filter(|listed| listed.len() == Param::COUNT);
    let listed = listed.ok_or_else(|| Error::new("its parameters are missing"))?;
    Ok(Values::from_fn(|param| param.clamp(listed[param as usize])))
}

/// Every parameter of a project with these `fields`. `saved` gives those that it names.
pub(super) fn complete_values(
    fields: &Fields,
    saved: impl Fn(Param) -> Option<f32>,
) -> Result<Values> {
    let unnamed = Values::unnamed_in(format_of(fields)?);
    Ok(Values::from_fn(|param| param.clamp(saved(param).unwrap_or(unnamed[param]))))
}

/// Takes the parameters away from the framework, and leaves them in a field, complete and in range.
/// The framework clamps nothing, and would leave one that the state lacks as it was before.
pub(super) fn sanitise(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    state.fields.remove(PANIC);
    let saved_value = |param: Param| match saved.get(param.spec().id)? {
        ParamValue::F32(value) => Some(*value),
        ParamValue::I32(value) => Some(*value as f32),
        ParamValue::Bool(value) => Some((*value).into()),
        ParamValue::String(text) => param.spec().range.parse(text),
    };
    let values = catch(|| {
        injection_site("saved values");
        complete_values(&state.fields, saved_value)
    });
    let (key, text) = match values {
        Ok(Ok(values)) => {
            let listed: Vec<_> = Param::ALL.iter().map(|&param| values[param]).collect();
            (VALUES, serde_json::Value::from(listed).to_string())
        }
        // A bad format is reported with any other fault, when the fields are read.
        Ok(Err(_)) => return,
        Err(details) => (PANIC, details),
    };
    state.fields.insert(key.into(), text);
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
            let values = values_in(&state.fields).unwrap();
            assert!(Param::ALL.iter().all(|&param| param.clamp(values[param]) == values[param]));
            assert!(state.params.is_empty());
            Some(())
        });
    }
}
