//! Builds, installs and checks Rimsong. Run it as `cargo xtask`.

mod bench;
mod dist;
mod hosts;
mod install;
mod play;
mod shell;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Build Rimsong.clap and Rimsong.vst3 into target/bundled/
    Bundle,
    /// Build both bundles and copy them into your plugin folders
    Install,
    /// Remove both bundles from your plugin folders
    Uninstall,
    /// Make a release archive in target/dist/
    Dist,
    /// Test the built bundles in real hosts, installing what that needs
    CheckHosts,
    /// Run the benchmarks, side by side with STK
    Bench,
    /// Run the standalone app with system audio and MIDI
    Play {
        /// Passed on to the app; `-- --help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(shell::root())?;
    match task {
        Task::Bundle => install::bundle().map(drop),
        Task::Install => install::install(),
        Task::Uninstall => install::uninstall(),
        Task::Dist => dist::run(),
        Task::CheckHosts => hosts::check(),
        Task::Bench => bench::run(),
        Task::Play { arguments } => play::run(&arguments),
    }
}
