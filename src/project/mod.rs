//! What a user has made and may do to it: sounds, the set list, undo, saving, the library and rendering
//! to a file. There is no host, window or thread in here.

mod catalogue;
mod chosen_devices;
mod data;
mod history;
mod kept_bodies;
mod library;
mod lifts;
pub(crate) mod manual;
mod midi_writer;
mod performance;
mod piece;
mod playback;
mod recent;
mod render;
#[cfg(any(test, feature = "standalone"))]
mod session;
mod set_edits;
mod set_list;
mod sharing;
mod song;
mod sound_edits;
pub(crate) mod state;
#[cfg(test)]
#[allow(clippy::indexing_slicing, reason = "a test may panic")]
mod tests;

pub(crate) use catalogue::{Catalogue, Entry};
pub(crate) use chosen_devices::ChosenDevices;
pub(crate) use data::{Change, Program, Project};
pub(crate) use history::{Side, UndoableProject};
pub(crate) use kept_bodies::KeptBodies;
pub(crate) use library::{Library, LibraryItem, file_stem};
pub(crate) use piece::{Piece, USUAL_HOLD};
pub(crate) use recent::Recent;
pub(crate) use render::{Outputs, Render};
#[cfg(feature = "standalone")]
pub(crate) use session::Session;
pub(crate) use set_edits::Destination;
pub(crate) use song::{Cue, Song};
