//! Builds, installs and checks Rimsong. Run it as `cargo xtask`.

mod bench;
mod bundler;
mod bundles;
mod debian;
mod demos;
mod dist;
mod files;
mod fuzz;
mod hosts;
mod imports;
mod install;
mod notices;
mod platforms;
mod play;
mod shell;
mod target;
mod windows_versions;
mod wine;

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
    Dist {
        /// Such as x86_64-pc-windows-gnu. Without it, the archive is for this system, and on macOS universal
        #[arg(long, value_name = "TRIPLE")]
        target: Option<String>,
    },
    /// Test the built bundles in real hosts, installing what that needs
    CheckHosts,
    /// From Linux, check the builds for Windows and Apple silicon, installing what that needs
    CheckPlatforms {
        /// The parts to run; all, if none is given
        parts: Vec<platforms::Part>,
    },
    /// On Linux, run the coverage-guided fuzzer over the instrument's events
    Fuzz {
        #[arg(long, default_value_t = 30)]
        minutes: u32,
    },
    /// Run the benchmarks, side by side with STK
    Bench,
    /// On Linux, measure what the editor costs while a bowl rings
    BenchEditor {
        /// The whole path of another build's Rimsong.clap, to measure beside ours
        other: Option<std::path::PathBuf>,
    },
    /// Render the pieces in demos/ again
    Demos,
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
        Task::Bundle => bundles::build().map(drop),
        Task::Install => install::install(),
        Task::Uninstall => install::uninstall(),
        Task::Dist { target } => dist::run(target.as_deref()),
        Task::CheckPlatforms { parts } => platforms::check(&parts),
        Task::CheckHosts => hosts::check(),
        Task::Fuzz { minutes } => fuzz::run(minutes),
        Task::Bench => bench::run(),
        Task::BenchEditor { other } => hosts::bench_editor(other),
        Task::Demos => demos::run(),
        Task::Play { arguments } => play::run(&arguments),
    }
}
