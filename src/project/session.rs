//! What the standalone was left with, kept for its next start.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::chosen_devices::ChosenDevices;
use super::data::Project;
use super::state::{self, Fields, Opened};
use crate::files::{self, Error, Result};
use crate::instrument::Param;

/// A project's own limit, and room for the indentation.
const LIMIT_MB: u64 = (state::LONGEST >> 20) as u64 + 1;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Session {
    /// By id, in physical units.
    values: BTreeMap<String, f32>,
    /// As in a saved project.
    fields: Fields,
    devices: ChosenDevices,
}

impl Session {
    pub fn of(project: &Project, window: String, devices: ChosenDevices) -> Result<Self> {
        let value = |&param: &Param| (param.spec().id.to_owned(), project.values()[param]);
        let fields = state::to_fields(project, Some(window))?;
        Ok(Self { values: Param::ALL.iter().map(value).collect(), fields, devices })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        path.parent().map_or(Ok(()), files::make_folder)?;
        files::write_whole(path, &serde_json::to_vec_pretty(self).map_err(Error::new)?)
    }

    /// Its project is silent: whatever plays with no key is switched off.
    pub fn load(path: &Path) -> Result<(Opened, ChosenDevices)> {
        files::read_text(path, LIMIT_MB, |text| {
            let Self { values, fields, devices } = serde_json::from_str(text)
                .map_err(|cause| Error::new("is damaged").on_line(cause.line()))?;
            let saved = |param: Param| match Param::SELF_PLAYING.contains(&param) {
                true => Some(0.0),
                false => values.get(param.spec().id).copied(),
            };
            Ok((state::from_fields(&fields, saved, &Project::default())?, devices))
        })
    }
}

#[test]
fn a_session_comes_back_as_it_was_left_but_silent() {
    let (folder, mut left) = (tempfile::tempdir().unwrap(), Project::default());
    let path = folder.path().join("new/standalone.json");
    left.set_value(Param::Force, 5.0);
    left.rename_set("鈴 \"mine\"");
    let (silent, devices) = (
        left.clone(),
        ChosenDevices {
            output: Some("USB".into()),
            midi: None,
            microphone: Some("Built-in".into()),
        },
    );
    Param::SELF_PLAYING.into_iter().for_each(|param| _ = left.set_value(param, 1.0));
    Session::of(&left, "1200 700 1".into(), devices.clone()).unwrap().save(&path).unwrap();
    let (Opened { project, window }, chosen) = Session::load(&path).unwrap();
    assert_eq!((project, window.as_deref(), chosen), (silent, Some("1200 700 1"), devices));
    std::fs::write(&path, "{\n\"values\": 3").unwrap();
    assert!(Session::load(&path).unwrap_err().to_string().ends_with("line 2: is damaged"));
}
