//! What the standalone was left with, kept for its next start.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::devices::Chosen;
use super::saving;
use super::shared::SharedState;
use crate::files::{self, Error, Result};
use crate::instrument::Param;
use crate::project::state::{self, Fields};

/// A project's own limit, and room for the indentation.
const LIMIT_MB: u64 = (state::LONGEST >> 20) as u64 + 1;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Session {
    /// By id, in physical units.
    values: BTreeMap<String, f32>,
    /// As in a saved project.
    fields: Fields,
    pub devices: Chosen,
}

impl Session {
    pub fn of(shared: &SharedState, devices: Chosen) -> Result<Self> {
        let project = shared.owner.snapshot();
        let value = |&param: &Param| (param.spec().id.to_owned(), project.values()[param]);
        let fields = state::to_fields(&project, Some(saving::window(shared)))?;
        Ok(Self { values: Param::ALL.iter().map(value).collect(), fields, devices })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        path.parent().map_or(Ok(()), files::make_folder)?;
        files::write_whole(path, &serde_json::to_vec_pretty(self).map_err(Error::new)?)
    }

    /// Opens the one in `path` in silence: whatever plays with no key is switched off.
    pub fn restore(shared: &SharedState, path: &Path) -> Result<Chosen> {
        files::read_text(path, LIMIT_MB, |text| {
            let Self { values, fields, devices } = serde_json::from_str(text)
                .map_err(|cause| Error::new("is damaged").on_line(cause.line()))?;
            let saved = |param: Param| match Param::SELF_PLAYING.contains(&param) {
                true => Some(0.0),
                false => values.get(param.spec().id).copied(),
            };
            let opened = state::from_fields(&fields, saved, &shared.owner.snapshot())?;
            saving::open(shared, opened).map(|()| devices)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_comes_back_as_it_was_left_but_silent() {
        let (folder, left) = (tempfile::tempdir().unwrap(), SharedState::default());
        let path = folder.path().join("new/standalone.json");
        left.edit(|project| project.set_value(Param::Force, 5.0));
        left.edit(|project| project.rename_set("鈴 \"mine\""));
        let silent = left.owner.snapshot();
        Param::SELF_PLAYING
            .into_iter()
            .for_each(|param| left.edit(|project| project.set_value(param, 1.0)));
        let devices = Chosen { output: Some("USB".into()), midi: None };
        Session::of(&left, devices.clone()).unwrap().save(&path).unwrap();
        let opened = SharedState::default();
        assert_eq!(Session::restore(&opened, &path), Ok(devices));
        assert_eq!(*opened.owner.snapshot(), *silent);
        let (mut instrument, _) = opened.owner.new_instrument(48_000.0);
        instrument.process(None, &mut [0.0; 48_000], &mut [0.0; 48_000]);
        assert!(!instrument.is_sounding());
        std::fs::write(&path, "{\n\"values\": 3").unwrap();
        assert!(
            Session::restore(&opened, &path)
                .unwrap_err()
                .to_string()
                .ends_with("line 2: is damaged")
        );
    }
}
