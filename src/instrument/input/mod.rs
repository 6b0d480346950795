//! What comes in: events, MIDI channels, the controller map and tunings.

mod channels;
mod controller_map;
mod event;
mod retuning;
mod scala;
mod sysex;
mod tuning;

pub(super) use channels::{Channels, Controls, RESET_CONTROLLERS, SLIDE, slide_factor};
pub(crate) use controller_map::{ControllerMap, Mapping};
pub(crate) use event::{Event, Expression, Note, Pointing};
pub(super) use retuning::Retuning;
pub(crate) use retuning::Studio;
pub(super) use scala::standard_pitch;
pub(crate) use sysex::read_sysex;
pub(super) use tuning::Pitches;
pub(crate) use tuning::Tuning;
