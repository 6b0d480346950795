//! The spectral peaks of a stretch of sound that stand clear of its noise.

use std::f64::consts::PI;

use crate::workshop::{Audio, median};

/// The range searched, in hertz.
pub(super) const LOWEST: f64 = 35.0;
const HIGHEST: f64 = 20_000.0;
const MOST_PEAKS: usize = 64;
/// The longest and shortest windows, in seconds.
const LONGEST: f64 = 8.0;
const SHORTEST: f64 = 0.08;

#[derive(Debug, Clone, Copy)]
pub(super) struct Peak {
    pub frequency: f64,
    /// The resolution of the longest window that shows it, in hertz.
    pub blur: f64,
    /// That of the window in which it is highest.
    pub width: f64,
    /// Its amplitude, to any common scale.
    pub height: f64,
}

/// The longest length up to `frames` that transforms quickly.
fn quick_length(frames: usize) -> usize {
    let unit = 1 << (frames.max(8).ilog2() - 2);
    frames / unit * unit
}

/// The peaks under one window over the first `frames`.
fn under_window(sound: &Audio, frames: usize) -> Vec<Peak> {
    let powers = sound.powers(frames, |place| (PI * place).sin().powi(4));
    let blur = sound.rate / frames as f64;
    let stretch = ((60.0 / blur) as usize).max(48);
    let floors: Vec<_> = powers.chunks(stretch).map(|chunk| median(chunk.to_vec())).collect();
    let reach = ((2.0 / blur) as usize).max(3);
    let is_peak = |&bin: &usize| {
        let near = (bin / stretch).saturating_sub(1)..floors.len().min(bin / stretch + 2);
        let floor = floors[near].iter().fold(0.0, |most, floor| floor.max(most));
        let neighbours = &powers[bin.saturating_sub(reach)..powers.len().min(bin + reach + 1)];
        powers[bin] > 30.0 * floor && neighbours.iter().all(|&power| power <= powers[bin])
    };
    let bins = (LOWEST / blur).ceil() as usize..((HIGHEST / blur) as usize).min(powers.len() - 1);
    let peak = |bin: usize| Peak {
        frequency: bin as f64 * blur,
        blur,
        width: blur,
        height: powers[bin].sqrt() / frames as f64,
    };
    bins.filter(is_peak).map(peak).collect()
}

/// The strongest first. Long windows find the partials that last, and short ones those that do not.
pub(super) fn find(sound: &Audio) -> Vec<Peak> {
    let mut found: Vec<Peak> = Vec::new();
    let longest = sound.frames().min(sound.count(LONGEST));
    let lengths = std::iter::successors(Some(longest), |frames| Some(frames / 3))
        .take_while(|&frames| frames >= sound.count(SHORTEST));
    for peak in lengths.flat_map(|frames| under_window(sound, quick_length(frames))) {
        let near = found.iter_mut().filter(|old| {
            old.blur < peak.blur && (old.frequency - peak.frequency).abs() < 2.0 * peak.blur
        });
        match near.max_by(|a, b| a.height.total_cmp(&b.height)) {
            // What is far stronger in a short window is another mode, which dies sooner.
            Some(old)
                if (old.frequency - peak.frequency).abs() < (0.7 * peak.blur).max(2.0)
                    || peak.height < 3.0 * old.height =>
            {
                if peak.height > 2.0 * old.height {
                    old.width = peak.blur;
                }
                old.height = old.height.max(peak.height);
            }
            _ => found.push(peak),
        }
    }
    strongest(found)
}

/// The peaks of the whole of a long sound, whenever they come, the strongest first.
pub(super) fn throughout(sound: &Audio) -> Vec<Peak> {
    const WINDOWS: usize = 12;
    let frames = quick_length(sound.frames().min(sound.count(0.5)));
    let hop = ((sound.frames() - frames) / WINDOWS).max(frames / 2);
    let all = (0..=sound.frames() - frames)
        .step_by(hop)
        .flat_map(|start| under_window(&sound.part(start..start + frames), frames));
    let mut found: Vec<Peak> = Vec::new();
    for peak in all {
        let reach = (0.01 * peak.frequency).max(3.0 * peak.blur);
        match found.iter_mut().find(|old| (old.frequency - peak.frequency).abs() < reach) {
            Some(old) => {
                let height = old.height.hypot(peak.height);
                old.frequency += (peak.frequency - old.frequency) * (peak.height / height).powi(2);
                old.height = height;
            }
            None => found.push(peak),
        }
    }
    strongest(found)
}

fn strongest(mut peaks: Vec<Peak>) -> Vec<Peak> {
    peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
    let least = peaks.first().map_or(0.0, |strongest| 3e-4 * strongest.height);
    peaks.retain(|peak| peak.height > least);
    peaks.truncate(MOST_PEAKS);
    peaks
}

/// Whether `frequency` is within `slack` hertz of one of the first `harmonics` of the mains.
pub(super) fn is_mains(frequency: f64, harmonics: f64, slack: f64) -> bool {
    [50.0, 60.0].into_iter().any(|mains: f64| {
        let harmonic = (frequency / mains).round();
        (1.0..=harmonics).contains(&harmonic)
            && (frequency - harmonic * mains).abs() < 0.15 * harmonic + slack
    })
}
