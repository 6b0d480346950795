//! Fitting measured driving-point accelerance with Inácio et al.'s equations 1 and 2.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::partial::{Partial, WIDEST_SPLIT};
use super::pole_fit::{Band, Pole, PoleFit};
use crate::body::MAX_PAIRS;
use crate::files::{Error, Progress, Result};
use crate::workshop::{Complex, median};

/// The fit over the whole range uses about this many points, plus all those near a peak.
const MOST_POINTS: usize = 8000;

type Points = [(f64, Complex)];

/// Estimates the noise at each point. An analyser has a constant noise and one proportional to the
/// signal. Second differences in the weak and the strong parts of the curve give the size of each.
fn noise(points: &Points) -> Vec<f64> {
    let mut roughness: Vec<_> = points
        .windows(3)
        .map(|run| (run[1].1.norm(), (run[0].1 + run[2].1 - run[1].1 * 2.0).norm() / 2.0))
        .collect();
    roughness.sort_by(|a, b| a.0.total_cmp(&b.0));
    let fifth = |from: usize| {
        let part = &roughness[roughness.len() * from / 10..roughness.len() * (from + 2) / 10];
        (
            median(part.iter().map(|point| point.0).collect()),
            median(part.iter().map(|point| point.1).collect()),
        )
    };
    let ((_, constant), (level, high)) = (fifth(0), fifth(7));
    let share = ((high * high - constant * constant).max(0.0).sqrt() / level.max(1e-300)).max(1e-4);
    points.iter().map(|point| constant.hypot(share * point.1.norm()).max(1e-100)).collect()
}

/// The indices within the fraction `reach` of the frequency at `index`, and at least ten either
/// side.
fn around(points: &Points, index: usize, reach: f64) -> std::ops::Range<usize> {
    let [low, high] = [1.0 - reach, 1.0 + reach]
        .map(|side| points.partition_point(|point| point.0 < side * points[index].0));
    low.min(index.saturating_sub(10))..high.max(index + 11).min(points.len())
}

fn peaks(points: &Points, noise: &[f64]) -> Vec<usize> {
    let sizes: Vec<_> = points.iter().map(|point| point.1.norm()).collect();
    let stands_out = |&index: &usize| {
        let (near, far) = (around(points, index, WIDEST_SPLIT), around(points, index, 0.15));
        let falls = |side: &[f64]| side.iter().any(|&size| size < 0.5 * sizes[index]);
        // Searching outwards from `index` rejects most points at the first step.
        let is_highest = sizes[index..near.end]
            .iter()
            .zip(sizes[near.start..=index].iter().rev())
            .all(|(a, b)| a.max(*b) <= sizes[index]);
        is_highest
            && sizes[index] > 8.0 * noise[index]
            && falls(&sizes[far.start..index])
            && falls(&sizes[index..far.end])
    };
    let mut found: Vec<_> = (0..points.len()).filter(stands_out).take(4 * MAX_PAIRS).collect();
    found.dedup_by(|next, kept| points[*next].0 < (1.0 + WIDEST_SPLIT) * points[*kept].0);
    found.truncate(MAX_PAIRS);
    found
}

/// The terms of eq. 2 at `frequency`: one for each pole with an A of 1, then C₁ and C₂.
fn terms(poles: &[Pole], frequency: f64, top: f64) -> impl Iterator<Item = Complex> {
    let omega = TAU * frequency;
    let modes = poles.iter().map(move |pole| {
        -omega * omega
            / Complex::new(
                (TAU * pole.frequency).powi(2) + pole.decay.powi(2) - omega * omega,
                2.0 * omega * pole.decay,
            )
    });
    modes.chain([-(frequency / top).powi(2), 1.0].map(Complex::from))
}

pub(super) struct Fitted {
    /// Each with its modal mass in kilograms.
    pub modes: Vec<(Partial, f64)>,
    /// The magnitude of eq. 2 at each point.
    pub curve: Vec<f64>,
}

/// Fits frequencies and decay rates in a band round each peak. Equation 2 is linear in its other
/// unknowns, which are then fitted over the whole range at once.
pub(super) fn fit(points: &Points, progress: &Progress) -> Result<Fitted> {
    let (noise, top) = (noise(points), points[points.len() - 1].0);
    let (mut fits, mut used) = (
        Vec::<(PoleFit, Vec<f64>)>::new(),
        (0..points.len()).step_by(points.len().div_ceil(MOST_POINTS)).collect::<Vec<_>>(),
    );
    for peak in peaks(points, &noise) {
        progress.reach((points[peak].0 / top) as f32)?;
        let range = around(points, peak, 1.3 * WIDEST_SPLIT);
        let kept = || range.clone().filter(|point| point.abs_diff(peak) < 1500);
        let band = Band {
            frequencies: kept().map(|point| points[point].0).collect(),
            values: vec![kept().map(|point| points[point].1).collect()],
            weights: kept().map(|point| noise[point].recip()).collect(),
        };
        used.extend(kept().filter(|point| point.abs_diff(peak) < 50));
        // An analyser with the other sign convention makes every pole seem to grow.
        let mirrored = Band {
            values: vec![band.values[0].iter().map(Complex::conj).collect()],
            frequencies: band.frequencies.clone(),
            weights: band.weights.clone(),
        };
        let found = [band, mirrored]
            .into_iter()
            .filter_map(|band| band.find(points[peak].0).map(|fit| (band.energies(&fit), fit)));
        fits.extend(
            found
                .filter(|(_, fit)| fit.poles.iter().all(|pole| pole.decay > 0.0))
                .min_by(|a, b| a.1.cost.total_cmp(&b.1.cost))
                .map(|(energies, fit)| (fit, energies)),
        );
    }
    if fits.is_empty() {
        return Err(Error::new("has no resonance that stands clear of its noise"));
    }
    let poles: Vec<_> = fits.iter().flat_map(|(fit, _)| fit.poles.clone()).collect();
    let rows = used.iter().flat_map(|&point| {
        let row: Vec<_> =
            terms(&poles, points[point].0, top).map(|term| term / noise[point]).collect();
        row.iter().map(|term| term.re).chain(row.iter().map(|term| term.im)).collect::<Vec<_>>()
    });
    let matrix = DMatrix::from_row_iterator(2 * used.len(), poles.len() + 2, rows);
    let normal = matrix.tr_mul(&matrix).lu();
    let solve = |sign: f64| {
        let measured = DVector::from_iterator(
            matrix.nrows(),
            used.iter().flat_map(|&point| {
                [points[point].1.re, sign * points[point].1.im].map(|part| part / noise[point])
            }),
        );
        let solution = normal.solve(&matrix.tr_mul(&measured))?;
        Some(((&matrix * &solution - measured).norm(), solution))
    };
    let (_, solution) = [1.0, -1.0]
        .into_iter()
        .filter_map(solve)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .ok_or_else(|| Error::new("has resonances too close together to fit"))?;
    let mut amplitudes = solution.iter();
    let modes = fits.iter().map(|(fit, energies)| {
        // At the driving point A and B share one shape: their terms add to (cos² + sin²) / m.
        let mass = amplitudes.by_ref().take(fit.poles.len()).sum::<f64>().abs().recip();
        let weighted = fit.poles.iter().zip(energies).map(|(pole, energy)| pole.decay * energy);
        let decay = weighted.sum::<f64>() / energies.iter().sum::<f64>();
        let frequency = [0, fit.poles.len() - 1].map(|pole| fit.poles[pole].frequency);
        let amplitude = [mass.sqrt().recip(); 2];
        (Partial { frequency, decay: [decay; 2], amplitude, phase: 0.0 }.sorted(), mass)
    });
    let curve = points.iter().map(|point| {
        terms(&poles, point.0, top)
            .zip(&solution)
            .map(|(term, amount)| term * amount)
            .sum::<Complex>()
            .norm()
    });
    Ok(Fitted { modes: modes.collect(), curve: curve.collect() })
}
