//! Sound in memory.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::Complex;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Audio {
    /// In hertz.
    pub rate: f64,
    /// One or two, of equal length.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / self.rate
    }

    /// The frames in `seconds`.
    pub fn count(&self, seconds: f64) -> usize {
        (seconds * self.rate) as usize
    }

    /// The frames of `range` that exist.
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

    /// What there is of it between two times.
    pub fn between(&self, seconds: Range<f64>) -> Self {
        self.part(self.count(seconds.start)..self.count(seconds.end))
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

    /// The same over what there is of it between two times.
    pub fn power_between(&self, seconds: Range<f64>) -> f64 {
        let [start, end] =
            [seconds.start, seconds.end].map(|time| self.count(time).min(self.frames()));
        self.power(start.min(end)..end)
    }

    pub fn peak(&self) -> f32 {
        self.channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    /// Each channel's spectrum over its first `frames`, under `window`, which runs from 0 to 1.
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
    pub fn powers(&self, frames: usize, window: impl Fn(f64) -> f64) -> Vec<f64> {
        let spectra = self.spectra(frames, window);
        (0..spectra[0].len())
            .map(|bin| {
                spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).sum::<f64>()
                    / spectra.len() as f64
            })
            .collect()
    }

    /// The same for the whole sound, with each end faded over this `share` of it.
    pub fn faded_powers(&self, share: f64) -> Vec<f64> {
        self.powers(self.frames(), |place| {
            (std::f64::consts::FRAC_PI_2 * (place.min(1.0 - place) / share).min(1.0)).sin().powi(2)
        })
    }
}
