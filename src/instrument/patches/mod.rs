//! Patches as the audio thread plays them: smoothed parameters, and a zone for each body.
//!
//! Old patches and the present one sound together:
//!
//! A new note never takes, replaces or glides a bowl of another patch. Each patch is held to its own
//! Voices, and all together to the largest of those. Eight old patches can ring on. With a ninth, the
//! oldest that has no key held fades. Up to 16 can have keys held. Returning to a program returns to
//! its old patch, if that is still there and has not been edited. An old drone is rubbed on until the
//! new one has had its Swell time. All patches share the room, which follows the current one, and the
//! limiter.

mod aids;
mod bank;
mod key_map;
mod loaded;
#[expect(
    clippy::indexing_slicing,
    reason = "its tables are read by their own counts, or at a bounded place"
)]
mod loudness;
mod model;
mod programs;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter or slot")]
mod settings;
mod zone;

pub(super) use aids::{ContactLaw, player_takes_first_beat};
pub(super) use bank::{Hold, PatchBank};
pub(crate) use key_map::KeyMap;
pub(crate) use loaded::LoadedPatch;
pub(super) use loaded::PatchId;
pub(super) use loudness::gains;
pub(crate) use model::ModelCache;
pub(crate) use programs::{MAX_PROGRAMS, Programs};
pub(super) use zone::Zone;
