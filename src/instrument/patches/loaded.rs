//! A whole patch, ready for the audio thread, and which of its zones each key plays.

use std::sync::Arc;

use super::key_map::{Root, choose_zone};
use super::model::ModelCache;
use super::settings::Settings;
use super::zone::Zone;
use crate::instrument::envelope::Envelope;
use crate::instrument::input::{ControllerMap, KeyList, Pitches};
use crate::instrument::parameters::{Param, Values, Voicing};
use crate::instrument::patch::Patch;

/// Names one of an instrument's patches. Each new patch has a higher one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::instrument) struct PatchId(pub(super) u64);

/// One sound of the set list, ready to be copied into a patch.
#[derive(Debug)]
pub(super) struct Template {
    pub values: Values,
    pub voicing: Voicing,
    pub player_keys: KeyList,
    pub envelope: Envelope,
    /// Shared by all the sounds on one set. A zone derives its values again when a note first reads it.
    pub zones: Arc<[Zone]>,
}

/// Built and dropped off the audio thread, which only moves the box.
#[derive(Debug, Clone)]
pub(crate) struct LoadedPatch {
    pub(in crate::instrument) id: PatchId,
    /// Where each parameter has been set, without the host's modulation.
    pub(in crate::instrument) knobs: Values,
    pub(in crate::instrument) settings: Settings,
    /// Whether a smoothed parameter moved in the last tick.
    pub(in crate::instrument) has_moved: bool,
    pub(in crate::instrument) controllers: ControllerMap,
    pitches: Pitches,
    /// See [`Patch::player_keys`].
    player_keys: KeyList,
    envelope: Envelope,
    /// One for each member of the set, in its order.
    zones: Vec<Zone>,
}

impl LoadedPatch {
    pub fn new(patch: &Patch, controllers: ControllerMap, models: &mut ModelCache) -> Box<Self> {
        crate::panics::injection_site("patch");
        let (settings, pitches) =
            (Settings::new(patch.values, patch.voicing), patch.tuning.pitches());
        let zones = patch.set.members().iter().map(|member| {
            Zone::new(models.get(&member.body), Root::new(member, &pitches), member.trim, &settings)
        });
        let zones = zones.collect();
        Box::new(Self {
            id: PatchId::default(),
            knobs: patch.values,
            settings,
            has_moved: false,
            controllers,
            pitches,
            player_keys: patch.player_keys,
            envelope: patch.envelope,
            zones,
        })
    }

    /// With no controller map, and with models of its own.
    pub fn of(patch: &Patch) -> Box<Self> {
        Self::new(patch, ControllerMap::default(), &mut ModelCache::default())
    }

    pub fn knobs(&self) -> Values {
        self.knobs
    }

    /// The smoothed parameters.
    pub(in crate::instrument) fn values(&self) -> &Values {
        self.settings.values()
    }

    /// The pitch of each key in its scale.
    pub(in crate::instrument) fn pitches(&self) -> &Pitches {
        &self.pitches
    }

    /// The keys that the Player plays while none is held: those listed, or else the root keys of a set,
    /// or the drone key of a single body.
    pub(in crate::instrument) fn own_player_keys(&self) -> KeyList {
        match &*self.zones {
            _ if !self.player_keys.is_empty() => self.player_keys,
            [_] => [self.values()[Param::DroneKey] as u8].into_iter().collect(),
            zones => zones.iter().map(|zone| zone.root.key).collect(),
        }
    }

    pub(in crate::instrument) fn zone_count(&self) -> usize {
        self.zones.len()
    }

    /// Zone `index`, up to date with the parameters, and the patch to read beside it.
    #[inline]
    #[expect(
        clippy::indexing_slicing,
        reason = "a patch has a zone, and the index is held to the last"
    )]
    pub(in crate::instrument) fn zone_and_patch(&mut self, index: u8) -> (&Zone, &Self) {
        let index = usize::from(index).min(self.zones.len() - 1);
        self.zones[index].update(&self.settings);
        (&self.zones[index], self)
    }

    /// Zone `index`, up to date with the parameters.
    pub(in crate::instrument) fn zone(&mut self, index: u8) -> &Zone {
        self.zone_and_patch(index).0
    }

    pub(in crate::instrument) fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    /// The zone that `key` plays. `pitch` is the key's in the tuning, as octaves above 1 Hz.
    pub(in crate::instrument) fn zone_for(&self, key: u8, pitch: f32) -> u8 {
        choose_zone(self.zones.iter().map(|zone| &zone.root), self.values(), key, pitch)
    }

    /// The octaves to add to a key's pitch so that zone `played` sounds it as zone `own` would. With
    /// Keys at measured, each body has its own idea of what pitch a key has.
    pub(in crate::instrument) fn shift_between(&mut self, own: u8, played: u8) -> f32 {
        if own == played {
            return 0.0;
        }
        self.zone(own).sounding_offset() - self.zone(played).sounding_offset()
    }

    /// Takes the bodies, tuning, controller map, envelope and Player keys of `edited`, which has as many zones, and leaves it
    /// the old ones. The parameters stay as they are.
    pub(in crate::instrument) fn take_edit(&mut self, edited: &mut Self) {
        std::mem::swap(&mut self.pitches, &mut edited.pitches);
        self.zones.swap_with_slice(&mut edited.zones);
        (self.controllers, self.player_keys) = (edited.controllers, edited.player_keys);
        self.envelope = edited.envelope;
        self.settings.revise();
        self.zones.iter_mut().for_each(|zone| zone.follow(&self.settings));
        // The old zones are still read, to find what has changed.
        edited.settings.clone_from(&self.settings);
        edited.zones.iter_mut().for_each(|zone| zone.follow(&self.settings));
    }

    /// Whether it could hold so many `zones` without allocating.
    pub(super) fn has_room_for(&self, zones: usize) -> bool {
        self.zones.capacity() >= zones
    }

    /// Makes this the patch of `program`, with the parameters that presets leave alone, the tuning and
    /// the controller map of `current`. It must have room for the program's zones.
    pub(super) fn copy_program(&mut self, program: &Template, current: &Self) {
        let from_program = current.controllers.set_by_presets();
        let source = |param: Param| {
            if from_program.contains(param) { &program.values } else { &current.knobs }
        };
        self.knobs = Values::from_fn(|param| source(param)[param]);
        self.settings = Settings::new(self.knobs, program.voicing);
        (self.pitches, self.controllers) = (current.pitches, current.controllers);
        (self.player_keys, self.envelope) = (program.player_keys, program.envelope);
        self.zones.clear();
        self.zones.extend_from_slice(&program.zones);
        for zone in &mut self.zones {
            zone.root.set_scale(&self.pitches);
            zone.follow(&self.settings);
        }
    }

    /// Whether a new note would sound the same on `other`.
    pub(super) fn sounds_as(&self, other: &Self) -> bool {
        let place = |zone: &Zone| (Arc::as_ptr(&zone.model), zone.root, zone.trim);
        let sound = |patch: &Self| (patch.knobs, patch.settings.voicing(), patch.player_keys);
        sound(self) == sound(other)
            && self.pitches == other.pitches
            && self.envelope == other.envelope
            && self.zones.iter().map(place).eq(other.zones.iter().map(place))
    }

    pub(super) fn into_zones(self) -> Arc<[Zone]> {
        self.zones.into()
    }

    #[cfg(test)]
    pub(in crate::instrument) fn check_zones(&mut self) {
        for index in 0..self.zones.len() {
            self.zone(index as u8);
            self.zones[index].check_derived(&self.settings);
        }
    }
}
