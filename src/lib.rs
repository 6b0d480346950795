//! Singing bowls, glasses and bells played from their physics.
//!
//! This library is also the CLAP and VST3 plugin. To play it from Rust, make an [`Instrument`].

// A panic in a host can cost its user their unsaved song. See `panics/mod.rs`.
#![cfg_attr(
    not(test),
    deny(
        clippy::disallowed_methods,
        clippy::expect_used,
        clippy::panic,
        clippy::todo,
        clippy::unimplemented,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

mod body;
mod cli;
mod editor;
mod engine;
mod files;
#[deny(clippy::indexing_slicing)]
mod instrument;
mod panics;
#[deny(clippy::indexing_slicing)]
mod plugin;
#[deny(clippy::indexing_slicing)]
mod project;
#[allow(clippy::expect_used, reason = "an FFT fails only if its buffers are not of its own length")]
mod workshop;

pub use body::Body;
pub use cli::run as run_command_line;
pub use files::Error;
pub use instrument::{Instrument, Param, Patch};

/// Runs the standalone app with this process's arguments.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> std::process::ExitCode {
    plugin::standalone::run::<editor::Window>()
}

/// The entry points that hosts look for in the shared library.
#[allow(unsafe_code, missing_docs, reason = "hosts call in through the C interface")]
mod exports {
    crate::plugin::guard::export!(crate::editor::Window);
}
