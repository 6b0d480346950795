//! Tuning a shape to notes as a person types them.

use super::tuning::{Target, tune};
use super::{Design, Section};
use crate::body::{Shape, note_names};
use crate::files::{Error, Progress, Result, excerpt};

/// The factor by which tuning may change a shape's [`slenderness`] without asking. Beyond it, a bowl
/// becomes a dish or a vase.
const MOST_RESHAPING: f64 = 1.5;

/// The nearest shape, and what speaks against it, if anything does.
pub(crate) type Found = (Shape, Option<String>);

/// A shape's height over its greatest radius.
fn slenderness(shape: &Shape) -> Result<f64> {
    let size = Section::of(shape)?.size();
    Ok(size.y / size.x)
}

/// Finds the shape nearest to `start` whose lowest modes are at the notes in `text`.
pub(crate) fn search(start: &Shape, text: &str, progress: &Progress) -> Result<Found> {
    let read = |word: &str| {
        let unknown = || {
            Error::new(format!(
                "`{}` is no note, such as C4, and no frequency from 10 to 20000 Hz",
                excerpt(word)
            ))
        };
        note_names::parse(word.trim_end_matches(','))
            .filter(|hertz| (10.0..=2e4).contains(hertz))
            .ok_or_else(unknown)
    };
    let values = text.split_whitespace().map(read).collect::<Result<Vec<_>>>()?;
    let target = Target { pitch: values.first().copied(), values, in_hertz: false };
    let shape = tune(start, &target, progress)?.shape;
    let frequencies: Vec<_> =
        Design::new(&shape)?.modes.iter().map(|mode| mode.frequency).collect();
    let (errors, change) =
        (target.errors(&frequencies), slenderness(&shape)? / slenderness(start)?);
    let objection = if !Target::is_reached(&errors) {
        let cents: Vec<_> =
            errors.iter().map(|error| format!("{:+}", error.round() as i32)).collect();
        Some(format!("misses them by {} cents", cents.join(", ")))
    } else if change.max(change.recip()) > MOST_RESHAPING {
        Some(format!("has them, but is much {}", if change < 1.0 { "flatter" } else { "taller" }))
    } else {
        None
    };
    Ok((shape, objection))
}
