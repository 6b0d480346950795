//! Building the bundles, and putting them where hosts look.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::shell;

pub const BUNDLES: [&str; 2] = ["Rimsong.clap", "Rimsong.vst3"];

/// Builds the release bundles and the `rimsong` command. Returns the folder of the bundles.
pub fn bundle() -> Result<PathBuf> {
    let target = shell::target()?;
    shell::run(shell::cargo().args(["build", "--release", "--locked", "--package", "rimsong"]))?;
    nice_plug_xtask::bundle(&target, "rimsong", &["--release".into()], false)?;
    let bundled = target.join("bundled");
    // The bundler takes the command-line program for a standalone app.
    for stray in ["Rimsong", "Rimsong.exe", "Rimsong.app"] {
        remove(&bundled.join(stray))?;
    }
    Ok(bundled)
}

/// The user's own CLAP and VST3 folders, which need no administrator.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let user = directories::BaseDirs::new().context("cannot find your home folder")?;
    Ok(if cfg!(target_os = "macos") {
        ["CLAP", "VST3"].map(|format| user.home_dir().join("Library/Audio/Plug-Ins").join(format))
    } else if cfg!(windows) {
        ["CLAP", "VST3"]
            .map(|format| user.data_local_dir().join("Programs").join("Common").join(format))
    } else {
        [".clap", ".vst3"].map(|folder| user.home_dir().join(folder))
    })
}

pub fn install() -> Result<()> {
    let bundled = bundle()?;
    for (name, folder) in BUNDLES.into_iter().zip(plugin_folders()?) {
        // Writing over a plugin that a host has loaded would crash it, so the old one is replaced.
        let (draft, installed) = (folder.join(format!(".{name}.part")), folder.join(name));
        remove(&draft)?;
        copy(&bundled.join(name), &draft)?;
        remove(&installed)?;
        fs::rename(&draft, &installed)
            .with_context(|| format!("cannot write {}", installed.display()))?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// The user's presets stay where they are.
pub fn uninstall() -> Result<()> {
    for (name, folder) in BUNDLES.into_iter().zip(plugin_folders()?) {
        let installed = folder.join(name);
        println!(
            "{} {}",
            if remove(&installed)? { "Removed" } else { "There is no" },
            installed.display()
        );
    }
    Ok(())
}

/// Copies a file or a whole folder.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(name))
        });
    }
    let copied = to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::copy(from, to));
    copied.map(drop).with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}

/// Removes a file, link or folder. Returns whether there was one.
pub fn remove(path: &Path) -> Result<bool> {
    let Ok(found) = fs::symlink_metadata(path) else { return Ok(false) };
    if found.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
        .with_context(|| format!("cannot remove {}; is a host using it?", path.display()))?;
    Ok(true)
}
