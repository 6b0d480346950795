//! The user's own presets, bodies and favourites, in the platform's usual folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::body::BodySet;
use crate::files::{self, Error, Result};
use crate::instrument::Patch;

pub(super) const RECENT: &str = "recent";
const FAVOURITES: &str = "favourites.json";

#[derive(Debug, Clone)]
pub(crate) struct Library {
    /// `None` if the user has no home folder.
    pub home: Option<PathBuf>,
}

/// What the library keeps, one file each.
pub(crate) trait LibraryItem: Sized {
    const FOLDER: &str;
    /// Where those that were kept without being asked are, if any are.
    const RECENT_FOLDER: Option<&str> = None;
    fn read(path: &Path) -> Result<Self>;
    fn name(&self) -> &str;
    fn text(&self) -> Result<String>;
}

impl LibraryItem for Patch {
    const FOLDER: &str = "presets";

    fn read(path: &Path) -> Result<Self> {
        Self::load(path)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn text(&self) -> Result<String> {
        self.file_text()
    }
}

impl LibraryItem for BodySet {
    const FOLDER: &str = "bodies";
    const RECENT_FOLDER: Option<&str> = Some(RECENT);

    fn read(path: &Path) -> Result<Self> {
        Self::load(path)
    }

    fn name(&self) -> &str {
        self.name()
    }

    fn text(&self) -> Result<String> {
        self.file_text()
    }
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
        let folders = directories::ProjectDirs::from("", "", "Rimsong");
        Self { home: folders.map(|folders| folders.data_dir().into()) }
    }

    /// Where a file or folder of this name belongs.
    pub fn file(&self, name: &str) -> Result<PathBuf> {
        let missing =
            || Error::new("there is no home folder to keep things in; export this instead");
        self.home.as_ref().map(|home| home.join(name)).ok_or_else(missing)
    }

    /// The same for a folder, which is made if it must be.
    pub fn folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.file(name)?;
        files::make_folder(&folder).map(|()| folder)
    }

    /// The TOML files in the folder of this name, in order.
    pub(super) fn paths(&self, folder: &str) -> Vec<PathBuf> {
        self.paths_ending(folder, "toml")
    }

    pub(super) fn paths_ending(&self, folder: &str, wanted: &str) -> Vec<PathBuf> {
        let entries = self.file(folder).ok().and_then(|folder| folder.read_dir().ok());
        let is_ours = |path: &PathBuf| {
            path.is_file()
                && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted))
        };
        let paths = entries.into_iter().flatten().flatten().map(|entry| entry.path());
        let mut paths: Vec<_> = paths.filter(is_ours).collect();
        paths.sort();
        paths
    }

    /// Every file of a kind by path, each read or with the reason that it could not be.
    pub fn read<T: LibraryItem>(&self) -> Vec<(PathBuf, Result<T>)> {
        self.paths(T::FOLDER).into_iter().map(|path| (path.clone(), T::read(&path))).collect()
    }

    /// The one that has this name exactly, or else in another case or with hyphens. One that was kept by name comes
    /// before the recent ones, and of those the newest.
    pub fn named<T: LibraryItem>(&self, name: &str) -> Option<T> {
        let recent =
            T::RECENT_FOLDER.into_iter().flat_map(|folder| self.paths(folder).into_iter().rev());
        let all =
            self.paths(T::FOLDER).into_iter().chain(recent).filter_map(|path| T::read(&path).ok());
        all.filter(|one| files::same_name(one.name(), name)).min_by_key(|one| one.name() != name)
    }

    /// A path in `folder` for a new recording, such as `Take 3.wav`, whose number follows the highest there.
    pub fn new_recording(&self, folder: &str, name: &str) -> Result<PathBuf> {
        let number = |path: &PathBuf| {
            path.file_stem()?.to_str()?.strip_prefix(name)?.trim().parse::<u32>().ok()
        };
        let highest = self.paths_ending(folder, "wav").iter().filter_map(number).max().unwrap_or(0);
        Ok(self.folder(folder)?.join(format!("{name} {}.wav", u64::from(highest) + 1)))
    }

    fn find<T: LibraryItem>(&self, name: &str) -> Option<PathBuf> {
        let is_named = |kept: &Result<T>| kept.as_ref().is_ok_and(|kept| kept.name() == name);
        self.read().into_iter().find(|(_, kept)| is_named(kept)).map(|(path, _)| path)
    }

    /// Saves `kept` in place of its namesake, which goes among the deleted, or else as a new file.
    pub fn save<T: LibraryItem>(&self, kept: &T) -> Result<()> {
        let (text, folder) = (kept.text()?, self.folder(T::FOLDER)?);
        let namesake = self.find::<T>(kept.name());
        namesake.as_deref().map_or(Ok(()), |old| self.copy_to_deleted(old))?;
        let path = namesake.unwrap_or_else(|| unused_path(&folder, &file_stem(kept.name())));
        files::write_whole(&path, text.as_bytes())
    }

    fn copy_to_deleted(&self, path: &Path) -> Result<()> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let copy = unused_path(&self.folder("deleted")?, &stem);
        std::fs::copy(path, &copy)
            .map(drop)
            .map_err(|cause| Error::new(format!("cannot be written: {cause}")).in_file(&copy))
    }

    /// Moves a file into the folder `deleted`, from which it can be imported again.
    pub fn delete(&self, path: &Path) -> Result<()> {
        self.copy_to_deleted(path)?;
        std::fs::remove_file(path)
            .map_err(|cause| Error::new(format!("cannot be deleted: {cause}")).in_file(path))
    }

    /// Deletes the preset in `file`, and forgets that it was a favourite under its `label`.
    pub fn delete_preset(&self, file: &Path, label: &str) -> Result<()> {
        self.delete(file)?;
        if self.has_favourite(label) { self.set_favourite(label, false) } else { Ok(()) }
    }

    /// Saves `renamed` in place of the preset in `file`. It stays a favourite if `label` was one.
    pub fn rename_preset(&self, file: &Path, label: &str, renamed: &Patch) -> Result<()> {
        let is_favourite = self.has_favourite(label);
        self.save(renamed)?;
        self.delete_preset(file, label)?;
        if is_favourite { self.set_favourite(&renamed.name, true) } else { Ok(()) }
    }

    fn has_favourite(&self, label: &str) -> bool {
        self.favourites().is_ok_and(|names| names.contains(label))
    }

    /// The names of the favourite presets.
    pub fn favourites(&self) -> Result<BTreeSet<String>> {
        let Some(path) = self.file(FAVOURITES).ok().filter(|path| path.exists()) else {
            return Ok(BTreeSet::new());
        };
        let damaged = |_| Error::new("is not a list of names; mend it or delete it");
        files::read_text(&path, 1, |text| serde_json::from_str(text).map_err(damaged))
    }

    pub fn set_favourite(&self, name: &str, is_favourite: bool) -> Result<()> {
        let mut names = self.favourites()?;
        if is_favourite {
            names.insert(name.into())
        } else {
            names.remove(name)
        };
        let text = serde_json::to_vec_pretty(&names).map_err(Error::new)?;
        files::write_whole(&self.folder("")?.join(FAVOURITES), &text)
    }
}

fn unused_path(folder: &Path, stem: &str) -> PathBuf {
    files::unused_path(&folder.join(format!("{stem}.toml")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_is_saved_inside_the_folder_and_read_back_as_typed() {
        let home = tempfile::tempdir().unwrap();
        let library = Library { home: Some(home.path().join("Мои 鈴 presets")) };
        let long = "鈴".repeat(500);
        let mut names = vec![
            "../../up",
            "a/b",
            "a\\b",
            "A B",
            "\"quoted\" 'it's'",
            "Inácio",
            "CON",
            "con",
            "Com1.txt",
            "Bowl",
            "bowl",
            "Bowl.",
            "Bowl: low",
            "???",
            ".",
            &long,
        ];
        for name in names.iter().chain(&names) {
            library.save(&Patch { name: (*name).into(), ..Patch::default() }).unwrap();
        }
        let mut read: Vec<_> =
            library.read::<Patch>().into_iter().map(|(_, patch)| patch.unwrap().name).collect();
        read.sort();
        names.sort();
        assert_eq!(read, names);
        assert_eq!(home.path().read_dir().unwrap().count(), 1);
    }
}
