//! Finding the strikes, knocks and rattles in a recording.

use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;

use crate::workshop::Audio;

/// An onset lifts the spectrum by at least this much on average, in decibels.
const ONSET: f32 = 1.5;

/// For each `hop`, how far the spectrum stands above its recent highest, averaged in decibels over
/// frequency. Ringing and beating only move a few lines; a strike lifts everything between them.
fn novelty(audio: &Audio, hop: usize) -> Vec<f32> {
    const MEMORY: usize = 8;
    let size = 2 * hop;
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(size);
    let window: Vec<_> = (0..size).map(|n| (PI * n as f32 / size as f32).sin().powi(4)).collect();
    let bins = 2..((8000.0 / audio.rate * size as f64) as usize).min(hop);
    // Nothing 50 dB under the peak counts, or the comings and goings of a codec's noise would.
    let floor = (3e-3 * audio.peak()).powi(2) * size as f32;
    let (mut samples, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    let mut recent = vec![vec![floor; bins.len()]; MEMORY];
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
            (0..MEMORY - 2).map(|age| recent[(frame + age) % MEMORY][bin]).fold(0.0, f32::max)
        };
        let rise: f32 = powers
            .iter()
            .enumerate()
            .map(|(bin, power)| (power / before(bin)).max(1.0).log10())
            .sum();
        // A faint tick in the room lifts the spectrum too, but leaves the ring as it was.
        let added: f32 = powers
            .iter()
            .enumerate()
            .filter(|(bin, power)| **power > 4.0 * before(*bin))
            .map(|(_, power)| power)
            .sum();
        let matters = added > 1e-3 * powers.iter().sum::<f32>();
        recent[frame % MEMORY] = powers;
        if matters { 10.0 * rise / bins.len() as f32 } else { 0.0 }
    };
    (0..2 * audio.frames().saturating_sub(size) / hop).map(frame).collect()
}

/// The sample in `range` at which the sound jumps most.
fn sharpen(audio: &Audio, range: Range<usize>) -> usize {
    let (short, long) = (audio.count(0.001).max(1), audio.count(0.006));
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

/// The times at which something new begins, in seconds. The first is where the file's sound does.
pub(super) fn onsets(audio: &Audio) -> Vec<f64> {
    let hop = audio.count(0.01).next_power_of_two();
    let novelty = novelty(audio, hop);
    let rises =
        (1..novelty.len()).filter(|&frame| novelty[frame] >= ONSET && novelty[frame - 1] < ONSET);
    // A file that begins part way through its first frame has its strike there.
    std::iter::once(0..audio.count(0.08))
        .chain(rises.map(|frame| frame * hop / 2..(frame + 5) * hop / 2))
        .map(|range| sharpen(audio, range.start..range.end.min(audio.frames())) as f64 / audio.rate)
        .collect()
}

/// The last time within `seconds` at which the recording is clipped.
pub(super) fn last_clipped(audio: &Audio, seconds: Range<f64>) -> Option<f64> {
    // Clipping holds neighbouring samples at the file's peak.
    let peak = audio.peak();
    let is_flat = |&frame: &usize| {
        let is_held = |channel: &Vec<f32>| {
            channel[frame].abs() >= 0.9999 * peak && channel[frame] == channel[frame - 1]
        };
        audio.channels.iter().any(is_held)
    };
    let frames = audio.count(seconds.start).max(1)..audio.count(seconds.end).min(audio.frames());
    frames.rev().find(is_flat).map(|frame| frame as f64 / audio.rate)
}
