//! Sound in memory.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::Complex;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Audio {
    /// The sample rate, in hertz.
    pub rate: f64,
    /// One or two, of equal length.
    pub channels: Vec<Vec<f32>>,
}

/// The sum of the squares of `samples`.
pub(super) fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

impl Audio {
    pub fn loudest_channel(&self) -> &[f32] {
        let loudest = self.channels.iter().rev().max_by_key(|channel| energy(channel).to_bits());
        loudest.map_or(&[], Vec::as_slice)
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / self.rate
    }

    /// The number of frames in `seconds`.
    pub fn frames_in(&self, seconds: f64) -> usize {
        (seconds * self.rate) as usize
    }

    /// A copy of the frames in `range`, clamped to those that exist.
    pub fn part(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.frames());
        Self {
            rate: self.rate,
            channels: self
                .channels
                .iter()
                .map(|channel| channel[range.start.min(end)..end].to_vec())
                .collect(),
        }
    }

    /// A copy of the sound between two times, clamped to its length.
    pub fn between(&self, seconds: Range<f64>) -> Self {
        self.part(self.frames_in(seconds.start)..self.frames_in(seconds.end))
    }

    /// The mean square over `range` and over the channels.
    pub fn power(&self, range: Range<usize>) -> f64 {
        let squares = self
            .channels
            .iter()
            .flat_map(|channel| &channel[range.clone()])
            .map(|&sample| f64::from(sample).powi(2));
        squares.sum::<f64>() / (range.len() * self.channels.len()).max(1) as f64
    }

    /// The mean square between two times, clamped to the sound's length.
    pub fn power_between(&self, seconds: Range<f64>) -> f64 {
        let [start, end] =
            [seconds.start, seconds.end].map(|time| self.frames_in(time).min(self.frames()));
        self.power(start.min(end)..end)
    }

    pub fn peak(&self) -> f32 {
        self.channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    /// Each channel's spectrum over its first `frames`. `window` takes a position from 0 to 1.
    pub fn spectra(&self, frames: usize, window: impl Fn(f64) -> f64) -> Vec<Vec<Complex>> {
        let fft = RealFftPlanner::new().plan_fft_forward(frames);
        let weights: Vec<_> = (0..frames).map(|n| window(n as f64 / frames as f64)).collect();
        let transform = |channel: &Vec<f32>| {
            let mut samples: Vec<_> = channel
                .iter()
                .zip(&weights)
                .map(|(&sample, weight)| f64::from(sample) * weight)
                .collect();
            samples.resize(frames, 0.0);
            let mut spectrum = fft.make_output_vec();
            fft.process(&mut samples, &mut spectrum).expect("the buffers have the plan's lengths");
            spectrum
        };
        self.channels.iter().map(transform).collect()
    }

    /// The power in each bin of [`Audio::spectra`], over the channels. Summing power, not samples,
    /// keeps channels in opposite phase from cancelling.
    pub fn power_spectrum(&self, frames: usize, window: impl Fn(f64) -> f64) -> Vec<f64> {
        let spectra = self.spectra(frames, window);
        (0..spectra[0].len())
            .map(|bin| {
                spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).sum::<f64>()
                    / spectra.len() as f64
            })
            .collect()
    }

    /// The power spectrum of the whole sound under a Tukey window, which fades each end over the
    /// fraction `share` of the length.
    pub fn tukey_power_spectrum(&self, share: f64) -> Vec<f64> {
        self.power_spectrum(self.frames(), |place| {
            (std::f64::consts::FRAC_PI_2 * (place.min(1.0 - place) / share).min(1.0)).sin().powi(2)
        })
    }
}
