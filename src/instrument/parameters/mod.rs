//! The parameters: their table, their values, and what older formats meant by them.

mod articulation;
mod choices;
mod idle;
mod migration;
mod range;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter")]
mod set;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter")]
mod table;
#[expect(clippy::indexing_slicing, reason = "each table has an entry for every parameter")]
mod values;
mod variation;

pub(crate) use articulation::Articulation;
pub(crate) use choices::{
    EnvelopeMode, Follow, Gesture, Headroom, KeyNote, Keys, Mallet, Side, SlideRest, SoftPedal,
    Sustain, VoiceMode, Wheel, contrasting_mallet, mallet_of, stick_of,
};
pub(crate) use migration::{NEWEST_FORMAT, Voicing};
pub(crate) use range::Range;
pub(crate) use set::{ParamSet, SharedParamSet};
pub use table::Param;
pub(crate) use values::Values;
