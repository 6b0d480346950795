//! `rimsong capture` for a whole set: folders, lists of files, and takes of bowls struck in turn.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::command::{Scratch, number, shared};
use crate::support::measure::{Noise, Sound, below, cents, hertz, near};
use crate::workshop::capture::Pair;

const RATE: f64 = 16_000.0;

fn between(noise: &mut Noise, low: f64, high: f64) -> f64 {
    low + (high - low) * noise.unit()
}

fn shuffle<T>(items: &mut [T], noise: &mut Noise) {
    for index in 1..items.len() {
        items.swap(index, (noise.unit() * (index + 1) as f64) as usize);
    }
}

/// A bowl on `key`, with three or four beating partials, of which the lowest rings for up to two minutes.
fn bowl(key: f64, noise: &mut Noise) -> Vec<Pair> {
    let (stretch, decay) = (between(noise, 0.92, 1.0), between(noise, 0.06, 0.4));
    let count = if noise.unit() < 0.5 { 3 } else { 4 };
    let pair = |ratio: &f64| {
        let (split, level) = (between(noise, 0.4, 2.5), between(noise, 0.1, 0.2) / ratio.sqrt());
        let levels = [level, level * between(noise, 0.3, 1.0)];
        (hertz(key) * ratio.powf(stretch) - 0.5 * split, split, decay * ratio, levels)
    };
    [1.0, 2.83, 5.42, 8.77][..count].iter().map(pair).collect()
}

/// A recording that is built up sound by sound, over faint noise.
pub struct Take(Vec<f64>, Noise);

impl Take {
    fn new(seconds: f64, seed: u64) -> Self {
        let mut noise = Noise(seed);
        Self((0..(seconds * RATE) as usize).map(|_| 1e-4 * noise.normal()).collect(), noise)
    }

    /// `count` bowls on as many of fifteen neighbouring keys, 5 to 12 s apart, in any order.
    pub fn of_bowls(count: usize, seed: u64) -> (Self, Vec<Vec<Pair>>) {
        let mut noise = Noise(seed);
        let lowest = between(&mut noise, 48.0, 62.0).round() + between(&mut noise, -0.3, 0.3);
        let mut keys: Vec<_> = (0..15).map(|step| lowest + f64::from(step)).collect();
        shuffle(&mut keys, &mut noise);
        let bowls: Vec<_> = keys[..count].iter().map(|&key| bowl(key, &mut noise)).collect();
        let (mut take, mut time) = (Self::new(12.0 * count as f64 + 1.0, seed), 1.0);
        for bowl in &bowls {
            take.strike(bowl, time, between(&mut noise, 0.2, 1.0));
            time += between(&mut noise, 5.0, 12.0);
        }
        take.0.truncate((time * RATE) as usize);
        (take, bowls)
    }

    fn strike(&mut self, bowl: &[Pair], time: f64, strength: f64) {
        for &(frequency, split, decay, levels) in bowl {
            for (frequency, level) in [frequency, frequency + split].into_iter().zip(levels) {
                let (sin, cos) = (TAU * frequency / RATE).sin_cos();
                let (mut x, mut y) = (TAU * self.1.unit()).sin_cos();
                let (fall, length) = ((-decay / RATE).exp(), (12.0 / decay * RATE) as usize);
                for sample in self.0.iter_mut().skip((time * RATE) as usize).take(length) {
                    *sample += strength * level * x;
                    (x, y) = (fall * (x * cos - y * sin), fall * (x * sin + y * cos));
                }
            }
        }
    }

    fn add(&mut self, time: f64, seconds: f64, mut sound: impl FnMut(f64, &mut Noise) -> f64) {
        let samples = self.0.iter_mut().skip((time * RATE) as usize);
        for (n, sample) in samples.take((seconds * RATE) as usize).enumerate() {
            *sample += sound(n as f64 / RATE, &mut self.1);
        }
    }

    /// Five syllables on a wavering pitch.
    fn speak(&mut self, time: f64) {
        self.add(time, 1.5, |time, _| {
            let phase = TAU * 140.0 * time + 12.0 * (TAU * 1.3 * time).sin();
            let vowel: f64 = (1..16).map(f64::from).map(|n| (n * phase).sin() / n).sum();
            0.03 * vowel * (TAU * time / 0.6).sin().abs()
        });
    }

    fn knock(&mut self, time: f64) {
        self.add(time, 0.5, |time, noise| {
            0.1 * noise.normal() * (-90.0 * time).exp()
                + 0.2 * (TAU * 410.0 * time).sin() * (-25.0 * time).exp()
        });
    }

    pub fn write(&self, scratch: &Scratch, name: &str) {
        let channel: Vec<_> = self.0.iter().map(|&sample| sample as f32).collect();
        scratch.write_sound(name, &Sound { rate: RATE, channels: [channel.clone(), channel] });
    }
}

/// Writes a recording of one strike.
pub fn record(scratch: &Scratch, name: &str, key: f64) {
    let mut take = Take::new(4.0, name.bytes().map(u64::from).sum());
    take.strike(&bowl(key, &mut Noise(key as u64)), 0.2, 1.0);
    take.write(scratch, name);
}

/// What `capture` prints for a set. It warns once for each failure and each warning.
#[track_caller]
fn capture(scratch: &Scratch, line: &str) -> Value {
    let output = scratch.output(&format!("capture {line} -o set.toml --json"));
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {message}");
    let set: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        list(&set["failures"]).len() + list(&set["warnings"]).len(),
        message.lines().count()
    );
    set
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn keys(set: &Value) -> Vec<i64> {
    list(&set["bodies"]).iter().map(|body| body["key"].as_i64().unwrap()).collect()
}

fn names(set: &Value) -> Vec<&str> {
    list(&set["bodies"]).iter().map(|body| body["name"].as_str().unwrap()).collect()
}

fn frequencies(body: &Value) -> Vec<f64> {
    list(&body["modes"]).iter().flat_map(|mode| list(&mode["frequency"])).map(number).collect()
}

/// Asserts that `take` gives exactly `bowls`, each with its own partials and no others.
#[track_caller]
fn gives(scratch: &Scratch, take: &Take, mut bowls: Vec<Vec<Pair>>) -> Value {
    take.write(scratch, "take.wav");
    let set = capture(scratch, "take.wav --several");
    bowls.sort_by(|a, b| a[0].0.total_cmp(&b[0].0));
    assert_eq!((keys(&set).len(), list(&set["failures"])), (bowls.len(), &[][..]), "{set}");
    for (body, bowl) in list(&set["bodies"]).iter().zip(&bowls) {
        // Any capture takes a faint partial on a multiple of a lower one for distortion.
        let is_dropped = |pair: &Pair| {
            let is_multiple = |lower: &Pair| {
                let times = (pair.0 / lower.0).round();
                let (low, high) = (times * lower.0 - pair.1, times * (lower.0 + lower.1));
                times > 1.0 && (0.999 * low..1.001 * high).contains(&pair.0)
            };
            bowl.iter().any(is_multiple)
                && frequencies(body).iter().all(|found| (found - pair.0).abs() > 5.0)
        };
        let kept: Vec<_> = bowl.iter().filter(|pair| !is_dropped(pair)).collect();
        assert_eq!(list(&body["modes"]).len(), kept.len(), "{bowl:?}: {body}");
        for (mode, &(frequency, split, decay, _)) in list(&body["modes"]).iter().zip(kept) {
            near("A", number(&mode["frequency"][0]), frequency, 0.2);
            near("B", number(&mode["frequency"][1]), frequency + split, 0.2);
            near("a decay", number(&mode["damping"]) * TAU * frequency, decay, 0.15 * decay);
        }
    }
    set
}

fn seeded_take_lands(count: usize, seed: u64) {
    let (take, bowls) = Take::of_bowls(count, seed);
    let key = |bowl: &Vec<Pair>| (69.0 + 0.01 * cents(bowl[0].0 + 0.5 * bowl[0].1, 440.0)).round();
    let mut wanted: Vec<_> = bowls.iter().map(|bowl| key(bowl) as i64).collect();
    wanted.sort();
    assert_eq!(keys(&gives(&Scratch::new(), &take, bowls)), wanted);
}

#[test]
fn takes_of_three_to_twelve_bowls_land_on_their_keys() {
    for (seed, count) in (1..).zip([3, 7, 12]) {
        seeded_take_lands(count, seed);
    }
}

#[test]
fn a_bowl_struck_again_is_one_bowl_and_words_and_knocks_are_none() {
    let mut noise = Noise(4);
    let bowls = [57.0, 57.5, 64.0].map(|key| bowl(key, &mut noise));
    let mut take = Take::new(44.0, 4);
    // The second bowl is a quarter tone from the first, and 26 dB quieter.
    let strikes = [(0, 2.5, 1.0), (1, 9.0, 0.05), (2, 20.0, 0.4), (2, 21.3, 0.6), (0, 32.0, 0.5)];
    for (bowl, time, strength) in strikes {
        take.strike(&bowls[bowl], time, strength);
    }
    take.speak(0.5);
    take.speak(18.0);
    take.knock(30.5);
    take.knock(42.0);
    let set = gives(&Scratch::new(), &take, bowls.into());
    assert_eq!(set["name"], "take");
    assert!(names(&set)[0] == "Bowl 1, A3" && names(&set)[2] == "Bowl 3, E4", "{set}");
}

#[test]
fn a_bowl_with_wide_pairs_is_one_bowl_wherever_it_is_struck() {
    let pairs = [(300.0, 0.005), (845.0, 0.012), (1610.0, 0.008), (2590.0, 0.01)];
    let struck_at = |degrees: f64| {
        let pair = |(order, (hertz, split)): (u8, (f64, f64))| {
            let (sin, cos) = (f64::from(order) * degrees.to_radians()).sin_cos();
            (
                hertz,
                split * hertz,
                hertz / 2000.0,
                [cos, sin].map(|share| 0.3 * share / f64::from(order)),
            )
        };
        (2..).zip(pairs).map(pair).collect::<Vec<_>>()
    };
    let (scratch, mut take) = (Scratch::new(), Take::new(16.0, 1));
    take.strike(&struck_at(0.0), 0.5, 1.0);
    take.strike(&struck_at(30.0), 8.0, 1.0);
    take.write(&scratch, "take.wav");
    assert_eq!(keys(&capture(&scratch, "take.wav --several")), [62]);
}

#[test]
fn chimes_an_octave_apart_are_two_bodies() {
    let scratch = Scratch::new();
    // The lower one's octave is its loudest line, and the upper one has little else.
    for (name, lines) in [
        ("low.wav", &[(880.0, 0.02), (1760.0, 0.3), (4850.0, 0.1)][..]),
        ("high.wav", &[(1761.0, 0.3), (4853.0, 0.05)]),
    ] {
        let mut take = Take::new(1.2, 1);
        take.strike(
            &lines
                .iter()
                .map(|&(hertz, level)| (hertz, 0.0, 3.0, [level, 0.0]))
                .collect::<Vec<_>>(),
            0.05,
            1.0,
        );
        take.write(&scratch, name);
    }
    assert_eq!(names(&capture(&scratch, "low.wav high.wav")).len(), 2);
}

#[test]
fn the_white_keys_take_as_many_bowls_as_they_can() {
    let scratch = Scratch::new();
    for number in 0..76 {
        let mut take = Take::new(0.8, number);
        take.strike(&[(200.0 * 1.03f64.powi(number as i32), 0.0, 3.0, [0.3, 0.0])], 0.05, 1.0);
        take.write(&scratch, &format!("{number:02}.wav"));
    }
    let set = capture(&scratch, ". --white-keys");
    assert_eq!(
        (keys(&set).len(), &set["failures"]),
        (75, &serde_json::json!(["75: the white keys take at most 75 bodies"]))
    );
}

#[test]
fn a_quiet_bowl_plays_without_the_loud_one_before_it() {
    let (scratch, mut noise, mut take) = (Scratch::new(), Noise(5), Take::new(14.0, 5));
    let [loud, quiet] = [55.0, 66.0].map(|key| bowl(key, &mut noise));
    take.strike(&loud, 0.0, 1.0);
    take.strike(&quiet, 5.0, 0.05);
    gives(&scratch, &take, vec![loud.clone(), quiet.clone()]);
    let flags = "--set keys=measured --set gesture=strike --set room=0 --set residual=100";
    let played = scratch.render(&format!("--body set.toml --note 66 --length 0.5 {flags}"));
    let energy = |pair: &Pair| played.energy_between(pair.0 - 15.0..pair.0 + 15.0);
    below("the loud bowl in the quiet one's strike", energy(&loud[0]) - energy(&quiet[0]), -40.0);
}

#[test]
fn a_take_is_read_for_fifteen_minutes_and_warns_past_that() {
    // A low rate keeps so long a take quick.
    let (scratch, rate) = (Scratch::new(), 2000.0);
    let tone = |time: f64, start: f64, key: f64| {
        let age = time - start;
        if age < 0.0 { 0.0 } else { 0.3 * (-0.4 * age).exp() * (TAU * hertz(key) * age).sin() }
    };
    let times = (0..920 * rate as usize).map(|n| n as f64 / rate);
    let sample = |time| tone(time, 1.0, 60.0) + tone(time, 885.0, 64.0) + tone(time, 910.0, 67.0);
    let channel: Vec<_> = times.map(|time| sample(time) as f32).collect();
    scratch.write_sound("long.wav", &Sound { rate, channels: [channel.clone(), channel] });
    let set = capture(&scratch, "long.wav --several");
    assert_eq!(keys(&set), [60, 64]);
    assert!(set["warnings"][0].as_str().unwrap().contains("only its first 900."), "{set}");
}

#[test]
fn a_folder_skips_what_is_no_recording_and_names_what_fails() {
    let scratch = Scratch::new();
    std::fs::create_dir_all(scratch.path("mine/inner.wav")).unwrap();
    for (name, key) in [("a", 66.0), ("b", 59.8), ("again", 66.0), ("c.d", 61.0)] {
        record(&scratch, &format!("mine/{name}.WAV"), key);
    }
    for name in ["notes.txt", "._a.wav", "set.toml", "broken.wav"] {
        scratch.write(&format!("mine/{name}"), "no sound");
    }
    let set = capture(&scratch, "mine");
    assert_eq!((keys(&set), &names(&set)[..2]), (vec![60, 61, 66], &["b", "c.d"][..]));
    assert_eq!(set["name"], "mine");
    assert!(matches!(list(&set["failures"]), [only] if only.to_string().contains("broken.wav")));
    assert!(set["warnings"][0].as_str().unwrap().contains("the same partials"), "{set}");

    let set = capture(&scratch, "mine/a.WAV gone.wav mine/b.WAV --white-keys --name Two");
    assert_eq!((keys(&set), &set["name"]), (vec![60, 62], &"Two".into()));
    assert!(set["failures"][0].as_str().unwrap().contains("gone.wav"));
    assert!(set["summary"].as_str().unwrap().contains("Keys to measured"));
    let played = scratch.render("--body set.toml --note 62 --length 2 --set keys=measured");
    near("the second white key", cents(played.pitch(), hertz(66.0)), 0.0, 10.0);
}

#[test]
fn what_makes_no_set_is_refused_and_nothing_is_written() {
    let (scratch, mut take) = (Scratch::new(), Take::new(8.0, 6));
    take.speak(1.0);
    take.knock(4.0);
    take.add(5.0, 2.0, |_, noise| 0.05 * noise.normal());
    take.write(&scratch, "talk.wav");
    std::fs::create_dir(scratch.path("empty")).unwrap();
    for (line, cause) in [
        ("talk.wav --several", "talk.wav: has no strike that rings on"),
        ("talk.wav gone.wav", "gone.wav"),
        ("empty", "no recordings"),
        ("empty --several", "--several is for one recording"),
        ("talk.wav --white-keys", "--white-keys is for a set"),
        ("talk.wav --several --sung 2", "--sung is for one body"),
        (". --figure out.png", "--figure is for one body"),
    ] {
        scratch.refuses(&format!("capture {line} -o set.toml"), cause);
    }
    scratch.refuses("capture . -o talk.wav", "is also an input");
    scratch.refuses("capture talk.wav --several -o talk.wav", "is also an input");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 2);
}

/// Copies a shared set into `set/`, under the names that `rename` gives, and captures it.
fn shared_set(name: &str, rename: impl Fn(&str) -> String) -> Value {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("set")).unwrap();
    for file in std::fs::read_dir(shared("sets").join(name)).unwrap().map(Result::unwrap) {
        scratch.bring(&file.path(), &format!("set/{}", rename(file.file_name().to_str().unwrap())));
    }
    capture(&scratch, "set")
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_glasses_land_on_their_keys() {
    assert_eq!(keys(&shared_set("glasses", str::to_owned)), Vec::from_iter(70..=89));
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_carillon_lands_on_its_notes_and_keeps_its_intervals_under_any_names() {
    let wanted: Vec<_> = (9..=11).chain(14..=50).map(|number| number + 48).collect();
    let set = shared_set("carillon", str::to_owned);
    assert_eq!(keys(&set), wanted);
    for (name, key) in names(&set).iter().zip(&wanted) {
        assert!(name.starts_with(&format!("{}-", key - 48)), "{name} is on {key}");
    }
    let scramble =
        |name: &str| name.bytes().fold(7u32, |sum, byte| sum.wrapping_mul(131) ^ u32::from(byte));
    let keys = keys(&shared_set("carillon", |name| format!("{}.ogg", scramble(name))));
    let shift = keys[0] - wanted[0];
    assert!(shift.abs() <= 1);
    assert_eq!(Vec::from_iter(keys.iter().map(|key| key - shift)), wanted);
}

#[test]
#[ignore = "needs ffmpeg and ../shared/data"]
fn a_take_of_real_bowls_gives_each_as_it_is_alone() {
    let files = [
        "recordings/bowl_struck_96k.ogg",
        "owners/crystal_bowl_small.ogg",
        "recordings/bowl_struck_big.ogg",
        "recordings/glass_struck_water.flac",
        "more-recordings/bowl_struck_large.ogg",
        "owners/prayer_bell.ogg",
        "more-recordings/bowl_slow_beat.mp3",
    ];
    let (scratch, mut take, mut alone) = (Scratch::new(), Take::new(60.0, 7), Vec::new());
    for (index, file) in files.iter().enumerate() {
        scratch.bring(&shared(file), "source");
        scratch.ffmpeg(&format!("-y -i source -t 40 -ac 1 -ar {RATE} -c:a pcm_f32le one.wav"));
        alone.push(scratch.capture("one.wav"));
        let sound = scratch.sound("one.wav");
        let (gain, mut samples) = (0.3 / sound.peak(), sound.channels[0].iter());
        take.add(0.5 + 7.0 * index as f64, 40.0, |_, _| {
            samples.next().map_or(0.0, |&sample| gain * f64::from(sample))
        });
    }
    take.write(&scratch, "take.wav");
    let set = capture(&scratch, "take.wav --several");
    alone.sort_by(|a, b| number(&a["pitch"]).total_cmp(&number(&b["pitch"])));
    assert_eq!(keys(&set).len(), alone.len(), "{:?}", names(&set));
    let has = |body: &Value, hertz: f64, reach: f64| {
        frequencies(body).iter().any(|own| (own - hertz).abs() < reach)
    };
    for (body, own) in list(&set["bodies"]).iter().zip(&alone) {
        near("a pitch", cents(number(&body["pitch"]), number(&own["pitch"])), 0.0, 10.0);
        for hertz in frequencies(body).into_iter().filter(|&hertz| !has(own, hertz, 0.003 * hertz))
        {
            assert!(alone.iter().all(|other| !has(other, hertz, 1.0)), "{hertz} Hz in {body}");
        }
    }
}
