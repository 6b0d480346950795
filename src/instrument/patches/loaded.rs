//! A whole patch, ready for the audio thread, and which of its zones each key plays.

use super::model::ModelCache;
use super::settings::Settings;
use super::zone::Zone;
use crate::body::BodySet;
use crate::instrument::input::{ControllerMap, KeyList, Pitches, Tuning, standard_pitch};
use crate::instrument::parameters::{Keys, Param, Values};
use crate::instrument::patch::Patch;

/// Names one of an instrument's patches. Each new patch has a higher one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::instrument) struct PatchId(pub(super) u64);

/// Built and dropped off the audio thread, which only moves the box.
#[derive(Debug, Clone)]
pub(crate) struct LoadedPatch {
    pub(in crate::instrument) id: PatchId,
    pub(in crate::instrument) settings: Settings,
    /// Whether a smoothed parameter moved in the last tick.
    pub(in crate::instrument) has_moved: bool,
    pub(in crate::instrument) controllers: ControllerMap,
    pitches: Pitches,
    /// See [`Patch::player_keys`].
    player_keys: KeyList,
    /// One for each member of the set, in its order.
    zones: Vec<Zone>,
}

/// The pitch of a root key as octaves above 1 Hz, even if the scale leaves that key silent.
fn root_pitch(pitches: &Pitches, key: u8) -> f32 {
    pitches.get(usize::from(key)).copied().flatten().unwrap_or(standard_pitch(key.into()) as f32)
}

impl LoadedPatch {
    pub fn new(
        set: &BodySet,
        models: &mut ModelCache,
        values: Values,
        tuning: &Tuning,
        controllers: ControllerMap,
        player_keys: KeyList,
    ) -> Box<Self> {
        crate::panics::injection_site("patch");
        let (settings, pitches) = (Settings::new(values), tuning.pitches());
        let zones = set.members().iter().map(|member| {
            let root = root_pitch(&pitches, member.key);
            Zone::new(models.get(&member.body), member.key, root, member.trim, &settings)
        });
        let zones = zones.collect();
        Box::new(Self {
            id: PatchId::default(),
            settings,
            has_moved: false,
            controllers,
            pitches,
            player_keys,
            zones,
        })
    }

    pub fn of(patch: &Patch, controllers: ControllerMap) -> Box<Self> {
        Self::new(
            &patch.set,
            &mut ModelCache::default(),
            patch.values,
            &patch.tuning,
            controllers,
            patch.player_keys,
        )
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
            zones => zones.iter().map(|zone| zone.root_key).collect(),
        }
    }

    pub(in crate::instrument) fn zone_count(&self) -> usize {
        self.zones.len()
    }

    /// Zone `index`, up to date with the parameters, and the pitches of the patch's keys.
    #[inline]
    #[expect(
        clippy::indexing_slicing,
        reason = "a patch has a zone, and the index is held to the last"
    )]
    pub(in crate::instrument) fn zone_and_pitches(&mut self, index: u8) -> (&Zone, &Pitches) {
        let index = usize::from(index).min(self.zones.len() - 1);
        let zone = &mut self.zones[index];
        zone.update(&self.settings);
        (zone, &self.pitches)
    }

    /// Zone `index`, up to date with the parameters.
    pub(in crate::instrument) fn zone(&mut self, index: u8) -> &Zone {
        self.zone_and_pitches(index).0
    }

    /// The zone that `key` plays. `pitch` is the key's in the tuning, as octaves above 1 Hz. With Keys
    /// at chromatic it is the body that needs the least transposing, and at measured the nearest root.
    pub(in crate::instrument) fn zone_for(&self, key: u8, pitch: f32) -> u8 {
        let values = self.values();
        let distance = |zone: &Zone| match values.choice() {
            Keys::Chromatic => (pitch + zone.pitch_offset_for(values)).abs().to_bits(),
            Keys::Measured => zone.root_key.abs_diff(key).into(),
        };
        match &*self.zones {
            [_] => 0,
            zones => (0..=u8::MAX)
                .zip(zones)
                .min_by_key(|(_, zone)| distance(zone))
                .map_or(0, |(index, _)| index),
        }
    }

    /// The octaves to add to a key's pitch so that zone `played` sounds it as zone `own` would. With
    /// Keys at measured, each body has its own idea of what pitch a key has.
    pub(in crate::instrument) fn shift_between(&mut self, own: u8, played: u8) -> f32 {
        if own == played {
            return 0.0;
        }
        self.zone(own).sounding_offset() - self.zone(played).sounding_offset()
    }

    /// Takes the bodies, tuning, controller map and Player keys of `edited`, which has as many zones, and leaves it
    /// the old ones. The parameters stay as they are.
    pub(in crate::instrument) fn take_edit(&mut self, edited: &mut Self) {
        std::mem::swap(&mut self.pitches, &mut edited.pitches);
        self.zones.swap_with_slice(&mut edited.zones);
        (self.controllers, self.player_keys) = (edited.controllers, edited.player_keys);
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

    /// Makes this a copy of `program`, with the parameters that belong to the player, the tuning and
    /// the controller map of `current`. It must have room for the program's zones.
    pub(super) fn copy_program(&mut self, program: &Self, current: &Self) {
        let source = |param: Param| if param.in_presets() { program } else { current };
        self.settings =
            Settings::new(Values::from_fn(|param| source(param).settings.targets()[param]));
        (self.pitches, self.controllers) = (current.pitches, current.controllers);
        self.player_keys = program.player_keys;
        self.zones.clear();
        self.zones.extend_from_slice(&program.zones);
        for zone in &mut self.zones {
            zone.root_pitch = root_pitch(&self.pitches, zone.root_key);
            zone.follow(&self.settings);
        }
    }

    #[cfg(test)]
    pub(in crate::instrument) fn check_zones(&mut self) {
        for index in 0..self.zones.len() {
            self.zone(index as u8);
            self.zones[index].check_derived(&self.settings);
        }
    }
}
