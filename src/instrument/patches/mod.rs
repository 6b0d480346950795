//! Patches as the audio thread plays them: smoothed parameters, and a zone for each body.

mod bank;
mod loaded;
#[expect(
    clippy::indexing_slicing,
    reason = "its tables are read by their own counts, or at a bounded place"
)]
mod loudness;
#[expect(clippy::indexing_slicing, reason = "each index has just been found in its own list")]
mod model;
mod programs;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter or slot")]
mod settings;
mod zone;

pub(super) use bank::PatchBank;
pub(crate) use loaded::LoadedPatch;
pub(super) use loaded::PatchId;
pub(super) use loudness::gains;
pub(crate) use model::ModelCache;
pub(crate) use programs::{MAX_PROGRAMS, Programs};
pub(super) use zone::Zone;
