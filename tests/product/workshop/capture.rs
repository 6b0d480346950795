//! `rimsong capture`, on synthetic strikes that owe nothing to our engine, and on real ones.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::command::{Scratch, number, shared};
use crate::support::daw::Daw;
use crate::support::measure::{Noise, Sound, above, below, cents, hertz, near};

/// A's frequency, the split to B, the decay rate, and the amplitudes of A and B.
pub type Pair = (f64, f64, f64, [f64; 2]);

pub const BOWL: [Pair; 6] = [
    (233.1, 0.3, 0.12, [0.2, 0.12]),
    (641.7, 0.0, 0.3, [0.15, 0.0]),
    (1187.4, 2.4, 0.55, [0.06, 0.09]),
    (1861.0, 0.35, 0.9, [0.06, 0.05]),
    (2652.6, 21.0, 1.4, [0.03, 0.04]),
    (3551.3, 0.8, 2.0, [0.03, 0.02]),
];

/// `seconds` of `pairs`, struck at each of `strikes` (a time and a strength), under noise 40 dB down.
pub fn strike(pairs: &[Pair], rate: f64, seconds: f64, strikes: &[(f64, f64)], seed: u64) -> Sound {
    let mut noise = Noise(seed);
    let mut samples = vec![0.0; (seconds * rate) as usize];
    for &(frequency, split, decay, amplitudes) in pairs {
        for (frequency, amplitude) in [frequency, frequency + split].into_iter().zip(amplitudes) {
            let phase = TAU * noise.unit();
            for &(start, strength) in strikes {
                for (n, sample) in samples.iter_mut().skip((start * rate) as usize).enumerate() {
                    let time = n as f64 / rate;
                    *sample += strength
                        * amplitude
                        * (-decay * time).exp()
                        * (TAU * frequency * time + phase).sin();
                }
            }
        }
    }
    let level = 0.01
        * (samples.iter().map(|sample| sample * sample).sum::<f64>() / samples.len() as f64).sqrt();
    let channel: Vec<_> =
        samples.iter().map(|sample| (sample + level * noise.normal()) as f32).collect();
    Sound { rate, channels: [channel.clone(), channel] }
}

pub fn changed(mut sound: Sound, change: impl Fn(usize, f64, f64) -> f64) -> Sound {
    for (side, channel) in sound.channels.iter_mut().enumerate() {
        for (n, sample) in channel.iter_mut().enumerate() {
            *sample = change(side, n as f64 / sound.rate, f64::from(*sample)) as f32;
        }
    }
    sound
}

pub fn captured(scratch: &Scratch, sound: &Sound) -> Value {
    scratch.write_sound("in.wav", sound);
    scratch.capture("in.wav")
}

pub fn centre(mode: &Value) -> f64 {
    0.5 * (number(&mode["frequency"][0]) + number(&mode["frequency"][1]))
}

#[track_caller]
pub fn finds(what: &str, found: &Value, pairs: &[Pair], orders: &[u64]) {
    let modes = found["modes"].as_array().unwrap();
    assert_eq!(
        modes.iter().map(|mode| mode["order"].as_u64().unwrap()).collect::<Vec<_>>(),
        orders,
        "{what}: {found}"
    );
    for (mode, &(frequency, split, decay, _)) in modes.iter().zip(pairs) {
        near(&format!("{what}: A"), number(&mode["frequency"][0]), frequency, 0.05);
        near(&format!("{what}: B"), number(&mode["frequency"][1]), frequency + split, 0.05);
        near(
            &format!("{what}: the decay of {frequency} Hz"),
            number(&mode["damping"]) * TAU * centre(mode),
            decay,
            0.05 * decay,
        );
    }
}

#[test]
fn synthetic_strikes_give_their_frequencies_splits_and_decays() {
    for (seed, rate) in (1..=6).zip([44_100.0, 48_000.0, 22_050.0, 96_000.0].into_iter().cycle()) {
        let pairs = BOWL.map(|(frequency, split, decay, amplitudes)| {
            (frequency * (0.7 + 0.17 * seed as f64), split, decay, amplitudes)
        });
        let found = captured(&Scratch::new(), &strike(&pairs, rate, 10.0, &[(0.0, 1.0)], seed));
        finds(&format!("seed {seed}"), &found, &pairs, &[2, 3, 4, 5, 6, 7]);
        assert_eq!(found["estimated"], serde_json::json!(["diameter", "mass"]));
    }
}

#[test]
fn it_copes_with_recordings_as_people_make_them() {
    let once = strike(&BOWL, 44_100.0, 11.5, &[(1.5, 1.0)], 7);
    for (what, sound) in [
        (
            "several strikes",
            strike(&BOWL, 44_100.0, 16.0, &[(0.4, 0.5), (2.5, 1.0), (12.5, 0.6), (14.0, 0.7)], 8),
        ),
        (
            "hum",
            changed(once.clone(), |_, time, sample| {
                sample
                    + 0.02 * (TAU * 50.0 * time).sin()
                    + 0.008 * (TAU * 150.0 * time).sin()
                    + 0.05
            }),
        ),
        ("clipping", changed(once.clone(), |_, _, sample| (2.2 * sample).clamp(-1.0, 1.0))),
        (
            "a fade-out",
            changed(once.clone(), |_, time, sample| sample * ((11.5 - time) / 3.0).min(1.0)),
        ),
        (
            "opposite phase",
            changed(once.clone(), |side, _, sample| if side == 0 { sample } else { -sample }),
        ),
        (
            "a thump and a rustle first",
            changed(once, |_, time, sample| {
                sample
                    + if (0.2..0.9).contains(&time) { 0.3 * (1e7 * time * time).sin() } else { 0.0 }
            }),
        ),
    ] {
        finds(what, &captured(&Scratch::new(), &sound), &BOWL, &[2, 3, 4, 5, 6, 7]);
    }
}

#[test]
fn a_bell_gets_a_bells_orders_and_a_harmonic_is_no_mode() {
    let bell =
        [1.0, 2.0, 2.4, 3.0, 4.0, 6.0].map(|ratio| (210.0 * ratio, 0.0, 0.3 * ratio, [0.1, 0.0]));
    let found = captured(&Scratch::new(), &strike(&bell, 44_100.0, 10.0, &[(0.1, 1.0)], 9));
    finds("a bell", &found, &bell, &[2, 2, 3, 3, 4, 5]);
    assert_eq!(found["family"], "bell");
    let distorted = [&BOWL[1..3], &[(2.0 * BOWL[1].0, 0.0, 0.6, [0.005, 0.0])]].concat();
    assert_eq!(
        captured(&Scratch::new(), &strike(&distorted, 44_100.0, 10.0, &[(0.1, 1.0)], 9))["modes"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

/// Asserts that the body in `scratch`, struck again, has the balance of `recording`'s five
/// strongest partials over two seconds.
fn strikes_like(what: &str, scratch: &Scratch, found: &Value, recording: &Sound) {
    let again = scratch
        .render("--body body.toml --set keys=measured --set gesture=strike --note 60 --length 2")
        .part(0.0..recording.seconds());
    let level = |sound: &Sound, mode: &Value| {
        sound.energy_between(
            number(&mode["frequency"][0]) - 5.0..number(&mode["frequency"][1]) + 5.0,
        )
    };
    let mut levels: Vec<_> = found["modes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|mode| (level(recording, mode), level(&again, mode), centre(mode)))
        .collect();
    levels.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (recorded, played, frequency) in levels.iter().take(5) {
        near(
            &format!("{what}: decibels of {frequency} Hz"),
            played - levels[0].1,
            recorded - levels[0].0,
            3.0,
        );
    }
}

fn sings_in_tune(what: &str, scratch: &Scratch) {
    for key in [48.0, 60.0, 79.0] {
        let rubbed = scratch
            .render(&format!("--body body.toml --set gesture=rub --note {key} --hold 8 --length 8"))
            .part(4.0..8.0);
        near(&format!("{what}: cents from key {key}"), cents(rubbed.pitch(), hertz(key)), 0.0, 3.0);
        above(what, rubbed.level(), -40.0);
    }
}

#[test]
fn a_captured_body_plays_like_its_recording_and_outlives_it() {
    let scratch = Scratch::new();
    // The knock is a burst of noise, which no mode can hold.
    let knocked = changed(strike(&BOWL, 48_000.0, 8.0, &[(0.0, 1.0)], 10), |_, time, sample| {
        sample + 0.3 * (-150.0 * time).exp() * (1e9 * time * time).sin()
    });
    scratch.write_sound("in.wav", &knocked);
    let found =
        scratch.json("capture in.wav -o body.toml --diameter 0.17 --mass 0.8 --figure both.png");
    assert_eq!(
        (&found["diameter"], &found["modes"][0]["mass"], &found["estimated"]),
        (&0.17.into(), &0.4.into(), &serde_json::json!([]))
    );
    assert!(scratch.path("both.png").exists());
    strikes_like("synthetic", &scratch, &found, &knocked.part(0.0..2.0));
    sings_in_tune("synthetic", &scratch);

    let knock = |flags: &str| {
        scratch
            .render(&format!(
                "--body body.toml --set keys=measured --note 60 --length 0.05 {flags}"
            ))
            .energy_between(8000.0..16_000.0)
    };
    above("the knock", knock(""), knock("--set residual=0") + 10.0);
    below("a soft knock, beyond its 12 dB", knock("--velocity 32"), knock("") - 15.0);
    below("a low knock", knock("--set height=50"), knock("") - 9.0);

    let mut daw = Daw::new("");
    let state =
        daw.load_field("body", &std::fs::read_to_string(scratch.path("body.toml")).unwrap()).save();
    let expected = scratch.render("--body body.toml --note 62 --length 1");
    drop(scratch);
    assert_eq!(Daw::new("").load(&state).on(62).run(1.0).first_difference(&expected), None);
}

/// The frequencies, damping and mass of each pair.
const MEASURED: [([f64; 2], f64, f64); 4] = [
    ([310.2, 312.1], 5e-4, 0.13),
    ([828.4; 2], 3e-4, 0.077),
    ([1503.4, 1506.7], 1e-4, 0.059),
    ([2328.1, 2340.1], 5e-5, 0.051),
];

/// Those modes as an analyser writes them, with 1 % of noise.
pub fn accelerance() -> String {
    let (mut noise, mut text) = (Noise(11), String::from("Frequency (Hz),Real,Imaginary\n"));
    for frequency in (400..12_000).map(|step| 0.25 * f64::from(step)) {
        // Inácio eq. 2, with both of its residual terms.
        let mut sum = nalgebra::Complex::new(1.8 - 3e-7 * frequency * frequency, 0.0);
        for (pair, damping, mass) in MEASURED {
            for (own, share) in pair.into_iter().zip([0.35, 0.65]) {
                sum -= frequency * frequency * share
                    / mass
                    / nalgebra::Complex::new(
                        own * own - frequency * frequency,
                        2.0 * frequency * own * damping,
                    );
            }
        }
        text += &format!(
            "{frequency},{:e},{:e}\n",
            sum.re + 0.01 * sum.norm() * noise.normal(),
            sum.im + 0.01 * sum.norm() * noise.normal()
        );
    }
    text
}

#[test]
fn accelerance_gives_modal_masses() {
    let (scratch, text) = (Scratch::new(), accelerance());
    scratch.write("plain.csv", &text);
    let found = scratch.json("capture plain.csv -o body.toml --figure fit.png");
    assert_eq!(found["modes"].as_array().unwrap().len(), 4, "{found}");
    for ((mode, (pair, _, mass)), order) in
        found["modes"].as_array().unwrap().iter().zip(MEASURED).zip(2..)
    {
        near("mass", number(&mode["mass"]), mass, 0.03 * mass);
        near("B", number(&mode["frequency"][1]), pair[1], 0.05);
        assert_eq!(mode["order"], order);
    }
    scratch.write(
        "sheet.CSV",
        format!(
            "\u{feff}Schale 2;;\r\n\r\n{}",
            text.replace(',', ";").replace('.', ",").replace('\n', "\r\n")
        ),
    );
    assert_eq!(scratch.json("capture sheet.CSV -o body.toml")["modes"], found["modes"]);
}

#[test]
fn what_is_no_strike_gets_a_message_that_says_why() {
    let scratch = Scratch::new();
    let hiss = strike(&BOWL, 44_100.0, 5.0, &[(0.0, 1.0)], 12);
    let voice = |time: f64| {
        let phase = TAU * (130.0 * time + 3.0 * (4.0 * time).sin());
        (1..20)
            .map(|harmonic| (f64::from(harmonic) * phase).sin() / f64::from(harmonic))
            .sum::<f64>()
            * 0.2
            * (7.0 * time).sin().max(0.0)
    };
    for (sound, cause) in [
        (changed(hiss.clone(), |_, _, _| 0.0), "is silent"),
        (changed(hiss.clone(), |_, time, _| 0.3 * Noise(time.to_bits()).normal()), "noise"),
        (changed(hiss.clone(), |_, time, _| voice(time)), "speech"),
        (changed(hiss.clone(), |_, time, _| 0.3 * (TAU * 60.0 * time).sin()), "hum"),
        (hiss.part(0.0..0.2), "too short"),
    ] {
        scratch.write_sound("in.wav", &sound);
        scratch.refuses("capture in.wav -o body.toml", cause);
    }
    scratch.write_sound("in.wav", &hiss);
    scratch.refuses("capture in.wav -o body.toml --start 7", "between the start at 7 s");
    scratch.refuses("capture in.wav -o body.toml --start 2 --end 1", "and the end at 1.00 s");
    scratch.write("text.wav", "not sound at all");
    scratch.refuses("capture text.wav -o body.toml", "text.wav: is");
    assert!(!scratch.path("body.toml").exists());
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn public_recordings_of_strikes_give_their_partials() {
    for (name, partials) in [
        ("bowl_struck_big.ogg", &[152.0, 439.4, 825.4, 1316.2, 1884.1][..]),
        ("bowl_struck_96k.ogg", &[318.3, 894.7, 1644.6, 2571.0, 3649.5]),
        ("glass_struck_water.flac", &[932.0, 2482.7, 4612.1]),
        ("bell_carillon_d1.wav", &[301.6, 608.1, 720.3, 903.2, 1203.4, 1610.8, 1807.9]),
    ] {
        let scratch = Scratch::new();
        scratch.bring(&shared(&format!("recordings/{name}")), name);
        let found = scratch.capture(name);
        for partial in partials {
            let nearest = found["modes"]
                .as_array()
                .unwrap()
                .iter()
                .flat_map(|mode| mode["frequency"].as_array().unwrap())
                .map(|hertz| (number(hertz) / partial - 1.0).abs())
                .fold(1.0, f64::min);
            below(&format!("{name}: the error at {partial} Hz"), nearest, 0.005);
        }
        scratch.ffmpeg(&format!("-i {name} -c:a pcm_f32le plain.wav"));
        let recording = scratch.sound("plain.wav");
        let levels = recording.levels(0.005);
        let start = 0.005
            * levels.iter().position(|&level| level > recording.peak() - 20.0).unwrap() as f64;
        strikes_like(
            name,
            &scratch,
            &found,
            &recording.part(start..(start + 2.0).min(recording.seconds())),
        );
        if found["family"] == "bowl" {
            sings_in_tune(name, &scratch);
        }
        assert_eq!(found["family"] == "bell", name.starts_with("bell"));
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn public_recordings_of_rubbing_and_tiny_files_get_their_due() {
    let scratch = Scratch::new();
    scratch.bring(&shared("recordings/bowl_rubbed_1.mp3"), "bowl.mp3");
    let found = scratch.capture("bowl.mp3");
    let modes = found["modes"].as_array().unwrap();
    near(
        "the fundamental",
        centre(modes.iter().find(|mode| mode["order"] == 2).unwrap()),
        474.1,
        2.3,
    );
    assert!(modes.iter().all(|mode| (centre(mode) - 945.9).abs() > 10.0), "{found}");
    scratch.bring(&shared("recordings/wineglass_rubbed.flac"), "glass.flac");
    let found = scratch.capture("glass.flac");
    near("the rubbed tone", centre(&found["modes"][0]), 736.0, 5.0);
    assert!(found["warnings"].to_string().contains("no free ring"), "{found}");
    for file in shared("wav")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some())
    {
        scratch.bring(&file, file.file_name().unwrap().to_str().unwrap());
        scratch.refuses(
            &format!("capture {} -o body.toml", file.file_name().unwrap().display()),
            "is too short",
        );
    }
}
