//! Host glue: the CLAP and VST3 plugin round one project and one instrument.
//!
//! `tests/product/hosts/framework.rs` lists what it relies on in nice-plug's internals.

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
