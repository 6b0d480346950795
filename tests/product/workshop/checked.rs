//! What a capture keeps once it has struck its body and compared that with the recording.

use std::f64::consts::TAU;

use super::capture::{captured, centre};
use super::heard::{Tone, beats_as_recorded, recording, ring};
use crate::support::command::{Scratch, number, shared};
use crate::support::measure::{Noise, cents, near};

const BOWL: [Tone; 4] =
    [(526.0, 0.0, 1.3), (1413.0, 0.0, 2.6), (2626.0, -10.0, 6.0), (4122.0, -12.0, 18.0)];

#[track_caller]
fn has_only_the_bowl(found: &serde_json::Value) {
    let modes: Vec<_> =
        found["modes"].as_array().unwrap().iter().map(|mode| centre(mode).round()).collect();
    assert_eq!(modes, BOWL.map(|tone| tone.0));
    near("the pitch", number(&found["pitch"]), 526.0, 0.1);
}

#[test]
fn a_blip_after_the_strike_is_no_mode() {
    for (blip, start) in [((15_041.0, -30.0, 3000.0), 0.03), ((9000.0, -20.0, 1500.0), 0.05)] {
        let mut sound = recording(6.0, |_, time| {
            ring(&BOWL, time) + if time > start { ring(&[blip], time - start) } else { 0.0 }
        });
        has_only_the_bowl(&captured(&Scratch::new(), &sound));
        sound = sound.part(0.2..6.2);
        has_only_the_bowl(&captured(&Scratch::new(), &sound));
    }
}

#[test]
fn a_knock_of_noise_is_no_mode_and_a_brief_line_is() {
    for seed in 0..6 {
        let mut noise = Noise(seed);
        let knock: Vec<_> = (0..44_100)
            .map(|index| 0.3 * noise.normal() * (-f64::from(index) / 1500.0).exp())
            .collect();
        let sound = recording(4.0, |_, time| {
            ring(&BOWL, time) + knock.get((44_100.0 * time) as usize).unwrap_or(&0.0)
        });
        has_only_the_bowl(&captured(&Scratch::new(), &sound));
    }
    let found = captured(
        &Scratch::new(),
        &recording(4.0, |_, time| ring(&BOWL, time) + ring(&[(5900.0, -15.0, 300.0)], time)),
    );
    near("the brief line", centre(&found["modes"][4]), 5900.0, 3.0);
}

#[test]
fn a_beat_whose_rate_wanders_is_as_deep_as_it_was() {
    for (level, wander) in [(0.45, 1.6), (0.7, 2.2)] {
        let sound = recording(8.0, |_, time| {
            let drift = 3.0 * (0.9 * time).sin();
            let pair = (TAU * 817.0 * time + drift).sin()
                + level * (TAU * 819.0 * time + drift + wander * (1.1 * time).sin().powi(3)).sin();
            pair * (-0.3 * time).exp() + ring(&[(2210.0, -9.0, 6.0)], time)
        });
        beats_as_recorded(&sound, 818.0, 3.5);
    }
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn no_trimming_codec_rate_or_mono_moves_a_recordings_pitch() {
    let moved_in = |folder: &str| {
        let mut moved = Vec::new();
        for path in shared(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let (scratch, name) = (Scratch::new(), path.file_name().unwrap().to_str().unwrap());
            scratch.bring(&path, name);
            let pitch = |name: &str| number(&scratch.capture(name)["pitch"]);
            scratch.ffmpeg(&format!(
                "-i {name} -c:a pcm_f32le plain.wav -ac 1 mono.wav -ar 22050 rate.wav \
                 -ar 44100 -aac_coder fast -b:a 96k a.m4a -ar 48000 -b:a 128k a.mp3"
            ));
            let whole = scratch.sound("plain.wav");
            let (levels, loudest) = (whole.levels(0.001), whole.peak());
            let strike =
                0.001 * levels.iter().position(|&level| level > loudest - 26.0).unwrap() as f64;
            scratch.write_sound(
                "trimmed.wav",
                &whole.part(strike..strike + 0.75 * (whole.seconds() - strike)),
            );
            let own = pitch(name);
            for other in ["mono.wav", "rate.wav", "a.m4a", "a.mp3", "trimmed.wav"] {
                // The balance of a pair's two lines differs between the channels, and with it the pitch that is heard.
                let shift = cents(pitch(other), own);
                moved.extend(
                    (shift.abs() > 15.0).then(|| format!("{name} as {other}: {shift:.0} cents")),
                );
            }
        }
        moved
    };
    let moved = std::thread::scope(|scope| {
        let folders = ["recordings", "more-recordings", "owners", "sets/glasses", "sets/carillon"];
        folders
            .map(|folder| scope.spawn(move || moved_in(folder)))
            .map(|thread| thread.join().unwrap())
            .concat()
    });
    assert!(moved.is_empty(), "{moved:#?}");
}
