//! The user's own presets, one file each in the platform's usual folder.

use std::path::{Path, PathBuf};

use crate::files::{self, Error, Result};
use crate::instrument::Patch;

#[derive(Debug, Clone)]
pub(crate) struct Library {
    /// `None` if the user has no home folder.
    pub folder: Option<PathBuf>,
}

/// A file name for `name` that is safe on every system. The name itself is kept inside the file.
pub(crate) fn file_stem(name: &str) -> String {
    let words: Vec<_> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = words.join("-").to_lowercase().chars().take(48).collect();
    // Windows keeps these for devices, whatever follows the dot.
    let device = ["", "con", "prn", "aux", "nul", "com", "lpt"]
        .contains(&stem.trim_end_matches(char::is_numeric));
    if device { format!("rimsong-{stem}") } else { stem }
}

impl Library {
    pub fn of_user() -> Self {
        Self {
            folder: directories::ProjectDirs::from("", "", "Rimsong")
                .map(|folders| folders.data_dir().join("presets")),
        }
    }

    /// Every preset file by path, each read or with the reason that it could not be.
    pub fn read(&self) -> Vec<(PathBuf, Result<Patch>)> {
        let entries =
            self.folder.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
        let is_preset = |path: &PathBuf| {
            path.is_file()
                && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        };
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(is_preset).collect();
        paths.sort();
        paths.into_iter().map(|path| (path.clone(), Patch::load(&path))).collect()
    }

    /// Saves `patch` over the user's preset of the same name, or else as a new file.
    pub fn save(&self, patch: &Patch) -> Result<()> {
        let folder = self.folder.as_deref().ok_or_else(|| {
            Error::new("there is no home folder to save presets in; export this one instead")
        })?;
        std::fs::create_dir_all(folder)
            .map_err(|cause| Error::new(format!("cannot be made: {cause}")).in_file(folder))?;
        let namesake = self
            .read()
            .into_iter()
            .find(|(_, old)| old.as_ref().is_ok_and(|old| old.name == patch.name));
        let path =
            namesake.map_or_else(|| unused_path(folder, &file_stem(&patch.name)), |(path, _)| path);
        files::write_whole(&path, patch.to_toml().as_bytes())
    }
}

fn unused_path(folder: &Path, stem: &str) -> PathBuf {
    let mut path = folder.join(format!("{stem}.toml"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = folder.join(format!("{stem}-{number}.toml"));
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_is_saved_inside_the_folder_and_read_back_as_typed() {
        let home = tempfile::tempdir().unwrap();
        let library = Library { folder: Some(home.path().join("presets")) };
        let long = "鈴".repeat(500);
        let mut names = vec![
            "../../up",
            "a/b",
            "a\\b",
            "A B",
            "\"quoted\" 'it's'",
            "Inácio",
            "CON",
            "???",
            ".",
            &long,
        ];
        for name in names.iter().chain(&names) {
            library.save(&Patch { name: (*name).into(), ..Patch::default() }).unwrap();
        }
        let mut read: Vec<_> =
            library.read().into_iter().map(|(_, patch)| patch.unwrap().name).collect();
        read.sort();
        names.sort();
        assert_eq!(read, names);
        assert_eq!(home.path().read_dir().unwrap().count(), 1);
    }
}
