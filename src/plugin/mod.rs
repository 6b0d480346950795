//! Host glue: the CLAP and VST3 plugin round one project and one instrument.
//!
//! `tests/product/hosts/framework.rs` lists what it relies on in nice-plug's internals.
//!
//! - `owner.rs`: holds the one `UndoableProject`, behind a lock that the audio thread never takes.
//! - `reports.rs`: the latest value that the host or MIDI has given each knob, the latest program and
//!   the latched chord, each with a serial number.
//! - `commands.rs`: carries the whole of a changed project to the audio thread, with the numbers of the
//!   reports that it includes.
//! - `follower.rs`: on the audio thread, plays a command and then any later reports, and reports what
//!   MIDI changes.
//! - `params.rs`: the values that the host reads. They are copies: a change by the host is a report,
//!   and ours is not.
//! - `inbox.rs`: the one queue of events. `guard/clap_events.rs` and `guard/vst3_events.rs` each read
//!   their format into it, and the standalone its MIDI.
//! - `learn.rs`: MIDI learn, which keeps the controller that it hears from the instrument.
//! - `tap.rs`, `take.rs`: lock-free queues that carry the input to Listen and the output to a take; the
//!   thread that writes a take.
//! - `standalone/`: the app round the framework's own: which output to open and at what rate, the
//!   microphone, the saved session, and the watch for a lost device.
//! - `saving.rs`, `host_link.rs`: saves and loads; telling the host of new values, new program names,
//!   moved keyswitches and unsaved changes.

mod commands;
mod containment;
mod devices;
mod follower;
pub(crate) mod guard;
mod host_link;
mod inbox;
mod learn;
mod live;
mod owner;
mod params;
mod processor;
mod recovery;
mod reports;
mod rimsong;
pub(crate) mod saving;
mod shared;
#[cfg(feature = "standalone")]
pub(crate) mod standalone;
mod take;
mod tap;
#[cfg(test)]
#[allow(clippy::indexing_slicing, reason = "a test may panic")]
mod tests;
mod window_size;
mod worker;

pub(crate) use containment::Activity;
pub(crate) use devices::{DeviceNames, WindowState};
pub(crate) use host_link::Notice;
pub(crate) use params::{HostParam, with_host_param};
pub(crate) use rimsong::EditorFactory;
pub(crate) use shared::SharedState;
pub(crate) use take::Take;
pub(crate) use tap::Tap;
pub(crate) use window_size::{Screen, Sizing, WindowSize};
#[cfg(test)]
pub(crate) use {devices::Devices, follower::Follower, live::Sender};
