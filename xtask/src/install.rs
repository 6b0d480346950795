//! Putting the bundles where hosts look.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::bundler::Bundler;
use crate::bundles;
use crate::files::{copy, remove};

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
    let bundled = bundles::build()?;
    for (name, folder) in Bundler::read()?.bundles().iter().zip(plugin_folders()?) {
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
    for (name, folder) in Bundler::read()?.bundles().iter().zip(plugin_folders()?) {
        let installed = folder.join(name);
        println!(
            "{} {}",
            if remove(&installed)? { "Removed" } else { "There is no" },
            installed.display()
        );
    }
    Ok(())
}
