//! The project: everything that one instance holds, as plain data.

use std::sync::Arc;

use crate::body::{Body, BodySet, Trim};
use crate::instrument::{ControllerMap, KeyList, Patch, Position, Values};

/// A copy is cheap, since bodies, sets and the set list are shared. The fields are written only by the
/// edits in this folder.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Project {
    /// The present sound, under the name of the preset last loaded or saved. Its values are the knobs'
    /// own, with no modulation.
    pub(super) sound: Patch,
    pub(super) controllers: ControllerMap,
    pub(super) set_list: Arc<Vec<Program>>,
    pub(super) position: Position,
    /// The chord that the Player has latched. It comes from playing, so no undo step holds it.
    pub(super) latched_keys: KeyList,
    /// It is not saved.
    pub(super) comparison: Comparison,
}

/// What an edit means for the voices that are sounding. The later kind includes the earlier.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// They follow it.
    #[default]
    Edit,
    /// They stay as they are, and only new notes have it.
    NewPatch,
    /// The same for a project that has been opened, whose Player waits for the song.
    Opened,
}

/// One place in the set list.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Program {
    Sound(Arc<Patch>),
    /// It keeps its place, so that later programs keep their numbers, and is saved again as it came.
    Unread(Arc<Unread>),
    Empty,
}

/// A sound of a saved set list that is damaged, or from a newer version.
#[derive(Debug, PartialEq)]
pub(crate) struct Unread {
    /// Empty if even that could not be read.
    pub name: String,
    pub problem: String,
    pub(super) text: String,
    /// Its bodies, if they are not in `text`.
    pub(super) set: Option<UncheckedSet>,
}

/// A set as it was saved: its name, and each member's key, trim and body. A body that could not be read
/// is its text.
pub(super) type UncheckedSet = (String, Vec<(u8, Trim, Result<Arc<Body>, Arc<str>>)>);

/// The editor's A and B: two sounds, of which one is the project's and the other waits here.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Comparison {
    pub is_on_b: bool,
    /// `None` until the user first leaves A.
    pub other: Option<Arc<Patch>>,
}

impl Program {
    pub fn sound(&self) -> Option<&Patch> {
        match self {
            Self::Sound(patch) => Some(patch),
            Self::Unread(_) | Self::Empty => None,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Sound(patch) => &patch.name,
            Self::Unread(unread) => &unread.name,
            Self::Empty => "",
        }
    }
}

/// A new instance, which is the preset Init.
impl Default for Project {
    fn default() -> Self {
        Patch::default().into()
    }
}

/// A project with all of `patch`, even the scale and the parameters that loading a preset leaves alone.
impl From<Patch> for Project {
    fn from(patch: Patch) -> Self {
        Self {
            sound: Patch { category: String::new(), description: String::new(), ..patch },
            controllers: ControllerMap::default(),
            set_list: Arc::default(),
            position: Position::Start,
            latched_keys: KeyList::default(),
            comparison: Comparison::default(),
        }
    }
}

impl Project {
    pub fn sound(&self) -> &Patch {
        &self.sound
    }

    pub fn values(&self) -> &Values {
        &self.sound.values
    }

    pub fn set(&self) -> &BodySet {
        &self.sound.set
    }

    pub fn controllers(&self) -> &ControllerMap {
        &self.controllers
    }

    pub fn set_list(&self) -> &[Program] {
        &self.set_list
    }

    pub fn position(&self) -> Position {
        self.position
    }

    pub fn latched_keys(&self) -> KeyList {
        self.latched_keys
    }

    pub fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    /// A copy with other values.
    pub(super) fn with_values(&self, values: Values) -> Self {
        Self { sound: Patch { values, ..self.sound.clone() }, ..self.clone() }
    }
}
