//! Fits one or two modes to a subband's amplitude envelope, ignoring its phase.
//!
//! A real partial drifts in pitch as it decays, and a room or a moving hand shifts its phase. A fit
//! to the samples mistakes that for decay. A fit to the envelope does not, and the envelope is what
//! a listener hears.

use std::f64::consts::TAU;

use super::partial::{Partial, widest_split};
use super::subband::Subband;
use crate::workshop::Complex;
use crate::workshop::least_squares::minimise;

/// Powers are raised to this exponent before they are compared. It is a compromise between
/// amplitude, which weights only the start, and decibels, which weight the noise.
const COMPRESSION: f64 = 0.25;
/// A doublet is accepted only if its cost is below this fraction of a single mode's.
const DOUBLET_COST_RATIO: f64 = 0.6;
const MOST_POINTS: usize = 600;

pub(super) struct Envelope {
    /// Powers over `peak_power`, raised to [`COMPRESSION`].
    levels: Vec<f64>,
    /// The highest power in the envelope, before compression.
    peak_power: f64,
    /// The time between points, in seconds.
    step: f64,
    /// An upper bound on the noise power, over `peak_power`.
    floor: f64,
}

#[derive(Clone, Copy)]
struct Trial {
    partial: Partial,
    cost: f64,
}

impl Envelope {
    /// The envelope of the loudest channel alone, since the channels may beat out of phase. `beat`
    /// is the fastest beat expected, in hertz.
    pub fn of(band: &Subband, beat: f64) -> Self {
        let energy =
            |samples: &&Vec<Complex>| samples.iter().map(Complex::norm_sqr).sum::<f64>().to_bits();
        let samples = band.channels.iter().max_by_key(energy).unwrap_or(&band.channels[0]);
        let most = (band.rate / (8.0 * beat.max(2.0))) as usize;
        let group = samples.len().div_ceil(MOST_POINTS).min(most).max(1);
        let powers: Vec<f64> = samples
            .chunks_exact(group)
            .map(|chunk| chunk.iter().map(Complex::norm_sqr).sum::<f64>() / group as f64)
            .collect();
        let peak_power = powers.iter().fold(1e-60, |most, power| power.max(most));
        let last = &powers[powers.len() * 4 / 5..];
        Self {
            floor: last.iter().sum::<f64>() / last.len().max(1) as f64 / peak_power,
            levels: powers.iter().map(|power| (power / peak_power).powf(COMPRESSION)).collect(),
            peak_power,
            step: group as f64 / band.rate,
        }
    }

    fn seconds(&self) -> f64 {
        self.step * self.levels.len() as f64
    }

    fn errors(&self, partial: &Partial, noise: f64) -> Vec<f64> {
        let steps = [0.0, TAU * partial.split()];
        let steps =
            [0, 1].map(|side| (Complex::new(-partial.decay[side], steps[side]) * self.step).exp());
        let mut modes =
            [partial.amplitude[0].into(), Complex::from_polar(partial.amplitude[1], partial.phase)];
        let error = |level: &f64| {
            let power = (modes[0] + modes[1]).norm_sqr() / self.peak_power + noise;
            modes = [0, 1].map(|side| {
                if modes[side].l1_norm() < 1e-30 {
                    Complex::default()
                } else {
                    modes[side] * steps[side]
                }
            });
            power.min(1e6).sqrt().sqrt() - level
        };
        self.levels.iter().map(error).collect()
    }

    fn refined(&self, start: Partial, tied: bool) -> Trial {
        let (size, seconds) = (self.peak_power.sqrt(), self.seconds());
        let stronger = usize::from(start.energies(seconds)[1] > start.energies(seconds)[0]);
        let unpack = |unknowns: &[f64]| {
            // The sine bounds the fitted noise between zero and the power at the envelope's end.
            let noise = self.floor * unknowns[0].sin().powi(2);
            let mut partial =
                Partial::single(start.frequency[stronger], unknowns[2].abs(), unknowns[1].abs());
            if let &[amplitude, split, phase, ref own @ ..] = &unknowns[3..] {
                partial.amplitude[1] = amplitude.abs();
                partial.frequency[1] += split;
                partial.phase = phase;
                partial.decay[1] = own.first().map_or(partial.decay[0], |decay| decay.abs());
            }
            (partial, noise)
        };
        let (weaker, sign) = (1 - stronger, 1.0 - 2.0 * stronger as f64);
        let least = 0.1 / seconds;
        let unknowns = [
            0.3,
            start.amplitude[stronger].min(size),
            start.decay[stronger].max(least),
            start.amplitude[weaker].min(size),
            sign * start.split(),
            sign * start.phase,
            start.decay[weaker].max(least),
        ];
        let scales = [1.0, size, 1.0 / seconds, size, 1.0 / seconds, 1.0, 1.0 / seconds];
        let count = if start.is_single() { 3 } else { 7 - usize::from(tied) };
        let (best, cost) = minimise(&unknowns[..count], &scales[..count], |unknowns| {
            let (partial, noise) = unpack(unknowns);
            self.errors(&partial, noise)
        });
        Trial { partial: unpack(&best).0, cost }
    }

    /// A first guess at a doublet, whose beat is the strongest ripple of the envelope about
    /// `single`.
    fn beating(&self, single: Partial) -> Partial {
        let errors = self.errors(&single, 0.0);
        let samples = errors.iter().map(|error| Complex::from(-error)).collect();
        let rate = self.step.recip();
        let ripple =
            Subband { centre: 0.0, half_width: rate, rate, start: 0.0, channels: vec![samples] };
        let beat = ripple.peak_offset().abs();
        let term = |(n, error): (usize, &f64)| {
            Complex::from_polar(-error, -TAU * beat * self.step * n as f64)
        };
        Partial {
            frequency: [single.frequency[0], single.frequency[0] + beat],
            amplitude: [0.9, 0.4].map(|share| share * single.amplitude[0]),
            phase: errors.iter().enumerate().map(term).sum::<Complex>().arg(),
            ..single
        }
    }

    /// The partial that fits the envelope best, and its relative RMS error. `single` and `double`
    /// are the sinusoid fits, which serve as starting points.
    pub fn fit(&self, single: Partial, double: Option<Partial>) -> (Partial, f64) {
        let one = self.refined(single, false);
        let two_slopes = [3.0, 15.0].map(|faster| Partial {
            amplitude: [0.8, 0.2].map(|share| share * self.peak_power.sqrt()),
            decay: [faster, 0.6].map(|factor| factor * one.partial.decay[0]),
            ..one.partial
        });
        let mut best = one;
        let mut beating = self.beating(one.partial);
        // The envelope cannot tell whether the weaker mode is the higher, but the sinusoid fit can.
        if double.is_some_and(|pair| (pair.stronger() == 0) == (pair.split() < 0.0)) {
            beating.frequency[1] -= 2.0 * beating.split();
            beating.phase = -beating.phase;
        }
        for start in double.into_iter().chain([beating]).chain(two_slopes) {
            let tied = if start.split() == 0.0 { one } else { self.refined(start, true) };
            let is_uneven = start.decay[0] != start.decay[1];
            let free = self.refined(if is_uneven { start } else { tied.partial }, false);
            for (trial, margin) in [(tied, 0.95), (free, 0.8)] {
                let is_better =
                    trial.cost < (DOUBLET_COST_RATIO * one.cost).min(margin * best.cost);
                if is_better && self.is_pair(&trial.partial) {
                    best = trial;
                }
            }
        }
        let total: f64 = self.levels.iter().map(|level| level * level).sum();
        (best.partial, (best.cost / total).sqrt())
    }

    /// Whether two modes are a plausible A and B, and not an overfit to an uneven decay.
    fn is_pair(&self, partial: &Partial) -> bool {
        let [slower, faster] =
            [f64::min, f64::max].map(|pick| pick(partial.decay[0], partial.decay[1]));
        let audible = self.seconds().min(3.0 / faster);
        let beats = partial.split().abs() * audible > 0.8;
        let is_even = faster == slower || slower * self.seconds() > 0.3;
        is_even
            && partial
                .amplitude
                .iter()
                .all(|amplitude| (1e-30..2.0 * self.peak_power).contains(&amplitude.powi(2)))
            && faster * self.step < 1.0
            && partial.split().abs() < widest_split(partial.frequency[0]).min(0.4 / self.step)
            && (beats || partial.phase.cos() > 0.0 && partial.split().abs() * audible < 0.3)
    }
}
