//! A saved project that could not be opened. A new instance gives its bytes back at each save, or the
//! host's next autosave would write Init over it.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::instrument::{Param, ParamSet, Values};
use crate::project::data::Project;

#[derive(Debug)]
pub(crate) struct Refused {
    bytes: Vec<u8>,
    /// The values that it names, and the defaults for the rest.
    values: Values,
}

/// The field `format` of a project, whatever a newer version has done to the rest. It is empty if there is
/// none, and `None` if the bytes are no project at all.
pub(super) fn format_in(bytes: &[u8]) -> Option<String> {
    #[derive(Deserialize)]
    struct State {
        fields: Fields,
    }
    #[derive(Deserialize)]
    struct Fields {
        #[serde(default)]
        format: String,
    }
    serde_json::from_slice::<State>(bytes).ok().map(|state| state.fields.format)
}

impl Refused {
    /// `None` if the bytes are no project at all, and so not worth keeping.
    pub fn new(bytes: Vec<u8>) -> Option<Self> {
        #[derive(Default, Deserialize)]
        struct State {
            params: BTreeMap<String, super::SavedValue>,
        }
        format_in(&bytes)?;
        let State { params } = serde_json::from_slice(&bytes).unwrap_or_default();
        let named = |param: Param| params.get(param.spec().id)?.number(param);
        let values =
            Values::from_fn(|param| param.clamp(named(param).unwrap_or(param.spec().default)));
        Some(Self { bytes, values })
    }

    /// The bytes to save, as long as `project` has nothing of the user's in it that they would lose.
    ///
    /// Some hosts go on to restore each parameter by itself, and a song's automation moves those that are
    /// `automated`. Neither is an edit.
    pub fn bytes_in_place_of(&self, project: &Project, automated: ParamSet) -> Option<&[u8]> {
        let new = Project::default();
        let is_unedited = |&param: &Param| {
            let is_at = |values: &Values| param.is_near(project.values()[param], values[param]);
            automated.contains(param) || is_at(new.values()) || is_at(&self.values)
        };
        (project.with_values(*new.values()) == new && Param::ALL.iter().all(is_unedited))
            .then_some(&self.bytes)
    }
}
