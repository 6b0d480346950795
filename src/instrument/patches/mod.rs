//! Patches as the audio thread plays them: smoothed parameters, and a zone for each body.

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
