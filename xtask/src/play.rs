//! The standalone app, and the system packages that building it takes.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell;

/// Names whatever is missing before a long build can fail on it.
pub fn check_system() -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    // What to ask pkg-config, then the package on Debian, Fedora and Arch.
    let needs = [
        ("--version", ["pkg-config", "pkgconf-pkg-config", "pkgconf"]),
        ("alsa", ["libasound2-dev", "alsa-lib-devel", "alsa-lib"]),
        ("jack", ["libjack-jackd2-dev", "jack-audio-connection-kit-devel", "jack2"]),
    ];
    let missing: Vec<_> = needs
        .into_iter()
        .filter(|(query, _)| !shell::works(Command::new("pkg-config").arg(query)))
        .collect();
    let [debian, fedora, arch] = [0, 1, 2]
        .map(|system| missing.iter().map(|(_, names)| names[system]).collect::<Vec<_>>().join(" "));
    ensure!(
        missing.is_empty(),
        "the standalone app needs system packages that are missing. Install them with:\n  \
         Debian, Ubuntu: sudo apt-get install {debian}\n  Fedora: sudo dnf install {fedora}\n  Arch: sudo pacman -S {arch}"
    );
    Ok(())
}

pub fn run(arguments: &[String]) -> Result<()> {
    check_system()?;
    shell::run(
        shell::cargo()
            // This is for playing, so a panic is contained as it is in a host.
            .env("RIMSONG_ABORT_ON_PANIC", "0")
            .args([
                "run",
                "--release",
                "--locked",
                "--features",
                "standalone",
                "--bin",
                "rimsong-standalone",
                "--",
            ])
            .args(arguments),
    )
}
