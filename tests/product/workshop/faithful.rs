//! Captures of public recordings, struck again and compared by band levels and short-time powers.
//! The code is the test's own, though `capture` too judges an uneven decay by its crests.
//!
//! Faithful means all of these. The stretch used starts at the strike or at the rub's end, and ends
//! before any fade. Struck again, no partial within 30 dB of the strongest is missed or added, and the
//! five strongest are within 3 dB and a factor of 1.5 in decay. A deep beat keeps its rate, and half
//! its depth in the left, the right and their sum. A line that is heard is on the key, and a body that
//! was rubbed rubs at the same pitch.
//!
//! How many are faithful in each folder of the public data, and what fails:
//!
//! - Recordings: 5 of 5.
//! - More-recordings: 9 of 10; a 155 Hz sound that swells under a rubbed glass is left out.
//! - Owners: 3 of 4; a cluster of lines in the tingsha beats at the wrong rate.
//! - Sets/glasses: 19 of 20; a brief partial at 9.6 kHz falls too slowly.
//! - Sets/carillon: 30 of 40; in six, a low partial holds or swells until the fade and is given a slow
//!   decay; three are cut at a fade at 0.8 s, which the test takes for a limiter; in one, clatter
//!   outlasts the residual.
//!
//! A bell that is faded within 0.8 s passes for a limited one, in capture and in the test alike. Many
//! of the small carillon bells are, so they count as faithful though their decays are too short. Each
//! comes with a warning.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::path::Path;

use nalgebra::Complex;

use crate::support::command::{Scratch, number, shared};
use crate::support::measure::{Sound, cents, decibels, hertz};

const FOLDERS: [&str; 5] =
    ["recordings", "more-recordings", "owners", "sets/glasses", "sets/carillon"];
const ONLY_RUBBED: [&str; 2] = ["wineglass_rubbed.flac", "glass_rubbed_steady.mp3"];
/// When each rub ends in seconds, and the pitch that it sang in hertz. Model-labelled.
const RUBS: [(&str, f64, f64); 5] = [
    ("bowl_rubbed_1.mp3", 21.0, 474.0),
    ("bowl_rubbed_then_free.ogg", 8.0, 297.0),
    ("glass_rubbed_then_free.mp3", 3.2, 856.0),
    ("glass_rubbed_water.mp3", 2.6, 1065.0),
    ("bowl_rubbed_small.ogg", 8.0, 905.0),
];
/// The most of a ring that is compared.
const COMPARED_SECONDS: f64 = 5.9;
const ROOM_HZ: f64 = 70.0;
/// Levels a second.
const RATE: f64 = 200.0;

/// Half the width of a partial's band, in hertz.
fn reach(hertz: f64) -> f64 {
    (0.012 * hertz).max(10.0)
}

/// The first two seconds' spectrum.
struct Opening(Vec<(f64, f64)>);

impl Opening {
    fn of(sound: &Sound) -> Self {
        Self(sound.part(0.0..sound.seconds().min(2.0)).even_spectrum())
    }

    fn near(&self, hertz: f64, reach: f64) -> &[(f64, f64)] {
        let [from, to] =
            [hertz - reach, hertz + reach].map(|edge| self.0.partition_point(|bin| bin.0 < edge));
        &self.0[from..to]
    }

    fn level(&self, hertz: f64) -> f64 {
        decibels(self.near(hertz, reach(hertz)).iter().map(|bin| bin.1).sum())
    }

    /// The partials within 30 dB of the strongest, that one first.
    fn partials(&self) -> Vec<f64> {
        let stands_out = |&(hertz, power): &(f64, f64)| {
            hertz > 30.0
                && self.near(hertz, 2.0 * reach(hertz)).iter().all(|bin| bin.1 <= power)
                && {
                    let around = self.near(hertz, 6.0 * reach(hertz));
                    2 * around.iter().filter(|bin| 30.0 * bin.1 < power).count() > around.len()
                }
        };
        let mut found: Vec<_> =
            self.0.iter().copied().filter(stands_out).map(|bin| bin.0).collect();
        found.sort_by(|a, b| self.level(*b).total_cmp(&self.level(*a)));
        let least = self.level(found[0]) - 30.0;
        found.retain(|&hertz| self.level(hertz) > least);
        found
    }
}

/// A partial's power through time in the left, the right and their sum, from 30 ms on.
fn powers(sound: &Sound, hertz: f64) -> [Vec<f64>; 3] {
    let size = (sound.rate / reach(hertz)) as usize / 8 * 8;
    let kernels = [f64::cos, f64::sin].map(|wave| {
        let weight =
            |n: f64| (PI * n / size as f64).sin().powi(2) * wave(TAU * hertz * n / sound.rate);
        (0..size).map(|n| weight(n as f64) as f32).collect::<Vec<_>>()
    });
    // Eight running sums let the compiler use SIMD.
    let dot = |frame: &[f32], kernel: &[f32]| {
        let mut sums = [0.0; 8];
        for (samples, weights) in frame.as_chunks::<8>().0.iter().zip(kernel.as_chunks::<8>().0) {
            sums = std::array::from_fn(|lane| sums[lane] + samples[lane] * weights[lane]);
        }
        f64::from(sums.iter().sum::<f32>())
    };
    let [left, right] = sound.channels.each_ref().map(|samples| {
        let frames = (6..).map_while(|frame| {
            samples.get((f64::from(frame) * sound.rate / RATE) as usize..)?.get(..size)
        });
        let value = |frame| Complex::new(dot(frame, &kernels[0]), dot(frame, &kernels[1]));
        frames.map(value).collect::<Vec<_>>()
    });
    let sum = left.iter().zip(&right).map(|(left, right)| left + right).collect();
    [left, right, sum].map(|values| values.iter().map(Complex::norm_sqr).collect())
}

/// The slope of the straight line through `levels`, for each of them.
fn slope(levels: &[f64]) -> f64 {
    let places = || (0..levels.len()).map(|n| n as f64 - 0.5 * (levels.len() - 1) as f64);
    places().zip(levels).map(|(place, level)| place * level).sum::<f64>()
        / places().map(|place| place * place).sum::<f64>()
}

/// How fast the crests fall over their first 25 dB in decibels a second, and the frames till then.
fn fall([left, right, _]: &[Vec<f64>; 3]) -> (f64, usize) {
    let mut crests: Vec<_> =
        left.iter().zip(right).map(|(left, right)| decibels(left + right)).collect();
    let early = 0..(crests.len() / 3).min(RATE as usize);
    let start = early.max_by(|&a, &b| crests[a].total_cmp(&crests[b])).unwrap();
    (1..crests.len()).rev().for_each(|n| crests[n - 1] = crests[n - 1].max(crests[n]));
    let count =
        crests[start..].iter().filter(|&&level| level > crests[start] - 25.0).count().max(6);
    (-RATE * slope(&crests[start..start + count]), start + count)
}

/// The rate and depth of the beat in the first `frames` of `powers`, and whether it is regular.
fn beat(powers: &[f64], frames: usize) -> (f64, f64, bool) {
    let levels: Vec<_> = powers.iter().take(frames).map(|&power| decibels(power)).collect();
    let (count, trend) = (levels.len() as f64, slope(&levels));
    let mut ripple: Vec<_> =
        (0..).zip(&levels).map(|(n, level)| level - trend * f64::from(n)).collect();
    let mean = ripple.iter().sum::<f64>() / count;
    ripple.iter_mut().for_each(|level| *level -= mean);
    let window = |(n, level): (usize, &f64)| level * (PI * n as f64 / count).sin().powi(2);
    let windowed: Vec<_> = ripple.iter().enumerate().map(window).collect();
    let size = |hertz: f64| {
        let turn = Complex::from_polar(1.0, TAU * hertz / RATE);
        4.0 / count
            * windowed.iter().fold(Complex::from(0.0), |sum, level| sum * turn + level).norm()
    };
    let rates = (0..750).map(|step| 0.02 * f64::from(step)).filter(|hertz| hertz * count > RATE);
    let rate = rates.max_by_key(|&hertz| size(hertz).to_bits()).unwrap_or(0.0);
    let spread = (ripple.iter().map(|level| level * level).sum::<f64>() / count).sqrt();
    let is_regular = rate * count > 2.5 * RATE && size(rate) > spread;
    ripple.sort_by(f64::total_cmp);
    (rate, ripple[ripple.len() * 19 / 20] - ripple[ripple.len() / 20], is_regular)
}

/// Each way in which `again` is not faithful to `recording`.
fn faults(recording: &Sound, again: &Sound) -> Vec<String> {
    let (heard, played) = (Opening::of(recording), Opening::of(again));
    let mut partials = heard.partials();
    // Nothing recorded here has a mode this low, so such a tone is the room's.
    partials.retain(|&hertz| hertz > ROOM_HZ);
    let (strongest, mut faults) = (partials[0], Vec::new());
    let excess = |hertz: f64| {
        played.level(hertz) - played.level(strongest) - heard.level(hertz) + heard.level(strongest)
    };
    // A faint tone that does not fall is hum.
    partials.retain(|&hertz| {
        heard.level(hertz) > heard.level(strongest) - 15.0
            || fall(&powers(recording, hertz)).0 > 2.0
    });
    // A faint multiple of a loud partial is no mode. The instrument's Octave stands for it.
    let is_multiple = |hertz: f64| {
        partials.iter().take(3).any(|&loud| {
            (2..=4).any(|times| (hertz - f64::from(times) * loud).abs() < 2.0 * reach(hertz))
                && heard.level(hertz) < heard.level(loud) - 8.0
        })
    };
    let missed = partials.iter().filter(|&&hertz| excess(hertz) < -10.0 && !is_multiple(hertz));
    faults.extend(missed.map(|hertz| format!("{hertz:.0} Hz is missed")));
    let invented =
        played.partials().into_iter().filter(|&hertz| excess(hertz) > 10.0 || hertz < ROOM_HZ);
    faults.extend(invented.map(|hertz| format!("{hertz:.0} Hz is invented")));
    for &hertz in partials.iter().filter(|&&hertz| !is_multiple(hertz)).take(5) {
        let [before, after] = [recording, again].map(|sound| powers(sound, hertz));
        let ((wanted, frames), (found, _)) = (fall(&before), fall(&after));
        if excess(hertz).abs() > 3.0 {
            faults.push(format!("{hertz:.0} Hz is out by {:.1} dB", excess(hertz)));
        }
        if !(1.0 / 1.5..1.5).contains(&(found / wanted)) {
            faults.push(format!("{hertz:.0} Hz falls {found:.1} dB/s for {wanted:.1}"));
        }
        let louder = |powers: &[Vec<f64>; 3], frames| {
            let louder = powers[..2].iter().max_by_key(|side| side.iter().sum::<f64>().to_bits());
            beat(louder.unwrap(), frames)
        };
        let (rate, depth, is_regular) = louder(&before, frames);
        if is_regular && depth > 6.0 {
            let new_rate = louder(&after, frames).0;
            if (new_rate / rate - 1.0).abs() > 0.15 {
                faults.push(format!("{hertz:.0} Hz beats at {new_rate:.2} Hz for {rate:.2}"));
            }
            for (side, name) in ["left", "right", "sum"].into_iter().enumerate() {
                let [depth, new_depth] =
                    [&before, &after].map(|powers| beat(&powers[side], frames).1);
                if depth > 6.0 && new_depth < depth / 2.0 {
                    faults.push(format!(
                        "{hertz:.0} Hz beats {new_depth:.0} dB for {depth:.0} in the {name}"
                    ));
                }
            }
        }
    }
    faults
}

/// When the ring that starts at `start` has fallen 15 dB, and when it is faded, if it is: the time
/// after which 20 dB go over three times as fast as the level fell before. Both come from the
/// whole sound's crests. A level first 0.8 s is a limiter's doing, and what follows it is no fade.
fn fallen_and_faded(whole: &Sound, start: f64) -> (f64, Option<f64>) {
    const STEP: f64 = 0.05;
    let mut crests = whole.part(start..whole.seconds().min(start + 12.0)).levels(STEP);
    (1..crests.len()).rev().for_each(|n| crests[n - 1] = crests[n - 1].max(crests[n]));
    let under = |level: f64| crests.iter().position(|&crest| crest < level);
    let faded = under(crests[0] - 30.0).and_then(|last| {
        let bulge = |n: usize| crests[n] + 30.0 * n as f64 / last as f64;
        let corner = (0..last).max_by(|&a, &b| bulge(a).total_cmp(&bulge(b)))?;
        let after = 20.0 / (under(crests[corner] - 20.0)? - corner) as f64;
        let before = (crests[0] - crests[corner]) / corner as f64;
        (corner as f64 * STEP > 0.8 && after > 3.0 * before).then_some(start + corner as f64 * STEP)
    });
    (start + under(crests[0] - 15.0).unwrap_or(crests.len()) as f64 * STEP, faded)
}

/// Each way in which `used` is the wrong stretch of `whole`, whose rub, if any, ends at `released`.
fn stretch_faults(whole: &Sound, used: &Range<f64>, released: Option<f64>) -> Vec<String> {
    let levels = whole.levels(0.005);
    let loudest = levels.iter().copied().fold(f64::MIN, f64::max);
    let strike = 0.005 * levels.iter().position(|&level| level > loudest - 15.0).unwrap() as f64;
    let (start, slack) = released.map_or((strike, 0.1), |time| (time, 0.5));
    let (fallen, faded) = fallen_and_faded(whole, start);
    let least = fallen.min(start + 2.0).min(faded.unwrap_or(whole.seconds()) - 0.4);
    let most =
        faded.filter(|&time| time < start + COMPARED_SECONDS).map_or(f64::MAX, |time| time + 0.3);
    let checks = [
        (
            (used.start - start).abs() > slack,
            format!("starts at {:.2} s for {start:.2}", used.start),
        ),
        (used.end < least, format!("ends at {:.2} s, before {least:.2}", used.end)),
        (used.end > most, format!("ends at {:.2} s, in a fade by {most:.2}", used.end)),
    ];
    checks.into_iter().filter_map(|(is_wrong, fault)| is_wrong.then_some(fault)).collect()
}

/// Whether `pitch` is a line that is heard in `ring`, and a strike on a chromatic key has a line on
/// the key's pitch.
fn is_on_the_key(scratch: &Scratch, ring: &Sound, pitch: f64) -> bool {
    let keyed = Opening::of(&scratch.render(&format!("{STRIKE} --note 69 --length 2")));
    let is_heard = |line: &f64| (line - pitch).abs() < reach(pitch);
    let is_in_tune = |&line: &f64| cents(line, hertz(69.0)).abs() < 10.0;
    Opening::of(ring).partials().iter().any(is_heard) && keyed.partials().iter().any(is_in_tune)
}

const STRIKE: &str = "--body body.toml --set gesture=strike --set room=0";

/// Each way in which the capture of `path` is not faithful. `None` if it has no free ring.
fn capture_faults(path: &Path) -> Option<Vec<String>> {
    let (scratch, name) = (Scratch::new(), path.file_name().unwrap().to_str().unwrap());
    scratch.bring(path, name);
    let found = scratch.capture(name);
    if ONLY_RUBBED.contains(&name) {
        assert!(!found["warnings"].as_array().unwrap().is_empty(), "{name}: {found}");
        return None;
    }
    if found["warnings"].to_string().contains("no free ring") {
        return Some(vec!["its free ring is not found".into()]);
    }
    scratch.ffmpeg(&format!("-i {name} -c:a pcm_f32le plain.wav"));
    let whole = scratch.sound("plain.wav");
    let used = number(&found["analysed_s"][0])..number(&found["analysed_s"][1]);
    let start = (used.start - 0.02).max(0.0);
    let ring = whole.part(start..used.end.min(start + COMPARED_SECONDS).min(whole.seconds()));
    let length = ring.seconds().max(2.0) + 0.1;
    let again =
        scratch.render(&format!("{STRIKE} --set keys=measured --note 60 --length {length}"));
    let rub = RUBS.iter().find(|rub| rub.0 == name);
    let mut all = stretch_faults(&whole, &used, rub.map(|rub| rub.1));
    all.extend(faults(&ring, &again.part(0.0..ring.seconds())));
    if !is_on_the_key(&scratch, &ring, number(&found["pitch"])) {
        all.push("no line that is heard is on the key".into());
    }
    if let Some(&(_, _, sung)) = rub {
        let rubbed = scratch.render(
            "--body body.toml --set keys=measured --set gesture=rub --note 60 --hold 4 --length 4",
        );
        let pitch = rubbed.part(2.0..4.0).pitch();
        all.extend(
            (cents(pitch, sung).abs() > 20.0).then(|| format!("rubs at {pitch:.0} Hz for {sung}")),
        );
    }
    Some(all)
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn four_in_five_free_rings_are_faithful() {
    let judge = |folder: &str| {
        let mut paths: Vec<_> =
            shared(folder).read_dir().unwrap().map(|file| file.unwrap().path()).collect();
        paths.sort();
        let (mut faithful, mut count) = (0, 0);
        for path in paths {
            let Some(faults) = capture_faults(&path) else { continue };
            if !faults.is_empty() {
                println!("{}: {}", path.file_name().unwrap().display(), faults.join("; "));
            }
            (faithful, count) = (faithful + usize::from(faults.is_empty()), count + 1);
        }
        println!("{folder}: {faithful} of {count} are faithful");
        (faithful, count)
    };
    let counts = std::thread::scope(|scope| {
        FOLDERS
            .map(|folder| scope.spawn(move || judge(folder)))
            .map(|thread| thread.join().unwrap())
    });
    let (faithful, count) = counts.iter().fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
    assert!(count >= 79 && 5 * faithful >= 4 * count, "{faithful} of {count} are faithful");
}
