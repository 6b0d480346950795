//! bundler.toml: the bundles' name and ids, and the oldest systems that they load on.

use std::fs;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::shell;
use crate::target::System;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bundler {
    pub name: String,
    pub id: String,
    oldest: Oldest,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Oldest {
    glibc: String,
    macos: String,
    windows: String,
}

impl Bundler {
    pub fn read() -> Result<Self> {
        #[derive(Deserialize)]
        struct File {
            rimsong: Bundler,
        }
        let read = || -> Result<File> {
            Ok(toml::from_str(&fs::read_to_string(shell::root().join("bundler.toml"))?)?)
        };
        Ok(read().context("cannot read bundler.toml")?.rimsong)
    }

    /// The file names of the CLAP and of the VST3.
    pub fn bundles(&self) -> [String; 2] {
        ["clap", "vst3"].map(|format| format!("{}.{format}", self.name))
    }

    /// The oldest version of `system`. For Linux it is that of glibc.
    pub fn oldest(&self, system: System) -> &str {
        match system {
            System::Linux => &self.oldest.glibc,
            System::MacOs => &self.oldest.macos,
            System::Windows => &self.oldest.windows,
        }
    }

    /// The same as users write it, such as "macOS 11".
    pub fn oldest_in_words(&self, system: System) -> String {
        let version = self.oldest(system).trim_end_matches(".0");
        match system {
            System::Linux => format!("glibc {version}"),
            System::MacOs => format!("macOS {version}"),
            System::Windows => format!("Windows {}", version.replace('.', ", version ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_names_the_oldest_systems() {
        let (bundler, manual) = (Bundler::read().unwrap(), include_str!("../../docs/hosts.md"));
        for system in [System::Linux, System::MacOs, System::Windows] {
            let oldest = bundler.oldest_in_words(system);
            assert!(manual.contains(&oldest), "docs/hosts.md lacks {oldest}");
        }
    }
}
