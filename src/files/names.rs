//! Matching names as people type them, and suggesting the one they meant.

use super::Error;

fn folded(name: &str) -> impl Iterator<Item = char> {
    let letters = name.chars().filter(|c| !c.is_whitespace() && !matches!(c, '_' | '-'));
    letters.flat_map(char::to_lowercase)
}

/// Whether two names differ only in letter case, spaces, hyphens and underscores.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a == b || folded(a).eq(folded(b))
}

/// The start of a user's text, short and plain enough to quote in a one-line message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let plain = text.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let mut shown: String = plain.take(LONGEST).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown.push('…');
    }
    shown
}

/// A count with its noun, such as `1 body` or `2 bodies`.
pub(crate) fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

/// The error for a `name` that is not among `known`, with the nearest one that is.
pub(crate) fn unknown<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Error {
    let name = excerpt(name);
    let typed: String = folded(&name).collect();
    let likeness = |candidate: &str| {
        let candidate: String = folded(candidate).collect();
        // Jaro-Winkler misses one slip in a very short name, such as two letters swapped.
        let is_one_slip = strsim::osa_distance(&typed, &candidate) <= 1;
        strsim::jaro_winkler(&typed, &candidate) + f64::from(u8::from(is_one_slip))
    };
    match known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => Error::new(format!("unknown {what} `{name}`; the nearest is `{nearest}`")),
        None => Error::new(format!("unknown {what} `{name}`")),
    }
}
