//! Host glue: the CLAP and VST3 plugin round one [`Instrument`].

mod asset_store;
mod containment;
mod devices;
pub(crate) mod guard;
mod history;
mod host_link;
mod inbox;
mod library;
mod live;
mod mts_esp;
mod notes;
mod params;
mod preview;
mod processor;
mod recent;
mod recovery;
mod rimsong;
#[cfg(any(test, feature = "standalone"))]
mod session;
mod shared;
#[cfg(feature = "standalone")]
pub(crate) mod standalone;
mod state;
mod window_size;
mod worker;

pub(crate) use asset_store::{Change, Contents, lock};
pub(crate) use containment::Activity;
#[cfg(test)]
pub(crate) use devices::Devices;
pub(crate) use history::{Comparison, Side, Step};
pub(crate) use library::{Library, LibraryItem, file_stem};
#[cfg(test)]
pub(crate) use live::Sender;
pub(crate) use params::{HostParam, with_host_param};
pub(crate) use preview::Clip;
#[cfg(test)]
pub(crate) use preview::ClipReader;
pub(crate) use recent::Recent;
pub(crate) use rimsong::EditorFactory;
pub(crate) use shared::SharedState;
pub(crate) use state::check_set_list;
pub(crate) use window_size::{Screen, Sizing, WindowSize};
