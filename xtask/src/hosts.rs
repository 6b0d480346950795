//! The checks in tests/hosts/, which play the release bundles in real hosts.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{install, shell};

/// Makes a Python environment with the checks' packages under `target`, and returns its Python.
fn python(target: &Path) -> Result<PathBuf> {
    let folder = target.join("host-checks");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !shell::works(Command::new(&python).args(["-m", "pip", "--version"])) {
        let system = if cfg!(windows) { "python" } else { "python3" };
        shell::run(Command::new(system).args(["-m", "venv", "--clear"]).arg(&folder))
            .context("the host checks need Python 3 with venv")?;
    }
    shell::run(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--requirement",
        "tests/hosts/requirements.txt",
    ]))?;
    Ok(python)
}

pub fn check() -> Result<()> {
    let (bundled, target) = (install::bundle()?, shell::target()?);
    let python = python(&target)?;
    for lint in [&["check"][..], &["format", "--check"]] {
        shell::run(
            Command::new(&python)
                .args(["-m", "ruff"])
                .args(lint)
                .args(["--no-cache", "tests/hosts"]),
        )?;
    }
    // The debug build aborts if it allocates on the audio thread.
    shell::run(shell::cargo().args(["build", "--locked", "--lib"]))?;
    let strict = target.join("host-checks").join("strict");
    let library =
        format!("{}rimsong{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    install::copy(&target.join("debug").join(&library), &strict.join("debug").join(&library))?;
    nice_plug_xtask::bundle(&strict, "rimsong", &[], false)?;
    shell::run(
        Command::new(&python)
            .args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/hosts"])
            .env("RIMSONG_BUNDLES", bundled)
            .env("RIMSONG_DEBUG_BUNDLES", strict.join("bundled")),
    )
}
