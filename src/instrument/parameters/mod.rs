//! The parameters: their table, their values, and the presets that hold them.

mod choices;
mod idle;
mod migration;
mod patch;
mod range;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter")]
mod set;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter")]
mod table;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter")]
mod values;
mod variation;

pub(crate) use choices::{
    Follow, Gesture, Headroom, KeyNote, Keys, Side, SlideRest, SoftPedal, Sustain, VoiceMode,
    stick_of,
};
pub(crate) use migration::NEWEST_FORMAT;
pub use patch::Patch;
pub(crate) use range::Range;
pub(crate) use set::{ParamSet, SharedParamSet};
pub use table::Param;
pub(crate) use values::Values;
