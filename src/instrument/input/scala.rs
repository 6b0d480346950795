//! Scala's two formats: the scale (.scl) and the keyboard map (.kbm).

use std::ops::RangeInclusive;

use crate::files::{Error, Result, excerpt};

/// The most degrees in a scale, and keys in a map.
const MOST_ENTRIES: i64 = 10_000;

/// The lines that are not comments, numbered from 1.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('!'))
}

/// The value that opens a line. Scala ignores whatever follows it.
fn first_word(line: &str) -> &str {
    line.split(|c: char| c.is_whitespace() || c == '!').next().unwrap_or_default()
}

/// Reads the next line that is not blank with `read`, or says that `what` was expected.
fn next<'a, T>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    what: &str,
    read: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    let (number, line) = lines
        .find(|(_, line)| !line.is_empty())
        .ok_or_else(|| Error::new(format!("the file ends before {what}")))?;
    read(line).ok_or_else(|| {
        Error::new(format!("expected {what}, not `{}`", excerpt(line))).on_line(number)
    })
}

fn whole(line: &str, range: RangeInclusive<i64>) -> Option<i64> {
    let number: f64 = first_word(line).parse().ok()?;
    Some(number as i64).filter(|whole| number.fract() == 0.0 && range.contains(whole))
}

/// The digits that open `text`, and the rest.
fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// A pitch in octaves: cents if it has a point, and otherwise a ratio or a whole number. Whatever
/// follows is ignored, unless it goes on as a number: `701,955` is a mistake, not the ratio 701.
fn pitch(line: &str) -> Option<f64> {
    let (whole, rest) = digits(line.strip_prefix(['-', '+']).unwrap_or(line));
    let (octaves, rest) = if let Some((_, rest)) = rest.strip_prefix('.').map(digits) {
        (line[..line.len() - rest.len()].parse::<f64>().ok()? / 1200.0, rest)
    } else if line.starts_with('-') {
        return None;
    } else {
        let below = rest.trim_start().strip_prefix('/').map(|below| digits(below.trim_start()));
        let (below, rest) = below.unwrap_or(("1", rest));
        ((whole.parse::<f64>().ok()? / below.parse::<f64>().ok()?).log2(), rest)
    };
    if let Some(power) = rest.strip_prefix(['e', 'E'])
        && power.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
    {
        let cents = first_word(line).parse::<f64>().ok().filter(|_| first_word(line).contains('.'));
        return cents.map(|cents| cents / 1200.0).filter(|octaves| octaves.abs() <= 100.0);
    }
    let goes_on = matches!(rest.as_bytes(), [b',' | b'.' | b'/' | b'\\', b'0'..=b'9', ..]);
    (!goes_on && octaves.abs() <= 100.0).then_some(octaves)
}

#[derive(Debug, Clone, PartialEq)]
pub(in crate::instrument) struct Scale {
    pub description: String,
    /// Degrees 1 and up, in octaves above degree 0. The last is the period.
    steps: Vec<f64>,
}

impl Scale {
    pub fn equal_temperament() -> Self {
        Self {
            description: "Equal temperament".into(),
            steps: (1..=12).map(|step| f64::from(step) / 12.0).collect(),
        }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut lines = lines(text);
        let description = lines.next().ok_or_else(|| Error::new("the file is empty"))?.1.to_owned();
        let count =
            next(&mut lines, &format!("the number of notes, 1 to {MOST_ENTRIES}"), |line| {
                whole(line, 1..=MOST_ENTRIES)
            })?;
        let steps = (1..=count).map(|note| {
            next(&mut lines, &format!("pitch {note} of {count}, such as 701.955 or 3/2"), pitch)
        });
        Ok(Self { description, steps: steps.collect::<Result<_>>()? })
    }

    fn octaves(&self, degree: i64) -> f64 {
        let count = self.steps.len() as i64;
        let within =
            (degree.rem_euclid(count) as usize).checked_sub(1).map_or(0.0, |step| self.steps[step]);
        degree.div_euclid(count) as f64 * self.steps[self.steps.len() - 1] + within
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(in crate::instrument) struct Keymap {
    retuned: RangeInclusive<i64>,
    /// The key that plays the first of `degrees`.
    middle: i64,
    reference_key: i64,
    /// In hertz.
    reference: f64,
    /// The degree at which the map repeats; 0 for the scale's own period.
    period: i64,
    /// `None` for a silent key. An empty map gives each key the next degree.
    degrees: Vec<Option<i64>>,
}

/// The pitch of `key` in equal temperament with A4 at 440 Hz, as octaves above 1 Hz.
pub(in crate::instrument) fn standard_pitch(key: i64) -> f64 {
    440f64.log2() + (key - 69) as f64 / 12.0
}

impl Keymap {
    /// Degree 0 on middle C at its usual pitch, and a degree a key.
    pub fn linear() -> Self {
        Self {
            retuned: 0..=127,
            middle: 60,
            reference_key: 60,
            reference: standard_pitch(60).exp2(),
            period: 0,
            degrees: Vec::new(),
        }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let lines = &mut lines(text);
        let key = |line: &str| whole(line, -256..=256);
        let degree = |line: &str| whole(line, -MOST_ENTRIES..=MOST_ENTRIES);
        let size = next(lines, &format!("the size of the map, 0 to {MOST_ENTRIES}"), |line| {
            whole(line, 0..=MOST_ENTRIES)
        })?;
        let mut map = Self {
            retuned: next(lines, "the first key to retune", key)?
                ..=next(lines, "the last key to retune", key)?,
            middle: next(lines, "the middle key", key)?,
            reference_key: next(lines, "the reference key", key)?,
            reference: next(lines, "the reference frequency in hertz", |line| {
                first_word(line).parse().ok().filter(|hz| (0.001..=1e6).contains(hz))
            })?,
            period: next(lines, "the degree of the formal octave", degree)?,
            degrees: vec![None; size as usize],
        };
        // Silent keys at the end of the map may be left out.
        for (entry, line) in map.degrees.iter_mut().zip(lines.filter(|(_, line)| !line.is_empty()))
        {
            let read = |line: &str| {
                if first_word(line).eq_ignore_ascii_case("x") {
                    Some(None)
                } else {
                    degree(line).map(Some)
                }
            };
            *entry = next(&mut [line].into_iter(), "a scale degree or x", read)?;
        }
        if map.above_middle(&Scale::equal_temperament(), map.reference_key).is_none() {
            return Err(Error::new(format!(
                "the reference key {} has no degree in the map",
                map.reference_key
            )));
        }
        Ok(map)
    }

    fn above_middle(&self, scale: &Scale, key: i64) -> Option<f64> {
        let (steps, size) = (key - self.middle, self.degrees.len() as i64);
        if size == 0 {
            return Some(scale.octaves(steps));
        }
        let period = if self.period == 0 { scale.steps.len() as i64 } else { self.period };
        let degree = self.degrees[steps.rem_euclid(size) as usize]?;
        Some(steps.div_euclid(size) as f64 * scale.octaves(period) + scale.octaves(degree))
    }

    /// The pitch of `key` as octaves above 1 Hz, or `None` if it is silent.
    pub fn pitch(&self, scale: &Scale, key: i64) -> Option<f64> {
        if !self.retuned.contains(&key) {
            return Some(standard_pitch(key));
        }
        Some(
            self.reference.log2() + self.above_middle(scale, key)?
                - self.above_middle(scale, self.reference_key)?,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pitches_are_cents_or_ratios_with_anything_after() {
        for (line, ratio) in [
            ("1200.", 2.0),
            ("3/2 fifth", 1.5),
            ("3 / 2", 1.5),
            ("2 ! 1/1", 2.0),
            ("-1200.0 cents", 0.5),
            ("5/4!x", 1.25),
            ("1200.0c", 2.0),
            ("3/2;fifth", 1.5),
            ("3/2(1.5)", 1.5),
            ("2,octave", 2.0),
            ("1.2e3", 2.0),
        ] {
            assert!((pitch(line).unwrap().exp2() - ratio).abs() < 1e-12, "{line}");
        }
        for line in ["0", "3/0", "-3/2", "701,955", "nan", "3/", "1e999.", "3/2.5", "7\\12"] {
            assert_eq!(pitch(line), None, "{line}");
        }
    }

    #[test]
    fn a_short_scale_says_what_is_missing() {
        assert!(
            Scale::parse("x\n3\n3/2\n")
                .unwrap_err()
                .to_string()
                .contains("ends before pitch 2 of 3")
        );
        assert!(
            Scale::parse("x\n1\nfifth\n")
                .unwrap_err()
                .to_string()
                .starts_with("line 3: expected pitch 1")
        );
    }
}
