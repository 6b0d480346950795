//! Notes and controllers into gestures. The plugin, the standalone and `render` all play this.

mod arm;
mod character;
mod clock;
mod envelope;
mod featured;
mod input;
mod output;
mod parameters;
mod part;
mod patch;
mod patches;
mod player;
mod player_target;
mod probes;
mod reference;
mod renderer;
mod set_list;
mod slosh;
mod smoother;
#[cfg(test)]
mod tests;
mod voices;

pub(crate) use arm::wheel_position;
pub(crate) use envelope::{Envelope, MAX_POINTS, Point};
pub(crate) use input::{
    Assignment, ControllerMap, Encoding, Event, Expression, KeyList, Modulation, MtsClient, Note,
    Pitches, PlayerAction, PointerAction, Target, Tuning, read_sysex,
};
pub(crate) use output::preview::{Clip, ClipReader, Previews};
pub use parameters::Param;
pub(crate) use parameters::{
    Articulation, EnvelopeMode, Keys, NEWEST_FORMAT, ParamSet, Range, SharedParamSet, Values,
    Voicing, Wheel, stick_of,
};
pub use part::Instrument;
pub(crate) use part::Outcome;
pub use patch::Patch;
pub(crate) use patches::{KeyMap, LoadedPatch, MAX_PROGRAMS, ModelCache, Programs};
pub(crate) use player::Transport;
pub(crate) use player_target::PlayerGesture;
pub(crate) use probes::{BodyMotion, EnvelopeNote, Rubbing, Snapshot, TEST_STRIKE, Trial};
pub(crate) use set_list::Position;
pub(crate) use voices::MAX_VOICES;
