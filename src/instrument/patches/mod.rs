//! Patches as the audio thread plays them: smoothed parameters, and a zone for each body.

mod bank;
mod loaded;
mod loudness;
mod model;
mod programs;
mod settings;
mod zone;

pub(super) use bank::PatchBank;
pub(crate) use loaded::LoadedPatch;
pub(super) use loaded::PatchId;
pub(super) use loudness::gains;
pub(crate) use model::ModelCache;
pub(crate) use programs::{MAX_PROGRAMS, Programs};
pub(super) use zone::Zone;
