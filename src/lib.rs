//! Singing bowls, glasses and bells played from their physics.
//!
//! This library is also the CLAP and VST3 plugin. To play it from Rust, make an [`Instrument`].

mod body;
mod cli;
mod editor;
mod engine;
mod files;
mod instrument;
mod plugin;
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
