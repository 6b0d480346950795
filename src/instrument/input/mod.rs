//! What comes in: events, MIDI channels, the controller map, tunings and the side-chain.

mod assignment;
mod channels;
mod controller_map;
mod controllers;
mod event;
mod key_list;
mod modulation;
mod mts_esp;
mod per_channel;
mod retuning;
#[expect(clippy::indexing_slicing, reason = "each index is a remainder of its list's length")]
mod scala;
mod side_chain;
mod sysex;
mod tuning;

pub(crate) use assignment::{Assignment, Encoding, Target};
pub(super) use channels::{Channels, Controls, RESET_CONTROLLERS, resting_value, slide_factor};
pub(crate) use controller_map::ControllerMap;
pub(super) use controllers::{Action, Controllers};
pub(crate) use event::{Event, Expression, Note, PlayerAction, PointerAction, Rub};
pub(crate) use key_list::KeyList;
pub(crate) use modulation::Modulation;
pub(crate) use mts_esp::MtsClient;
pub(super) use per_channel::PerChannel;
pub(crate) use retuning::MtsSource;
pub(super) use retuning::Retuning;
pub(super) use scala::standard_pitch;
pub(super) use side_chain::SideChain;
pub(crate) use sysex::read_sysex;
pub(crate) use tuning::{Pitches, Tuning};
