//! `rimsong simulate` against the reference figures in docs/physics.md.

use crate::support::command::{Scratch, number};
use crate::support::measure::{cents, near};

const RATES: [u32; 4] = [44_100, 48_000, 96_000, 192_000];

#[test]
fn rubbing_meets_the_reference_at_every_rate() {
    let rubber = "bowl-4 --force 5 --speed 0.3 --stiffness 1e5 --mu-static 0.8 --mu-dynamic 0.4";
    let rows = [
        ("bowl-2-symmetric --force 3 --speed 0.3", "steady", Some([8.1, 0.641, 23.8, 114.0, 0.0])),
        (
            "bowl-2-symmetric --force 7 --speed 0.5",
            "bouncing",
            Some([5.1, 1.109, 63.7, 196.0, 0.325]),
        ),
        ("bowl-2-symmetric --force 1 --speed 0.5", "chatter", None),
        ("bowl-2-symmetric --force 3 --speed 0.3 --split 2", "chatter", None),
        (rubber, "steady", Some([6.7, 0.700, 392.0, 412.0, 0.0])),
        ("bowl-4 --force 5 --speed 0.3", "steady", Some([13.8, 0.703, 402.0, 411.0, 0.0])),
    ];
    let scratch = Scratch::new();
    for rate in RATES {
        for (case, regime, figures) in rows {
            let run = scratch.json(&format!("simulate --rate {rate} --body {case}"));
            assert_eq!(
                (run["regime"].as_str(), run["order"].as_u64()),
                (Some(regime), Some(2)),
                "{case} at {rate} Hz: {run}"
            );
            for (key, expected) in
                ["onset_s", "amplitude", "radial_um", "tangential_um", "no_contact"]
                    .into_iter()
                    .zip(figures.into_iter().flatten())
            {
                near(
                    &format!("{key} of {case} at {rate} Hz"),
                    number(&run[key]),
                    expected,
                    if key == "no_contact" { 0.03 } else { 0.03 * expected },
                );
            }
        }
    }
}

#[test]
fn strikes_meet_the_reference_at_every_rate() {
    let scratch = Scratch::new();
    for rate in RATES {
        for (stiffness, peak, amplitudes) in [
            (1e5, 50.0, [0.076, 0.034, 0.016, 0.0091]),
            (1e6, 103.0, [0.096, 0.082, 0.057, 0.026]),
            (1e7, 338.0, [0.092, 0.087, 0.079, 0.070]),
        ] {
            let case = format!(
                "simulate --body bowl-2-symmetric --strike 1 --length 0.3 --stiffness {stiffness} --rate {rate}"
            );
            let run = scratch.json(&case);
            near(&case, number(&run["peak_force"]), peak, 0.1 * peak);
            for (pair, expected) in amplitudes.into_iter().enumerate() {
                near(&case, number(&run["mode_amplitudes"][pair]), expected, 0.1 * expected);
            }
        }
    }
}

#[test]
fn a_perfect_bowl_beats_four_times_a_lap() {
    let scratch = Scratch::new();
    for rate in RATES {
        let case = format!(
            "simulate --body bowl-2-symmetric --force 3 --speed 0.3 --length 20 --rate {rate}"
        );
        assert_eq!(
            scratch.json(&format!("{case} --wav out.wav")),
            scratch.json(&case),
            "tracing changed the figures"
        );
        near(&case, scratch.sound("out.wav").part(10.0..20.0).beat_rate(), 2.513, 0.025);
    }
}

#[test]
fn the_played_instrument_keeps_the_partials_and_decays_of_its_body() {
    let scratch = Scratch::new();
    for rate in RATES {
        let sound = scratch.render_bare(&format!("--body bowl-4 --set keys=measured --set gesture=strike --set stick=metal --note 60 --length 5 --rate {rate}"));
        let [early, late] = [sound.part(0.5..1.5), sound.part(4.0..5.0)];
        for frequency in [86.7, 252.5, 490.0, 788.0, 1135.0, 1533.0, 1963.0, 2429.0, 2936.0, 3480.0]
        {
            let [(first, centre), (second, _)] =
                [&early, &late].map(|part| part.band(frequency - 20.0..frequency + 20.0));
            near(
                &format!("cents of {frequency} Hz at {rate} Hz"),
                cents(centre, frequency),
                0.0,
                0.5,
            );
            let expected =
                20.0 * std::f64::consts::LOG10_E * 5e-5 * std::f64::consts::TAU * frequency * 3.5;
            near(
                &format!("decibels lost by {frequency} Hz at {rate} Hz"),
                first - second,
                expected,
                0.02 * expected,
            );
        }
    }
}

#[test]
fn a_stick_that_does_not_move_leaves_the_bowl_silent() {
    for flags in ["", "--force 3", "--speed -0.3"] {
        assert_eq!(
            Scratch::new().json(&format!("simulate --body bowl-2 --length 3 {flags}"))["regime"],
            "silent",
            "{flags}"
        );
    }
}

#[test]
fn the_sweep_finds_the_three_regimes_where_the_paper_does_and_draws_them() {
    let scratch = Scratch::new();
    let map = scratch
        .json("simulate --body bowl-2-symmetric --sweep --rate 22050 --length 20 --figure map.png");
    for (force, speed, regime) in
        [(3.0, 0.3, "steady"), (7.0, 0.5, "bouncing"), (1.0, 0.5, "chatter")]
    {
        let cell = map["sweep"]
            .as_array()
            .unwrap()
            .iter()
            .find(|cell| cell["force"] == force && cell["speed"] == speed);
        assert_eq!(cell.unwrap()["regime"], regime);
    }
    scratch.run("simulate --body bowl-2 --strike 1 --length 0.5 --figure run.png");
    for figure in ["map.png", "run.png"] {
        let bytes = std::fs::read(scratch.path(figure)).unwrap();
        assert!(
            bytes.starts_with(b"\x89PNG") && bytes.len() > 20_000,
            "{figure} has {} bytes",
            bytes.len()
        );
    }
}
