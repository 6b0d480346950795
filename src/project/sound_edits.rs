//! Edits to the present sound as a whole, its knobs, its tuning and the controller map.

use std::sync::Arc;

use super::data::{Change, Comparison, Project};
use super::sharing::Sharing;
use crate::engine::Rng;
use crate::files::Result;
use crate::instrument::{
    Assignment, ControllerMap, Envelope, EnvelopeMode, KeyList, Param, Patch, Position, Tuning,
    Values, Voicing,
};

impl Project {
    pub fn set_value(&mut self, param: Param, value: f32) -> Change {
        self.sound.values[param] = param.clamp(value);
        Change::Edit
    }

    /// Plays a preset. The scale, the controller map, the parameters that it holds and those that are no part of a sound stay.
    pub fn load_preset(&mut self, patch: &Patch) -> Change {
        let set = Sharing::with(self).set(patch.set.clone());
        self.take_sound(&Patch { set, ..patch.clone() });
        self.position = self.position.last().map_or(Position::Start, Position::After);
        Change::NewPatch
    }

    /// Plays a preset on the present bodies, which stay on their keys and at their pitches.
    pub fn load_preset_on_these_bodies(&mut self, patch: &Patch) -> Change {
        let mut patch = Patch { set: self.sound.set.clone(), ..patch.clone() };
        for param in [Param::Keys, Param::KeyNote] {
            patch.values[param] = self.sound.values[param];
        }
        // The preset's list of keys is for its own bodies, and might miss those of a set.
        if patch.set.as_single().is_none() {
            patch.player_keys = KeyList::default();
        }
        self.load_preset(&patch)
    }

    pub(super) fn take_sound(&mut self, patch: &Patch) {
        let (sound, taken) = (&mut self.sound, self.controllers.set_by_presets());
        let value =
            |param: Param| if taken.contains(param) { patch } else { &*sound }.values[param];
        sound.values = Values::from_fn(value);
        (sound.name, sound.set) = (patch.name.clone(), patch.set.clone());
        (sound.voicing, sound.player_keys) = (patch.voicing, patch.player_keys);
        sound.envelope = patch.envelope;
    }

    /// Whether the present sound is `patch`, as far as loading that would change it.
    pub fn plays(&self, patch: &Patch) -> bool {
        let agrees = |param: Param| param.is_near(self.sound.values[param], patch.values[param]);
        let Patch { set, voicing, player_keys, .. } = &self.sound;
        (set, *voicing, *player_keys) == (&patch.set, patch.voicing, patch.player_keys)
            && self.sound.envelope == patch.envelope
            && self.controllers.set_by_presets().iter().all(agrees)
    }

    pub fn rename(&mut self, name: &str) -> Change {
        self.sound.name = name.into();
        Change::Edit
    }

    pub fn set_tuning(&mut self, tuning: Tuning) -> Change {
        self.sound.tuning = tuning;
        Change::Edit
    }

    pub fn set_player_keys(&mut self, keys: KeyList) -> Change {
        self.sound.player_keys = keys;
        Change::Edit
    }

    /// The first points of an envelope also turn it on.
    pub fn set_envelope(&mut self, envelope: Envelope) -> Change {
        let sound = &mut self.sound;
        if sound.envelope.is_empty() && !envelope.is_empty() && sound.values.is(EnvelopeMode::Off) {
            sound.values.choose(EnvelopeMode::Once);
        }
        sound.envelope = envelope;
        Change::Edit
    }

    pub fn assign_controller(&mut self, number: u8, assignment: Assignment) -> Result<Change> {
        self.controllers.assign(number, assignment).map(|()| Change::Edit)
    }

    pub fn edit_controllers(&mut self, edit: impl FnOnce(&mut ControllerMap)) -> Change {
        edit(&mut self.controllers);
        Change::Edit
    }

    /// Whether the sound has an older voicing. The Paper presets have theirs on purpose.
    pub fn can_update_voicing(&self) -> bool {
        let is_paper =
            |patch: &Patch| patch.name == self.sound.name && patch.voicing < Voicing::NEWEST;
        self.sound.voicing < Voicing::NEWEST && !Patch::factory().iter().any(is_paper)
    }

    pub fn update_voicing(&mut self) -> Change {
        self.sound.voicing = Voicing::NEWEST;
        Change::NewPatch
    }

    /// Takes a small random step from the present sound.
    pub fn vary(&mut self, rng: &mut Rng) -> Change {
        self.sound.values = self.sound.values.varied(&self.sound.set, self.sound.voicing, rng);
        Change::Edit
    }

    /// Goes from A to B, or from B to A. B begins as a copy of A.
    pub fn switch_sides(&mut self) -> Change {
        let Comparison { is_on_b, other } = self.comparison.clone();
        self.copy_to_other_side();
        self.comparison.is_on_b = !is_on_b;
        other.map_or(Change::Edit, |patch| self.load_preset(&patch))
    }

    pub fn copy_to_other_side(&mut self) -> Change {
        self.comparison.other = Some(Arc::new(self.sound.clone()));
        Change::Edit
    }
}
