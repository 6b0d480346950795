//! Finds the strikes in a take: the onsets after which new spectral lines ring on. Knocks, speech
//! and noise have onsets too, but leave no such lines.

use std::collections::VecDeque;
use std::ops::Range;

use super::super::peaks::is_mains;
use super::super::ringdown::CONTACT_SECONDS;
use super::lines::{Line, Window};
use crate::files::{Progress, Result};
use crate::workshop::Audio;

/// Onsets closer together than this are one strike, in seconds.
const CLOSEST_SECONDS: f64 = 0.9;
/// The least rise of the spectrum at an onset, in nepers summed over the bins.
const LEAST_RISE: f64 = 2.0;

/// The times at which some bins of a window of `seconds` rise well above their recent maximum. Each
/// bin is judged against its own past, so a loud ring elsewhere does not hide a quiet strike.
fn onsets(
    audio: &Audio,
    seconds: f64,
    progress: &Progress,
    shares: Range<f32>,
) -> Result<Vec<f64>> {
    /// The latest frames overlap the present one, and are left out of the comparison.
    const OVERLAPPING: usize = 2;
    const HISTORY: usize = 10;
    let window = Window::new(audio, seconds);
    let hop = window.seconds() / 3.0;
    let (frames, bins) = ((audio.seconds() / hop) as usize, (10_000.0 * window.seconds()) as usize);
    let (mut recent, mut found) = (VecDeque::<Vec<f64>>::new(), Vec::new());
    let mut last_rise = 0.0;
    for frame in 0..frames {
        progress
            .reach(shares.start + (shares.end - shares.start) * frame as f32 / frames as f32)?;
        let centre = frame as f64 * hop;
        let mut now = window.from(centre - 0.5 * window.seconds()).bins;
        now.truncate(bins);
        let mut before = vec![1e-4 * now.iter().fold(1e-3, |most, bin| bin.max(most)); now.len()];
        for old in recent.iter().skip(OVERLAPPING) {
            before.iter_mut().zip(old).for_each(|(most, bin)| *most = bin.max(*most));
        }
        let ratios = before.array_windows().zip(&now[1..]);
        let ratios =
            ratios.map(|([low, own, high], bin)| bin / (2.2 * own.max(0.7 * low.max(*high))));
        let rise: f64 = ratios.filter(|&ratio| ratio > 1.0).map(f64::ln).sum();
        // A strike may fall within the rise of a word or a rustle, and then it steepens that rise.
        let is_clear = found.last().is_none_or(|last| centre - last > 3.5 * hop);
        if rise > LEAST_RISE + 2.0 * last_rise && is_clear {
            found.push(centre);
        }
        last_rise = rise;
        recent.truncate(HISTORY);
        recent.push_front(now);
    }
    Ok(found)
}

/// Whether `lines`, in rising frequency, are the harmonics of one low note, as a held vowel's are.
fn is_voice(lines: &[Line]) -> bool {
    let total: f64 = lines.iter().map(|line| line.amplitude).sum();
    let is_series = |pitch: f64| {
        let is_harmonic = |line: &&Line| {
            line.distance((line.frequency / pitch).round() * pitch) < 0.004 * line.frequency
        };
        let harmonics = || lines.iter().filter(is_harmonic);
        let number = |line: &Line| (line.frequency / pitch).round();
        (1..=5).filter(|&n| harmonics().any(|line| number(line) == f64::from(n))).count() >= 4
            && harmonics().map(|line| line.amplitude).sum::<f64>() > 0.95 * total
    };
    lines.iter().take(3).any(|line| line.frequency < 500.0 && is_series(line.frequency))
}

/// How much new and lasting sound begins at the end of `before`, which starts at the previous
/// strike. `None` if it is no strike.
fn strength([short, early, late]: &[Window; 3], before: &Range<f64>) -> Option<f64> {
    let start = before.end + CONTACT_SECONDS;
    let middle = early.from(start);
    let mut lines = middle.lines();
    let [opening, prior] = [short.from(start), short.until(before.end - CONTACT_SECONDS)];
    lines.retain(|line| {
        // Nothing is known of the time before the take, so its hum seems to begin with it.
        let is_hum = before.end < 0.5 && is_mains(line.frequency, 20.0, 0.2);
        opening.at(line.frequency) > 0.2 * line.amplitude && !is_hum
    });
    // Within half a second a voice moves on and a knock dies, but a bowl's partial stays.
    let is_same = |line: &Line, later: &Line| {
        later.distance(line.frequency) < 1.3 * line.resolution
            && (0.05..4.0).contains(&(later.amplitude / line.amplitude))
    };
    let spectrum = late.from(start + 0.2);
    let is_ring = |later: &Line| {
        // Water that sways in a glass makes it waver too, but unlike a voice it falls all the while.
        let levels = [&opening, &middle, &spectrum].map(|spectrum| spectrum.at(later.frequency));
        let falls = levels.array_windows().all(|[first, next]| *first > 2.0 * next);
        spectrum.purity(later) > if falls { 6.0 } else { 15.0 }
    };
    let mut lasting = spectrum.lines();
    lasting.retain(|later| is_ring(later) && lines.iter().any(|line| is_same(line, later)));
    let lasting = late.risen(lasting, before);
    lines.retain(|line| lasting.iter().any(|later| is_same(line, later)));
    let step = |line: &Line| {
        let step = opening.at(line.frequency).min(2.0 * line.amplitude) - prior.at(line.frequency);
        step.max(0.01 * line.amplitude).sqrt()
    };
    (!lines.is_empty() && !is_voice(&lines)).then(|| lines.iter().map(step).sum())
}

/// The times of the strikes in seconds, most within 30 ms, while `progress` rises to `share`.
pub(super) fn find(audio: &Audio, progress: &Progress, share: f32) -> Result<Vec<f64>> {
    let windows = [0.1, 0.68, 1.1].map(|seconds| Window::new(audio, seconds));
    let sharp = onsets(audio, 0.042, progress, 0.0..0.3 * share)?;
    // A soft strike close in pitch to a ringing bowl shows only in a longer window, which times it
    // less well.
    let mut onsets = onsets(audio, 0.25, progress, 0.3 * share..0.6 * share)?;
    onsets.retain(|soft| sharp.iter().all(|time| (time - soft).abs() > 0.15));
    onsets.extend(sharp);
    onsets.sort_by(f64::total_cmp);
    let mut strikes = Vec::<(f64, f64)>::new();
    for (index, &time) in onsets.iter().enumerate() {
        progress.reach(share * (0.6 + 0.4 * index as f32 / onsets.len() as f32))?;
        let is_rival = |strike: &(f64, f64)| time - strike.0 < CLOSEST_SECONDS;
        let previous = strikes.iter().rfind(|strike| !is_rival(strike));
        let before = previous.map_or(0.0, |strike| strike.0)..time;
        let Some(strength) = strength(&windows, &before) else { continue };
        match strikes.last_mut().filter(|last| is_rival(last)) {
            Some(rival) if rival.1 < strength => *rival = (time, strength),
            Some(_) => {}
            None => strikes.push((time, strength)),
        }
    }
    Ok(strikes.into_iter().map(|(time, _)| time).collect())
}
