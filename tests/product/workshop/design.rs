//! `rimsong design`, `tune` and `response`, and what a shape gives the instrument.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use serde_json::Value;

use crate::support::command::{Scratch, number};
use crate::support::daw::Daw;
use crate::support::measure::{Noise, above, below, cents, decibels, near};

const BOWL_2: &str = include_str!("../../../presets/bodies/golas-bowl-2.toml");

fn column(design: &Value, read: impl Fn(&Value) -> &Value) -> Vec<f64> {
    design["modes"].as_array().unwrap().iter().map(|mode| number(read(mode))).collect()
}

fn frequencies(design: &Value) -> Vec<f64> {
    column(design, |mode| &mode["frequency"][0])
}

#[track_caller]
fn all_within(what: &str, measured: &[f64], expected: &[f64], share: f64) {
    assert!(measured.len() >= expected.len());
    measured
        .iter()
        .zip(expected)
        .for_each(|(&measured, &expected)| near(what, measured, expected, share * expected));
}

#[test]
fn the_papers_bowls_have_its_frequencies_and_the_reference_masses_and_field() {
    let scratch = Scratch::new();
    let bowl = scratch.json("design bowl -o a.toml");
    all_within("bowl 2", &frequencies(&bowl), &[321.1, 811.0, 1480.7, 2328.9, 3351.1], 0.005);
    let masses = [0.200, 0.139, 0.113, 0.097, 0.088, 0.081, 0.075].map(|share| 0.658 * share);
    all_within("bowl 2's masses", &column(&bowl, |mode| &mode["mass"]), &masses, 0.03);
    for (up, table) in [[0.145, 0.298, 0.607, 1.292, 2.824], [0.087, 0.142, 0.234, 0.412, 0.772]]
        .into_iter()
        .enumerate()
    {
        all_within(
            "pressure, to 1 dB",
            &column(&bowl, |mode| &mode["pressure"][up]),
            &table,
            0.108,
        );
    }
    all_within(
        "radiation damping",
        &column(&bowl, |mode| &mode["radiation_damping"]),
        &[5.6e-8, 1.5e-7, 4.2e-7, 1.3e-6, 4.8e-6],
        0.1,
    );
    let corrected = scratch.json("design bowl --height 0.07 --wall-radius 0.045 --rim-radius 0.055 --thickness 0.0021 -o a.toml");
    all_within("bowl 1", &frequencies(&corrected), &[480.4, 1330.2, 2416.8, 3678.6, 5094.3], 0.03);
    let thickened = scratch.json("design bowl --height 0.0525 --rim-radius 0.076 --wall-radius 0.0608 --base-radius 0.0608 --base-depth 0.0152 --thickness 0.00203 --rim-thickening 1.37 -o a.toml");
    // In brass this shape weighs 2 % more than the 563 g that was measured, so shares are compared.
    let masses = [0.130, 0.077, 0.059, 0.051, 0.046, 0.044, 0.043]
        .map(|mass| mass / 0.563 * number(&thickened["total_mass"]));
    all_within("Inácio's Bowl 2", &column(&thickened, |mode| &mode["mass"]), &masses, 0.03);
}

#[test]
fn a_material_scales_every_frequency_by_its_speed_of_sound() {
    let scratch = Scratch::new();
    let [plain, stiff] = ["", "--young 280e9"].map(|flags| {
        frequencies(&scratch.json(&format!("design glass --no-air {flags} -o a.toml")))
    });
    all_within(
        "four times as stiff",
        &stiff,
        &plain.iter().map(|hertz| 2.0 * hertz).collect::<Vec<_>>(),
        1e-4,
    );
    scratch.refuses("design bell --material bronce -o a.toml", "the nearest is `bronze`");
}

#[test]
fn bells_are_tuned_from_ten_seeded_starts() {
    let scratch = Scratch::new();
    let names = ["shoulder-height", "shoulder-radius", "flare", "bow-thickness", "waist-thickness"];
    for seed in 0..10 {
        let mut noise = Noise(seed);
        let mut tuned = |answer: [f64; 5], target: &str| {
            let start: String = names
                .iter()
                .zip(answer)
                .map(|(name, value)| {
                    format!(" --{name} {}", value * if noise.unit() < 0.5 { 0.85 } else { 1.15 })
                })
                .collect();
            let found = scratch.json(&format!("tune bell{start} {target} --no-air -o a.toml"));
            assert_eq!(found["reached"], true, "from{start}: {found}");
            frequencies(&found)
        };
        let ideal = tuned([0.68, 0.25, 4.31, 0.071, 0.028], "--ratios 1:2:2.4:3:4");
        ideal
            .iter()
            .zip([1.0, 2.0, 2.4, 3.0, 4.0])
            .for_each(|(hertz, ratio)| near("cents", cents(*hertz, ratio * ideal[0]), 0.0, 10.0));
        all_within(
            "Sigismund",
            &tuned([0.637, 0.2706, 4.91, 0.0799, 0.0326], "--frequencies 91:203:230:277:382"),
            &[91.0, 203.0, 230.0, 277.0, 382.0],
            0.02,
        );
    }
}

#[test]
fn tuning_meets_a_pitch_and_owns_up_to_what_it_cannot_reach() {
    let scratch = Scratch::new();
    let tuned = frequencies(
        &scratch
            .json("tune bowl --ratios 1:2.7 --pitch 220 -o a.toml --surfaces s.png --figure f.png"),
    );
    near("cents of the pitch", cents(tuned[0], 220.0), 0.0, 0.1);
    near("cents of the ratio", cents(tuned[1], 594.0), 0.0, 2.0);
    assert!(scratch.path("s.png").exists() && scratch.path("f.png").exists());
    assert!(
        scratch.run("tune bowl --ratios 1:5:6 -o a.toml").starts_with("The target is out of reach")
    );
}

#[test]
fn an_impossible_shape_names_the_dimension_at_fault() {
    let scratch = Scratch::new();
    for (flags, name) in [
        ("bowl --thickness -0.001", "thickness"),
        ("bowl --thickness 0.05", "thickness"),
        ("bowl --wall-radius 0.01", "wall-radius"),
        ("bowl --height 0.9", "height"),
        ("bowl --rim-radius 0", "rim-radius"),
        ("bowl --poisson 0.5", "poisson"),
        ("glass --belly-height 2", "belly-height"),
        ("bell --diameter 0.001", "size"),
    ] {
        scratch.refuses(&format!("design {flags} -o a.toml"), name);
    }
    assert!(!scratch.path("a.toml").exists());
}

#[test]
fn the_stl_is_closed_and_holds_the_bodys_mass() {
    for (kind, density) in [("bowl", 8600.0), ("glass", 2500.0), ("bell", 8600.0)] {
        let scratch = Scratch::new();
        let mass = number(
            &scratch.json(&format!("design {kind} --no-air --stl a.stl -o a.toml"))["total_mass"],
        );
        let (bytes, mut volume, mut edges) =
            (std::fs::read(scratch.path("a.stl")).unwrap(), 0.0, BTreeMap::new());
        for facet in bytes[84..].chunks(50) {
            let corners = [12, 24, 36].map(|at| &facet[at..at + 12]);
            let [a, b, c] = corners.map(|corner| {
                nalgebra::Vector3::from_iterator(
                    corner.as_chunks().0.iter().map(|&part| f64::from(f32::from_le_bytes(part))),
                )
            });
            volume += 1e-9 * a.dot(&b.cross(&c)) / 6.0;
            for (from, to) in (0..3).map(|side| (corners[side], corners[(side + 1) % 3])) {
                *edges.entry((from.min(to), from.max(to))).or_insert(0) +=
                    if from < to { 1 } else { -1 };
            }
        }
        near(kind, volume * density, mass, 0.01 * mass);
        assert!(edges.values().all(|&count| count == 0), "the {kind} has a hole");
    }
}

#[test]
fn the_linear_route_and_the_plugin_agree_on_every_partial() {
    let scratch = Scratch::new();
    let design = scratch.json("design bowl -o bowl.toml");
    let pascals = number(&design["modes"][0]["pressure"][0]) / number(&design["modes"][0]["level"]);
    for (distance, elevation) in [(0.5, 0), (0.2, 40), (2.0, -30)] {
        let linear = scratch.json(&format!("response --body bowl.toml --at {distance},{elevation},7 --pulse 0.000125 --length 1 -o ir.wav --csv g.csv"));
        let mut daw = Daw::bare(&format!(
            "Keys=measured; Force=0; Strike Velocity=0; Strike Position=0; Mic Angle=7; Mic Width=0; Mic Distance={distance}; Mic Elevation={elevation}"
        ));
        daw.load_field("body", BOWL_2).on(60).side_chain = [1e-8; 480].into();
        // At its default the side-chain gives 25 N for each 0.28 kg of the sung pair.
        let newtons = 25.0 * number(&design["modes"][0]["mass"]) / 0.28;
        daw.wait(0.01).side_chain =
            (0..6).map(|n| ((PI * (f64::from(n) + 0.5) / 6.0).sin() / newtons) as f32).collect();
        let (played, expected) =
            (daw.run(1.0).part(0.01..0.11), scratch.sound("ir.wav").part(0.01..0.11));
        for frequency in frequencies(&design) {
            let band = frequency - 60.0..frequency + 60.0;
            // Full scale is 1 / 0.32 m/s at a level of 1.
            let heard = played.band(band.clone()).0 + decibels((pascals / 0.32).powi(2));
            near(
                &format!("{frequency} Hz at {distance} m"),
                heard,
                expected.band(band).0 + decibels(number(&linear["full_scale_pa"]).powi(2)),
                1.0,
            );
        }
    }
    // The transfer function's peak is the pressure times the mobility at resonance, 1 / (2 m ζ ω).
    let (mode, table) = (&design["modes"][0], {
        scratch
            .run("response --body bowl.toml --force ir.wav -o out.wav --csv g.csv --figure g.png");
        std::fs::read_to_string(scratch.path("g.csv")).unwrap()
    });
    let row: Vec<f64> = table
        .lines()
        .find(|row| row.starts_with(&format!("{:.4}", frequencies(&design)[0])))
        .unwrap()
        .split(',')
        .map(|cell| cell.parse().unwrap())
        .collect();
    let peak = number(&mode["pressure"][0])
        / (4.0 * PI * number(&mode["mass"]) * number(&mode["damping"]) * row[0]);
    near("the transfer function", row[1].hypot(row[2]), peak, 0.01 * peak);
}

#[test]
fn the_microphones_move_on_a_body_with_no_shape() {
    let level = |settings: &str| {
        Daw::bare(&format!("Gesture=rub; {settings}")).on(60).wait(1.0).run(1.0).level()
    };
    near(
        "45° up",
        level("Mic Elevation=45") - level(""),
        decibels((0.087f64 / 0.145).powi(2)),
        0.3,
    );
    near("twice as far, far off", level("Mic Distance=3") - level("Mic Distance=1.5"), -6.0, 0.3);
    above("close", level("Mic Distance=0.3") - level(""), 5.0);
}

#[test]
fn a_designed_body_sings_clearly_though_its_high_modes_radiate_far_better() {
    for body in ["golas-bowl-1-corrected", "golas-bowl-2", "crystal-bowl"] {
        let sound = Scratch::new()
            .render_bare(&format!("--body {body} --set gesture=rub --note 60 --hold 6 --length 6"))
            .part(3.0..6.0);
        sound.sings(60.0);
        below(body, sound.off_note(crate::support::measure::hertz(60.0)), -20.0);
    }
}

#[test]
fn a_strike_on_a_nodal_circle_leaves_that_mode_out() {
    let scratch = Scratch::new();
    let prime = |height: u32| {
        let sound = scratch.render_bare(&format!("--body sigismund --set keys=measured --set gesture=strike --set stick=felt --set height={height} --note 60 --length 1"));
        sound.level_at(203.0) - sound.level_at(91.0)
    };
    let levels: Vec<_> = (70..=100).step_by(2).map(prime).collect();
    below(
        "the prime at its node",
        levels.iter().copied().fold(0.0, f64::min),
        levels[0].min(levels[15]) - 12.0,
    );
}

#[test]
fn water_lowers_and_damps_as_it_did_for_terwagne_and_bush() {
    let scratch = Scratch::new();
    for (shape, ratio) in [
        ("0.075 --thickness 0.0034 --density 9079", 188.0 / 236.0),
        ("0.089 --thickness 0.0038 --density 8366", 144.0 / 187.0),
    ] {
        scratch.run(&format!("design bowl --no-air --rim-radius {shape} -o bowl.toml"));
        let [dry, full] = [0, 100].map(|water| scratch.render(&format!("--body bowl.toml --set gesture=strike --set stick=felt --set water={water} --set keys=measured --note 60 --length 2")));
        near("pitch when full", full.pitch() / dry.pitch(), ratio, 0.03 * ratio);
        below("level", full.part(1.5..2.0).level(), dry.part(1.5..2.0).level() - 10.0);
    }
    let mut daw = Daw::new("");
    let dry = daw.on(60).wait(1.0).run(1.0).pitch();
    below(
        "a rubbed bowl being filled",
        daw.set("Water=100").wait(1.0).run(1.0).pitch(),
        0.75 * dry,
    );
}
