//! Notes and controllers into gestures. The plugin, the standalone and `render` all play this.

mod arm;
mod assets;
mod character;
mod glide;
mod input;
mod loudness;
mod output;
mod parameters;
mod part;
mod probes;
mod settings;
#[cfg(test)]
mod tests;
mod voices;

pub(crate) use assets::Assets;
pub(crate) use input::{
    ControllerMap, Event, Expression, Mapping, Note, Pointing, Studio, Tuning, read_sysex,
};
pub(crate) use parameters::{
    NEWEST_FORMAT, ParamSet, Range, SharedParamSet, Values, key_name, stick_of,
};
pub use parameters::{Param, Patch};
pub use part::Instrument;
pub(crate) use probes::{AUDITION, Rubbing, Snapshot, Trial};
pub(crate) use voices::MAX_VOICES;
