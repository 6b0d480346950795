//! Host glue: the CLAP and VST3 plugin round one [`Instrument`].

pub(crate) mod guard;
mod inbox;
mod library;
mod live;
mod mts_esp;
mod notes;
mod params;
mod rimsong;
mod shelf;
#[cfg(feature = "standalone")]
pub(crate) mod standalone;
mod state;
mod window_size;
mod worker;

pub(crate) use library::{Library, file_stem};
#[cfg(test)]
pub(crate) use live::Sender;
pub(crate) use params::{HostParam, HostParams, with_host_param};
pub(crate) use rimsong::Face;
pub(crate) use shelf::{Contents, lock};
pub(crate) use window_size::{Screen, Sizing, WindowSize};
