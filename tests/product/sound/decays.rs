//! Partials die away as real ones do at the pitch that they are played at.

use crate::support::command::Scratch;
use crate::support::measure::{above, hertz, near};
use crate::support::strike_traits::{fall, partials};
use crate::support::traits::median;

/// Asserts that the median fall in each octave is within a factor of two of the `real` one, in decibels a second.
/// Each octave is given by its lowest frequency.
fn falls_like(preset: &str, keys: impl Iterator<Item = u8>, real: &[(f64, f64)]) {
    let (scratch, mut falls) = (Scratch::new(), Vec::new());
    for key in keys {
        let sound = scratch.render(&format!(
            "--preset {preset} --set gesture=strike --note {key} --hold 10 --length 10"
        ));
        falls.extend(partials(&sound).into_iter().map(|hertz| (hertz, fall(&sound, hertz))));
    }
    for &(from, expected) in real {
        let within = falls.iter().filter(|partial| (from..2.0 * from).contains(&partial.0));
        let within: Vec<_> = within.map(|partial| partial.1).collect();
        assert!(!within.is_empty(), "{preset} has no partial from {from} Hz");
        let measured = median(within);
        near(
            &format!("{preset} from {from} Hz at {measured:.1} dB/s"),
            measured.log2(),
            expected.log2(),
            1.0,
        );
    }
}

#[test]
fn init_falls_as_real_bowls_do() {
    let real = [(250.0, 1.6), (500.0, 1.8), (1e3, 4.1), (2e3, 12.0), (4e3, 47.0), (8e3, 140.0)];
    falls_like("Init", (36..=84).step_by(3), &real);
}

#[test]
fn the_carillon_falls_as_a_real_one_does() {
    let real = [(250.0, 3.4), (500.0, 7.3), (1e3, 14.0), (2e3, 25.0), (4e3, 31.0)];
    falls_like("Carillon", (48..=90).step_by(3), &real);
}

#[test]
fn the_handbell_falls_as_real_ones_do() {
    let real = [(500.0, 6.8), (1e3, 12.0), (2e3, 15.0), (4e3, 46.0), (8e3, 144.0)];
    falls_like("Handbell", (66..=90).step_by(3), &real);
}

#[test]
fn the_wine_glasses_fall_as_real_ones_do() {
    falls_like(
        "Wine-Glasses",
        (66..=90).step_by(3),
        &[(500.0, 32.0), (1e3, 38.0), (2e3, 89.0), (4e3, 250.0)],
    );
}

/// The fall of each partial of a plain strike on `body` at its own pitch, in a sound of `format`.
fn own_falls(
    scratch: &Scratch,
    (body, key): (&str, u8),
    format: u32,
    lines: &mut Vec<f64>,
) -> Vec<f64> {
    let parameters = "gesture = 'strike'\nkeys = 'measured'\nroom = 0\nair = 0\noctave = 0";
    scratch.write(
        "own.toml",
        format!("format = {format}\nname = 'Own'\nbody = '{body}'\n[parameters]\n{parameters}"),
    );
    let sound = scratch.render(&format!("--preset own.toml --note {key} --hold 8 --length 8"));
    if lines.is_empty() {
        *lines = partials(&sound).into_iter().take(4).collect();
    }
    lines.iter().map(|&hertz| fall(&sound, hertz)).collect()
}

#[test]
fn at_its_own_pitch_a_body_keeps_its_decays() {
    let scratch = Scratch::new();
    for body in [
        ("Bowl 1", 60),
        ("Bowl 2", 60),
        ("Westerkerk", 62),
        ("Gathered Bowls", 41),
        ("Water Glasses", 70),
    ] {
        let mut lines = Vec::new();
        let [old, new] = [3, 4].map(|format| own_falls(&scratch, body, format, &mut lines));
        old.iter().zip(new).for_each(|(old, new)| near(body.0, new / old, 1.0, 0.02));
    }
}

#[test]
fn a_transposed_note_takes_the_decay_of_its_new_pitch_in_both_engines() {
    let scratch = Scratch::new();
    for engine in ["modal", "waveguide"] {
        let lowest = |key: u8, transpose: i8| {
            let flags = format!(
                "--set gesture=strike --set engine={engine} --set variety=0 --set room=0 --set transpose={transpose}"
            );
            let sound = scratch.render(&format!("{flags} --note {key} --hold 10 --length 10"));
            fall(&sound, hertz(f64::from(key) + f64::from(transpose)))
        };
        let high = lowest(96, 0);
        near(engine, lowest(84, 12) / high, 1.0, 0.1);
        above(engine, high / lowest(60, 0), 3.0);
    }
}
