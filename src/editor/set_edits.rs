//! The edits that change which bodies a set has, or their keys. Each is a new patch, so the sounding
//! bowls ring on as they were.

use std::sync::Arc;

use super::context::EditorContext;
use crate::body::note_names::key_name;
use crate::body::{BodySet, Layout};
use crate::files::{Result, excerpt};
use crate::instrument::Param;
use crate::plugin::Change;

/// The values of Keys.
const CHROMATIC: f32 = 0.0;
const MEASURED: f32 = 1.0;

/// Where a body goes that has been chosen, captured or designed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Destination {
    /// In place of the whole set.
    #[default]
    Alone,
    Added,
    /// In place of the body on this root key. If that has gone meanwhile, it is added.
    Key(u8),
}

/// A set that was replaced before it had been saved, which the status bar offers to bring back.
pub struct DisplacedSet {
    pub set: BodySet,
    /// The value of Keys that it was played with.
    keys: f32,
}

impl EditorContext {
    /// Has new notes play `set`, and sets Keys in the same undo step.
    fn change_set(&mut self, set: BodySet, keys: Option<f32>) {
        let keys = keys.filter(|&keys| keys != self.value(Param::Keys));
        let values = keys.map(|keys| (Param::Keys, keys));
        self.change(Change::NewPatch, |contents| contents.set = set, values.as_slice());
        match keys {
            Some(MEASURED) => {
                self.show_info("Keys is now at measured: each body has its own pitch.".into())
            }
            Some(_) => self.show_info("Keys is now at chromatic: each key is in tune.".into()),
            None => {}
        }
    }

    /// The value that Keys takes if `set` comes in: measured when a single body gives way to
    /// several, and chromatic the other way round.
    fn keys_for(&self, set: &BodySet) -> Option<f32> {
        match (self.body_count(), set.members().len()) {
            (1, 2..) => Some(MEASURED),
            (2.., 1) => Some(CHROMATIC),
            _ => None,
        }
    }

    /// Call this before the whole set is replaced. One that is saved nowhere goes among the recent
    /// ones, and if it has several bodies the user is told.
    pub(super) fn remember_unsaved_set(&mut self) {
        let set = self.body_set();
        if self.keep_recent_if_unsaved() && set.members().len() > 1 {
            self.displaced_set = Some(DisplacedSet { set, keys: self.value(Param::Keys) });
        }
    }

    fn load_set(&mut self, set: BodySet, keys: Option<f32>) {
        self.remember_unsaved_set();
        self.change_set(set, keys);
    }

    /// Plays a body or set from a list or a file, in place of the present one.
    pub fn load_saved_set(&mut self, set: BodySet) {
        self.load_set(set.clone(), self.keys_for(&set));
        self.saved_set = Some(set);
    }

    /// Plays a set that has just been captured, with each body at its own pitch.
    pub fn load_captured_set(&mut self, set: BodySet) {
        self.load_set(set, Some(MEASURED));
        self.select(0);
    }

    pub fn restore_set(&mut self, displaced: DisplacedSet) {
        self.load_set(displaced.set, Some(displaced.keys));
    }

    /// Where a newly captured body goes: it joins a set of the user's own, and replaces anything else.
    pub fn destination_of_capture(&self) -> Destination {
        let is_own_set = self.body_count() > 1 && !BodySet::factory().contains(&self.body_set());
        if is_own_set { Destination::Added } else { Destination::Alone }
    }

    /// Puts the bodies of `new` at `destination`, and selects the last. A key takes only the first.
    pub fn place(&mut self, new: &BodySet, destination: Destination) {
        let mut set = self.body_set();
        match destination {
            Destination::Alone => self.load_set(new.clone(), self.keys_for(new)),
            Destination::Key(key) if let Some(index) = set.on_key(key) => {
                set.replace(index, new.members()[0].body.clone());
                self.change_set(set, None);
                self.select(index);
            }
            _ => {
                let added = new.members().iter().try_fold(0, |_, member| set.add(member.clone()));
                let Some(index) = self.ok_or_report(added) else { return };
                let member = &set.members()[index];
                let (name, key) = (excerpt(&member.body.name), key_name(member.key));
                if new.members().len() == 1 {
                    self.show_info(format!("“{name}” has joined the set, on {key}."));
                }
                let keys = self.keys_for(&set);
                self.change_set(set, keys);
                self.select(index);
            }
        }
    }

    pub fn remove_selected(&mut self) {
        let mut set = self.body_set();
        set.remove(self.selected());
        self.change_set(set, None);
    }

    /// Moves the selected body to `key`. Root keys choose the body only with Keys at measured, so
    /// this and [`Self::arrange`] set that too.
    pub fn move_selected(&mut self, key: u8) {
        if key != self.member().key {
            let mut set = self.body_set();
            set.move_to(self.selected(), key);
            let index = set.nearest_root(key);
            self.change_set(set, Some(MEASURED));
            self.select(index);
        }
    }

    pub fn arrange(&mut self, layout: Layout) -> Result<()> {
        let mut set = self.body_set();
        set.arrange(layout)?;
        self.change_set(set, Some(MEASURED));
        Ok(())
    }

    pub fn rename_selected(&mut self, name: &str) {
        let mut body = Arc::unwrap_or_clone(self.body());
        body.name = name.into();
        self.edit_body(body);
    }
}
