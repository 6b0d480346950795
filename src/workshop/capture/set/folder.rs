//! One body from each of several files, or from each recording in a folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::super::{Known, capture};
use super::{SetCapture, duplicates, parallel};
use crate::body::{Body, TestStrike};
use crate::files::{Error, Progress, Result};
use crate::workshop::decoding;

/// Enough for several tries at each body of the largest set.
const MOST_FILES: usize = 1000;

/// The recordings in the folder `path` in order of name, or `path` itself if it is no folder. Hidden
/// files, inner folders and files without a recording's ending are passed over.
pub(crate) fn recordings_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let is_recording = |file: &PathBuf| {
        let ending = file.extension().unwrap_or_default();
        decoding::ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
            && !file.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".")
            && !file.is_dir()
    };
    let entries = std::fs::read_dir(path)
        .map_err(|cause| Error::new(format!("cannot be read: {cause}")).in_file(path))?;
    let mut files: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(is_recording).collect();
    if files.is_empty() {
        return Err(Error::new("is a folder with no recordings in it").in_file(path));
    }
    files.sort();
    Ok(files)
}

/// The name of the folder that holds `file`.
fn folder_name(file: &Path) -> Option<String> {
    let folder = std::path::absolute(file).ok()?.parent()?.canonicalize().ok()?;
    Some(folder.file_name()?.to_string_lossy().into())
}

/// A body from each of `paths`, which are files or folders. Two recordings of one bowl give one body.
pub(crate) fn capture_files(
    paths: &[PathBuf],
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<SetCapture> {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        match recordings_in(path) {
            Ok(found) => files.extend(found),
            Err(error) if paths.len() == 1 => return Err(error),
            Err(error) => failures.push(error.to_string()),
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    if files.len() > MOST_FILES {
        return Err(Error::new(format!(
            "there are {} recordings, and a set is captured from at most {MOST_FILES}",
            files.len()
        )));
    }
    let outcomes = parallel::map(&files, progress, 0.0..1.0, |file, progress| {
        capture(file, Known::default(), test_strike, progress)
            .map(|capture| (capture.body, capture.warnings))
    })?;
    let (mut kept, mut warnings) = (Vec::<(&Path, Body, Vec<String>)>::new(), Vec::new());
    for (file, outcome) in files.iter().zip(outcomes) {
        let mut new = match outcome {
            Ok((body, warnings)) => (file.as_path(), body, warnings),
            Err(error) => {
                failures.push(error.to_string());
                continue;
            }
        };
        let Some(old) = kept.iter_mut().find(|old| duplicates::same_body(&old.1, &new.1)) else {
            kept.push(new);
            continue;
        };
        if duplicates::merit(&new.1, &new.2) > duplicates::merit(&old.1, &old.2) {
            std::mem::swap(old, &mut new);
        }
        let [unused, used] = [new.0, old.0].map(Path::display);
        warnings.push(format!("{unused}: It has the same partials as {used}, so it is left out."));
    }
    for (file, _, own) in &kept {
        warnings.extend(own.iter().map(|warning| format!("{}: {warning}", file.display())));
    }
    let name = kept.first().and_then(|first| folder_name(first.0)).unwrap_or_default();
    let bodies = kept.into_iter().map(|(_, body, _)| body).collect();
    SetCapture { name, bodies, failures, warnings }.checked("none of the files gave a body")
}
