//! The decaying partials of a free ring.

use std::f64::consts::{PI, TAU};

use super::poles::{Band, Fit, Partial};
use crate::files::{Progress, Result};
use crate::workshop::{Audio, Complex, median};

/// The range searched, in hertz.
const LOWEST: f64 = 35.0;
const HIGHEST: f64 = 20_000.0;
/// A and B lie within this share of their frequency.
pub(super) const WIDEST_SPLIT: f64 = 0.025;
const MOST_PEAKS: usize = 60;

/// The longest length up to `frames` that transforms quickly.
pub(super) fn smooth_length(frames: usize) -> usize {
    let unit = 1 << (frames.max(256).ilog2() - 7);
    let is_smooth = |count: &usize| {
        [2, 3, 5, 7].iter().fold(*count, |rest, &prime| {
            std::iter::successors(Some(rest), |rest| (rest % prime == 0).then(|| rest / prime))
                .last()
                .unwrap_or(rest)
        }) == 1
    };
    (1..=frames / unit).rev().find(is_smooth).unwrap_or(1) * unit
}

struct Peak {
    frequency: f64,
    /// Its window's resolution, in hertz.
    blur: f64,
    /// Its amplitude, to any common scale.
    height: f64,
}

/// Peaks that stand clear of the noise, the strongest first. Long windows find the partials that
/// last, and short ones those that do not.
fn peaks(ring: &Audio) -> Vec<Peak> {
    let mut found: Vec<Peak> = Vec::new();
    for frames in std::iter::successors(Some(ring.frames()), |frames| Some(frames / 4))
        .take_while(|&frames| frames >= ring.count(0.1))
        .map(smooth_length)
    {
        let (powers, blur) =
            (ring.powers(frames, |place| (PI * place).sin().powi(4)), ring.rate / frames as f64);
        let stretch = ((60.0 / blur) as usize).max(48);
        let floors: Vec<_> = powers.chunks(stretch).map(|chunk| median(chunk.to_vec())).collect();
        let reach = ((2.0 / blur) as usize).max(3);
        for bin in (LOWEST / blur) as usize..((HIGHEST / blur) as usize).min(powers.len() - 1) {
            let floor = floors
                [(bin / stretch).saturating_sub(1)..floors.len().min(bin / stretch + 2)]
                .iter()
                .fold(0.0, |most, floor| floor.max(most));
            let neighbours = &powers[bin.saturating_sub(reach)..powers.len().min(bin + reach + 1)];
            if powers[bin] > 30.0 * floor && neighbours.iter().all(|&power| power <= powers[bin]) {
                let peak = Peak {
                    frequency: bin as f64 * blur,
                    blur,
                    height: powers[bin].sqrt() / frames as f64,
                };
                match found
                    .iter_mut()
                    .filter(|old| (old.frequency - peak.frequency).abs() < 2.0 * blur)
                    .max_by(|a, b| a.height.total_cmp(&b.height))
                {
                    Some(old) => old.height = old.height.max(peak.height),
                    None => found.push(peak),
                }
            }
        }
    }
    found.sort_by(|a, b| b.height.total_cmp(&a.height));
    let least = found.first().map_or(0.0, |strongest| 3e-4 * strongest.height);
    found.retain(|peak| peak.height > least);
    found.truncate(MOST_PEAKS);
    found
}

/// The unwindowed spectrum of a ring.
struct Spectrum {
    /// Hertz a bin.
    step: f64,
    channels: Vec<Vec<Complex>>,
}

impl Spectrum {
    fn of(ring: &Audio, frames: usize) -> Self {
        let frames = smooth_length(frames);
        Self { step: ring.rate / frames as f64, channels: ring.spectra(frames, |_| 1.0) }
    }

    /// The band between two frequencies, less the poles of `others`.
    fn band<'a>(
        &self,
        [low, high]: [f64; 2],
        others: impl Iterator<Item = &'a Fit> + Clone,
    ) -> Band {
        let last = self.channels[0].len() - 1;
        let first = ((low / self.step) as usize).clamp(1, last - 16);
        let bins = first..=((high / self.step) as usize).clamp(first + 16, last);
        let values = |(channel, values): (usize, &Vec<Complex>)| {
            bins.clone()
                .map(|bin| {
                    values[bin]
                        - others
                            .clone()
                            .map(|fit| fit.at(channel, bin as f64 * self.step))
                            .sum::<Complex>()
                })
                .collect()
        };
        Band {
            frequencies: bins.clone().map(|bin| bin as f64 * self.step).collect(),
            values: self.channels.iter().enumerate().map(values).collect(),
            weights: vec![1.0; bins.count()],
        }
    }
}

struct Line {
    edges: [f64; 2],
    fit: Fit,
    partial: Partial,
}

/// Fits each peak with the stronger ones taken away.
fn lines(
    ring: &Audio,
    spectrum: &Spectrum,
    mut report: impl FnMut(f32) -> Result<()>,
) -> Result<Vec<Line>> {
    let (peaks, mut lines) = (peaks(ring), Vec::<Line>::new());
    for (index, peak) in peaks.iter().enumerate() {
        report(index as f32 / peaks.len() as f32)?;
        let covers =
            |line: &Line, peak: &Peak| (line.edges[0]..line.edges[1]).contains(&peak.frequency);
        if lines.iter().any(|line| covers(line, peak)) {
            continue;
        }
        // The band takes in a peak that could be this one's partner.
        let is_partner = |other: &&Peak| {
            (other.frequency / peak.frequency - 1.0).abs() < WIDEST_SPLIT
                && other.height > 0.03 * peak.height
                && !lines.iter().any(|line| covers(line, other))
        };
        let partner = peaks[index + 1..].iter().find(is_partner).unwrap_or(peak).frequency;
        let margin = (10.0 * spectrum.step).max(0.004 * peak.frequency).max(3.0 * peak.blur);
        let edges = [peak.frequency.min(partner) - margin, peak.frequency.max(partner) + margin];
        let band = spectrum.band(edges, lines.iter().map(|line| &line.fit));
        let is_new = |fit: &Fit| {
            fit.poles.iter().all(|pole| {
                lines.iter().all(|line| !(line.edges[0]..line.edges[1]).contains(&pole.frequency))
            })
        };
        if let Some(fit) = band.find(peak.frequency).filter(is_new) {
            lines.push(Line { edges, partial: Partial::of(&fit.poles, &band.energies(&fit)), fit });
        }
    }
    Ok(lines)
}

/// The frames of `ring` before any fade-out. A fade makes the strong partials seem to decay faster
/// the more of it is taken in.
fn before_fade(ring: &Audio, lines: &[Line]) -> usize {
    let strong = || {
        lines.iter().take(3).filter(|line| {
            line.partial.energy > 0.01 * lines[0].partial.energy
                && !is_hum(&line.partial, ring.seconds())
        })
    };
    let decays = |frames: usize| -> Vec<f64> {
        let spectrum = Spectrum::of(ring, frames);
        let decay = |line: &Line| {
            let band = spectrum.band(line.edges, std::iter::empty());
            band.find(line.partial.frequency[0]).map_or(line.partial.decay, |fit| {
                Partial::of(&fit.poles, &band.energies(&fit)).decay
            })
        };
        strong().map(decay).collect()
    };
    let (mut frames, mut longer) =
        (ring.frames(), strong().map(|line| line.partial.decay).collect::<Vec<_>>());
    while frames > ring.count(3.5).max(ring.frames() * 2 / 5) {
        let shorter = decays(frames * 4 / 5);
        if longer.iter().zip(&shorter).all(|(longer, shorter)| *longer < 1.015 * shorter + 0.001) {
            break;
        }
        (frames, longer) = (frames * 4 / 5, shorter);
    }
    frames
}

/// Whether a line is too steady to be a free ring. Near a multiple of the mains, less will do.
fn is_hum(partial: &Partial, seconds: f64) -> bool {
    let near_mains = [50.0, 60.0].into_iter().any(|mains: f64| {
        let harmonic = (partial.centre() / mains).round();
        (1.0..=20.0).contains(&harmonic)
            && (partial.centre() - harmonic * mains).abs() < 0.15 * harmonic
    });
    partial.decay * seconds < if near_mains { 0.15 } else { 0.02 }
}

/// What a ring is made of. Shares are of its energy above [`LOWEST`].
pub(super) struct Analysis {
    /// Rising in frequency.
    pub partials: Vec<Partial>,
    /// The share in those partials, of all that is not steady.
    pub ringing: f64,
    /// The share in tones that do not decay.
    pub steady: f64,
    /// The frames used.
    pub frames: usize,
}

pub(super) fn analyse(ring: &Audio, progress: &Progress) -> Result<Analysis> {
    let mut spectrum = Spectrum::of(ring, ring.frames());
    let mut found = lines(ring, &spectrum, |share| progress.reach(0.1 + 0.3 * share))?;
    let frames = before_fade(ring, &found);
    if frames < ring.frames() {
        spectrum = Spectrum::of(ring, frames);
        found = lines(&ring.part(0..frames), &spectrum, |share| progress.reach(0.5 + 0.3 * share))?;
    }
    let total: f64 = spectrum
        .channels
        .iter()
        .flat_map(|values| values.iter().skip((LOWEST / spectrum.step) as usize))
        .map(Complex::norm_sqr)
        .sum();
    let mut analysis = Analysis { partials: Vec::new(), ringing: 0.0, steady: 0.0, frames };
    for Line { edges, fit, partial } in &found {
        let band = spectrum.band(*edges, std::iter::empty());
        let share =
            (band.values.iter().flatten().map(Complex::norm_sqr).sum::<f64>() - fit.cost) / total;
        if is_hum(partial, spectrum.step.recip()) {
            analysis.steady += share;
        } else if partial.decay < 0.004 * TAU * partial.centre() {
            // Anything more damped than that is a room or a voice.
            analysis.ringing += share;
            analysis.partials.push(*partial);
        }
    }
    analysis.ringing /= (1.0 - analysis.steady).max(0.02);
    analysis.partials.sort_by(|a, b| a.centre().total_cmp(&b.centre()));
    Ok(analysis)
}
