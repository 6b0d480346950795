//! A Wine prefix of our own, in which Rust's Windows programs can run.

use std::ffi::OsString;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{debian, files, shell};

/// Rust's standard library imports this DLL, which Wine 8 lacks. An older function does the same job.
const RANDOM_NUMBERS: &str =
    "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n";

/// Installs Wine, and the sound server that its WASAPI plays to, and makes the prefix.
/// Returns the environment in which to run `wine`.
pub fn prepare() -> Result<[(&'static str, OsString); 4]> {
    debian::install(&["wine", "wine64", "pulseaudio"])?;
    let prefix = shell::target()?.join("wine");
    let environment = [
        ("WINEPREFIX", prefix.clone().into()),
        ("WINEDEBUG", "-all".into()),
        // Wine would offer to download .NET and a browser, and add to the user's menus.
        ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=".into()),
        // In the plain C locale, Wine cannot store a file whose name is not ASCII.
        ("LC_ALL", "C.UTF-8".into()),
    ];
    let library = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
    if !library.exists() {
        shell::run(Command::new("wine").args(["wineboot", "--init"]).envs(environment.clone()))
            .context("the Windows checks need Wine")?;
    }
    // A newer Wine has just put its own there.
    if !library.exists() {
        let definition = prefix.join("bcryptprimitives.def");
        files::write(&definition, RANDOM_NUMBERS)?;
        let mut linker = Command::new("x86_64-w64-mingw32-gcc");
        shell::run(linker.arg("-shared").arg(definition).arg("-o").arg(library))?;
    }
    Ok(environment)
}
