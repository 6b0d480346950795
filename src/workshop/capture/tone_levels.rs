//! The level envelopes of a recording's strongest tones, from which ringdowns are recognised.

use std::ops::Range;

use super::peaks::{self, is_mains};
use super::sinusoid_fit::SinusoidFit;
use super::subband::{Spectrum, Subband};
use crate::workshop::Audio;

/// The hop of a tone's level envelope.
pub(super) const STEP_SECONDS: f64 = 0.04;
/// How far a level envelope must bulge above a straight decay to have a knee.
const KNEE_DB: f64 = 1.0;

/// A subband of the whole recording for each of a span's strongest tones, the strongest first.
pub(super) struct ToneBands(pub Vec<Subband>);

impl ToneBands {
    pub fn of(audio: &Audio, spectrum: &Spectrum, seconds: Range<f64>) -> Option<Self> {
        let found = peaks::accumulated(&audio.between(seconds));
        let mut tones: Vec<peaks::Peak> = Vec::new();
        for peak in found.iter().filter(|peak| !is_mains(peak.frequency, 1.0, peak.resolution)) {
            let is_apart = |tone: &peaks::Peak| {
                (tone.frequency - peak.frequency).abs() > 1.5 * Self::half_width(tone.frequency)
            };
            if tones.iter().all(|tone| is_apart(tone) && peak.amplitude > 0.03 * tone.amplitude) {
                tones.push(*peak);
            }
        }
        let band =
            |tone: &peaks::Peak| spectrum.subband(tone.frequency, Self::half_width(tone.frequency));
        (!tones.is_empty()).then(|| Self(tones.iter().take(4).map(band).collect()))
    }

    fn half_width(frequency: f64) -> f64 {
        (0.01 * frequency).clamp(16.0, 40.0)
    }

    /// The fraction of the first `count` tones' energy over `seconds` that decaying sinusoids do
    /// not fit.
    pub fn misfit(&self, count: usize, seconds: Range<f64>) -> f64 {
        let parts = self.0.iter().take(count).map(|tone| tone.interior(seconds.clone()));
        let (residual, all) =
            parts.filter(|part| part.len() >= 8).fold((1e-60, 1e-60), |(residual, all), part| {
                (residual + SinusoidFit::best(&part).cost, all + part.energy())
            });
        residual / all
    }
}

/// A tone's level envelope in decibels, with a value every [`STEP_SECONDS`].
pub(super) fn levels(tone: &Subband, seconds: Range<f64>) -> Vec<f64> {
    let level = |step: usize| {
        let start = seconds.start + step as f64 * STEP_SECONDS;
        let part = tone.part(start..start + STEP_SECONDS);
        10.0 * (part.energy() / part.seconds().max(1e-9) + 1e-30).log10()
    };
    (0..((seconds.end - seconds.start) / STEP_SECONDS) as usize).map(level).collect()
}

pub(super) fn highest(levels: &[f64]) -> f64 {
    levels.iter().fold(f64::MIN, |most, level| level.max(most))
}

/// The drop from the first half of `levels` to the second. Comparing their maxima ignores beats.
pub(super) fn drop_db(levels: &[f64]) -> f64 {
    let (first, second) = levels.split_at(levels.len() / 2);
    if first.is_empty() { 0.0 } else { highest(first) - highest(second) }
}

/// The last time at which the tone is within `depth` decibels of its maximum.
pub(super) fn last_within(tone: &Subband, seconds: Range<f64>, depth: f64) -> f64 {
    let levels = levels(tone, seconds.clone());
    let least = highest(&levels) - depth;
    seconds.start
        + STEP_SECONDS
            * levels.iter().rposition(|&level| level > least).map_or(0, |step| step + 1) as f64
}

/// The time at which the tone starts to decay faster, as at a rub's end, a fade or a gate. A
/// ringdown has no such knee: in decibels its beat maxima lie on a straight line, or on a curve
/// that flattens.
pub(super) fn knee(tone: &Subband, seconds: Range<f64>) -> Option<f64> {
    let mut peak_hold = levels(tone, seconds.start..last_within(tone, seconds.clone(), 45.0));
    for step in (1..peak_hold.len()).rev() {
        peak_hold[step - 1] = peak_hold[step - 1].max(peak_hold[step]);
    }
    let (first, last) = (*peak_hold.first()?, *peak_hold.last()?);
    let above = |step: usize| {
        peak_hold[step] - first - (last - first) * step as f64 / peak_hold.len() as f64
    };
    let step = (0..peak_hold.len()).max_by(|&a, &b| above(a).total_cmp(&above(b)))?;
    (above(step) > KNEE_DB).then_some(seconds.start + STEP_SECONDS * step as f64)
}
