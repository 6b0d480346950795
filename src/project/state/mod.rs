//! A saved project, as a host stores it: JSON with the parameters by id, and the rest in fields of text.
//! docs/files.md describes it.

mod refused;
mod set_list;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::data::Project;
use super::sharing::Sharing;
use crate::body::BodySet;
use crate::files::{Error, Result, check_separators};
use crate::instrument::{
    Envelope, KeyList, NEWEST_FORMAT, Param, Position, Range, Values, Voicing,
};
use crate::panics::injection_site;
pub(crate) use refused::Refused;

/// The most bytes in a saved project.
pub(crate) const LONGEST: usize = 256 << 20;

pub(crate) type Fields = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
struct State {
    /// Of the Rimsong that wrote it. Only the field `format` says how to read it.
    #[serde(default)]
    version: String,
    params: BTreeMap<String, SavedValue>,
    fields: Fields,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedValue {
    F32(f32),
    I32(i32),
    Bool(bool),
    String(String),
}

impl SavedValue {
    fn of(param: Param, value: f32) -> Self {
        match param.spec().range {
            Range::Number { .. } => Self::F32(value),
            Range::Switch => Self::Bool(value > 0.0),
            _ => Self::I32(value as i32),
        }
    }

    fn number(&self, param: Param) -> Option<f32> {
        match self {
            Self::F32(value) => Some(*value),
            Self::I32(value) => Some(*value as f32),
            Self::Bool(value) => Some((*value).into()),
            Self::String(text) => param.spec().range.parse(text),
        }
    }
}

/// A project that has been read.
#[derive(Debug)]
pub(crate) struct Opened {
    pub project: Project,
    /// The size of the editor, which is saved with a project but is no part of it.
    pub window: Option<String>,
}

/// The bytes of `project`. It fails sooner than write what [`read`] would refuse.
pub(crate) fn write(project: &Project, window: Option<String>) -> Result<Vec<u8>> {
    let value =
        |&param: &Param| (param.spec().id.into(), SavedValue::of(param, project.values()[param]));
    let state = State {
        version: env!("CARGO_PKG_VERSION").into(),
        params: Param::ALL.iter().map(value).collect(),
        fields: to_fields(project, window)?,
    };
    let bytes = serde_json::to_vec(&state).map_err(Error::new)?;
    if bytes.len() > LONGEST {
        return Err(Error::new(format!("a project holds up to {} MB", LONGEST >> 20)));
    }
    Ok(bytes)
}

/// Reads a project. Its bodies are those of the `present` one wherever they are equal, so nothing that has
/// been built from them need be built again.
pub(crate) fn read(bytes: &[u8], present: &Project) -> Result<Opened> {
    let state: State = serde_json::from_slice(bytes).map_err(|_| {
        let newer = refused::format_in(bytes).and_then(|format| parse_format(Some(&format)).err());
        newer.unwrap_or_else(|| Error::new("it is damaged, or is no Rimsong project"))
    })?;
    injection_site("saved values");
    let saved = |param: Param| state.params.get(param.spec().id)?.number(param);
    from_fields(&state.fields, saved, present)
}

/// All of a project but its parameters.
pub(crate) fn to_fields(project: &Project, window: Option<String>) -> Result<Fields> {
    injection_site("save");
    let Project { sound, controllers, position, .. } = project;
    let mappings = controllers.entries().map(|(number, one)| format!("{number}={one}"));
    // A set with too many numbers for one text is written body by body, like those of the set list.
    let body = Some(sound.set.to_toml()).filter(|text| check_separators(text).is_ok());
    let [set_list, sets] = set_list::write(project, body.is_some())?;
    let fields = [
        ("format", Some(NEWEST_FORMAT.to_string())),
        ("voicing", Some(sound.voicing.0.to_string())),
        ("preset", Some(sound.name.clone())),
        ("body", body),
        ("scale", Some(sound.tuning.scale_text().into())),
        ("keymap", Some(sound.tuning.keymap_text().into())),
        ("controllers", Some(mappings.collect::<Vec<_>>().join(" "))),
        ("player_keys", Some(sound.player_keys.to_string()).filter(|keys| !keys.is_empty())),
        ("latched_keys", Some(project.latched_keys.to_string()).filter(|keys| !keys.is_empty())),
        ("envelope", Some(sound.envelope.to_toml()).filter(|text| !text.is_empty())),
        ("set_list", set_list),
        ("sets", sets),
        ("program_channel", controllers.program_channel.map(|channel| (channel + 1).to_string())),
        ("program", position.last().map(|index| (index + 1).to_string())),
        ("on_program", position.last().map(|_| position.playing().is_some().to_string())),
        ("window", window),
    ];
    Ok(fields.into_iter().filter_map(|(key, text)| Some((key.into(), text?))).collect())
}

fn parse_format(text: Option<&String>) -> Result<u32> {
    match text.filter(|text| !text.is_empty()).map_or(Ok(1), |text| text.parse()) {
        Ok(format @ 1..=NEWEST_FORMAT) => Ok(format),
        Ok(0) | Err(_) => Err(Error::new("its format is no version number")),
        Ok(format) => Err(Error::new(format!(
            "its format is {format}, from a newer Rimsong; this one reads up to {NEWEST_FORMAT}"
        ))),
    }
}

/// [`read`] for a project in two parts. `saved` gives the parameters that it names.
pub(crate) fn from_fields(
    fields: &Fields,
    saved: impl Fn(Param) -> Option<f32>,
    present: &Project,
) -> Result<Opened> {
    let field = |key: &str| fields.get(key).filter(|text| !text.is_empty());
    let within =
        |key: &'static str| move |cause: Error| Error::new(format!("in its {key}, {cause}"));
    let format = parse_format(field("format"))?;
    injection_site("load");
    let (mut project, mut sharing) = (Project::default(), Sharing::with(present));
    let (sound, unnamed) = (&mut project.sound, Values::unnamed_in(format));
    sound.values = Values::from_fn(|param| param.clamp(saved(param).unwrap_or(unnamed[param])));
    let voicing = field("voicing").map_or(Some(format), |text| text.parse().ok());
    let voicing = voicing.filter(|voicing| (1..=NEWEST_FORMAT).contains(voicing));
    let unknown = || Error::new(format!("its voicing is no number from 1 to {NEWEST_FORMAT}"));
    sound.voicing = Voicing(voicing.ok_or_else(unknown)?.min(format));
    if let Some(name) = fields.get("preset") {
        sound.name.clone_from(name);
    }
    if let Some(text) = field("body") {
        sound.set = sharing.set(BodySet::parse(text).map_err(within("body"))?);
    }
    if let Some(text) = field("scale") {
        sound.tuning.set_scale(text).map_err(within("scale"))?;
    }
    if let Some(text) = field("keymap") {
        sound.tuning.set_keymap(text).map_err(within("keyboard map"))?;
    }
    if let Some(text) = field("player_keys") {
        sound.player_keys = KeyList::parse(text).map_err(within("Player keys"))?;
    }
    if let Some(text) = field("envelope") {
        sound.envelope = Envelope::parse(text).map_err(within("envelope"))?;
    }
    for entry in field("controllers").into_iter().flat_map(|text| text.split_whitespace()) {
        let (number, mapping) = entry.split_once('=').unwrap_or((entry, ""));
        project.controllers.insert(number, mapping).map_err(within("controller map"))?;
    }
    if let Some(text) = field("program_channel") {
        project.controllers.set_program_channel(text).map_err(within("program channel"))?;
    }
    if let Some(text) = field("latched_keys") {
        project.latched_keys = KeyList::parse(text).map_err(within("latched keys"))?;
    }
    set_list::read(&mut project, [field("set_list"), field("sets")], &mut sharing)
        .map_err(within("set list"))?;
    let index = field("program").and_then(|text| text.parse::<usize>().ok()?.checked_sub(1));
    if let Some((index, program)) = index.and_then(|at| Some((at, project.set_list.get(at)?))) {
        // Format 3 did not say, but a program's name stays until another sound is loaded.
        let is_on =
            field("on_program").map_or(program.name() == project.sound.name, |on| on == "true");
        project.position = if is_on { Position::On(index) } else { Position::After(index) };
    }
    Ok(Opened { project, window: field("window").cloned() })
}
