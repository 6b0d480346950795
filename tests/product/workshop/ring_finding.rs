//! `rimsong capture` on recordings in which the free ring is hard to tell from what is round it.

use std::f64::consts::{LN_10, PI, TAU};

use serde_json::Value;

use crate::support::command::{Scratch, number};
use crate::support::measure::{Noise, Sound, above, below, near};

/// Hertz, level in decibels, and fall in decibels a second.
type Tone = [f64; 3];

/// The silence before each sound, in seconds.
const LEAD_IN: f64 = 0.2;

fn gain(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

fn ring(tones: &[Tone], time: f64) -> f64 {
    let tone =
        |&[hertz, level, fall]: &Tone| gain(level - fall * time) * (TAU * hertz * time).sin();
    if time < 0.0 { 0.0 } else { tones.iter().map(tone).sum() }
}

/// Captures `seconds` of `wave`, which is a function of time, in faint noise.
fn capture(seconds: f64, wave: impl Fn(f64) -> f64) -> Value {
    let (rate, mut noise, scratch) = (22_050.0, Noise(1), Scratch::new());
    let sample = |n: usize| (0.2 * wave(n as f64 / rate - LEAD_IN) + 5e-5 * noise.normal()) as f32;
    let channel: Vec<_> = (0..((LEAD_IN + seconds) * rate) as usize).map(sample).collect();
    scratch.write_sound("in.wav", &Sound { rate, channels: [channel.clone(), channel] });
    scratch.capture("in.wav")
}

/// The fall in decibels a second of the line nearest to `hertz`, if one is within 2 Hz.
fn fall_at(found: &Value, hertz: f64) -> Option<f64> {
    let lines = found["modes"].as_array().unwrap().iter().flat_map(|mode| {
        [0, 1].map(|side| {
            ((number(&mode["frequency"][side]) - hertz).abs(), number(&mode["damping_ab"][side]))
        })
    });
    let (away, damping) = lines.min_by(|a, b| a.0.total_cmp(&b.0))?;
    (away < 2.0).then_some(damping * TAU * hertz * 20.0 / LN_10)
}

/// Asserts that each of `tones` is found, with its fall right to within `factor`.
#[track_caller]
fn has(found: &Value, tones: &[Tone], factor: f64) {
    for &[hertz, _, fall] in tones {
        let measured = fall_at(found, hertz).unwrap_or_else(|| panic!("no {hertz} Hz: {found}"));
        let is_right = (fall / factor..fall * factor).contains(&measured);
        assert!(is_right, "{hertz} Hz falls {measured} dB/s for {fall}: {found}");
    }
}

fn warns(found: &Value, words: &str) -> bool {
    found["warnings"].to_string().contains(words)
}

#[track_caller]
fn starts_at_the_strike(found: &Value) {
    near("the start", number(&found["analysed_s"][0]), LEAD_IN, 0.05);
}

#[test]
fn a_ring_ends_before_its_fade() {
    let bell = [[407.0, -4.0, 2.0], [814.0, -5.0, 4.0], [975.0, 0.0, 5.0], [1632.0, -10.0, 12.0]];
    for (from, rate) in [(1.5, 35.0), (1.0, 50.0), (3.0, 20.0)] {
        let found = capture(7.0, |time| ring(&bell, time) * gain(-rate * (time - from).max(0.0)));
        has(&found, &bell, 1.1);
        starts_at_the_strike(&found);
        below("the end", number(&found["analysed_s"][1]), LEAD_IN + from + 0.1);
        assert!(from > 2.0 || warns(&found, "fade"), "{found}");
    }
}

#[test]
fn the_faded_end_of_a_rub_is_no_free_ring() {
    let fades: [fn(f64) -> f64; 3] =
        [|left| left, |left| (0.5 * PI * left).sin(), |left| gain(-20.0 * (1.0 - left))];
    for (fade, pulses) in fades.into_iter().flat_map(|fade| [(fade, 1.3), (fade, 3.0)]) {
        let found = capture(4.6, |time| {
            let level = (1.0 - 0.6 * (PI * pulses * time).sin().powi(2)) * (3.0 * time).min(1.0);
            ring(&[[1808.0, 0.0, 0.0]], time) * level * fade(((4.6 - time) / 0.45).min(1.0))
        });
        assert!(warns(&found, "no free ring"), "{pulses} pulses a second: {found}");
    }
}

#[test]
fn a_swung_handbell_is_taken_from_its_strike() {
    let steady = [[745.0, -8.0, 8.0], [3311.0, -12.0, 30.0], [4598.0, -8.0, 45.0]];
    let swung = [[2169.0, 0.0, 15.0]];
    for (seconds, phase) in [(2.0, 0.0), (3.0, 0.25), (2.5, 0.5), (4.0, 0.75)] {
        let swing = |time: f64| gain(6.0 * (TAU * (2.0 * time + phase)).sin());
        let found = capture(seconds, |time| ring(&steady, time) + ring(&swung, time) * swing(time));
        starts_at_the_strike(&found);
        has(&found, &steady, 1.1);
        has(&found, &swung, 1.5);
        assert_eq!(found["modes"].as_array().unwrap().len(), 4, "{found}");
    }
}

#[test]
fn a_light_second_tap_does_not_move_the_start() {
    let glass = [[950.0, 0.0, 25.0], [2157.0, -2.0, 65.0], [3111.0, -20.0, 76.0]];
    for delay in [0.15, 0.2513] {
        let found =
            capture(2.5, |time| ring(&glass, time) + gain(-16.0) * ring(&glass, time - delay));
        starts_at_the_strike(&found);
        has(&found, &glass, 1.5);
    }
}

#[test]
fn a_tone_that_grows_is_kept_or_warned_of() {
    for level in [-6.0, -20.0] {
        let found = capture(16.0, |time| {
            ring(&[[412.0, 0.0, 0.0], [414.5, -3.0, 0.0]], time)
                * gain(-4.0 * (time - 10.0).max(0.0))
                + ring(&[[1155.0, level - 16.0, -1.0]], time)
        });
        assert!(fall_at(&found, 1155.0).is_some() || warns(&found, "1155 Hz"), "{found}");
    }
}

#[test]
fn the_tone_of_the_room_is_left_out_and_a_deep_fundamental_is_not() {
    let bowl = [[526.0, 0.0, 1.3], [1413.0, 0.0, 2.6], [2626.0, -15.0, 6.0]];
    for (room, since) in [([48.2, -28.0, 0.5], 0.0), ([310.0, -28.0, 0.5], LEAD_IN)] {
        let found = capture(10.0, |time| ring(&bowl, time) + ring(&[room], time + since));
        has(&found, &bowl, 1.05);
        assert_eq!(fall_at(&found, room[0]), None, "{found}");
    }
    let deep = [[66.0, -22.0, 0.6], [190.0, 0.0, 0.8], [370.0, -6.0, 1.2]];
    has(&capture(10.0, |time| ring(&deep, time)), &deep, 1.05);
}

#[test]
fn a_moving_microphone_does_not_shorten_the_ring() {
    let tone = [[2148.0, 0.0, 8.0]];
    for phase in [0.0, 0.25, 0.5, 0.75] {
        let moved = |time: f64| gain(8.5 * ((TAU * (time / 4.5 + phase)).cos() - 1.0));
        let found = capture(9.0, |time| ring(&tone, time) * moved(time));
        has(&found, &tone, 1.5);
        above("the end", number(&found["analysed_s"][1]), 4.5);
    }
}

#[test]
fn a_faint_line_is_kept_beside_a_strong_one_that_falls_unevenly() {
    let others = [[407.0, -4.0, 4.0], [814.0, -5.0, 4.0], [1632.0, -10.0, 12.0]];
    for hertz in [955.0, 992.0, 1001.0] {
        let faint = [[hertz, -23.0, 7.0]];
        let found = capture(5.0, |time| {
            let drift = 0.3 * (-time).exp() / 975.0;
            let strong = ring(&[[975.0, 0.0, 6.0]], time + drift) * gain(2.0 * (4.0 * time).sin());
            strong + ring(&others, time) + ring(&faint, time)
        });
        has(&found, &faint, 1.5);
    }
}
