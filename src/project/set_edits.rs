//! Edits to the present sound's bodies. One that changes which bodies there are, or their keys, is a new
//! patch, so the sounding bowls ring on as they were.

use std::sync::Arc;

use super::data::{Change, Project};
use super::sharing::Sharing;
use crate::body::{Body, BodySet, Layout, Trim};
use crate::files::Result;
use crate::instrument::{KeyList, Keys, Param};

/// Where a body goes that has been chosen, captured or designed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Destination {
    /// In place of the whole set.
    #[default]
    Alone,
    Added,
    /// In place of the body on this root key. If that has gone meanwhile, it is added.
    Key(u8),
}

/// Each `index` counts the bodies from the lowest key. With one that is past the last, nothing changes.
impl Project {
    /// Plays another body or set with the same settings. With a set, the Player starts from its bowls,
    /// since any keys that were listed for it were chosen for other ones.
    pub fn load_set(&mut self, set: BodySet) -> Change {
        if set.as_single().is_none() {
            self.sound.player_keys = KeyList::default();
        }
        self.sound.set = Sharing::with(self).set(set);
        Change::NewPatch
    }

    /// Plays a set that has just been captured, with each body at its own pitch.
    pub fn load_captured_set(&mut self, set: BodySet) -> Change {
        self.set_keys(Keys::Measured);
        self.load_set(set)
    }

    pub fn set_keys(&mut self, keys: Keys) -> Change {
        self.set_value(Param::Keys, f32::from(keys as u8));
        Change::NewPatch
    }

    /// Where a newly captured body goes: it joins a set of the user's own, and replaces anything else.
    pub fn destination_of_capture(&self) -> Destination {
        let is_own_set = self.set().members().len() > 1 && !BodySet::factory().contains(self.set());
        if is_own_set { Destination::Added } else { Destination::Alone }
    }

    /// Puts the bodies of `new` at `destination`. A key takes only the first. When a body is joined by
    /// others, each comes to have its own pitch, and one that is left alone plays in tune again.
    pub fn place(&mut self, new: &BodySet, destination: Destination) -> Result<Change> {
        let (mut set, before) = (self.set().clone(), self.set().members().len());
        match (destination, new.members().first()) {
            (Destination::Alone, _) => _ = self.load_set(new.clone()),
            (Destination::Key(key), Some(first)) if let Some(index) = set.on_key(key) => {
                self.sound.set.replace(index, first.body.clone());
            }
            _ => {
                new.members().iter().try_for_each(|member| set.add(member.clone()).map(drop))?;
                self.sound.set = set;
            }
        }
        Ok(match (before, self.set().members().len()) {
            (1, 2..) => self.set_keys(Keys::Measured),
            (2.., 1) => self.set_keys(Keys::Chromatic),
            _ => Change::NewPatch,
        })
    }

    fn edit_member(&mut self, index: usize, edit: impl FnOnce(&mut BodySet)) {
        if index < self.set().members().len() {
            edit(&mut self.sound.set);
        }
    }

    /// The only body is not removed.
    pub fn remove_body(&mut self, index: usize) -> Change {
        self.edit_member(index, |set| set.remove(index));
        Change::NewPatch
    }

    /// Root keys choose the body only with Keys at measured, so this and [`Self::arrange`] set that too.
    pub fn move_body(&mut self, index: usize, key: u8) -> Change {
        self.edit_member(index, |set| set.move_to(index, key));
        self.set_keys(Keys::Measured)
    }

    pub fn arrange(&mut self, layout: Layout) -> Result<Change> {
        self.sound.set.arrange(layout)?;
        Ok(self.set_keys(Keys::Measured))
    }

    pub fn edit_body(&mut self, index: usize, body: Body) -> Change {
        self.edit_member(index, |set| set.replace(index, Arc::new(body)));
        Change::Edit
    }

    pub fn set_trim(&mut self, index: usize, trim: Trim) -> Change {
        self.edit_member(index, |set| set.set_trim(index, trim));
        Change::Edit
    }

    /// Renames the set, or a single body.
    pub fn rename_set(&mut self, name: &str) -> Change {
        self.sound.set.rename(name.into());
        Change::Edit
    }
}
