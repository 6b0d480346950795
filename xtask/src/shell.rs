//! Running other programs, and finding the project's folders.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// The project's folder, as cargo gives it when it runs this program. Checkouts that share a build folder
/// share the program too, so the path that was compiled in may be another's.
pub fn root() -> PathBuf {
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR");
    Path::new(&xtask.unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into())).join("..")
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok(())
}

/// Runs `command` and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(output.status.success(), "{command:?} failed ({})", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// Whether `command` runs and succeeds. It prints nothing.
pub fn works(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// What `cargo metadata` says with these flags.
pub fn metadata(flags: &[&str]) -> Result<Value> {
    let mut command = cargo();
    command.args(["metadata", "--locked", "--format-version", "1"]).args(flags);
    Ok(serde_json::from_str(&output(&mut command)?)?)
}

/// Cargo's build folder, wherever the user has put it.
pub fn target() -> Result<PathBuf> {
    let metadata = metadata(&["--no-deps"])?;
    Ok(metadata["target_directory"].as_str().context("cargo names no target directory")?.into())
}

/// Rimsong's version.
pub fn version() -> Result<String> {
    let metadata = metadata(&["--no-deps"])?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let own = packages.find(|package| package["name"] == "rimsong");
    Ok(own.and_then(|own| own["version"].as_str()).context("cargo names no version")?.into())
}
