//! The levels at 2 to 4, 4 to 8 and 8 to 15 kHz, in decibels from the whole of the left channel.

use std::f64::consts::PI;

use realfft::RealFftPlanner;

use super::measure::{Sound, decibels};
use super::traits::{mean_spectrum, median};

const BANDS: [[f64; 2]; 3] = [[2000.0, 4000.0], [4000.0, 8000.0], [8000.0, 15_000.0]];

/// Applies `measure` to the bins of each band. `power` reaches the Nyquist frequency of `rate`.
fn bands(power: &[f64], rate: f64, measure: impl Fn(&[f64]) -> f64) -> [f64; 3] {
    let per_hertz = 2.0 * (power.len() - 1) as f64 / rate;
    BANDS.map(|band| {
        let [from, to] = band.map(|hertz| (hertz * per_hertz).ceil() as usize);
        decibels(measure(&power[from..to]) / power.iter().sum::<f64>())
    })
}

/// Over 155 ms from 5 ms before the onset, with the second half faded out.
pub fn struck(sound: &Sound) -> [f64; 3] {
    let left = &sound.channels[0];
    let peak = left.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let onset = left.iter().position(|sample| sample.abs() > 0.1 * peak).unwrap();
    let size = (0.155 * sound.rate) as usize;
    let fade = |n: usize| (PI * (n as f64 / size as f64).max(0.5)).sin().powi(2);
    let samples = left[onset.saturating_sub(sound.rate as usize / 200)..][..size].iter();
    let mut input: Vec<_> = samples.enumerate().map(|(n, &x)| f64::from(x) * fade(n)).collect();
    let fft = RealFftPlanner::<f64>::new().plan_fft_forward(size);
    let mut output = fft.make_output_vec();
    fft.process(&mut input, &mut output).unwrap();
    let power: Vec<_> = output.iter().map(|bin| bin.norm_sqr()).collect();
    bands(&power, sound.rate, |band| band.iter().sum())
}

fn held(sound: &Sound, measure: impl Fn(&[f64]) -> f64) -> [f64; 3] {
    let size = (sound.rate * 8192.0 / 48_000.0).round() as usize;
    bands(&mean_spectrum(&sound.channels[0], size), sound.rate, measure)
}

/// For a held sound, lines included.
pub fn whole(sound: &Sound) -> [f64; 3] {
    held(sound, |band| band.iter().sum())
}

/// What lies between the lines of a held sound, from the median bin.
pub fn between(sound: &Sound) -> [f64; 3] {
    held(sound, |band| median(band.to_vec()) * band.len() as f64)
}
