//! Checks from Linux of the builds for Windows and Apple silicon. docs/hosts.md says what they cannot show.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::target::{MACOS, NEON, Target, WINDOWS};
use crate::{debian, hosts, shell, wine};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Part {
    /// Clippy for Windows and both macOS targets
    Clippy,
    /// The Windows build's tests, plugins, editors and standalone, under Wine
    Windows,
    /// The engine's accuracy tests and the released sounds on NEON, under qemu
    Neon,
}

fn clippy() -> Result<()> {
    for triple in [WINDOWS].into_iter().chain(MACOS) {
        // The benchmarks are left out, since criterion needs a C compiler for the target.
        let flags =
            ["--workspace", "--all-targets", "--features=standalone", "--", "--deny=warnings"];
        shell::run(Target::new(triple)?.cargo("clippy").args(flags))?;
    }
    Ok(())
}

fn windows() -> Result<()> {
    let (target, environment) = (Target::with_linker(WINDOWS)?, wine::prepare()?);
    let mut pytest = hosts::pytest("tests/hosts/under_wine.py")?;
    let bundled = hosts::build_programs(&target, &mut pytest)?;
    shell::run(pytest.env("RIMSONG_BUNDLES", bundled).envs(environment.clone()))?;
    let mut test = target.cargo("test");
    test.args(["--features=standalone", "--no-fail-fast"]);
    test.env(target.variable("RUNNER"), "wine").envs(environment);
    // Each VST3 instance makes a hidden window, which Wine cannot do with no display.
    shell::run(&mut with_display(&test)?)
}

/// `command`, run on a virtual display of its own.
fn with_display(command: &Command) -> Result<Command> {
    debian::install(&["xvfb", "xauth"])?;
    let mut wrapped = Command::new("xvfb-run");
    wrapped.arg("--auto-servernum").arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    Ok(wrapped)
}

fn neon() -> Result<()> {
    let target = Target::with_linker(NEON)?;
    let mut test = target.cargo("test");
    if target.is_foreign() {
        debian::install(&["qemu-user"])?;
        test.env(target.variable("RUNNER"), "qemu-aarch64").env("RIMSONG_RUNNER", "qemu-aarch64");
        test.env("QEMU_LD_PREFIX", "/usr/aarch64-linux-gnu");
    }
    shell::run(test.args([
        "--lib",
        "--test=product",
        "--no-fail-fast",
        "--",
        "engine::",
        "physics::",
        "released::",
    ]))
}

/// Runs these `parts`, or with none given, all of them.
pub fn check(parts: &[Part]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "these checks run from Linux; here, run `cargo test`");
    let parts = if parts.is_empty() { clap::ValueEnum::value_variants() } else { parts };
    parts.iter().try_for_each(|part| match part {
        Part::Clippy => clippy(),
        Part::Windows => windows(),
        Part::Neon => neon(),
    })
}
