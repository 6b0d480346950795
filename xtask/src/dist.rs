//! The release archive: both bundles, the programs, the manual and the licences.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::bundler::Bundler;
use crate::target::{self, MACOS, System, Target};
use crate::{bundles, debian, files, imports, notices, shell};

fn instructions(system: System) -> &'static str {
    match system {
        System::Linux => include_str!("../install/linux.txt"),
        System::MacOs => include_str!("../install/macos.txt"),
        System::Windows => include_str!("../install/windows.txt"),
    }
}

/// Checks the release build's file `name`, and copies it to `path`. Several targets make one universal macOS file.
fn gather(targets: &[Target], name: &str, path: &Path) -> Result<()> {
    let sources: Vec<_> =
        targets.iter().map(|target| target.output("release").join(name)).collect();
    for (source, target) in sources.iter().zip(targets) {
        imports::check(source, target.system, &target.oldest)?;
    }
    match &sources[..] {
        [only] => files::copy(only, path),
        _ => shell::run(Command::new("lipo").arg("-create").args(sources).arg("-output").arg(path)),
    }
}

/// Builds for `targets`, which are all of one system, and puts what the archive holds in `folder`.
fn fill(targets: &[Target], folder: &Path) -> Result<()> {
    let system = targets[0].system;
    let build = |flags: &[&str]| {
        targets.iter().try_for_each(|target| {
            shell::run(
                target.cargo("build").args(["--release", "--package", "rimsong"]).args(flags),
            )
        })
    };
    for document in ["README.md", "LICENSE", "docs", "demos"] {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    let oldest = Bundler::read()?.oldest_in_words(system);
    files::write(&folder.join("INSTALL.txt"), &instructions(system).replace("{oldest}", &oldest))?;
    build(&[])?;
    let (library, program) = (folder.join(system.library()), system.program("rimsong"));
    gather(targets, system.library(), &library)?;
    bundles::make(&library, &targets[0].triple, folder)?;
    files::remove(&library)?;
    gather(targets, &program, &folder.join(&program))?;
    // On Linux the standalone needs system libraries, and on macOS an app bundle that we cannot test. It is
    // built apart, so that the plugin has none of its audio drivers.
    let has_standalone = system == System::Windows;
    if has_standalone {
        build(&["--features=standalone", "--bin=rimsong-standalone"])?;
        let standalone = system.program("rimsong-standalone");
        gather(targets, &standalone, &folder.join(&standalone))?;
    }
    let triples: Vec<_> = targets.iter().map(|target| target.triple.clone()).collect();
    files::write(&folder.join("NOTICES.txt"), &notices::text(&triples, has_standalone)?)
}

/// Makes the archive for `triple`, or else for this machine. On a Mac that is a universal one.
pub fn run(triple: Option<&str>) -> Result<()> {
    let host = target::host()?;
    let triples = match triple {
        None if cfg!(target_os = "macos") => MACOS.to_vec(),
        _ => vec![triple.unwrap_or(&host)],
    };
    let targets =
        triples.iter().map(|triple| Target::with_linker(triple)).collect::<Result<Vec<_>>>()?;
    let system = targets[0].system;
    let architecture =
        if triples.len() > 1 { "universal" } else { target::architecture(triples[0]) };
    let name = format!("rimsong-{}-{}-{architecture}", shell::version()?, system.name());
    let archive = format!("{name}.{}", if system == System::Linux { "tar.gz" } else { "zip" });
    // The tar of macOS and Windows writes zip files too. On Linux that program is called bsdtar.
    let needs_bsdtar = cfg!(target_os = "linux") && system != System::Linux;
    debian::install(if needs_bsdtar { &["libarchive-tools"] } else { &[] })?;
    let folder = shell::target()?.join("dist");
    files::remove(&folder.join(&name))?;
    fill(&targets, &folder.join(&name))?;
    let mut tar = Command::new(if needs_bsdtar { "bsdtar" } else { "tar" });
    shell::run(tar.args(["-a", "-cf", &archive, &name]).current_dir(&folder))?;
    files::remove(&folder.join(&name))?;
    println!("Wrote {}", folder.join(archive).display());
    Ok(())
}
