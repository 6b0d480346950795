//! A whole patch, ready for the audio thread.

use std::sync::Arc;

use super::model::BodyModel;
use super::settings::Settings;
use super::zone::Zone;
use crate::instrument::input::{ControllerMap, Pitches, Tuning, standard_pitch};
use crate::instrument::parameters::{Patch, Values};

/// Names one of an instrument's patches. Each new patch has a higher one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::instrument) struct PatchId(pub(super) u64);

/// Built and dropped off the audio thread, which only moves the box.
#[derive(Debug)]
pub(crate) struct LoadedPatch {
    pub(in crate::instrument) id: PatchId,
    pub(in crate::instrument) settings: Settings,
    /// Whether a smoothed parameter moved in the last tick.
    pub(in crate::instrument) has_moved: bool,
    pub(in crate::instrument) controllers: ControllerMap,
    pitches: Pitches,
    zone: Zone,
}

fn middle_key(pitches: &Pitches) -> f32 {
    pitches[60].unwrap_or(standard_pitch(60) as f32)
}

impl LoadedPatch {
    pub fn new(
        model: Arc<BodyModel>,
        values: Values,
        tuning: &Tuning,
        controllers: ControllerMap,
    ) -> Box<Self> {
        let (settings, pitches) = (Settings::new(values), tuning.pitches());
        Box::new(Self {
            id: PatchId::default(),
            zone: Zone::new(model, &settings, middle_key(&pitches)),
            settings,
            has_moved: false,
            controllers,
            pitches,
        })
    }

    pub fn of(patch: &Patch, controllers: ControllerMap) -> Box<Self> {
        Self::new(BodyModel::new(&patch.body), patch.values, &patch.tuning, controllers)
    }

    /// The smoothed parameters.
    pub(in crate::instrument) fn values(&self) -> &Values {
        self.settings.values()
    }

    /// The pitch of each key in its scale.
    pub(in crate::instrument) fn pitches(&self) -> &Pitches {
        &self.pitches
    }

    /// Its zone, up to date with its parameters, and the pitches of its keys.
    #[inline]
    pub(in crate::instrument) fn zone(&mut self) -> (&Zone, &Pitches) {
        self.zone.update(&self.settings, middle_key(&self.pitches));
        (&self.zone, &self.pitches)
    }

    /// Takes the body, tuning and controller map of `edited`, and leaves it the old ones. The
    /// parameters stay as they are.
    pub(in crate::instrument) fn take_edit(&mut self, edited: &mut Self) {
        std::mem::swap(&mut self.pitches, &mut edited.pitches);
        self.controllers = edited.controllers;
        self.settings.revise();
        self.zone.swap_model(&mut edited.zone, &self.settings, middle_key(&self.pitches));
    }

    #[cfg(test)]
    pub(in crate::instrument) fn check_zone(&mut self) {
        self.zone();
        self.zone.check_derived(&self.settings, middle_key(&self.pitches));
    }
}
