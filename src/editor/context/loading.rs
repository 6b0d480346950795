//! What the editor adds to the edits that bring in other bodies: it keeps the set that goes, selects the
//! body that comes, and says what has changed.

use super::EditorContext;
use crate::body::note_names::key_name;
use crate::body::{BodySet, Member};
use crate::editor::message::{Message, Offer};
use crate::files::{Result, excerpt};
use crate::instrument::{Keys, Patch, Tuning};
use crate::project::{Change, Destination, Project, Recent};

impl EditorContext {
    fn keys(&self) -> Keys {
        self.project.values().choice()
    }

    /// [`Self::try_edit`] for an edit to the set, which says if it has changed Keys too.
    pub fn edit_set(&mut self, edit: impl FnOnce(&mut Project) -> Result<Change>) -> bool {
        let (before, is_made) = (self.keys(), self.try_edit(edit));
        match self.keys() {
            keys if keys == before => {}
            Keys::Measured => {
                self.show_info("Keys is now at measured: each body has its own pitch.".into())
            }
            Keys::Chromatic => {
                self.show_info("Keys is now at chromatic: each key is in tune.".into())
            }
        }
        is_made
    }

    /// Loads `patch` by way of `load`. Its scale is only offered, in a message.
    pub fn load_sound(&mut self, patch: &Patch, load: impl FnOnce(&mut Project) -> Change) {
        self.message = None;
        self.remember_unsaved_set();
        self.saved_set = Some(patch.set.clone());
        self.edit(load);
        self.offer_scale(patch);
    }

    /// Loads `patch` without its bodies.
    pub fn load_settings(&mut self, patch: &Patch) {
        self.message = None;
        self.edit(|project| project.load_preset_on_these_bodies(patch));
        if patch.set != *self.project.set() {
            let (own, theirs) = (excerpt(self.project.set().name()), excerpt(patch.set.name()));
            self.show_info(format!(
                "The lock has kept “{own}”. Open it to hear this preset on “{theirs}”."
            ));
        }
        self.offer_scale(patch);
    }

    fn offer_scale(&mut self, patch: &Patch) {
        if patch.tuning != Tuning::default() && patch.tuning != self.project.sound().tuning {
            let text =
                format!("This preset was saved with the scale “{}”.", patch.tuning.description());
            self.message = Some(Message::offering(text, Offer::Scale(patch.tuning.clone())));
        }
    }

    pub fn load_patch(&mut self, patch: &Patch) {
        self.load_sound(patch, |project| project.load_preset(patch));
    }

    /// Plays a body or set from a list or a file. Keys stays, and the other choice is offered where it
    /// would suit better.
    pub fn load_saved_set(&mut self, set: BodySet) {
        let before = self.body_count();
        self.remember_unsaved_set();
        self.edit(|project| project.load_set(set.clone()));
        self.saved_set = Some(set);
        let (text, keys) = match (before, self.body_count(), self.keys()) {
            (1, 2.., Keys::Chromatic) => {
                ("Each key is in tune, and plays the nearest body.", Keys::Measured)
            }
            (2.., 1, Keys::Measured) => ("This body has its own pitch, on C4.", Keys::Chromatic),
            _ => return,
        };
        self.message = Some(Message::offering(text.into(), Offer::Keys(keys)));
    }

    pub fn load_captured_set(&mut self, set: BodySet) {
        self.remember_unsaved_set();
        self.edit_set(|project| Ok(project.load_captured_set(set)));
        self.select(0);
    }

    pub fn restore_set(&mut self, set: BodySet, keys: Keys) {
        self.remember_unsaved_set();
        self.edit_set(|project| Ok(project.load_set(set).max(project.set_keys(keys))));
    }

    /// Puts the bodies of `new` at `destination`, and selects the last to be placed.
    pub fn place(&mut self, new: &BodySet, destination: Destination) {
        let (before, keys) = (self.body_set(), self.keys());
        if destination == Destination::Alone {
            self.remember_unsaved_set();
        }
        if !self.edit_set(|project| project.place(new, destination))
            || destination == Destination::Alone
        {
            return;
        }
        let (set, is_added) = (self.body_set(), self.body_count() > before.members().len());
        let placed = if is_added { new.members().last() } else { new.members().first() };
        let is_placed = |one: &&Member| placed.is_some_and(|placed| placed.body == one.body);
        let key = match destination {
            Destination::Key(key) if !is_added => key,
            // The set may have had the same body already.
            _ => set
                .members()
                .iter()
                .filter(is_placed)
                .max_by_key(|one| !before.members().contains(one))
                .map_or(0, |one| one.key),
        };
        self.select(set.nearest_root(key));
        if is_added && new.members().len() == 1 && keys == self.keys() {
            let (name, key) = (excerpt(new.name()), key_name(key));
            self.show_info(format!("“{name}” has joined the set, on {key}."));
        }
    }

    pub fn move_selected(&mut self, key: u8) {
        let selected = self.selected();
        if key != self.member().key && self.edit_set(|project| Ok(project.move_body(selected, key)))
        {
            self.select(self.project.set().nearest_root(key));
        }
    }

    pub fn switch_sides(&mut self) {
        // A project saves only the side that is being played.
        if self
            .project
            .comparison()
            .other
            .as_ref()
            .is_some_and(|other| other.set != *self.project.set())
        {
            self.keep_recent_if_unsaved();
        }
        self.edit(Project::switch_sides);
    }

    /// Call this before the whole set is replaced. One that is saved nowhere goes among the recent
    /// ones, and if it has several bodies the user is told.
    fn remember_unsaved_set(&mut self) {
        if self.keep_recent_if_unsaved() && self.body_count() > 1 {
            self.displaced_set = Some((self.body_set(), self.keys()));
        }
    }

    /// Puts the present set among the recent ones if it is saved nowhere, and returns whether it did.
    pub fn keep_recent_if_unsaved(&mut self) -> bool {
        let set = self.body_set();
        let is_unsaved = self.saved_set.as_ref() != Some(&set) && !self.kept_bodies.has(&set);
        if is_unsaved {
            self.keep_recent(&set, None);
        }
        is_unsaved
    }

    /// Puts `set` among the recent ones, in place of its `draft`.
    pub fn keep_recent(&mut self, set: &BodySet, draft: Option<&BodySet>) {
        let outcome = Recent(&self.library).keep(set, draft);
        self.ok_or_report(outcome);
    }

    pub fn refresh_kept_bodies(&mut self) {
        let outcome = self.kept_bodies.refresh(&self.library);
        self.ok_or_report(outcome);
    }
}
