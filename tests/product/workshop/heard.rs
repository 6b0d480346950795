//! A captured body as its owner hears it: the beat in every channel, the pitch and the octave.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::command::{Scratch, number, shared};
use crate::support::measure::{Noise, Sound, above, below, cents, hertz, near};
use crate::workshop::capture::captured;

/// Hertz, decibels, and fall in decibels a second.
pub type Tone = (f64, f64, f64);

const RATE: f64 = 44_100.0;
const STRUCK: &str = "--body body.toml --set gesture=strike --set room=0";

/// Each channel's `sample` at each time, after 0.2 s of silence and in faint noise.
pub fn recording(seconds: f64, sample: impl Fn(usize, f64) -> f64) -> Sound {
    let channel = |side| {
        let mut noise = Noise(23);
        let times = (0..((seconds + 0.2) * RATE) as usize).map(|n| n as f64 / RATE - 0.2);
        let sound = times.map(|time| if time < 0.0 { 0.0 } else { 0.2 * sample(side, time) });
        sound.map(|sample| (sample + 1e-4 * noise.normal()) as f32).collect()
    };
    Sound { rate: RATE, channels: [0, 1].map(channel) }
}

pub fn ring(tones: &[Tone], time: f64) -> f64 {
    let tone = |&(hertz, level, fall): &Tone| {
        10f64.powf((level - fall * time) / 20.0) * (TAU * hertz * time).sin()
    };
    tones.iter().map(tone).sum()
}

pub fn struck(tones: &[Tone], seconds: f64) -> Sound {
    recording(seconds, |_, time| ring(tones, time))
}

/// The depth in decibels of the beat at `frequency` in the left, the right and their sum, over the
/// two seconds from `start`.
fn beat_depths(sound: &Sound, frequency: f64, start: f64) -> [f64; 3] {
    let [left, right] = &sound.channels;
    let sum: Vec<_> = left.iter().zip(right).map(|(left, right)| left + right).collect();
    [left, right, &sum].map(|channel| {
        let sound = Sound { rate: sound.rate, channels: [channel.clone(), channel.clone()] };
        let times = (0..200).map(|step| start + 0.01 * f64::from(step));
        let level = |time: f64| sound.part(time..time + 0.04).level_at(frequency);
        let levels: Vec<_> = times.map(level).collect();
        // Each dip is measured from the crests either side of it, which takes the decay out.
        let crest = |levels: &[f64]| levels.iter().copied().fold(f64::MIN, f64::max);
        let depth = |at: usize| {
            0.5 * (crest(&levels[at - 50..at]) + crest(&levels[at..at + 50])) - levels[at]
        };
        (50..150).map(depth).fold(0.0, f64::max)
    })
}

#[track_caller]
pub fn beats_as_recorded(sound: &Sound, frequency: f64, tolerance: f64) {
    let scratch = Scratch::new();
    captured(&scratch, sound);
    let again = scratch.render(&format!("{STRUCK} --set keys=measured --note 60 --length 3"));
    let wanted = beat_depths(sound, frequency, 0.3);
    for (channel, depth) in beat_depths(&again, frequency, 0.1).into_iter().enumerate() {
        near(&format!("channel {channel} at {frequency} Hz"), depth, wanted[channel], tolerance);
    }
}

#[test]
fn a_mono_beat_is_as_deep_in_each_channel_and_their_sum() {
    let tones = [(300.0, 0.0, 2.0), (302.0, -2.0, 2.0), (830.0, -8.0, 4.0), (1550.0, -15.0, 9.0)];
    let sound = struck(&tones, 8.0);
    near("the recorded depth", beat_depths(&sound, 301.0, 0.3)[2], 17.0, 2.0);
    beats_as_recorded(&sound, 301.0, 1.5);
    let upper = [(210.0, 0.0, 2.0), (580.0, -9.0, 3.0), (583.0, -3.0, 3.0), (1090.0, -10.0, 6.0)];
    beats_as_recorded(&struck(&upper, 8.0), 581.5, 1.5);
}

#[test]
fn a_stereo_beat_keeps_its_own_depth_in_each() {
    for right in [-12.0, -5.0] {
        let tones = |side: usize| [(300.0, 0.0, 2.0), (302.0, [-3.0, right][side], 2.0)];
        beats_as_recorded(&recording(8.0, |side, time| ring(&tones(side), time)), 301.0, 1.5);
    }
}

fn rub(scratch: &Scratch, flags: &str) -> Sound {
    let flags = format!("--body body.toml --set gesture=rub --hold 10 --length 10 {flags}");
    scratch.render(&flags).part(2.0..10.0)
}

/// How far a rub on `key` is from it in cents, and the range of its two-second levels in decibels.
fn rub_on_key(scratch: &Scratch, key: u8) -> (f64, f64) {
    let sound = rub(scratch, &format!("--note {key}"));
    let levels = sound.levels(2.0);
    let [least, most] =
        [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
    above("the rub", least, -45.0);
    (cents(sound.pitch(), hertz(key.into())), most - least)
}

#[track_caller]
fn is_in_tune_struck_and_rubbed(tones: &[Tone], pitch: f64) -> Value {
    let scratch = Scratch::new();
    let found = captured(&scratch, &struck(tones, 5.0));
    near("the pitch", cents(number(&found["pitch"]), pitch), 0.0, 3.0);
    for key in [48, 60, 69, 72] {
        let spectrum = scratch.render(&format!("{STRUCK} --note {key} --length 2")).even_spectrum();
        let wanted = hertz(key.into());
        let round_it = spectrum.iter().filter(|bin| cents(bin.0, wanted).abs() < 300.0);
        let line = round_it.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        near(&format!("a strike on key {key}"), cents(line, wanted), 0.0, 5.0);
        let (cents, range) = rub_on_key(&scratch, key);
        near(&format!("a rub on key {key}"), cents, 0.0, 5.0);
        below(&format!("the unsteadiness of key {key}"), range, 3.0);
    }
    found
}

#[test]
fn a_handbell_is_named_by_its_fundamental() {
    #[rustfmt::skip]
    let tones = [
        (832.0, 0.0, 9.0), (2415.0, 0.0, 49.0), (3147.0, -10.0, 15.0), (5055.0, 0.0, 55.0),
        (6623.0, 0.0, 50.0), (7380.0, 0.0, 134.0), (9500.0, -3.0, 90.0), (10_150.0, -3.0, 100.0),
        (12_700.0, -5.0, 120.0),
    ];
    is_in_tune_struck_and_rubbed(&tones, 832.0);
}

#[test]
fn a_lopsided_pair_is_tuned_by_its_louder_line_and_says_so() {
    let tones = [(551.0, -20.0, 8.0), (561.0, 0.0, 8.0), (1549.0, -8.0, 3.0), (2830.0, -12.0, 5.0)];
    let found = is_in_tune_struck_and_rubbed(&tones, 561.0);
    assert_eq!(found["note"], "C#5");
    near("the cents", number(&found["cents"]), 20.6, 1.0);
    assert!(found["summary"].as_str().unwrap().starts_with("C#5 +20 cents"), "{found}");
}

#[test]
fn of_crowded_pairs_the_loudest_sings() {
    #[rustfmt::skip]
    let tones = [
        (2860.0, -6.0, 7.0), (2873.5, -10.0, 7.0), (2934.0, 0.0, 8.0), (2950.0, -14.0, 6.0),
        (5535.0, -15.0, 25.0),
    ];
    is_in_tune_struck_and_rubbed(&tones, 2934.0);
}

#[test]
fn a_bowl_sings_the_partial_that_was_rubbed_unless_another_is_chosen() {
    let tones =
        [(192.0, -26.0, 5.0), (544.0, 0.0, 4.0), (1020.0, -25.0, 8.0), (1610.0, -25.0, 8.0)];
    let louder_fundamental = [(192.0, -8.0, 5.0), tones[1], tones[2]];
    for tones in [&tones[..], &louder_fundamental] {
        let sound = recording(13.0, |_, time| match time - 7.0 {
            free @ 0.0.. => ring(tones, free),
            rubbed => {
                let pulse = 1.0 - 0.6 * (0.5 * TAU * 2.0 * rubbed).sin().powi(2);
                pulse * time.min(1.0) * (TAU * 544.0 * rubbed).sin()
            }
        });
        let (scratch, measured) = (Scratch::new(), "--set keys=measured --note 60");
        assert_eq!(captured(&scratch, &sound)["sung"], 2);
        near("as rubbed", cents(rub(&scratch, measured).pitch(), 544.0), 0.0, 5.0);
        near("on a key", rub_on_key(&scratch, 60).0, 0.0, 5.0);
        assert_eq!(scratch.capture("in.wav --sung 1")["sung"], 1);
        near("as chosen", cents(rub(&scratch, measured).pitch(), 192.0), 0.0, 5.0);
        scratch.refuses("capture in.wav --sung 9 -o body.toml", "has no partial 9 to sing");
    }
}

#[test]
fn a_rub_is_heard_however_it_ends_and_an_earlier_strike_is_no_rub() {
    let tones = [(192.0, -8.0, 5.0), (544.0, 0.0, 4.0), (1020.0, -25.0, 8.0)];
    for (depth, pulses, phase) in [(0.9, 1.3, 1.0), (0.3, 3.1, 3.0)] {
        let sound = recording(10.0, |_, time| match time - 5.0 {
            free @ 0.0.. => ring(&tones, free),
            rubbed => {
                let pulse = 1.0 - depth * (0.5 * TAU * pulses * rubbed).sin().powi(2);
                pulse * (TAU * 544.0 * rubbed + phase).sin()
            }
        });
        assert_eq!(captured(&Scratch::new(), &sound)["sung"], 2, "at {pulses} pulses a second");
    }
    let slow = [(192.0, -8.0, 1.0), (544.0, 0.0, 1.5), (1020.0, -15.0, 8.0)];
    let twice = recording(12.0, |_, time| ring(&slow, if time < 3.5 { time } else { time - 3.5 }));
    assert_eq!(captured(&Scratch::new(), &twice)["sung"], 1);
}

#[test]
fn a_bell_keeps_a_faint_nominal_at_exactly_twice_its_prime() {
    #[rustfmt::skip]
    let tones = [
        (427.0, -3.0, 2.0), (853.0, 0.0, 5.0), (1021.0, -2.0, 6.0), (1706.0, -12.0, 12.0),
        (2553.0, -8.0, 15.0),
    ];
    let found = captured(&Scratch::new(), &struck(&tones, 5.0));
    assert_eq!(found["family"], "bell");
    near("the nominal", number(&found["modes"][3]["frequency"][0]), 1706.0, 0.5);
}

#[test]
fn a_loud_octave_after_a_rub_is_radiated_and_is_no_mode() {
    let sound = recording(10.0, |_, time| {
        let pulse = 1.0 - 0.4 * (TAU * time).sin().powi(2);
        let size = if time < 5.0 { pulse * time.min(1.0) } else { (0.6 * (5.0 - time)).exp() };
        size * (TAU * 297.0 * time).sin() + 0.7 * size * size * (TAU * 594.0 * time).sin()
    });
    let scratch = Scratch::new();
    assert_eq!(captured(&scratch, &sound)["modes"].as_array().unwrap().len(), 1);
    let rubbed = rub(&scratch, "--set keys=measured --note 60");
    above("the octave", rubbed.level_at(594.0) - rubbed.level_at(297.0), -30.0);
}

#[test]
fn the_octave_is_as_strong_as_in_the_recording() {
    let tones = [(75.0, 0.0, 0.6), (76.3, -2.0, 0.6), (226.0, -1.0, 0.7), (446.0, -17.0, 1.0)];
    let octave = |sound: &Sound| {
        let scratch = Scratch::new();
        captured(&scratch, sound);
        let again = scratch.render(&format!("{STRUCK} --set keys=measured --note 60 --length 2"));
        [sound.part(0.2..2.2), again].map(|sound| sound.level_at(151.3) - sound.level_at(75.6))
    };
    below("with none recorded", octave(&struck(&tones, 10.0))[1], -60.0);
    let radiating = recording(10.0, |_, time| {
        ring(&tones, time) + 0.04 * (ring(&tones[..2], time).powi(2) - 0.8 * (-0.14 * time).exp())
    });
    let [recorded, played] = octave(&radiating);
    near("with one recorded", played, recorded, 3.0);
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_body_captured_from_a_real_recording_rubs_in_tune_and_steadily() {
    let (mut count, mut faults) = (0, Vec::new());
    for folder in ["recordings", "more-recordings", "owners", "sets/glasses", "sets/carillon"] {
        for path in shared(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let (scratch, name) = (Scratch::new(), path.file_name().unwrap().to_str().unwrap());
            scratch.bring(&path, name);
            scratch.capture(name);
            count += 1;
            for key in [48, 60, 72] {
                let (cents, range) = rub_on_key(&scratch, key);
                if cents.abs() > 5.0 || range > 3.0 {
                    faults.push(format!("{name}, key {key}: {cents:.1} cents, {range:.1} dB"));
                }
            }
        }
    }
    assert!(count >= 81 && faults.is_empty(), "of {count}: {faults:#?}");
}
