//! Captures of public recordings, struck again and compared by band levels and short-time powers.
//! None of that is how `capture` measures them.

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;

use crate::command::{Scratch, number, shared};
use crate::measure::{Sound, decibels};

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
            hertz > 70.0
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

/// A partial's power through time in each channel, from 30 ms on.
fn powers(sound: &Sound, hertz: f64) -> [Vec<f64>; 2] {
    let size = (sound.rate / reach(hertz)) as usize;
    let weight = |n: usize| {
        Complex::from_polar(
            (PI * n as f64 / size as f64).sin().powi(2),
            TAU * hertz * n as f64 / sound.rate,
        )
    };
    let kernel: Vec<_> = (0..size).map(weight).collect();
    sound.channels.each_ref().map(|samples| {
        let frames = (6..).map_while(|frame| {
            samples.get((f64::from(frame) * sound.rate / RATE) as usize..)?.get(..size)
        });
        let power = |frame: &[f32]| {
            frame
                .iter()
                .zip(&kernel)
                .map(|(&sample, weight)| weight * f64::from(sample))
                .sum::<Complex<f64>>()
                .norm_sqr()
        };
        frames.map(power).collect()
    })
}

/// The slope of the straight line through `levels`, for each of them.
fn slope(levels: &[f64]) -> f64 {
    let places = || (0..levels.len()).map(|n| n as f64 - 0.5 * (levels.len() - 1) as f64);
    places().zip(levels).map(|(place, level)| place * level).sum::<f64>()
        / places().map(|place| place * place).sum::<f64>()
}

/// How fast the crests fall over their first 25 dB in decibels a second, and the frames till then.
fn fall([left, right]: &[Vec<f64>; 2]) -> (f64, usize) {
    let mut crests: Vec<_> =
        left.iter().zip(right).map(|(left, right)| decibels(left + right)).collect();
    let early = 0..(crests.len() / 3).min(RATE as usize);
    let start = early.max_by(|&a, &b| crests[a].total_cmp(&crests[b])).unwrap();
    (1..crests.len()).rev().for_each(|n| crests[n - 1] = crests[n - 1].max(crests[n]));
    let count =
        crests[start..].iter().filter(|&&level| level > crests[start] - 25.0).count().max(6);
    (-RATE * slope(&crests[start..start + count]), start + count)
}

/// The rate and depth of the beat in the louder channel's first `frames`, and whether it is regular.
fn beat(powers: &[Vec<f64>; 2], frames: usize) -> (f64, f64, bool) {
    let louder = powers.iter().max_by_key(|side| side.iter().sum::<f64>().to_bits()).unwrap();
    let levels: Vec<_> = louder.iter().take(frames).map(|&power| decibels(power)).collect();
    let (count, trend) = (levels.len() as f64, slope(&levels));
    let mut ripple: Vec<_> =
        (0..).zip(&levels).map(|(n, level)| level - trend * f64::from(n)).collect();
    let mean = ripple.iter().sum::<f64>() / count;
    ripple.iter_mut().for_each(|level| *level -= mean);
    let size = |hertz: f64| {
        let term = |(n, level): (usize, &f64)| {
            Complex::from_polar(
                level * (PI * n as f64 / count).sin().powi(2),
                TAU * hertz * n as f64 / RATE,
            )
        };
        4.0 / count * ripple.iter().enumerate().map(term).sum::<Complex<f64>>().norm()
    };
    let rates = (0..750).map(|step| 0.02 * f64::from(step)).filter(|hertz| hertz * count > RATE);
    let rate = rates.max_by(|a, b| size(*a).total_cmp(&size(*b))).unwrap_or(0.0);
    let spread = (ripple.iter().map(|level| level * level).sum::<f64>() / count).sqrt();
    let is_regular = rate * count > 2.5 * RATE && size(rate) > spread;
    ripple.sort_by(f64::total_cmp);
    (rate, ripple[ripple.len() * 19 / 20] - ripple[ripple.len() / 20], is_regular)
}

/// Each way in which `again` is not faithful to `recording`.
fn faults(recording: &Sound, again: &Sound) -> Vec<String> {
    let (heard, played) = (Opening::of(recording), Opening::of(again));
    let mut partials = heard.partials();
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
        played.partials().into_iter().filter(|&hertz| excess(hertz) > 10.0 && !is_multiple(hertz));
    faults.extend(invented.map(|hertz| format!("{hertz:.0} Hz is invented")));
    for &hertz in partials.iter().filter(|&&hertz| !is_multiple(hertz)).take(5) {
        let [before, after] = [recording, again].map(|sound| powers(sound, hertz));
        let ((wanted, frames), (found, _)) = (fall(&before), fall(&after));
        let ((rate, depth, is_regular), (new_rate, new_depth, _)) =
            (beat(&before, frames), beat(&after, frames));
        if excess(hertz).abs() > 3.0 {
            faults.push(format!("{hertz:.0} Hz is out by {:.1} dB", excess(hertz)));
        }
        if !(1.0 / 1.5..1.5).contains(&(found / wanted)) {
            faults.push(format!("{hertz:.0} Hz falls {found:.1} dB/s for {wanted:.1}"));
        }
        if is_regular
            && depth > 6.0
            && ((new_rate / rate - 1.0).abs() > 0.15 || new_depth < depth / 3.0)
        {
            faults.push(format!("{hertz:.0} Hz beats {new_depth:.0} dB at {new_rate:.2} Hz for {depth:.0} at {rate:.2}"));
        }
    }
    faults
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn every_free_ring_is_taken_and_four_in_five_are_faithful() {
    let only_rubbed = ["wineglass_rubbed.flac", "glass_rubbed_steady.mp3"];
    let (mut count, mut unfaithful) = (0, Vec::new());
    for file in ["recordings", "more-recordings"]
        .into_iter()
        .flat_map(|folder| shared(folder).read_dir().unwrap())
    {
        let (scratch, path) = (Scratch::new(), file.unwrap().path());
        let name = path.file_name().unwrap().to_str().unwrap();
        scratch.bring(&path, name);
        let found = scratch.capture(name);
        if only_rubbed.contains(&name) {
            assert!(!found["warnings"].as_array().unwrap().is_empty(), "{name}: {found}");
            continue;
        }
        assert!(!found["warnings"].to_string().contains("no free ring"), "{name}");
        scratch.ffmpeg(&format!("-i {name} -c:a pcm_f32le plain.wav"));
        let whole = scratch.sound("plain.wav");
        let start = (number(&found["analysed_s"][0]) - 0.02).max(0.0);
        let end = number(&found["analysed_s"][1]).min(start + 5.9).min(whole.seconds());
        let again = scratch.render("--body body.toml --set keys=measured --set gesture=strike --set room=0 --note 60 --length 6");
        let faults = faults(&whole.part(start..end), &again.part(0.0..end - start));
        unfaithful.extend((!faults.is_empty()).then(|| format!("{name}: {}", faults.join("; "))));
        count += 1;
    }
    println!("{unfaithful:#?}");
    assert!(count >= 15 && 5 * unfaithful.len() <= count, "of {count}: {unfaithful:#?}");
}
