//! Complex subbands of a recording: each is band-passed, shifted down to 0 Hz and decimated.

use std::cell::RefCell;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};
use std::ops::Range;

use rustfft::FftPlanner;

use crate::panics::Bounded;
use crate::workshop::{Audio, Complex, median};

/// A length of at least `least` for which the FFT is fast.
fn fast_fft_length(least: usize) -> usize {
    least.next_multiple_of(1 << (least.max(8).ilog2() - 2))
}

/// The spectrum of a whole recording, from which any band can be cut.
pub(super) struct Spectrum {
    /// The bin spacing, in hertz.
    step: f64,
    frames: usize,
    channels: Vec<Vec<Complex>>,
    planner: RefCell<FftPlanner<f64>>,
}

impl Spectrum {
    pub fn of(audio: &Audio) -> Self {
        // Zero padding keeps the end from wrapping round into the start.
        let frames = fast_fft_length(audio.frames() + audio.frames_in(0.5));
        Self {
            step: audio.rate / frames as f64,
            frames,
            channels: audio.spectra(frames, |_| 1.0),
            planner: RefCell::new(FftPlanner::new()),
        }
    }

    /// The subband that is flat to `half_width` hertz either side of `centre`, and rolls off to
    /// zero at twice that.
    pub fn subband(&self, centre: f64, half_width: f64) -> Subband {
        let middle = (centre / self.step).round() as isize;
        let bins = (2.0 * half_width / self.step) as isize;
        let size = fast_fft_length(2 * bins as usize + 1);
        let inverse = self.planner.borrow_mut().plan_fft_inverse(size);
        let mut band = Subband {
            centre: middle as f64 * self.step,
            half_width,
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
                    let gain = band.gain(band.centre + offset as f64 * self.step);
                    samples[offset.rem_euclid(size as isize) as usize] =
                        value * (2.0 * gain / self.frames as f64);
                }
            }
            inverse.process(&mut samples);
            band.channels.push(samples);
        }
        band
    }
}

#[derive(Debug, Clone)]
pub(super) struct Subband {
    /// The frequency that has become 0 Hz.
    pub centre: f64,
    /// Half the width of the flat passband, in hertz.
    pub half_width: f64,
    /// The decimated sample rate, in hertz.
    pub rate: f64,
    /// The time of its first sample in the recording, in seconds.
    pub start: f64,
    /// Scaled so that a sinusoid's samples have its amplitude as their magnitude.
    pub channels: Vec<Vec<Complex>>,
}

impl Subband {
    pub fn len(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.len() as f64 / self.rate
    }

    /// The band-pass filter's gain at `frequency`.
    pub fn gain(&self, frequency: f64) -> f64 {
        let beyond = (frequency - self.centre).abs() / self.half_width - 1.0;
        (FRAC_PI_2 * beyond.bounded(0.0, 1.0)).cos().powi(2)
    }

    /// The samples between two times in the recording, clamped to those that exist.
    pub fn part(&self, seconds: Range<f64>) -> Self {
        let sample =
            |time: f64| (((time - self.start) * self.rate).ceil() as usize).min(self.len());
        let end = sample(seconds.end);
        let first = sample(seconds.start).min(end);
        let channels = self.channels.iter().map(|samples| samples[first..end].to_vec()).collect();
        Self { start: self.start + first as f64 / self.rate, channels, ..*self }
    }

    /// [`Subband::part`] without its ends, into which the narrow filter smears events outside
    /// `seconds`.
    pub fn interior(&self, seconds: Range<f64>) -> Self {
        let smear = (1.0 / self.half_width).min(0.2 * (seconds.end - seconds.start));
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

    /// The power spectrum, zero-padded to `size` and summed over the channels.
    fn power_spectrum(&self, size: usize) -> Vec<f64> {
        let (fft, mut powers) = (FftPlanner::new().plan_fft_forward(size), vec![0.0; size]);
        for samples in &self.channels {
            let mut bins = samples.clone();
            bins.resize(size, Complex::default());
            fft.process(&mut bins);
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        powers
    }

    /// The mean power of the broadband noise under the band's tones, from its median bin.
    pub fn noise_power(&self) -> f64 {
        let (mut windowed, count) = (self.clone(), self.len());
        for samples in &mut windowed.channels {
            for (n, sample) in samples.iter_mut().enumerate() {
                *sample *= (PI * (n as f64 + 0.5) / count as f64).sin().powi(2);
            }
        }
        // The window keeps 3/8 of the power, and the median of noise's power is ln 2 of its mean.
        let powers = windowed.power_spectrum(count.next_power_of_two());
        median(powers) / (0.375 * LN_2 * (count * self.channels.len()) as f64)
    }

    /// The frequency with the most energy, in hertz from the centre.
    pub fn peak_offset(&self) -> f64 {
        let size = (4 * self.len()).next_power_of_two();
        let powers = self.power_spectrum(size);
        let bin = (0..size).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        let turns = bin as f64 / size as f64;
        (turns - turns.round()) * self.rate
    }
}
