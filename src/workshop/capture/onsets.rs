//! Onset detection by spectral flux, for strikes, knocks and rattles; and clipping detection.

use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;

use crate::workshop::Audio;

/// An onset lifts the spectrum by at least this much on average, in decibels.
const THRESHOLD_DB: f32 = 1.5;

/// The novelty function, with a value every half `hop`: how far the spectrum exceeds its recent
/// maximum, in decibels averaged over frequency. Ringing and beating move only a few bins, while a
/// strike raises them all.
fn novelty(audio: &Audio, hop: usize) -> Vec<f32> {
    const HISTORY: usize = 8;
    let size = 2 * hop;
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(size);
    let window: Vec<_> = (0..size).map(|n| (PI * n as f32 / size as f32).sin().powi(4)).collect();
    let bins = 2..((8000.0 / audio.rate * size as f64) as usize).min(hop);
    // The floor is 50 dB under the peak, so that a codec's fluctuating noise makes no onsets.
    let floor = (3e-3 * audio.peak()).powi(2) * size as f32;
    let (mut samples, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    let mut recent = vec![vec![floor; bins.len()]; HISTORY];
    let frame = |frame: usize| {
        let mut powers = vec![floor; bins.len()];
        for channel in &audio.channels {
            let stretch = channel.iter().skip(frame * hop / 2).chain(std::iter::repeat(&0.0));
            samples
                .iter_mut()
                .zip(stretch.zip(&window))
                .for_each(|(slot, (sample, weight))| *slot = sample * weight);
            fft.process(&mut samples, &mut spectrum).expect("the buffers have the plan's lengths");
            powers
                .iter_mut()
                .zip(&spectrum[bins.clone()])
                .for_each(|(power, value)| *power += value.norm_sqr());
        }
        // The last two frames overlap this one, so they are left out of the comparison.
        let before = |bin: usize| {
            (0..HISTORY - 2).map(|age| recent[(frame + age) % HISTORY][bin]).fold(0.0, f32::max)
        };
        let rise: f32 = powers
            .iter()
            .enumerate()
            .map(|(bin, power)| (power / before(bin)).max(1.0).log10())
            .sum();
        // A faint tick in the room raises many bins too, so an onset must also add some power.
        let added: f32 = powers
            .iter()
            .enumerate()
            .filter(|(bin, power)| **power > 4.0 * before(*bin))
            .map(|(_, power)| power)
            .sum();
        let matters = added > 1e-3 * powers.iter().sum::<f32>();
        recent[frame % HISTORY] = powers;
        if matters { 10.0 * rise / bins.len() as f32 } else { 0.0 }
    };
    (0..2 * audio.frames().saturating_sub(size) / hop).map(frame).collect()
}

/// The sample in `range` at which the short-term power jumps most.
fn refine_onset(audio: &Audio, range: Range<usize>) -> usize {
    let (short, long) = (audio.frames_in(0.001).max(1), audio.frames_in(0.006));
    let jump = |at: usize| {
        let (after, before) = (
            audio.power(at..(at + long).min(audio.frames())),
            audio.power(at.saturating_sub(long)..at),
        );
        (after - before) * (after / (before + 0.01 * after + 1e-30)).max(1.0).ln()
    };
    range
        .clone()
        .step_by(short.div_ceil(4))
        .max_by(|&a, &b| jump(a).total_cmp(&jump(b)))
        .unwrap_or(range.start)
}

/// The onset times, in seconds. The first is always the biggest jump in the file's first 80 ms.
pub(super) fn detect(audio: &Audio) -> Vec<f64> {
    let hop = audio.frames_in(0.01).next_power_of_two();
    let novelty = novelty(audio, hop);
    let rises = (1..novelty.len())
        .filter(|&frame| novelty[frame] >= THRESHOLD_DB && novelty[frame - 1] < THRESHOLD_DB);
    // The novelty function cannot see a strike in the first frame, so the opening is always
    // searched.
    std::iter::once(0..audio.frames_in(0.08))
        .chain(rises.map(|frame| frame * hop / 2..(frame + 5) * hop / 2))
        .map(|range| {
            refine_onset(audio, range.start..range.end.min(audio.frames())) as f64 / audio.rate
        })
        .collect()
}

/// The last time within `seconds` at which the recording is clipped.
pub(super) fn last_clipped(audio: &Audio, seconds: Range<f64>) -> Option<f64> {
    // Clipping holds neighbouring samples at the file's peak.
    let peak = audio.peak();
    let is_flat = |&frame: &usize| {
        let is_clipped = |channel: &Vec<f32>| {
            channel[frame].abs() >= 0.9999 * peak && channel[frame] == channel[frame - 1]
        };
        audio.channels.iter().any(is_clipped)
    };
    let frames =
        audio.frames_in(seconds.start).max(1)..audio.frames_in(seconds.end).min(audio.frames());
    frames.rev().find(is_flat).map(|frame| frame as f64 / audio.rate)
}
