//! What a user has made and may do to it: sounds, the set list, undo, saving, the library and rendering
//! to a file. There is no host, window or thread in here.
//!
//! - `data.rs`: `Project`: the present sound, the controller map, the set list and its position, and A
//!   and B.
//! - `sound_edits.rs`, `set_edits.rs`, `set_list.rs`: every edit, as a method that says what it means
//!   for sounding voices.
//! - `history.rs`: `UndoableProject`, which records those edits as steps.
//! - `sharing.rs`: makes equal bodies and equal sets one allocation.
//! - `state/`: a project as a host stores it, and one that could not be opened.
//! - `library.rs`, `catalogue.rs`, `recent.rs`, `kept_bodies.rs`: the user's presets, bodies and
//!   favourites on disk, and the lists of them.
//! - `session.rs`, `manual.rs`: what the standalone keeps for its next start; the README and `docs/`,
//!   built in and written out as web pages.
//! - `playback.rs`, `render.rs`, `song.rs`: building an instrument from a project, and playing a song
//!   on it into a file.
//! - `piece.rs`, `performance.rs`, `lifts.rs`, `midi_writer.rs`: one note or the Player as a song; the
//!   Player's gestures as notes, and their MIDI file.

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

pub(crate) use catalogue::{Catalogue, Entry, Group};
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
