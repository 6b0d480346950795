//! Rolls. docs/physics.md has them beside real ones.

use crate::support::daw::Daw;
use crate::support::factory::{project, with, with_envelope};
use crate::support::host::Host;
use crate::support::measure::{above, below, near};

#[test]
fn a_roll_swells_on_one_bowl_and_then_wanders_as_real_ones_do() {
    for (preset, params) in [
        ("Soft Roll", &[][..]),
        ("Hard Roll", &[]),
        ("Init", &[("roll", "10")]),
        ("Hard Roll", &[("engine", "waveguide")]),
    ] {
        let mut daw = Daw::with(&with(project(preset), params));
        for key in [48, 60, 72] {
            daw.reset().wait(0.01).ended.clear();
            let roll = daw.midi([0x90, key, 100]).run(12.0);
            let (what, levels) =
                (format!("{preset}, {params:?}, key {key}"), roll.part(2.0..12.0).levels(1.0));
            above(&what, roll.part(2.0..5.0).level(), roll.part(0.0..0.25).level() + 3.0);
            let [least, most] =
                [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
            assert!((1.0..8.0).contains(&(most - least)), "{what}: {levels:.1?}");
            below(&what, roll.peak(), -3.0);
            assert!(daw.ended.is_empty());
        }
    }
}

#[test]
fn the_hands_keep_the_rate_unevenly_and_stop_with_the_key() {
    for (human, unevenness) in [(0, 0.0..0.01), (100, 0.05..0.15)] {
        let mut daw = Daw::new(&format!("Roll=4; Damping Hand=100; Room=0; Human Hand={human}"));
        let onsets = daw.on(60).run(9.9).then(&daw.off(60).run(1.0)).onsets(8.0);
        let gaps: Vec<_> = onsets.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let lilt = gaps.chunks_exact(2).map(|pair| (pair[0] - pair[1]) / 0.25).sum::<f64>()
            / (gaps.len() / 2) as f64;
        assert!(onsets.len() == 40 && unevenness.contains(&lilt.abs()), "{lilt}: {onsets:.3?}");
    }
}

#[test]
fn a_roll_follows_velocity_pressure_the_wheel_and_the_envelope() {
    let level = |daw: &mut Daw| daw.wait(3.0).run(4.0).level();
    let mut daw = Daw::with(&project("Soft Roll"));
    let soft = level(daw.midi([0x90, 60, 30]));
    above("under pressure", level(daw.midi([0xd0, 127, 0])), soft + 8.0);
    near("with the pressure gone", level(daw.midi([0xd0, 0, 0])), soft, 4.0);
    above("with the wheel up", level(daw.cc(1, 127)), soft + 8.0);
    above("a loud key", level(daw.reset().on(60)), soft + 8.0);
    let fading = with_envelope(
        project("Soft Roll"),
        "once",
        &[[0.0, 1.0, 1.0, 0.0, 0.0], [8.0, 1.0, 1.0, 0.0, 0.0], [8.5, 0.1, 1.0, 0.0, 0.0]],
    );
    let mut daw = Daw::with(&fading);
    let loud = level(daw.on(60));
    below("after the envelope has fallen", level(daw.wait(2.0)), loud - 14.0);
}
