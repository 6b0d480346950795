//! The spectral peaks of a stretch of sound that stand clear of its noise.

use std::f64::consts::PI;

use crate::workshop::{Audio, median};

/// The range searched, in hertz.
pub(super) const LOWEST_HZ: f64 = 35.0;
const HIGHEST_HZ: f64 = 20_000.0;
const MOST_PEAKS: usize = 64;
/// The longest and shortest windows, in seconds.
const LONGEST_WINDOW: f64 = 8.0;
const SHORTEST_WINDOW: f64 = 0.07;

#[derive(Debug, Clone, Copy)]
pub(super) struct Peak {
    pub frequency: f64,
    /// The bin spacing of the longest window that shows the peak, in hertz.
    pub resolution: f64,
    /// The bin spacing of the window in which the peak is highest, in hertz. It is wide for a fast
    /// decay.
    pub bandwidth: f64,
    /// On a scale that is arbitrary, but the same for all peaks.
    pub amplitude: f64,
}

/// A length of at most `frames` for which the FFT is fast.
fn fast_fft_length(frames: usize) -> usize {
    let unit = 1 << (frames.max(8).ilog2() - 2);
    frames / unit * unit
}

/// The peaks of one windowed FFT of the first `frames`.
fn in_window(sound: &Audio, frames: usize) -> Vec<Peak> {
    let powers = sound.power_spectrum(frames, |place| (PI * place).sin().powi(4));
    let resolution = sound.rate / frames as f64;
    let floor_bins = ((60.0 / resolution) as usize).max(48);
    let floors: Vec<_> = powers.chunks(floor_bins).map(|chunk| median(chunk.to_vec())).collect();
    let reach = ((2.0 / resolution) as usize).max(3);
    let is_peak = |&bin: &usize| {
        let near = (bin / floor_bins).saturating_sub(1)..floors.len().min(bin / floor_bins + 2);
        let floor = floors[near].iter().fold(0.0, |most, floor| floor.max(most));
        let neighbours = &powers[bin.saturating_sub(reach)..powers.len().min(bin + reach + 1)];
        powers[bin] > 30.0 * floor && neighbours.iter().all(|&power| power <= powers[bin])
    };
    let bins = (LOWEST_HZ / resolution).ceil() as usize
        ..((HIGHEST_HZ / resolution) as usize).min(powers.len() - 1);
    // The top of the parabola through three bins' levels.
    let offset = |bin: usize| {
        let [low, own, high] = [bin - 1, bin, bin + 1].map(|bin| (powers[bin] + 1e-200).ln());
        0.5 * (high - low) / (2.0 * own - low - high).max(1e-9)
    };
    let peak = |bin: usize| Peak {
        frequency: (bin as f64 + offset(bin)) * resolution,
        resolution,
        bandwidth: resolution,
        amplitude: powers[bin].sqrt() / frames as f64,
    };
    bins.filter(is_peak).map(peak).collect()
}

/// The peaks at the start of `sound`, the strongest first. Long windows find the partials that
/// last, and short ones those that decay fast.
pub(super) fn find(sound: &Audio) -> Vec<Peak> {
    let mut found: Vec<Peak> = Vec::new();
    let longest = sound.frames().min(sound.frames_in(LONGEST_WINDOW));
    let lengths = std::iter::successors(Some(longest), |frames| Some(frames / 3))
        .take_while(|&frames| frames >= sound.frames_in(1.5 * SHORTEST_WINDOW))
        .chain([sound.frames_in(SHORTEST_WINDOW).min(longest)]);
    for peak in lengths.flat_map(|frames| in_window(sound, fast_fft_length(frames))) {
        let near = found.iter_mut().filter(|old| {
            old.resolution < peak.resolution
                && (old.frequency - peak.frequency).abs() < 2.0 * peak.resolution
        });
        match near.max_by(|a, b| a.amplitude.total_cmp(&b.amplitude)) {
            // Merge the two, unless the new peak is apart and far stronger: that is another mode,
            // which decays faster.
            Some(old)
                if (old.frequency - peak.frequency).abs() < (0.7 * peak.resolution).max(2.0)
                    || peak.amplitude < 3.0 * old.amplitude =>
            {
                if peak.amplitude > 2.0 * old.amplitude {
                    old.bandwidth = peak.resolution;
                }
                old.amplitude = old.amplitude.max(peak.amplitude);
            }
            _ => found.push(peak),
        }
    }
    strongest(found)
}

/// The peaks of windows spread over all of `sound`, summed in power, the strongest first.
pub(super) fn accumulated(sound: &Audio) -> Vec<Peak> {
    const WINDOWS: usize = 12;
    let frames = fast_fft_length(sound.frames().min(sound.frames_in(0.5)));
    let hop = ((sound.frames() - frames) / WINDOWS).max(frames / 2);
    let all = (0..=sound.frames() - frames)
        .step_by(hop)
        .flat_map(|start| in_window(&sound.part(start..start + frames), frames));
    let mut found: Vec<Peak> = Vec::new();
    for peak in all {
        let reach = (0.01 * peak.frequency).max(3.0 * peak.resolution);
        match found.iter_mut().find(|old| (old.frequency - peak.frequency).abs() < reach) {
            Some(old) => {
                let amplitude = old.amplitude.hypot(peak.amplitude);
                old.frequency +=
                    (peak.frequency - old.frequency) * (peak.amplitude / amplitude).powi(2);
                old.amplitude = amplitude;
            }
            None => found.push(peak),
        }
    }
    strongest(found)
}

fn strongest(mut peaks: Vec<Peak>) -> Vec<Peak> {
    peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    let least = peaks.first().map_or(0.0, |strongest| 3e-4 * strongest.amplitude);
    peaks.retain(|peak| peak.amplitude > least);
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
