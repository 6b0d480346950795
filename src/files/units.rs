//! Reading a number that is typed with its unit, or with another unit of the same quantity.

/// For each quantity, its units in lower case, and their sizes.
#[rustfmt::skip]
const QUANTITIES: [&[(&[&str], f64)]; 9] = [
    &[(&["s", "sec", "secs", "second", "seconds"], 1.0), (&["ms"], 1e-3), (&["min"], 60.0)],
    &[(&["m"], 1.0), (&["cm"], 1e-2), (&["mm"], 1e-3), (&["in", "inch", "inches", "\""], 0.0254)],
    &[(&["m/s"], 1.0), (&["cm/s"], 1e-2), (&["mm/s"], 1e-3)],
    &[(&["g"], 1.0), (&["kg"], 1e3)],
    &[(&["hz"], 1.0), (&["khz", "k"], 1e3)],
    &[(&["ct", "c", "cent", "cents"], 1.0), (&["st", "semitone", "semitones"], 100.0)],
    &[(&["deg", "°", "degree", "degrees"], 1.0)],
    &[(&["x", "×"], 100.0), (&["%"], 1.0)],
    &[(&["/min", "bpm"], 1.0)],
];

/// Parses a number written with a decimal point or a decimal comma.
pub(crate) fn number(text: &str) -> Option<f64> {
    let plain = text.replace(' ', "").replace(',', ".").replace('\u{2212}', "-");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Reads `text` as so many `unit`s: with `unit` as `s`, both `0.5` and `500 ms` give 0.5.
pub(crate) fn quantity(text: &str, unit: &str) -> Option<f64> {
    let (text, unit) = (text.trim().to_lowercase(), unit.to_lowercase());
    let (digits, typed) = text.split_at(text.rfind(|c: char| c.is_ascii_digit() || c == '.')? + 1);
    let (value, typed) = (number(digits)?, typed.trim());
    if typed.is_empty() || typed == unit {
        return Some(value);
    }
    QUANTITIES.iter().find_map(|units| {
        let size = |name| units.iter().find(|(names, _)| names.contains(&name)).map(|unit| unit.1);
        Some(value * size(typed)? / size(&unit)?)
    })
}

#[test]
fn any_unit_of_the_right_quantity_is_read() {
    for (text, unit, expected) in [
        ("500 ms", "s", 0.5),
        ("2,5sec", "s", 2.5),
        ("12 CM", "mm", 120.0),
        ("1.2 kg", "g", 1200.0),
        ("−25 cm/s", "m/s", -0.25),
        ("45°", "deg", 45.0),
        ("50 %", "x", 0.5),
        ("-6 dB", "dB", -6.0),
        ("1e-2", "s", 0.01),
    ] {
        assert!((quantity(text, unit).unwrap() - expected).abs() < 1e-9, "{text}");
    }
    for (text, unit) in [("5 kg", "s"), ("ms", "s"), ("", "s"), ("5 ms", ""), ("1e999", "s")] {
        assert_eq!(quantity(text, unit), None, "{text}");
    }
}
