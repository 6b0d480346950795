//! The bodies and sets that the user has made lately and the recordings that Listen has heard, which are kept without being asked.

use std::path::PathBuf;

use super::library::{Library, RECENT as FOLDER, file_stem};
use crate::body::BodySet;
use crate::files::{self, Result};

const HEARD_SET: &str = "Heard set";
/// Older ones than these move among the deleted.
const MOST: usize = 40;

/// Each file's name begins with a serial number, so that the names sort from oldest to newest.
pub(crate) struct Recent<'a>(pub &'a Library);

impl Recent<'_> {
    /// The newest first. One that cannot be read is passed over.
    pub fn read(&self) -> Vec<BodySet> {
        self.0.paths(FOLDER).iter().rev().filter_map(|path| BodySet::load(path).ok()).collect()
    }

    /// A path for what Listen has heard, of one body or of a set.
    pub fn new_recording(&self, is_set: bool) -> Result<PathBuf> {
        self.0.new_recording(FOLDER, if is_set { HEARD_SET } else { "Heard" })
    }

    /// What Listen has heard, the newest first, and whether each is of a set.
    pub fn recordings(&self) -> Vec<(PathBuf, bool)> {
        let mut paths = self.0.paths_ending(FOLDER, "wav");
        paths.sort_by_cached_key(|path| path.metadata().and_then(|file| file.modified()).ok());
        let is_set = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(HEARD_SET))
        };
        paths.into_iter().rev().take(MOST).map(|path| (path.clone(), is_set(&path))).collect()
    }

    /// Makes `set` the newest. It takes the place of any copy of itself, and of its `draft`.
    pub fn keep(&self, set: &BodySet, draft: Option<&BodySet>) -> Result<()> {
        let (text, draft, mut paths) =
            (set.file_text()?, draft.map(BodySet::to_toml), self.0.paths(FOLDER));
        let serial = |path: &PathBuf| -> Option<u64> {
            path.file_name()?.to_str()?.split_once('-')?.0.parse::<u32>().ok().map(u64::from)
        };
        let next = paths.iter().filter_map(serial).max().unwrap_or(0) + 1;
        let path = self.0.folder(FOLDER)?.join(format!("{next:06}-{}.toml", file_stem(set.name())));
        files::write_whole(&files::unused_path(&path), text.as_bytes())?;
        paths.retain(|path| {
            let old = std::fs::read_to_string(path).ok();
            let is_replaced = old.is_some_and(|old| old == text || Some(old) == draft);
            !(is_replaced && std::fs::remove_file(path).is_ok())
        });
        paths.iter().rev().skip(MOST - 1).try_for_each(|path| self.0.delete(path))
    }
}

#[test]
fn the_newest_are_listed_once_each_and_the_oldest_are_not_lost() {
    let home = tempfile::tempdir().unwrap();
    let library = Library { home: Some(home.path().into()) };
    let named = |number: usize| {
        let mut set = BodySet::factory()[0].clone();
        set.rename(number.to_string());
        set
    };
    let recent = Recent(&library);
    (0..MOST + 2).chain([5]).for_each(|number| recent.keep(&named(number), None).unwrap());
    recent.keep(&named(99), Some(&named(MOST + 1))).unwrap();
    let listed = recent.read();
    assert_eq!((listed.len(), &listed[..3]), (MOST, &[99, 5, MOST].map(named)[..]));
    assert_eq!(library.paths("deleted").len(), 2);
}
