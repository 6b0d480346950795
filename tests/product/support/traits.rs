//! What tells a real rubbed bowl from a tremolo on a sine. docs/physics.md defines each trait.

use std::f64::consts::{PI, SQRT_2, TAU};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

use super::measure::{Sound, biquad, decibels};

pub const NAMES: [&str; 6] =
    ["second", "inharmonic", "scrape", "depth", "crest_step", "period_spread"];

/// The traits of the left channel, in the order of [`NAMES`].
pub fn traits(sound: &Sound) -> [f64; 6] {
    let power = mean_spectrum(&sound.channels[0], sound.rate as usize / 2);
    // The bins are 2 Hz apart.
    let strongest = |bins: &mut dyn Iterator<Item = usize>| {
        bins.max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap()
    };
    let line = |bin: usize| power[bin - 4..=bin + 4].iter().sum::<f64>();
    let sung = strongest(&mut (31..power.len()));
    let above = sung * 6 / 5 + 1..2500;
    let is_off_series = |&bin: &usize| {
        let ratio = bin as f64 / sung as f64;
        (ratio - ratio.round()).abs() > 0.08
    };
    let inharmonic = strongest(&mut above.clone().filter(is_off_series));
    let floor = median(power[above.clone()].to_vec()) * above.len() as f64;
    let [second, inharmonic, scrape] =
        [line(2 * sung), line(inharmonic), floor].map(|power| decibels(power / line(sung)));

    let levels = envelope(sound, 2.0 * sung as f64);
    let upturned: Vec<_> = levels.iter().map(|level| -level).collect();
    let (crests, troughs) = (crests(&levels), crests(&upturned));
    if crests.len().min(troughs.len()) < 3 {
        return [second, inharmonic, scrape, 0.0, 0.0, 0.0];
    }
    let steps: Vec<_> =
        crests.windows(2).map(|two| (levels[two[0].0] - levels[two[1].0]).abs()).collect();
    let periods: Vec<_> = troughs.windows(2).map(|two| (two[1].0 - two[0].0) as f64).collect();
    let period = mean(&periods);
    let squares: Vec<_> = periods.iter().map(|other| (other - period).powi(2)).collect();
    let depth = median(troughs.iter().map(|trough| trough.1).collect());
    [second, inharmonic, scrape, depth, mean(&steps), 100.0 * mean(&squares).sqrt() / period]
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    0.5 * (values[values.len() / 2] + values[(values.len() - 1) / 2])
}

/// Welch's method, with half-overlapping Blackman-Harris windows of `size` samples.
pub fn mean_spectrum(samples: &[f32], size: usize) -> Vec<f64> {
    let weight = |n: usize| {
        let cos = |turns: f64| (TAU * turns * n as f64 / size as f64).cos();
        0.35875 - 0.48829 * cos(1.0) + 0.14128 * cos(2.0) - 0.01168 * cos(3.0)
    };
    let window: Vec<_> = (0..size).map(weight).collect();
    let fft = RealFftPlanner::<f64>::new().plan_fft_forward(size);
    let (mut power, mut output) = (vec![0.0; size / 2 + 1], fft.make_output_vec());
    for frame in samples.windows(size).step_by(size / 2) {
        let mut input: Vec<_> =
            frame.iter().zip(&window).map(|(&sample, weight)| f64::from(sample) * weight).collect();
        fft.process(&mut input, &mut output).unwrap();
        power.iter_mut().zip(&output).for_each(|(sum, bin)| *sum += bin.norm_sqr());
    }
    power
}

/// The level within 25 Hz of `hertz`, 500 times a second, less a quarter of a second at each end.
fn envelope(sound: &Sound, hertz: f64) -> Vec<f64> {
    let k = (PI * 25.0 / sound.rate).tan();
    let [b, a1, a2] = [k * k, 2.0 * (k * k - 1.0), 1.0 - SQRT_2 * k + k * k]
        .map(|term| term / (1.0 + SQRT_2 * k + k * k));
    let [real, imaginary] = [0.0, 0.25].map(|phase| {
        let (mut turning, turn) =
            (Complex::cis(TAU * phase), Complex::cis(TAU * hertz / sound.rate));
        let shifted = |&sample: &f32| {
            turning *= turn;
            f64::from(sample) * turning.re
        };
        let mut part: Vec<_> = sound.channels[0].iter().map(shifted).collect();
        for _ in 0..2 {
            biquad(&mut part, [b, 2.0 * b, b], [a1, a2]);
            part.reverse();
        }
        part
    });
    let rate = sound.rate as usize;
    (rate / 4..real.len() - rate / 4)
        .step_by(rate / 500)
        .map(|n| decibels(real[n].powi(2) + imaginary[n].powi(2)))
        .collect()
}

/// The place and prominence of each crest that stands at least 2 dB over the ground on both sides.
fn crests(levels: &[f64]) -> Vec<(usize, f64)> {
    let prominence = |at: usize| {
        let ground = |side: &mut dyn Iterator<Item = &f64>| {
            side.take_while(|&&level| level <= levels[at])
                .fold(f64::MAX, |least, &level| least.min(level))
        };
        (
            at,
            levels[at]
                - ground(&mut levels[..at].iter().rev()).max(ground(&mut levels[at..].iter())),
        )
    };
    let tops = (1..levels.len() - 1)
        .filter(|&at| levels[at] > levels[at - 1] && levels[at] >= levels[at + 1]);
    tops.map(prominence).filter(|crest| crest.1 >= 2.0).collect()
}
