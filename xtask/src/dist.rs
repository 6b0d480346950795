//! The release archive: both bundles, the command-line program and the manual.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{install, shell};

pub fn run() -> Result<()> {
    let (bundled, target) = (install::bundle()?, shell::target()?);
    let program = target.join("release").join(format!("rimsong{EXE_SUFFIX}"));
    let version = shell::output(Command::new(&program).arg("--version"))?;
    let name = format!("{}-{OS}-{ARCH}", version.trim().replace(' ', "-"));
    let (folder, contents) = (target.join("dist"), target.join("dist").join(&name));
    install::remove(&contents)?;
    let documents = ["README.md", "LICENSE", "docs"].map(|name| Path::new(name).to_owned());
    for source in install::BUNDLES
        .map(|bundle| bundled.join(bundle))
        .into_iter()
        .chain([program])
        .chain(documents)
    {
        install::copy(
            &source,
            &contents.join(source.file_name().context("a source has no name")?),
        )?;
    }
    // The tar of macOS and Windows writes zip files too.
    let archive = format!("{name}.{}", if OS == "linux" { "tar.gz" } else { "zip" });
    shell::run(Command::new("tar").args(["-a", "-cf", &archive, &name]).current_dir(&folder))?;
    install::remove(&contents)?;
    println!("Wrote {}", folder.join(archive).display());
    Ok(())
}
