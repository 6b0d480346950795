//! Seeded mutation fuzzing for the tests of every parser. `PROPTEST_CASES` makes a run longer.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

/// Pieces that parsers tend to trip on.
const TOKENS: &[&str] = &[
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "1e9",
    "0.0001",
    "nan",
    "inf",
    "4294967296",
    "99999999999999999999",
    "1/0",
    "x",
    "\"",
    "'''",
    "[",
    "]",
    "[]",
    "{}",
    ",",
    ";",
    ".",
    "=",
    "\n",
    "\r",
    "\\",
    "é",
    "\u{feff}",
    "!",
    "#",
];

pub fn seeded(cases: u32) -> ProptestConfig {
    let cases =
        std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2006),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

fn mutate(bytes: &mut Vec<u8>, (kind, place, token, byte): (u8, Index, &str, u8)) {
    let at = place.index(bytes.len() + 1);
    let end = bytes.len().min(at + usize::from(byte % 40));
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || b".-".contains(byte);
    match kind {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end)),
        2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        3 | 4 => bytes.get_mut(at).into_iter().for_each(|old| *old = byte),
        5 => drop(bytes.splice(at..at, token.bytes())),
        // Replacing the next number keeps the syntax, and so reaches the checks behind it.
        _ => {
            let start = at + bytes[at..].iter().take_while(|byte| !is_numeric(byte)).count();
            bytes.splice(
                start..start + bytes[start..].iter().take_while(|byte| is_numeric(byte)).count(),
                token.bytes(),
            );
        }
    }
}

/// Gives `parse` damaged copies of `samples`. It returns `None` for one that it refuses, and must
/// never panic.
pub fn bytes(samples: &[&[u8]], parse: impl Fn(&[u8]) -> Option<()>) {
    assert!(
        samples.iter().all(|sample| parse(sample).is_some()),
        "a sample is refused before any damage"
    );
    let (refused, accepted) = (Cell::new(0), Cell::new(0));
    let edits = prop::collection::vec((0..12u8, any::<Index>(), select(TOKENS), any::<u8>()), 1..4);
    let outcome =
        TestRunner::new(seeded(1500)).run(&(0..samples.len(), edits), |(sample, edits)| {
            let mut bytes = samples[sample].to_vec();
            edits.into_iter().for_each(|edit| mutate(&mut bytes, edit));
            if parse(&bytes).is_some() { &accepted } else { &refused }.update(|count| count + 1);
            Ok(())
        });
    outcome.unwrap();
    assert!(refused.get() > 0 && accepted.get() > 0, "the damage never reaches both outcomes");
}

/// Like [`bytes`], for a text format. The damaged copies first go through the text decoder.
pub fn text(samples: &[&str], parse: impl Fn(&str) -> Option<()>) {
    bytes(&samples.iter().map(|sample| sample.as_bytes()).collect::<Vec<_>>(), |bytes| {
        parse(&super::text::decode(bytes).ok()?)
    });
}
