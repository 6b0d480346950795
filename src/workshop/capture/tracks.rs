//! One narrow band of a recording through time, moved down to 0 Hz and sampled slowly.

use std::cell::RefCell;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use rustfft::FftPlanner;

use crate::workshop::{Audio, Complex};

/// The shortest length from `least` up that transforms quickly.
fn padded(least: usize) -> usize {
    least.next_multiple_of(1 << (least.max(8).ilog2() - 2))
}

/// The spectrum of a whole recording, from which any band can be cut.
pub(super) struct Spectrum {
    /// Hertz a bin.
    step: f64,
    frames: usize,
    channels: Vec<Vec<Complex>>,
    planner: RefCell<FftPlanner<f64>>,
}

impl Spectrum {
    pub fn of(audio: &Audio) -> Self {
        // The silence after it keeps its end from leaking round into its start.
        let frames = padded(audio.frames() + audio.count(0.5));
        Self {
            step: audio.rate / frames as f64,
            frames,
            channels: audio.spectra(frames, |_| 1.0),
            planner: RefCell::new(FftPlanner::new()),
        }
    }

    /// The band that is whole to `reach` hertz either side of `centre`, and gone at twice that.
    pub fn track(&self, centre: f64, reach: f64) -> Track {
        let middle = (centre / self.step).round() as isize;
        let bins = (2.0 * reach / self.step) as isize;
        let size = padded(2 * bins as usize + 1);
        let inverse = self.planner.borrow_mut().plan_fft_inverse(size);
        let mut track = Track {
            centre: middle as f64 * self.step,
            reach,
            rate: size as f64 * self.step,
            start: 0.0,
            channels: Vec::new(),
        };
        for spectrum in &self.channels {
            let mut samples = vec![Complex::default(); size];
            for offset in -bins..=bins {
                if let Some(value) =
                    usize::try_from(middle + offset).ok().and_then(|bin| spectrum.get(bin))
                {
                    let gain = track.gain(track.centre + offset as f64 * self.step);
                    samples[offset.rem_euclid(size as isize) as usize] =
                        value * (2.0 * gain / self.frames as f64);
                }
            }
            inverse.process(&mut samples);
            track.channels.push(samples);
        }
        track
    }
}

#[derive(Debug, Clone)]
pub(super) struct Track {
    /// The frequency that has become 0 Hz.
    pub centre: f64,
    pub reach: f64,
    /// Samples a second.
    pub rate: f64,
    /// The time of its first sample in the recording, in seconds.
    pub start: f64,
    /// A sinusoid's amplitude is the size of its samples.
    pub channels: Vec<Vec<Complex>>,
}

impl Track {
    pub fn len(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.len() as f64 / self.rate
    }

    /// How much of a tone at `frequency` it holds.
    pub fn gain(&self, frequency: f64) -> f64 {
        let beyond = (frequency - self.centre).abs() / self.reach - 1.0;
        (FRAC_PI_2 * beyond.clamp(0.0, 1.0)).cos().powi(2)
    }

    /// What there is of it between two times in the recording.
    pub fn part(&self, seconds: Range<f64>) -> Self {
        let sample =
            |time: f64| (((time - self.start) * self.rate).ceil() as usize).min(self.len());
        let end = sample(seconds.end);
        let first = sample(seconds.start).min(end);
        let channels = self.channels.iter().map(|samples| samples[first..end].to_vec()).collect();
        Self { start: self.start + first as f64 / self.rate, channels, ..*self }
    }

    /// The same, less each end, over which the narrow band smears what happens there.
    pub fn within(&self, seconds: Range<f64>) -> Self {
        let smear = (1.0 / self.reach).min(0.2 * (seconds.end - seconds.start));
        self.part(seconds.start + smear..seconds.end - smear)
    }

    /// The mean over the channels of each sample's power.
    pub fn powers(&self) -> Vec<f64> {
        let sum = |n: usize| self.channels.iter().map(|samples| samples[n].norm_sqr()).sum::<f64>();
        (0..self.len()).map(|n| sum(n) / self.channels.len() as f64).collect()
    }

    pub fn energy(&self) -> f64 {
        self.powers().iter().sum::<f64>() / self.rate
    }

    /// The frequency with the most energy, in hertz from the centre.
    pub fn strongest(&self) -> f64 {
        let size = (4 * self.len()).next_power_of_two();
        let (fft, mut powers) = (FftPlanner::new().plan_fft_forward(size), vec![0.0; size]);
        for samples in &self.channels {
            let mut bins = samples.clone();
            bins.resize(size, Complex::default());
            fft.process(&mut bins);
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        let bin = (0..size).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        let turns = bin as f64 / size as f64;
        (turns - turns.round()) * self.rate
    }
}
