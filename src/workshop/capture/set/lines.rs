//! The spectral lines on either side of a moment in a take: which begin there, and which ring on.

use std::f32::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::super::peaks::LOWEST_HZ;
use super::super::ringdown::CONTACT_SECONDS;
use crate::panics::Bounded;
use crate::workshop::{Audio, median};

const HIGHEST_HZ: f64 = 20_000.0;
/// A line's amplitude is at least this many times the median of the bins round it.
const CLEARANCE: f64 = 5.5;
/// A new line is this many times louder than before. A beat alone can double its amplitude.
const RISE: f64 = 2.5;
/// The level before a strike is judged over this many seconds, so that a beat's dip does not count.
const LOOKBACK_SECONDS: f64 = 4.0;
/// Where windows are placed in that time. The steps are uneven, so that no beat keeps time with them.
const PLACES: [f64; 7] = [0.0, 0.11, 0.29, 0.42, 0.65, 0.81, 1.0];

#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    /// In hertz.
    pub frequency: f64,
    pub amplitude: f64,
    /// The bin spacing of the window that shows it, in hertz.
    pub resolution: f64,
}

impl Line {
    /// In hertz.
    pub fn distance(&self, frequency: f64) -> f64 {
        (self.frequency - frequency).abs()
    }

    /// Whether it lasts long enough for its frequency to be known within a hertz.
    pub fn is_sharp(&self) -> bool {
        self.resolution < 2.0
    }
}

/// An amplitude spectrum, in which a steady sinusoid peaks at its own amplitude.
pub(super) struct Amplitudes {
    resolution: f64,
    pub bins: Vec<f64>,
}

impl Amplitudes {
    /// The highest of the bins next to `frequency`.
    pub fn at(&self, frequency: f64) -> f64 {
        let below = (frequency / self.resolution) as usize;
        self.bins.iter().skip(below).take(2).fold(0.0, |most, bin| bin.max(most))
    }

    /// How many times `line` exceeds the bins beside it. A steady tone leaves them empty, and a voice
    /// wavers and fills them.
    pub fn purity(&self, line: &Line) -> f64 {
        let bin = (line.frequency / self.resolution).round() as usize;
        let beside = (3..12).flat_map(|offset| [bin.saturating_sub(offset), bin + offset]);
        line.amplitude / median(beside.filter_map(|bin| self.bins.get(bin)).copied().collect())
    }

    /// The peaks that stand clear of the noise, and within 80 dB of the highest.
    pub fn lines(&self) -> Vec<Line> {
        let Self { resolution, ref bins } = *self;
        let width = ((60.0 / resolution) as usize).max(32);
        let floors: Vec<_> = bins.chunks(width).map(|chunk| median(chunk.to_vec())).collect();
        let least = 1e-4 * bins.iter().fold(1e-4, |most, bin| bin.max(most));
        let is_peak = |&bin: &usize| {
            let highest = |values: &[f64], at: usize, reach: usize| {
                let near = &values[at.saturating_sub(reach)..values.len().min(at + reach + 1)];
                near.iter().fold(0.0, |most, value| value.max(most))
            };
            // The window's highest side lobes are 47 dB down, within five bins.
            bins[bin] > least.max(CLEARANCE * highest(&floors, bin / width, 1))
                && bins[bin] >= highest(bins, bin, 2).max(0.01 * highest(bins, bin, 6))
        };
        let line = |bin: usize| {
            let [low, own, high] = [bin - 1, bin, bin + 1].map(|bin| (bins[bin] + 1e-30).ln());
            let offset = 0.5 * (high - low) / (2.0 * own - low - high).max(1e-9);
            Line { frequency: (bin as f64 + offset) * resolution, amplitude: bins[bin], resolution }
        };
        let lowest = (LOWEST_HZ / resolution).ceil() as usize;
        (lowest..bins.len().saturating_sub(1)).filter(is_peak).map(line).collect()
    }
}

/// A windowed FFT of one length, which can be taken anywhere in a take.
pub(super) struct Window<'a> {
    audio: &'a Audio,
    fft: Arc<dyn RealToComplex<f32>>,
    weights: Vec<f32>,
}

impl<'a> Window<'a> {
    /// A sine to the fourth power, of about `seconds`.
    pub fn new(audio: &'a Audio, seconds: f64) -> Self {
        let frames = audio.frames_in(seconds).max(16);
        let frames = frames.next_multiple_of(1 << (frames.ilog2() - 2));
        let gain = 16.0 / (3.0 * frames as f32);
        let weight = |n: usize| gain * (PI * n as f32 / frames as f32).sin().powi(4);
        let fft = RealFftPlanner::new().plan_fft_forward(frames);
        Self { audio, fft, weights: (0..frames).map(weight).collect() }
    }

    pub fn seconds(&self) -> f64 {
        self.weights.len() as f64 / self.audio.rate
    }

    /// The spectrum from `start` seconds, as RMS over the channels. Outside the take is silence.
    pub fn from(&self, start: f64) -> Amplitudes {
        let resolution = self.seconds().recip();
        let (mut samples, mut spectrum) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        let mut bins = vec![0.0; spectrum.len().min((HIGHEST_HZ / resolution) as usize)];
        let [skipped, silent] = [start, -start].map(|time| self.audio.frames_in(time));
        for channel in &self.audio.channels {
            samples.fill(0.0);
            let slots = samples.iter_mut().zip(&self.weights).skip(silent);
            for ((slot, weight), sample) in slots.zip(channel.get(skipped..).unwrap_or(&[])) {
                *slot = sample * weight;
            }
            self.fft.process(&mut samples, &mut spectrum).expect("the plan made the buffers");
            for (power, value) in bins.iter_mut().zip(&spectrum) {
                *power += f64::from(value.re).powi(2) + f64::from(value.im).powi(2);
            }
        }
        let channels = self.audio.channels.len() as f64;
        bins.iter_mut().for_each(|power| *power = (*power / channels).sqrt());
        Amplitudes { resolution, bins }
    }

    /// The spectrum that ends at `end` seconds.
    pub fn until(&self, end: f64) -> Amplitudes {
        self.from(end - self.seconds())
    }

    /// Those of `lines` that are new at the end of `before`, which starts at the previous strike.
    pub fn risen(&self, mut lines: Vec<Line>, before: &Range<f64>) -> Vec<Line> {
        if lines.is_empty() {
            return lines;
        }
        let room = ((before.end - before.start).min(LOOKBACK_SECONDS) - self.seconds()).max(0.0);
        let is_long = self.seconds() > 1.0;
        // Long windows overlap so much that fewer will do.
        let places = PLACES.iter().step_by(if is_long { 2 } else { 1 });
        let earlier: Vec<_> = places.map(|place| self.until(before.end - place * room)).collect();
        lines.retain(|line| {
            let levels: Vec<_> = earlier.iter().map(|old| old.at(line.frequency)).collect();
            let highest = |levels: &[f64]| levels.iter().fold(0.0, |most, level| level.max(most));
            // A line is new if it is louder than before, or if it was all but absent for a time, so
            // that what was louder was a word or a partial that has died. A short window can lie in
            // the dip of a beat, so no single one shows that.
            let (usual, least) = if is_long {
                (highest(&levels), levels.iter().fold(f64::MAX, |least, level| level.min(least)))
            } else {
                (median(levels.clone()), highest(&levels[..3]))
            };
            line.amplitude > (RISE * usual).min(15.0 * least)
        });
        lines
    }
}

/// The lines that begin with the strike at the end of `before`, and can be followed until `end`, in
/// rising frequency. Long windows resolve the lasting ones, and short windows catch the brief ones.
/// `older` are the lines that were [`ringing`].
pub(super) fn struck(audio: &Audio, before: &Range<f64>, end: f64, older: &[Line]) -> Vec<Line> {
    let longest = (0.8 * (end - before.end)).min(2.0);
    let mut found = Vec::<Line>::new();
    for seconds in [2.0, 0.68, 0.22, 0.07].into_iter().filter(|&seconds| seconds <= longest) {
        let window = Window::new(audio, seconds);
        let mut lines = window.from(before.end + CONTACT_SECONDS).lines();
        // The crest of an older line's beat looks new to a short window.
        let is_older = |line: &Line| {
            let is_near = |old: &&Line| old.distance(line.frequency) < 1.5 * line.resolution;
            older.iter().filter(is_near).any(|old| line.amplitude < RISE * old.amplitude)
        };
        lines.retain(|line| seconds > 1.0 || !is_older(line));
        for line in window.risen(lines, before) {
            let is_it = |old: &&mut Line| {
                old.resolution < line.resolution
                    && old.distance(line.frequency) < 1.5 * line.resolution
            };
            match found.iter_mut().filter(is_it).max_by_key(|old| old.amplitude.to_bits()) {
                Some(old) => old.amplitude = old.amplitude.max(line.amplitude),
                None => found.push(line),
            }
        }
    }
    found.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    found
}

/// The lines that are sounding at the end of `before`, which starts at the previous strike.
pub(super) fn ringing(audio: &Audio, before: &Range<f64>) -> Vec<Line> {
    let mut found = Vec::<Line>::new();
    for seconds in [(0.8 * (before.end - before.start)).bounded(0.3, 2.5), 0.68] {
        let window = Window::new(audio, seconds);
        let mut lines = window.until(before.end).lines();
        // A word spoken just before the strike leaves lines too, but they do not go on.
        let after = window.from(before.end - 0.5 * window.seconds());
        lines.retain(|line| {
            after.at(line.frequency) > 0.05 * line.amplitude
                && found.iter().all(|old| old.distance(line.frequency) > 1.5 * line.resolution)
        });
        found.extend(lines);
    }
    found
}
