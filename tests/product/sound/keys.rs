//! Every key speaks, in tune and on time, and can still be pushed into chatter.

use crate::support::daw::{BARE, Daw};
use crate::support::measure::{above, below, cents, hertz, near};

/// Bowl 2's partials, in hertz.
pub const PAIRS: [f64; 7] = [311.15, 828.45, 1505.05, 2334.1, 3308.2, 4414.8, 5638.7];

#[test]
fn every_key_of_init_is_in_tune_and_at_level_from_half_a_second() {
    for rate in [44_100.0, 96_000.0] {
        let mut daw = Daw::at(rate, "Gesture=rub");
        daw.block = 4096;
        for (key, velocity) in (36..=96).flat_map(|key| [(key, 40), (key, 80), (key, 127)]) {
            let what = format!("key {key}, velocity {velocity}, {rate} Hz");
            let sound = daw.reset().midi([0x90, key, velocity]).run(5.9);
            let held = sound.part(0.5..5.9);
            near(&format!("cents of {what}"), cents(held.pitch(), hertz(key.into())), 0.0, 3.0);
            near(
                &format!("level at 0.5 s of {what}"),
                sound.part(0.42..0.5).level(),
                held.level(),
                6.0,
            );
        }
    }
}

fn every_key_sings(rate: f64) {
    let mut daw = Daw::at(rate, &format!("{BARE}; Gesture=rub"));
    daw.block = 4096;
    for velocity in [40, 80, 127] {
        let mut levels = Vec::new();
        for key in 36..=96 {
            let what = format!("key {key}, velocity {velocity}, {rate} Hz");
            let start = daw.reset().midi([0x90, key, velocity]).run(4.0);
            let (end, pitch) = (daw.wait(14.0).run(2.7), hertz(key.into()));
            near(&format!("cents of {what}"), cents(end.pitch(), pitch), 0.0, 3.0);
            near(
                &format!("level at 0.5 s of {what}"),
                start.part(0.42..0.5).level(),
                end.level(),
                6.0,
            );
            near(&format!("drift of {what}"), start.part(1.0..4.0).level(), end.level(), 1.0);
            below(&format!("chatter of {what}"), end.off_note(pitch), -30.0);
            levels.push(end.level());
        }
        levels.sort_by(f64::total_cmp);
        below("the spread of levels", levels[levels.len() - 1] - levels[0], 6.0);
    }
}

#[test]
fn every_bare_key_sings_at_44_1_khz() {
    every_key_sings(44_100.0);
}

#[test]
fn every_bare_key_sings_at_96_khz() {
    every_key_sings(96_000.0);
}

#[test]
fn every_struck_key_is_in_tune_and_has_no_partial_but_its_own_and_their_octaves() {
    for rate in [44_100.0, 96_000.0] {
        let mut daw = Daw::at(rate, "Gesture=strike; Variety=0; Room=0; Air=0");
        for key in 21..=108 {
            let (sound, pitch) = (daw.reset().on(key).wait(0.2).run(2.7), hertz(key.into()));
            let (level, centre) = sound.band(pitch - 10.0..pitch + 10.0);
            // The top keys die away within these seconds.
            let (early, _) = sound.part(0.0..1.0).band(pitch - 10.0..pitch + 10.0);
            above(&format!("level of key {key}"), early, -40.0);
            near(&format!("cents of key {key}"), cents(centre, pitch), 0.0, 3.0);
            let strays = sound.spectrum().into_iter().filter(|bin| {
                // An octave that had folded back would lie on none of these.
                PAIRS
                    .iter()
                    .flat_map(|pair| [*pair, 2.0 * pair])
                    .all(|line| (bin.0 - line * pitch / PAIRS[0]).abs() > 16.0)
            });
            below(
                &format!("strays of key {key} at {rate} Hz"),
                crate::support::measure::decibels(strays.map(|bin| bin.1).sum()) - level,
                -80.0,
            );
        }
    }
}

#[test]
fn swell_takes_the_time_it_says() {
    for key in [48, 60, 84] {
        for swell in [0.15, 1.0, 4.0] {
            let mut daw = Daw::new(&format!("Gesture=rub; Human Hand=0; Spread=0; Swell={swell}"));
            let levels = daw.on(key).run(2.0 * swell).levels(swell / 25.0);
            let steady = daw.run(4.0).level();
            // Whether speaking means half the amplitude or 90 % of it.
            for short in [6.0, 0.9] {
                let time = levels.iter().position(|&level| level > steady - short).unwrap() as f64
                    * swell
                    / 25.0;
                near(
                    &format!("seconds to {short} dB short on key {key}"),
                    time,
                    swell,
                    0.3 * swell,
                );
            }
        }
    }
}

#[test]
fn swell_leaves_the_steady_sound_to_the_physics() {
    let [helped, bare] = ["0.1", "off"].map(|swell| {
        Daw::bare(&format!("Gesture=rub; Keys=measured; Swell={swell}")).on(60).run(30.0)
    });
    below(
        "with no help, at 1 s",
        bare.part(0.9..1.0).level(),
        helped.part(0.9..1.0).level() - 20.0,
    );
    near("steady level", helped.part(22.0..30.0).level(), bare.part(22.0..30.0).level(), 0.1);
}

#[test]
fn a_light_fast_stick_chatters_and_pressing_cures_it() {
    for key in [48, 60, 84] {
        let mut daw = Daw::bare("Gesture=rub; Force=1; Speed=0.5");
        above(
            &format!("chatter on key {key}"),
            daw.on(key).wait(2.0).run(8.0).off_note(hertz(key.into())),
            -20.0,
        );
        let cured = daw.set("Force=14").wait(3.0).run(3.0);
        below(&format!("chatter on key {key} at 14 N"), cured.off_note(hertz(key.into())), -35.0);
        cured.sings(key.into());
    }
}

#[test]
fn init_peaks_between_minus_18_and_minus_6() {
    for (key, velocity) in [(36, 127), (60, 64), (60, 127), (96, 100)] {
        near(
            &format!("peak of key {key}"),
            Daw::new("").midi([0x90, key, velocity]).run(3.0).peak(),
            -12.0,
            6.0,
        );
    }
}

#[test]
fn each_sung_mode_sings_the_key_and_beats_twice_its_order_a_lap() {
    for order in [2, 3, 4] {
        for key in [48, 60, 84] {
            let sound = Daw::new(&format!(
                "Gesture=rub; Force=8; Speed=0.3; Human Hand=0; Variety=0; Uneven Rim=0; Sung Partial={order}"
            ))
            .on(key)
            .wait(15.0)
            .run(8.0);
            sound.sings(key.into());
            near(
                "beats a lap",
                sound.beat_rate() * std::f64::consts::PI * 0.152 / 0.3,
                2.0 * f64::from(order),
                0.05,
            );
            below(
                "the pairs below",
                sound.band(0.0..0.9 * hertz(key.into())).0,
                sound.level() - 25.0,
            );
        }
    }
}

#[test]
fn wood_on_bowl_4_can_sing_3_0_with_six_beats_a_turn() {
    let scratch = crate::support::command::Scratch::new();
    let sound = scratch.render_bare("--body bowl-4 --set keys=measured --set sung_mode=3,0 --set force=5 --note 60 --hold 30 --length 30").part(20.0..30.0);
    near("cents", cents(sound.pitch(), 252.5), 0.0, 3.0);
    near("beats a turn", sound.beat_rate() * std::f64::consts::PI * 0.262 / 0.3, 6.0, 0.06);
}

#[test]
fn reference_transpose_and_fine_tune_move_the_pitch() {
    Daw::new("Reference Pitch=415.305").on(69).wait(1.0).run(2.0).sings(68.0);
    Daw::new("Transpose=-7; Fine Tune=25").on(69).wait(1.0).run(2.0).sings(62.25);
    near(
        "an octave over the body's own pitch",
        cents(Daw::new("Keys=measured").on(72).wait(1.0).run(2.0).pitch(), 622.3),
        0.0,
        3.0,
    );
}
