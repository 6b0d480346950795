//! The waveguide engine, the finger and the bow.

use crate::support::command::{Scratch, number, shared};
use crate::support::daw::Daw;
use crate::support::measure::{Sound, above, below, cents, hertz, near};

const ENGINES: [&str; 2] = ["modal", "waveguide"];

#[test]
fn a_struck_waveguide_has_its_bodys_partials_decays_and_beats() {
    let scratch = Scratch::new();
    for rate in [44_100, 96_000] {
        let struck = |flags: &str| {
            scratch.render_bare(&format!("--set engine=waveguide --set keys=measured --set gesture=strike --set stick=metal --note 60 --rate {rate} {flags}"))
        };
        let sound = struck("--body bowl-2-symmetric --length 4");
        for frequency in [314.0, 836.0, 1519.0, 2360.0, 3341.0, 4462.0, 5696.0] {
            let [(first, centre), (second, _)] = [0.5, 2.5].map(|start| {
                sound.part(start..start + 1.0).band(frequency - 20.0..frequency + 20.0)
            });
            near(
                &format!("cents of {frequency} Hz at {rate} Hz"),
                cents(centre, frequency),
                0.0,
                3.0,
            );
            let expected = 2.0 * 8.686 * 5e-5 * std::f64::consts::TAU * frequency;
            near(
                &format!("decibels lost by {frequency} Hz at {rate} Hz"),
                first - second,
                expected,
                0.1 * expected,
            );
        }
        near(
            "Bowl 2's beat",
            struck("--set brightness=-100 --length 10").part(2.0..10.0).beat_rate(),
            1.9,
            0.19,
        );
    }
}

#[test]
fn glasses_and_bowls_sing_every_key_in_both_engines() {
    for preset in [
        "glass-harmonica",
        "wine-glasses",
        "bowed-glass",
        "waveguide-glass",
        "bowed-bowl",
        "waveguide-bowl",
        "suede-bowl",
        "crystal-bowl",
        "init",
    ] {
        // One file plays them all: each key is held for 3 s, and All Sound Off follows.
        let track: Vec<u8> = (48..=96)
            .flat_map(|key| [0, 0x90, key, 100, 6, 0xb0, 120, 0])
            .chain([0, 0xff, 0x2f, 0])
            .collect();
        let scratch = Scratch::new();
        scratch.write(
            "keys.mid",
            [
                b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk",
                &(track.len() as u32).to_be_bytes()[..],
                &track,
            ]
            .concat(),
        );
        for engine in ENGINES {
            let sound = scratch
                .render(&format!("keys.mid --preset {preset} --set engine={engine} --rate 44100"));
            for (start, key) in (0..).step_by(3).map(f64::from).zip(48..=96) {
                let (held, what) = (
                    sound.part(start + 1.6..start + 3.0),
                    format!("key {key} of {preset}, {engine}"),
                );
                near(&format!("cents of {what}"), cents(held.pitch(), hertz(key.into())), 0.0, 5.0);
                above(&what, held.level(), -28.0);
                if preset == "glass-harmonica" {
                    near(
                        &format!("level at 0.2 s of {what}"),
                        sound.part(start + 0.15..start + 0.2).level(),
                        held.level(),
                        3.0,
                    );
                }
            }
        }
    }
}

fn finger_on_glass(engine: &str, flags: &str) -> Sound {
    Scratch::new().render(&format!("--preset wine-glasses --set keys=measured --set engine={engine} --note 60 --hold 8 --length 8 {flags}")).part(2.0..8.0)
}

#[test]
fn a_finger_pulses_and_a_bow_does_not() {
    for engine in ENGINES {
        for speed in [0.25, 0.3, 0.4] {
            near(
                &format!("pulses at {speed} m/s, {engine}"),
                finger_on_glass(engine, &format!("--set speed={speed} --set human=0")).beat_rate(),
                6.0,
                2.0,
            );
        }
        let levels = finger_on_glass(engine, "--set stick=bow --set human=0 --set room=0")
            .side(0)
            .levels(0.05);
        assert!(
            levels.iter().all(|level| (level - levels[0]).abs() < 0.5),
            "the bow's tone wavers in {engine}: {levels:?}"
        );
    }
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn the_second_harmonic_of_a_glass_is_within_10_db_of_a_recordings() {
    let harmonics = |sound: &Sound| {
        [2.0, 3.0, 4.0].map(|harmonic| {
            sound.band(733.4 * harmonic - 25.0..733.4 * harmonic + 25.0).0
                - sound.band(708.0..758.0).0
        })
    };
    let scratch = Scratch::new();
    scratch.bring(&shared("recordings/wineglass_rubbed.flac"), "glass.flac");
    scratch.ffmpeg("-i glass.flac -c:a pcm_f32le glass.wav");
    let recorded = harmonics(&scratch.sound("glass.wav"));
    for engine in ENGINES {
        let played = harmonics(&finger_on_glass(engine, ""));
        println!("{engine}: {played:.0?} dB, recorded: {recorded:.0?} dB");
        near(engine, played[0], recorded[0], 10.0);
    }
}

#[test]
fn the_hyperbolic_curve_has_its_own_slope() {
    // Small motions grow as F |μ'(V)| / (2 m j²) - ζω. At 0.1 m/s, μ' is 2 / e or 2 / 4.
    let scratch = Scratch::new();
    scratch.write("one.toml", "format = 1\nname = 'x'\ndiameter = 20\n[[mode]]\norder = 2\nfrequency = [400, 300]\ndamping = 0\nmass = 1\n");
    for (curve, slope) in [("exponential", 2.0 / std::f64::consts::E), ("hyperbolic", 0.5)] {
        let amplitude = |length| {
            number(&scratch.json(&format!("simulate --body one.toml --force 8 --speed 0.1 --stick bow --mu-static 0.4 --mu-dynamic 0.2 --friction {curve} --length {length}"))["amplitude"])
        };
        // The means of the last thirds are 5/6 s apart.
        near(curve, (amplitude(7) / amplitude(6)).ln() / (5.0 / 6.0), slope, 0.1 * slope);
    }
}

#[test]
fn swell_controllers_and_tuning_work_in_the_waveguide() {
    let mut daw = Daw::bare("Engine=waveguide; Gesture=rub; Swell=1; Fine Tune=50");
    let levels = daw.on(57).run(3.0).levels(0.05);
    near(
        "swell",
        0.05 * levels.iter().position(|&level| level > levels[59] - 3.0).unwrap() as f64,
        1.0,
        0.3,
    );
    let bent = daw.midi([0xe0, 0, 0]).cc(1, 127).wait(2.0).run(4.0);
    bent.sings(55.5);
    near("the beat with the wheel up", bent.beat_rate(), 5.03, 0.1);
    below("the damping pedal", daw.off(57).cc(67, 127).wait(0.7).run(0.1).peak(), -200.0);
}

#[test]
fn switching_engine_under_a_chord_neither_clicks_nor_hangs() {
    let mut daw = Daw::new("Release Damping=100; Air=0");
    let keys = [41, 45, 48];
    keys.into_iter().for_each(|key| _ = daw.on(key));
    for engine in ["waveguide", "modal", "waveguide"] {
        let across = daw.wait(1.0).run(0.1).then(&daw.set(&format!("Engine={engine}")).run(0.5));
        below("the click", across.peak_above(5000.0), -70.0);
        let after = daw.run(2.0);
        keys.into_iter()
            .for_each(|key| above("a held key", after.level_at(hertz(key.into())), -25.0));
    }
    keys.into_iter().for_each(|key| _ = daw.off(key));
    below("after the keys", daw.wait(0.8).run(0.1).peak(), -200.0);
}
