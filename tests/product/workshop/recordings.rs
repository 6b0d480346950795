//! `rimsong capture` on what owners bring: slow beats, rubs, and what phones do to a sound.

use std::f64::consts::{LN_10, TAU};

use serde_json::{Value, json};

use crate::support::command::{Scratch, number};
use crate::support::measure::{Noise, Sound, near};
use crate::workshop::capture::{captured, centre, changed};

/// Hertz, amplitude, and fall in decibels a second.
type Tone = [f64; 3];

/// `tones` ringing for `seconds`, after the first has been rubbed for `rubbed`, in white `noise`.
fn signal(tones: &[Tone], rate: f64, rubbed: f64, seconds: f64, noise: f64) -> Sound {
    let mut random = Noise(tones[0][0].to_bits());
    let pulses = 1.0 + 3.0 * random.unit();
    let mut sample = |time: f64| {
        let tone = |&[hertz, amplitude, fall]: &Tone| {
            if time >= 0.0 {
                amplitude * 10f64.powf(-fall * time / 20.0) * (TAU * hertz * time).sin()
            } else if hertz < 1.2 * tones[0][0] {
                let pulse = 1.0 - 0.7 * (0.5 * TAU * pulses * time).sin().powi(2);
                amplitude * pulse * (time + rubbed).min(1.0) * (TAU * tones[0][0] * time).sin()
            } else {
                0.0
            }
        };
        (0.3 * tones.iter().map(tone).sum::<f64>() + noise * random.normal()) as f32
    };
    let channel: Vec<_> = (0..((rubbed + seconds) * rate) as usize)
        .map(|n| sample(n as f64 / rate - rubbed))
        .collect();
    Sound { rate, channels: [channel.clone(), channel] }
}

fn struck(tones: &[Tone], seconds: f64) -> Sound {
    signal(tones, 22_050.0, 0.0, seconds, 1e-3)
}

/// Asserts that `found` has a mode for each of `tones`, and no other.
#[track_caller]
fn has(what: &str, found: &Value, tones: &[Tone], tolerance: f64) {
    let mut modes: Vec<[f64; 2]> = Vec::new();
    for mode in found["modes"].as_array().unwrap() {
        modes.extend([0, 1].map(|side| {
            let hertz = number(&mode["frequency"][side]);
            [hertz, number(&mode["damping_ab"][side]) * TAU * hertz * 20.0 / LN_10]
        }));
    }
    modes.dedup();
    assert_eq!(modes.len(), tones.len(), "{what}: {found}");
    for ([hertz, fall], tone) in modes.into_iter().zip(tones) {
        near(&format!("{what}: hertz"), hertz, tone[0], 0.03 + 0.005 * tone[2]);
        near(&format!("{what}: the fall of {hertz} Hz"), fall, tone[2], tolerance * tone[2]);
    }
}

#[test]
fn a_slow_beat_is_kept_at_any_length() {
    let tones = [[200.0, 1.0, 1.5], [201.4, 0.9, 1.5], [560.0, 0.5, 3.0]];
    for seconds in [3.0, 15.0, 40.0] {
        has(
            &format!("{seconds} s"),
            &captured(&Scratch::new(), &struck(&tones, seconds)),
            &tones,
            0.05,
        );
    }
}

#[test]
fn a_seeded_sweep_of_bowls_has_no_refusal_and_no_lost_beat() {
    let mut random = Noise(16);
    for case in 0..40 {
        let mut between = |low: f64, high: f64| low * (high / low).powf(random.unit());
        let (hertz, split, fall) = (between(80.0, 2000.0), between(0.3, 12.0), between(1.0, 6.0));
        let tones = [
            [hertz, 1.0, fall],
            [hertz + split, between(0.4, 1.0), fall * between(0.5, 2.0)],
            [2.75 * hertz, 0.3, 2.0 * fall],
        ];
        let rubbed = if case % 2 == 0 { 0.0 } else { between(3.0, 25.0) };
        let sound = signal(&tones, 16_000.0, rubbed, between(3.0, 30.0), 1e-3);
        let what = format!("{tones:.2?}, rubbed for {rubbed:.1} s of {:.1}", sound.seconds());
        has(&what, &captured(&Scratch::new(), &sound), &tones, 0.15);
    }
}

#[test]
fn the_free_ring_after_a_rub_is_found_and_a_rub_alone_gives_a_guess() {
    let (scratch, tones) = (Scratch::new(), [[300.0, 1.0, 4.0]]);
    for rubbed in [3.0, 25.0] {
        let sound = signal(&tones, 22_050.0, rubbed, 6.0, 1e-3);
        let found = captured(&scratch, &sound);
        has("free", &found, &tones, 0.05);
        near("its start", number(&found["analysed_s"][0]), rubbed + 0.1, 0.2);
        let found = captured(&scratch, &sound.part(0.0..rubbed));
        near("the rubbed tone", centre(&found["modes"][0]), 300.0, 0.1);
        assert!(found["warnings"].to_string().contains("decays and beats are guesses"), "{found}");
    }
}

#[test]
fn a_and_b_have_their_own_decay_when_struck_again() {
    let (scratch, tones) = (Scratch::new(), [[1100.0, 1.0, 80.0], [1101.5, 0.08, 12.0]]);
    let sound = struck(&tones, 4.0);
    has("a lid", &captured(&scratch, &sound), &tones, 0.05);
    let again = scratch.render("--body body.toml --set keys=measured --set gesture=strike --set room=0 --note 60 --length 3");
    let [recorded, played] = [sound, again].map(|sound| {
        let level = |seconds| sound.part(seconds).level_at(1100.0);
        [0.8..1.0, 2.0..2.2].map(|later| level(0.02..0.1) - level(later))
    });
    near("the quick fall", played[0], recorded[0], 3.0);
    near("the slow one", played[1] - played[0], recorded[1] - recorded[0], 1.0);
}

#[test]
fn what_a_phone_does_is_survived_and_warned_of() {
    let scratch = Scratch::new();
    let held = [[400.0, 1.0, -0.2], [1120.0, 0.7, 5.0], [2100.0, 0.4, 10.0]];
    let found = captured(&scratch, &struck(&held, 8.0));
    near("the fundamental", centre(&found["modes"][0]), 400.0, 0.1);
    assert!(found["warnings"].to_string().contains("400 Hz does not decay"), "{found}");

    let tones = [[400.0, 1.0, 6.0], [1120.0, 0.7, 9.0], [2100.0, 0.4, 14.0]];
    let compressed =
        changed(struck(&tones, 8.0), |_, time, sample| sample * 10f64.powf(0.2 * time));
    let found = captured(&scratch, &compressed);
    assert!(found["warnings"].to_string().contains("too long"), "{found}");
    let gated = changed(struck(&tones, 8.0), |_, time, sample| {
        sample * (20.0 * (3.0 - time)).clamp(0.0, 1.0)
    });
    has("a gate", &captured(&scratch, &gated), &tones, 0.05);

    let quick = [[500.0, 1.0, 35.0], [1400.0, 0.6, 42.0], [2600.0, 0.5, 50.0]];
    has("noise", &captured(&scratch, &signal(&quick, 44_100.0, 0.0, 5.0, 0.05)), &quick, 0.15);
}

#[test]
fn orders_follow_a_shallow_bowl_and_no_mode_lies_at_a_sum_of_others() {
    let scratch = Scratch::new();
    let shallow = [85.0, 303.0, 628.0, 981.0, 1358.0].map(|hertz| [hertz, 0.5, 5.0]);
    let found = captured(&scratch, &struck(&shallow, 8.0));
    let orders: Vec<_> =
        found["modes"].as_array().unwrap().iter().map(|mode| &mode["order"]).collect();
    assert_eq!(json!(orders), json!([2, 3, 4, 5, 6]));
    let tones = [[297.0, 1.0, 2.0], [297.8, 0.8, 2.0], [830.0, 0.9, 4.0]];
    let distorted = changed(struck(&tones, 8.0), |_, _, sample| sample + 0.4 * sample * sample);
    has("distorted", &captured(&scratch, &distorted), &tones, 0.05);
}

#[test]
fn levels_are_true_at_a_low_rate_and_a_faint_fundamental_rubs_as_loud_as_any() {
    let scratch = Scratch::new();
    let sound = signal(
        &[[500.0, 1.0, 3.0], [1400.0, 0.6, 5.0], [7800.0, 0.3, 9.0]],
        16_000.0,
        0.0,
        6.0,
        1e-3,
    );
    captured(&scratch, &sound);
    let again = scratch.render("--body body.toml --set keys=measured --set gesture=strike --set room=0 --note 60 --length 2");
    let [recorded, played] =
        [sound.part(0.0..2.0), again].map(|sound| sound.level_at(7800.0) - sound.level_at(500.0));
    near("7800 Hz", played, recorded, 3.0);

    let faint = [[200.0, 0.05, 4.0], [560.0, 1.0, 4.0], [1050.0, 0.6, 6.0], [1650.0, 0.8, 8.0]];
    has("faint", &captured(&scratch, &struck(&faint, 8.0)), &faint, 0.05);
    let rub = |body: &str| {
        scratch
            .render(&format!("--body {body} --set gesture=rub --note 60 --hold 4 --length 4"))
            .part(2.0..4.0)
            .level()
    };
    near("the rub", rub("body.toml"), rub("bowl-2"), 4.0);
}

#[test]
fn a_start_and_an_end_overrule_the_choice_of_ring() {
    let (scratch, first, second) = (Scratch::new(), [[300.0, 1.0, 9.0]], [[470.0, 0.3, 14.0]]);
    let sound = struck(&first, 6.0).then(&struck(&second, 3.0));
    has("unasked", &captured(&scratch, &sound), &first, 0.05);
    let found = scratch.capture("in.wav --start 5.9 --end 8");
    has("asked", &found, &second, 0.05);
    assert_eq!(found["analysed_s"][1], 8.0);
}

#[test]
fn a_strike_that_a_compressor_holds_level_is_not_taken_for_a_rub() {
    let tones = [[340.0, 1.0, 1.0], [341.6, 0.9, 1.0], [890.0, 0.6, 3.0], [1545.0, 0.5, 9.0]];
    let mut sound = struck(&tones, 10.0);
    for channel in &mut sound.channels {
        let mut power = 0.05;
        for sample in channel {
            power += (*sample * *sample - power) / 4000.0;
            *sample *= 0.2 * power.powf(-0.45);
        }
    }
    let found = captured(&Scratch::new(), &sound);
    near("the start", number(&found["analysed_s"][0]), 0.0, 0.1);
    let modes = found["modes"].as_array().unwrap();
    for hertz in [340.8, 890.0, 1545.0] {
        assert!(modes.iter().any(|mode| (centre(mode) - hertz).abs() < 2.0), "{found}");
    }
    assert!(found["warnings"].to_string().contains("automatic gain"), "{found}");
}
