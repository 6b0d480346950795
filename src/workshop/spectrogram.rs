//! A spectrogram that is built as the samples arrive, so that a long sound needs no more memory.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::Audio;
use crate::panics::Bounded;

const COLUMNS: usize = 300;
/// The range of levels shown, in decibels.
const DEPTH: f32 = 90.0;

pub(crate) struct Spectrogram {
    fft: Arc<dyn RealToComplex<f32>>,
    recent: VecDeque<f32>,
    /// Samples between columns, and samples seen.
    hop: usize,
    seen: usize,
    /// The sample rate, in hertz.
    rate: f32,
    /// The highest frequency shown, in hertz.
    top: f32,
    /// Levels in decibels, from 0 Hz to `top`.
    columns: Vec<Vec<f32>>,
}

impl Spectrogram {
    /// For a sound of `samples` at `rate` hertz, shown up to `top` hertz.
    pub fn new(samples: usize, rate: f32, top: f32) -> Self {
        let size = ((0.04 * rate) as usize).next_power_of_two();
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        Self {
            fft,
            recent: vec![0.0; size].into(),
            hop: samples.div_ceil(COLUMNS).max(1),
            seen: 0,
            rate,
            top: top.min(0.5 * rate),
            columns: Vec::new(),
        }
    }

    pub fn add(&mut self, sample: f32) {
        self.recent.pop_front();
        self.recent.push_back(sample);
        self.seen += 1;
        if self.seen.is_multiple_of(self.hop) {
            let size = self.recent.len() as f32;
            let windowed = self
                .recent
                .iter()
                .enumerate()
                .map(|(n, sample)| sample * (PI * n as f32 / size).sin().powi(4));
            let mut spectrum = self.fft.make_output_vec();
            self.fft
                .process(&mut windowed.collect::<Vec<_>>(), &mut spectrum)
                .expect("the buffers have the plan's lengths");
            spectrum.truncate((self.top / self.rate * size) as usize);
            self.columns
                .push(spectrum.iter().map(|bin| 10.0 * (bin.norm_sqr() + 1e-30).log10()).collect());
        }
    }

    /// The spectrogram of the loudest channel of `audio`.
    pub fn of(audio: &Audio, top: f32) -> Self {
        let mut spectrogram = Self::new(audio.frames(), audio.rate as f32, top);
        audio.loudest_channel().iter().for_each(|&sample| spectrogram.add(sample));
        spectrogram
    }

    /// The seconds and hertz that it covers.
    pub fn extent(&self) -> [f64; 2] {
        [self.seen.max(1) as f64 / f64::from(self.rate), self.top.into()]
    }

    /// Its width and height, and its colours row by row from the top.
    pub fn picture(&self) -> ([usize; 2], Vec<[u8; 3]>) {
        let loudest = self.columns.iter().flatten().fold(-100f32, |most, &level| most.max(level));
        let colour = |level: f32| {
            let strength = (1.0 + (level - loudest) / DEPTH).bounded(0.0, 1.0);
            [1.2, 2.2, 5.0].map(|power| (20.0 + 235.0 * strength.powf(power)) as u8)
        };
        let height = self.columns.first().map_or(0, Vec::len);
        (
            [self.columns.len(), height],
            (0..height)
                .rev()
                .flat_map(|bin| self.columns.iter().map(move |levels| colour(levels[bin])))
                .collect(),
        )
    }
}
