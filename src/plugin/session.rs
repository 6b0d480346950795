//! What the standalone was left with, kept for its next start.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::devices::Chosen;
use super::shared::SharedState;
use super::state;
use crate::files::{self, Error, Result};
use crate::instrument::Param;

const LIMIT_MB: u64 = 64;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Session {
    /// By id, in physical units.
    values: BTreeMap<String, f32>,
    /// As in a saved project.
    fields: BTreeMap<String, String>,
    pub devices: Chosen,
}

impl Session {
    pub fn of(shared: &SharedState, devices: Chosen) -> Self {
        let value = |&param: &Param| (param.spec().id.to_owned(), shared.params.unmodulated(param));
        Self { values: Param::ALL.iter().map(value).collect(), fields: shared.fields(), devices }
    }

    pub fn load(path: &Path) -> Result<Self> {
        files::read_text(path, LIMIT_MB, |text| {
            let session: Self = serde_json::from_str(text)
                .map_err(|cause| Error::new("is damaged").on_line(cause.line()))?;
            state::from_fields(&session.fields).map(|_| session)
        })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        path.parent().map_or(Ok(()), files::make_folder)?;
        files::write_whole(path, &serde_json::to_vec_pretty(self).map_err(Error::new)?)
    }

    /// Opens it in silence: whatever plays with no key is switched off.
    pub fn restore(&self, shared: &SharedState) {
        let saved = |param: Param| self.values.get(param.spec().id).copied();
        if let Ok(contents) = state::from_fields(&self.fields)
            && let Ok(mut values) = state::complete_values(&self.fields, saved)
        {
            Param::SELF_PLAYING.into_iter().for_each(|param| values[param] = 0.0);
            shared.open(contents, &values);
            shared.restore_window(&self.fields);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_comes_back_as_it_was_left_but_silent() {
        let (folder, left) = (tempfile::tempdir().unwrap(), SharedState::default());
        let path = folder.path().join("new/standalone.json");
        left.params.set(Param::Force, 5.0);
        Param::SELF_PLAYING.into_iter().for_each(|param| left.params.set(param, 1.0));
        left.edit(|contents| contents.set.rename("鈴 \"mine\"".into()));
        let devices = Chosen { output: Some("USB".into()), midi: None };
        Session::of(&left, devices.clone()).save(&path).unwrap();
        let (session, opened) = (Session::load(&path).unwrap(), SharedState::default());
        session.restore(&opened);
        assert_eq!((opened.params.value(Param::Force), session.devices), (5.0, devices));
        assert_eq!(*opened.store.contents(), *left.store.contents());
        let mut instrument = opened.new_instrument(48_000.0);
        instrument.process(None, &mut [0.0; 48_000], &mut [0.0; 48_000]);
        assert!(!instrument.is_sounding());
        std::fs::write(&path, "{\n\"values\": 3").unwrap();
        assert!(Session::load(&path).unwrap_err().to_string().ends_with("line 2: is damaged"));
    }
}
