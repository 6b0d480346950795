//! Fitting one or two resonances to a narrow band of a frequency response.
//!
//! Near its peak, a mode's frequency response is b / (σ + i(ω - ω₀)), and the other modes add
//! nearly a straight line. Fitting that shape resolves a doublet whose two peaks have merged.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use crate::workshop::Complex;
use crate::workshop::least_squares::minimise;

/// An added unknown must lower the cost by this many times the noise of one point. Noise alone does
/// that about once in a million million tries.
const SIGNIFICANT: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pole {
    /// In hertz.
    pub frequency: f64,
    /// The amplitude's decay rate σ, per second.
    pub decay: f64,
}

impl Pole {
    pub fn at(self, frequency: f64) -> Complex {
        Complex::new(self.decay, TAU * (frequency - self.frequency) + 1e-12).inv()
    }
}

pub(super) struct Band {
    /// In hertz, rising.
    pub frequencies: Vec<f64>,
    /// For each channel, a value at each frequency.
    pub values: Vec<Vec<Complex>>,
    /// One over the noise at each frequency, to any common scale.
    pub weights: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct PoleFit {
    pub poles: Vec<Pole>,
    /// For each channel, each pole's residue b.
    pub residues: Vec<Vec<Complex>>,
    /// The weighted residuals, channel after channel.
    errors: Vec<Complex>,
    pub cost: f64,
}

impl PoleFit {
    /// The estimated noise variance of one point.
    fn noise(&self) -> f64 {
        self.cost / self.errors.len().saturating_sub(6 * self.residues.len()).max(1) as f64
    }
}

impl Band {
    fn width(&self) -> f64 {
        self.frequencies[self.frequencies.len() - 1] - self.frequencies[0]
    }

    /// Solves for the residues and the straight line, by linear least squares with fixed `poles`.
    pub fn solve(&self, poles: &[Pole]) -> PoleFit {
        let (size, first, width) = (poles.len() + 2, self.frequencies[0], self.width());
        let mut rows = Vec::with_capacity(size * self.frequencies.len());
        for (&frequency, &weight) in self.frequencies.iter().zip(&self.weights) {
            rows.extend(poles.iter().map(|pole| pole.at(frequency) * weight));
            rows.extend([weight, weight * (frequency - first) / width].map(Complex::from));
        }
        let product = |a: usize, b: usize| {
            rows.chunks_exact(size).map(|row| row[a].conj() * row[b]).sum::<Complex>()
        };
        let normal = DMatrix::from_fn(size, size, |a, b| {
            product(a, b) * if a == b { 1.0 + 1e-12 } else { 1.0 }
        })
        .lu();
        let mut fit =
            PoleFit { poles: poles.to_vec(), residues: Vec::new(), errors: Vec::new(), cost: 0.0 };
        for values in &self.values {
            let points = || {
                rows.chunks_exact(size)
                    .zip(values.iter().zip(&self.weights).map(|(value, weight)| value * weight))
            };
            let right = DVector::from_fn(size, |term, _| {
                points().map(|(row, value)| row[term].conj() * value).sum()
            });
            let terms = normal.solve(&right).unwrap_or_else(|| DVector::zeros(size));
            let terms = terms.as_slice();
            fit.errors.extend(points().map(|(row, value)| {
                value - row.iter().zip(terms).map(|(a, b)| a * b).sum::<Complex>()
            }));
            fit.residues.push(terms[..poles.len()].to_vec());
        }
        fit.cost = fit.errors.iter().map(Complex::norm_sqr).sum();
        fit
    }

    /// Optimises `poles` by non-linear least squares. If `tied`, they share one decay rate.
    pub fn refine(&self, poles: &[Pole], tied: bool) -> PoleFit {
        let (count, step) = (poles.len(), self.width() / self.frequencies.len() as f64);
        let decays = poles.iter().take(if tied { 1 } else { count }).map(|pole| pole.decay);
        let start: Vec<_> = poles.iter().map(|pole| pole.frequency).chain(decays).collect();
        let unpack = |unknowns: &[f64]| -> Vec<_> {
            (0..count)
                .map(|pole| Pole {
                    frequency: unknowns[pole],
                    decay: unknowns[(count + pole).min(start.len() - 1)],
                })
                .collect()
        };
        let errors = |unknowns: &[f64]| {
            self.solve(&unpack(unknowns))
                .errors
                .iter()
                .flat_map(|error| [error.re, error.im])
                .collect()
        };
        self.solve(&unpack(&minimise(&start, &vec![step; start.len()], errors).0))
    }

    /// The frequency at which `fit` has its largest error.
    fn worst_frequency(&self, fit: &PoleFit) -> f64 {
        let count = self.frequencies.len();
        let error = |point: usize| {
            fit.errors.iter().skip(point).step_by(count).map(Complex::norm_sqr).sum::<f64>()
                / self.weights[point].powi(2)
        };
        self.frequencies[(0..count).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(0)]
    }

    /// The energy of each of `fit`'s poles over the band.
    pub fn energies(&self, fit: &PoleFit) -> Vec<f64> {
        let energy = |(index, pole): (usize, &Pole)| {
            fit.residues.iter().map(|residues| residues[index].norm_sqr()).sum::<f64>()
                * self
                    .frequencies
                    .iter()
                    .map(|&frequency| pole.at(frequency).norm_sqr())
                    .sum::<f64>()
        };
        fit.poles.iter().enumerate().map(energy).collect()
    }

    fn contains(&self, pole: &Pole) -> bool {
        (self.frequencies[0]..=self.frequencies[0] + self.width()).contains(&pole.frequency)
            && pole.decay.abs() < TAU * self.width()
    }

    /// Whether the two poles are a real A and B. Two poles also improve the fit to one mode whose
    /// decay is not quite exponential, but then they are huge and cancel, or one is far broader.
    fn is_doublet(&self, fit: &PoleFit, total: f64) -> bool {
        let ([a, b], energies) = ([fit.poles[0], fit.poles[1]], self.energies(fit));
        let (weaker, stronger) = (energies[0].min(energies[1]), energies[0].max(energies[1]));
        fit.poles.iter().all(|pole| self.contains(pole))
            && a.decay.max(b.decay) < 4.0 * a.decay.min(b.decay)
            && (a.frequency - b.frequency).abs() > 0.02
            && weaker > 1e-4 * stronger
            && weaker < 200.0 * total
    }

    /// The resonance or doublet near `frequency`, if there is one that noise cannot explain.
    pub fn find(&self, frequency: f64) -> Option<PoleFit> {
        let step = self.width() / self.frequencies.len() as f64;
        let best = |fits: Vec<PoleFit>| fits.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        let guesses = [0.5, 4.0, 32.0].into_iter().flat_map(|decay| {
            [-0.3, 0.3].map(|off| {
                self.solve(&[Pole { frequency: frequency + off * step, decay: decay * step }])
            })
        });
        let one = self.refine(&best(guesses.collect())?.poles, false);
        let (only, none) = (one.poles[0], self.solve(&[]));
        let (total, apart) = (
            self.values.iter().flatten().map(Complex::norm_sqr).sum(),
            (only.decay.abs() / TAU).max(0.3 * step),
        );
        let starts = [
            [only.frequency, self.worst_frequency(&one) + 0.2 * step],
            [only.frequency - apart, only.frequency + apart],
        ];
        let tied = starts.map(|pair| {
            self.refine(&pair.map(|frequency| Pole { frequency, decay: only.decay.abs() }), true)
        });
        let improves = |fit: &PoleFit, on: &PoleFit| on.cost - fit.cost > SIGNIFICANT * fit.noise();
        let doublets = tied
            .into_iter()
            .filter(|fit| fit.poles.iter().all(|pole| self.contains(pole)))
            .flat_map(|tied| {
                let free = self.refine(&tied.poles, false);
                [improves(&free, &tied).then_some(free), Some(tied)]
            });
        let two = best(
            doublets
                .flatten()
                .filter(|fit| self.is_doublet(fit, total) && improves(fit, &one))
                .collect(),
        );
        two.or(self.contains(&only).then_some(one)).filter(|fit| {
            none.cost - fit.cost > 2.0 * SIGNIFICANT * fit.noise() && fit.cost < 0.9 * none.cost
        })
    }
}
