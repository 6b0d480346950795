//! Reading what several commands take: numbers, bodies and presets, and output files.

use std::ops::RangeInclusive;
use std::path::Path;

use super::terminal;
use crate::body::{Body, BodySet};
use crate::files::{Error, Result, excerpt};
use crate::instrument::Patch;
use crate::project::{Library, LibraryItem};

/// A parser for a flag's number, which must lie in `range`.
pub(super) fn within(
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

/// Loads the file of that name if there is one, or if the name looks like a path. Otherwise looks
/// among the factory's, and then among the user's own.
fn name_or_file<T: LibraryItem>(given: &Path, named: fn(&str) -> Result<T>) -> Result<T> {
    let looks_like_a_path = given.extension().is_some() || given.components().count() > 1;
    if given.is_file() {
        return T::read(given);
    }
    let name = given.to_string_lossy();
    named(&name)
        .or_else(|unknown| Library::of_user().named(&name).ok_or(unknown))
        .or_else(|unknown| if looks_like_a_path { T::read(given) } else { Err(unknown) })
}

pub(super) fn find_preset(given: &Path) -> Result<Patch> {
    name_or_file(given, Patch::named)
}

pub(super) fn find_set(given: &Path) -> Result<BodySet> {
    name_or_file(given, BodySet::named)
}

/// For a command that takes one body. Of a set it takes the one nearest to key 60, and says so.
pub(super) fn find_body(given: &Path) -> Result<Body> {
    let set = find_set(given)?;
    let body = &set.members()[set.nearest_root(BodySet::SINGLE_KEY)].body;
    if set.members().len() > 1 {
        let name = excerpt(&body.name);
        terminal::warn(given, &format!("is a set, so `{name}`, the nearest to key 60, is used"));
    }
    Ok(Body::clone(body))
}

/// Refuses to write `output` over one of the command's own `inputs`.
pub(super) fn refuse_overwriting_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = Option<&'a Path>>,
) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs
        .into_iter()
        .flatten()
        .any(|input| input.canonicalize().is_ok_and(|input| input == target))
    {
        return Err(Error::new(
            "is also an input, and would be lost; choose another name for the output",
        )
        .in_file(output));
    }
    Ok(())
}
