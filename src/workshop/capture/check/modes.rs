//! Whether each mode makes a strike more like the recording than the same strike without it.

use std::f64::consts::{LN_2, PI};
use std::ops::Range;

use super::super::resynthesis;
use crate::body::{Body, Mode, TestStrike};
use crate::workshop::{Audio, median};

/// The stretches that are compared, in seconds from the start. Short ones show a brief mode, and when it sounds.
const WINDOWS: [Range<f64>; 5] = [0.0..0.03, 0.015..0.075, 0.05..0.23, 0.15..0.7, 0.5..2.0];
/// A mode must take this many decibels off the errors of all the windows together. Noise alone can take off less.
const LEAST_GAIN: f64 = 4.0;

/// The power spectrum of one window.
struct Slice {
    /// The bin spacing, in hertz.
    step: f64,
    powers: Vec<f64>,
}

impl Slice {
    /// Each of the [`WINDOWS`] that `sound` is long enough for, at this `gain`.
    fn all(sound: &Audio, seconds: f64, gain: f64) -> Vec<Self> {
        let slice = |window: &Range<f64>| {
            let part = sound.between(window.start..window.end.min(seconds));
            // Lengths with few factors are quick to transform.
            let frames = part.frames() / 64 * 64;
            let scale = gain * gain / (frames * frames) as f64;
            let powers = part.power_spectrum(frames.max(64), |place| (PI * place).sin().powi(2));
            Self {
                step: sound.rate / frames.max(64) as f64,
                powers: powers.iter().map(|power| power * scale).collect(),
            }
        };
        let fits = |window: &&Range<f64>| {
            seconds > 1.5 * window.start && sound.frames_in(window.end - window.start) >= 64
        };
        WINDOWS.iter().filter(fits).map(slice).collect()
    }

    /// The bins from `margin` hertz under `mode` to as far over it.
    fn round(&self, mode: &Mode, margin: f64) -> &[f64] {
        let [low, high] = [mode.frequency[0] - margin, mode.frequency[1] + margin]
            .map(|hertz| (hertz / self.step).round() as usize);
        self.powers.get(low..self.powers.len().min(high + 1)).unwrap_or_default()
    }

    fn margin(&self, mode: &Mode) -> f64 {
        1.5 * self.step + mode.decay_rate() / PI
    }

    /// The mean power of the bins that `mode` fills.
    fn at(&self, mode: &Mode) -> f64 {
        let bins = self.round(mode, self.margin(mode));
        bins.iter().sum::<f64>() / bins.len().max(1) as f64
    }

    /// The mean power of a bin of the noise round `mode`, whose median is ln 2 of that.
    fn floor(&self, mode: &Mode) -> f64 {
        median(self.round(mode, (8.0 * self.margin(mode)).max(0.03 * mode.centre())).to_vec())
            / LN_2
    }
}

/// For each mode of `body`, whether it helps. `recorded` begins `delay` seconds after its strike, and a unit of it
/// stands for `scale` metres per second.
pub(in crate::workshop::capture) fn helpful_modes(
    body: &Body,
    recorded: &Audio,
    delay: f64,
    scale: f64,
    test_strike: TestStrike,
) -> Vec<bool> {
    let seconds = recorded.seconds();
    let strike = |is_muted: fn(usize) -> bool| {
        let mut body = body.clone();
        body.modes.iter_mut().enumerate().for_each(|(index, mode)| mode.muted = is_muted(index));
        let struck = resynthesis::struck(&body, delay + seconds, test_strike);
        Slice::all(&struck.between(delay..delay + seconds), seconds, 1.0)
    };
    // Every second mode is muted at once, so each is judged with its neighbours sounding.
    let (wanted, whole) = (Slice::all(recorded, seconds, scale), strike(|_| false));
    let without = [strike(|index| index % 2 == 0), strike(|index| index % 2 == 1)];
    let helps = |(index, mode): (usize, &Mode)| {
        // The body has no noise of its own, so the recording's is added to it.
        let error = |(wanted, own): (&Slice, &Slice)| {
            (10.0
                * ((wanted.at(mode) + 1e-40) / (own.at(mode) + wanted.floor(mode) + 1e-40)).log10())
            .abs()
        };
        let total = |own: &[Slice]| wanted.iter().zip(own).map(error).sum::<f64>();
        total(&whole) + LEAST_GAIN < total(&without[index % 2])
    };
    body.modes.iter().enumerate().map(helps).collect()
}
