//! The checks in tests/hosts/, which play the release bundles in real hosts.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{install, play, shell};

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

/// Installs the Debian packages that the checks need, where there is Debian's package manager.
fn system_packages() -> Result<()> {
    let packages: Vec<_> =
        include_str!("../../tests/hosts/debian-packages.txt").split_whitespace().collect();
    if !shell::works(Command::new("apt-get").arg("--version"))
        || shell::works(Command::new("dpkg").arg("--status").args(&packages))
    {
        return Ok(());
    }
    let is_root = shell::output(Command::new("id").arg("-u"))?.trim() == "0";
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]);
        command
    };
    shell::run(apt().arg("update"))?;
    shell::run(apt().args(["install", "--no-install-recommends"]).args(&packages))
}

pub fn check() -> Result<()> {
    let (bundled, target) = (install::bundle()?, shell::target()?);
    let python = python(&target)?;
    system_packages()?;
    play::check_system()?;
    for lint in [&["check"][..], &["format", "--check"]] {
        shell::run(
            Command::new(&python)
                .args(["-m", "ruff"])
                .args(lint)
                .args(["--no-cache", "tests/hosts"]),
        )?;
    }
    // The debug build aborts if it allocates on the audio thread. With the example in the same
    // command, most dependencies keep the features of `cargo test` and are not built again.
    let targets = ["--lib", "--bin=rimsong-standalone", "--example=editor-host"];
    shell::run(shell::cargo().args(["build", "--locked", "--features=standalone"]).args(targets))?;
    let strict = target.join("host-checks").join("strict");
    let library =
        format!("{}rimsong{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    install::copy(&target.join("debug").join(&library), &strict.join("debug").join(&library))?;
    nice_plug_xtask::bundle(&strict, "rimsong", &[], false)?;
    shell::run(
        Command::new(&python)
            .args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/hosts"])
            .env("RIMSONG_STANDALONE", target.join("debug").join("rimsong-standalone"))
            .env("RIMSONG_EDITOR_HOST", target.join("debug").join("examples").join("editor-host"))
            .env("RIMSONG_BUNDLES", bundled)
            .env("RIMSONG_DEBUG_BUNDLES", strict.join("bundled")),
    )
}
