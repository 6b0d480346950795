//! How a strike rings: its brightness, and each partial's level and fall. docs/physics.md has the method.

use std::f64::consts::TAU;

use super::measure::{Sound, decibels};
use super::traits::median;

/// The half second that begins 20 ms after a strike at the start of `sound`.
pub fn ring(sound: &Sound) -> Sound {
    sound.part(0.02..0.52)
}

/// In hertz.
pub fn centroid(sound: &Sound) -> f64 {
    let spectrum = ring(sound).even_spectrum();
    spectrum.iter().map(|bin| bin.0 * bin.1).sum::<f64>()
        / spectrum.iter().map(|bin| bin.1).sum::<f64>()
}

/// The frequencies of the lines within 35 dB of the strongest: ten at most, strongest first. A pair counts as one.
pub fn partials(sound: &Sound) -> Vec<f64> {
    let bins: Vec<_> =
        ring(sound).even_spectrum().iter().map(|bin| (bin.0, decibels(bin.1))).collect();
    let strongest = bins.iter().map(|bin| bin.1).fold(f64::MIN, f64::max);
    let is_line = |around: &&[(f64, f64)]| {
        let (level, levels) = (around[68].1, || around.iter().map(|bin| bin.1));
        level > strongest - 35.0
            && levels().all(|other| other <= level)
            && level > median(levels().collect()) + 18.0
    };
    let mut lines: Vec<_> = bins.windows(137).filter(is_line).map(|around| around[68]).collect();
    lines.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut found: Vec<f64> = Vec::new();
    for (hertz, _) in lines {
        if found.len() < 10 && found.iter().all(|other| (other - hertz).abs() > 100.0) {
            found.push(hertz);
        }
    }
    found
}

/// The fall of the partial at `hertz` over its first 25 dB, in decibels a second.
pub fn fall(sound: &Sound, hertz: f64) -> f64 {
    const STEP: f64 = 0.005;
    let step = (STEP * sound.rate) as usize;
    // Each reading is one bin of a Hann window that is four steps long.
    let weights: Vec<_> = (0..4 * step)
        .map(|n| {
            let window = 1.0 - (TAU * n as f64 / (4 * step) as f64).cos();
            let (sin, cos) = (TAU * hertz * n as f64 / sound.rate).sin_cos();
            [window * cos, window * sin]
        })
        .collect();
    let power_at = |reading: usize| -> f64 {
        let part = |channel: &[f32], part: usize| {
            let terms = channel[reading * step..].iter().zip(&weights);
            terms.map(|(&sample, weight)| f64::from(sample) * weight[part]).sum::<f64>().powi(2)
        };
        sound.channels.iter().map(|channel| part(channel, 0) + part(channel, 1)).sum()
    };
    let powers: Vec<_> = (0..sound.channels[0].len() / step - 4).map(power_at).collect();
    let smoothed = |at: usize, reach: usize| {
        let around = &powers[at.saturating_sub(reach)..(at + reach + 1).min(powers.len())];
        decibels(around.iter().sum::<f64>() / around.len() as f64)
    };
    let coarse: Vec<_> = (0..powers.len()).map(|at| smoothed(at, 30)).collect();
    let top = coarse.iter().copied().fold(f64::MIN, f64::max);
    let count = coarse.iter().rposition(|&level| level > top - 25.0).unwrap().max(50);
    let span = (count / 10).max(8)..count - count / 10;
    let middle = 0.5 * (span.start + span.end - 1) as f64;
    let moment: f64 = span.clone().map(|at| (at as f64 - middle) * smoothed(at, count / 10)).sum();
    -moment / span.map(|at| (at as f64 - middle).powi(2)).sum::<f64>() / STEP
}
