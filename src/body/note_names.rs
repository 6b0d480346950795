//! Converts between frequencies and note names, with A4 at 440 Hz.

use crate::files::number;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// A key's name, where 60 is C4.
pub fn key_name(key: u8) -> String {
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

/// The key that has this pitch in equal temperament, with its fraction.
pub fn key_of(hertz: f64) -> f64 {
    69.0 + 12.0 * (hertz / 440.0).log2()
}

/// The pitch of a key in equal temperament.
pub fn hertz_of(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// The nearest note and the cents from it, such as `D#4 +2`.
pub fn name(hertz: f64) -> String {
    let key = key_of(hertz);
    // Partials can lie above the highest MIDI key, so name a lower octave and add the rest back.
    let octaves = ((key.round() - 116.0) / 12.0).floor().max(0.0);
    let name = key_name((key.round() - 12.0 * octaves) as u8);
    let (letter, octave) = name.split_at(if name.contains('#') { 2 } else { 1 });
    let octave = octave.parse().unwrap_or(0) + octaves as i32;
    match (100.0 * (key - key.round())).round() as i32 {
        0 => format!("{letter}{octave}"),
        cents => format!("{letter}{octave} {cents:+}"),
    }
}

/// The same in words, such as `D#4 +2 cents`.
pub fn with_cents(hertz: f64) -> String {
    let name = name(hertz);
    match name.split_once(' ') {
        None => name,
        Some((_, "+1" | "-1")) => name + " cent",
        Some(_) => name + " cents",
    }
}

/// Parses `440`, `1.2 kHz`, `A4`, `Bb3` or `c#4 -15` into hertz.
pub fn parse(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let Some(degree) = "c d ef g a b".find(text.chars().next()?) else {
        let bare = text.trim_end_matches("hz").trim_end();
        return bare.strip_suffix('k').map_or(number(bare), |kilo| Some(1e3 * number(kilo)?));
    };
    let (shift, rest) =
        match (text[1..].strip_prefix(['#', '♯']), text[1..].strip_prefix(['b', '♭'])) {
            (Some(rest), _) => (1.0, rest),
            (_, Some(rest)) => (-1.0, rest),
            _ => (0.0, &text[1..]),
        };
    let (octave, cents) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let cents = if cents.is_empty() { 0.0 } else { number(cents)? };
    let key = degree as f64 + shift + 12.0 * (number(octave)? + 1.0) + cents / 100.0;
    Some(hertz_of(key)).filter(|hertz| hertz.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_numbers_are_read_and_names_come_back() {
        for (text, hertz) in [
            ("A4", 440.0),
            ("bb3", 233.08),
            ("C♯4 -15", 274.79),
            ("1,2 kHz", 1200.0),
            ("90Hz", 90.0),
        ] {
            assert!((parse(text).unwrap() - hertz).abs() < 0.01, "{text}");
        }
        for text in ["", "A", "H4", "é4", "A4x", "nan", "A99999"] {
            assert_eq!(parse(text), None, "{text}");
        }
        for text in ["C1", "D#4 +2", "G9", "B9 -49", "D#10"] {
            assert_eq!(name(parse(text).unwrap()), text);
        }
    }
}
