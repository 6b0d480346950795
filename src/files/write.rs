//! Output files that appear whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use tempfile::NamedTempFile;

use super::{Error, Result};
use crate::panics::lock;

/// The hidden file of every [`WholeFile`] that there is.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// An entry of [`DRAFTS`], for as long as it lives.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        lock(&DRAFTS).retain(|draft| *draft != self.0);
    }
}

/// Removes every unfinished file, and then calls `end`, which should end the process.
pub(crate) fn remove_drafts(end: impl FnOnce()) {
    let drafts = lock(&DRAFTS);
    drafts.iter().for_each(|draft| _ = fs::remove_file(draft));
    end();
}

/// A file written beside its destination, which it replaces only on [`WholeFile::finish`].
pub(crate) struct WholeFile {
    draft: NamedTempFile,
    path: PathBuf,
    _listed: Listed,
}

impl WholeFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        // Follow a link, so that its target is replaced and the link stays. Any other path is left as
        // it was given, since errors quote it, and Windows' canonical form begins with `\\?\`.
        let followed = path.is_symlink().then(|| fs::canonicalize(path).ok()).flatten();
        let target = followed.unwrap_or_else(|| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Err(cannot_write(path, "it is not a regular file"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(cannot_write(path, "its folder does not exist"));
        }
        let mut drafts = lock(&DRAFTS);
        // `File::create_new` gives the usual permissions; a temporary file's are private.
        let draft = tempfile::Builder::new()
            .prefix(".rimsong-")
            .make_in(folder, |draft| File::create_new(draft))
            .map_err(|cause| cannot_write(path, cause))?;
        drafts.push(draft.path().into());
        drop(drafts);
        let listed = Listed(draft.path().into());
        if let Some(found) = existing {
            draft
                .as_file()
                .set_permissions(found.permissions())
                .map_err(|cause| cannot_write(path, cause))?;
        }
        Ok(Self { draft, path: target, _listed: listed })
    }

    pub(crate) fn file(&self) -> &File {
        self.draft.as_file()
    }

    /// The error to report when writing to [`WholeFile::file`] fails.
    pub(crate) fn failed(&self, cause: impl Display) -> Error {
        cannot_write(&self.path, cause)
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.file().sync_all().map_err(|cause| self.failed(cause))?;
        let (mut draft, path) = (self.draft.into_temp_path(), &self.path);
        let Err(cause) = replace(&draft, path) else {
            draft.disable_cleanup(true);
            return Ok(());
        };
        // What may have taken long to make is kept under another name.
        let spare = unused_path(path);
        if fs::rename(&draft, &spare).is_err() {
            return Err(cannot_write(path, cause));
        }
        let why = if is_in_use(&cause) {
            "it is read-only, or open in another program".into()
        } else {
            cause.to_string()
        };
        Err(cannot_write(path, format!("{why}. The new file is kept as {}", spare.display())))
    }
}

/// Whether Windows has refused access to a file, or found it shared with another program.
fn is_in_use(cause: &io::Error) -> bool {
    cfg!(windows) && matches!(cause.raw_os_error(), Some(5 | 32))
}

/// Renames `draft` over `path`. Virus scanners and indexers hold a new file for a moment, so on Windows
/// this tries for half a second.
fn replace(draft: &Path, path: &Path) -> io::Result<()> {
    for _ in 0..10 {
        match fs::rename(draft, path) {
            Err(cause) if is_in_use(&cause) => std::thread::sleep(Duration::from_millis(50)),
            outcome => return outcome,
        }
    }
    fs::rename(draft, path)
}

/// `path` if nothing is there, and otherwise the first free one with a number after its stem.
pub(crate) fn unused_path(path: &Path) -> PathBuf {
    let (mut free, mut number) = (path.to_owned(), 1);
    while free.symlink_metadata().is_ok() {
        number += 1;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        path.extension().into_iter().for_each(|ending| name.extend([".".as_ref(), ending]));
        free.set_file_name(name);
    }
    free
}

fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot be written: {cause}")).in_file(path)
}

pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let whole = WholeFile::create(path)?;
    whole.file().write_all(bytes).map_err(|cause| whole.failed(cause))?;
    whole.finish()
}

/// Makes `folder` and whatever leads to it.
pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|cause| Error::new(format!("cannot be made: {cause}")).in_file(folder))
}
