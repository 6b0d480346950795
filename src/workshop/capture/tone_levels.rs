//! The level envelopes of a recording's strongest tones, from which ringdowns are recognised.

use std::ops::Range;

use super::peaks::{self, is_mains};
use super::sinusoid_fit::SinusoidFit;
use super::subband::{Spectrum, Subband};
use crate::panics::Bounded;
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
        (0.01 * frequency).bounded(16.0, 40.0)
    }

    /// The level envelope of all the tones together, in decibels.
    pub fn total_levels(&self, seconds: Range<f64>) -> Vec<f64> {
        let each: Vec<_> = self.0.iter().map(|tone| levels(tone, seconds.clone())).collect();
        let power = |step: usize| each.iter().map(|own| 10f64.powf(0.1 * own[step])).sum::<f64>();
        (0..each[0].len()).map(|step| 10.0 * power(step).log10()).collect()
    }

    /// The time at which a fade begins: a corner after which the tones together fall by 25 dB, all
    /// the way much faster than they did before. The dip of a beat or of a moving microphone is
    /// not so deep, and the level comes back after it.
    pub fn fade(&self, seconds: Range<f64>) -> Option<f64> {
        let crests = crests(self.total_levels(seconds.clone()));
        let first = *crests.first()?;
        let under = |level: f64| crests.iter().position(|&crest| crest < level);
        let last = under(first - 30.0)?;
        let bulge = |step: usize| crests[step] + 30.0 * step as f64 / last as f64;
        let corner = (0..last).max_by(|&a, &b| bulge(a).total_cmp(&bulge(b)))?;
        let before = (first - crests[corner]) / (STEP_SECONDS * corner.max(1) as f64);
        let is_steep = |depth: f64| {
            let [from, to] = [depth, depth + 10.0].map(|depth| under(crests[corner] - depth));
            from.zip(to).is_some_and(|(from, to)| {
                STEP_SECONDS * (to - from) as f64 * (2.0 * before).max(before + 6.0) < 10.0
            })
        };
        [2.0, 8.0, 15.0]
            .into_iter()
            .all(is_steep)
            .then_some(seconds.start + STEP_SECONDS * corner as f64)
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

/// The highest of `levels` from each step on, which bridges the dips of a beat.
pub(super) fn crests(mut levels: Vec<f64>) -> Vec<f64> {
    for step in (1..levels.len()).rev() {
        levels[step - 1] = levels[step - 1].max(levels[step]);
    }
    levels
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
    let peak_hold = crests(levels(tone, seconds.start..last_within(tone, seconds.clone(), 45.0)));
    let (first, last) = (*peak_hold.first()?, *peak_hold.last()?);
    let above = |step: usize| {
        peak_hold[step] - first - (last - first) * step as f64 / peak_hold.len() as f64
    };
    let step = (0..peak_hold.len()).max_by(|&a, &b| above(a).total_cmp(&above(b)))?;
    (above(step) > KNEE_DB).then_some(seconds.start + STEP_SECONDS * step as f64)
}
