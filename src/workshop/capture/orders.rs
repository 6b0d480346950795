//! Which order each partial has, from the pattern of their frequencies, and how big the body is.

use serde::Serialize;

use super::poles::Partial;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    /// Glasses have the same pattern.
    Bowl,
    Bell,
}

/// A bell's hum, prime, tierce, quint and nominal: their usual ratios to the hum, and their orders.
const BELL: [(f64, f64, u32); 5] =
    [(0.999, 1.001, 2), (1.8, 2.28, 2), (2.29, 2.62, 3), (2.7, 3.35, 3), (3.8, 4.35, 4)];
/// A bell's rim modes from order 5 up, over its nominal.
const ABOVE_NOMINAL: [f64; 6] = [1.5, 2.07, 2.7, 3.36, 4.05, 4.76];

/// The frequency of a thin ring's order j, to any scale (Inácio eq. 3).
fn ring(order: u32) -> f64 {
    let j = f64::from(order);
    j * (j * j - 1.0) / (j * j + 1.0).sqrt()
}

/// Partials, by index, with their orders.
type Series = Vec<(usize, u32)>;

fn strongest_between(partials: &[Partial], low: f64, high: f64) -> Option<usize> {
    (0..partials.len())
        .filter(|&index| (low..high).contains(&partials[index].centre()))
        .max_by(|&a, &b| partials[a].energy.total_cmp(&partials[b].energy))
}

/// Follows a ring's series up from `base`, flattened by `power`. Each step starts from the last
/// partial found, since real bowls drift from any one formula.
fn bowl_series(partials: &[Partial], base: usize, power: f64) -> Series {
    let mut series = vec![(base, 2)];
    for order in 3..40 {
        let (last, last_order) = series[series.len() - 1];
        let expected = partials[last].centre() * (ring(order) / ring(last_order)).powf(power);
        if order <= last_order + 2 {
            series.extend(
                strongest_between(partials, 0.955 * expected, 1.045 * expected)
                    .map(|index| (index, order)),
            );
        }
    }
    series
}

/// A bell needs its tierce and nominal, and the prime that no bowl has. Its quint is often faint.
fn bell_series(partials: &[Partial], hum: usize) -> Option<Series> {
    let named = BELL.map(|(low, high, order)| {
        strongest_between(partials, low * partials[hum].centre(), high * partials[hum].centre())
            .map(|index| (index, order))
    });
    let nominal = partials[named[1].and(named[2]).and(named[4])?.0].centre();
    let upper = (5..).zip(ABOVE_NOMINAL).filter_map(|(order, ratio)| {
        Some((strongest_between(partials, 0.95 * ratio * nominal, 1.05 * ratio * nominal)?, order))
    });
    Some(named.into_iter().flatten().chain(upper).collect())
}

/// The body's family, and the order of each of `partials`, which rise in frequency. `None` marks
/// what is no mode, such as a harmonic of a rubbed tone.
pub(super) fn assign(partials: &[Partial]) -> (Family, Vec<Option<u32>>) {
    let loudest = partials.iter().map(Partial::power).fold(0.0, f64::max);
    let is_over = |index: usize, decibels: f64| {
        partials[index].power() > loudest * 10f64.powf(decibels / 10.0)
    };
    let bases = || (0..partials.len()).filter(|&index| is_over(index, -35.0)).take(8);
    let bowls = bases().flat_map(|base| {
        (0..=14).map(move |step| {
            (Family::Bowl, bowl_series(partials, base, 1.06 - 0.02 * f64::from(step)))
        })
    });
    let bells = bases().filter_map(|hum| Some((Family::Bell, bell_series(partials, hum)?)));
    let score = |series: &Series| {
        series.iter().map(|&(index, _)| partials[index].energy.powf(0.2)).sum::<f64>()
    };
    let (family, series) = bells
        .chain(bowls)
        .max_by(|a, b| score(&a.1).total_cmp(&score(&b.1)))
        .unwrap_or((Family::Bowl, Vec::new()));
    let order_of = |(index, partial): (usize, &Partial)| {
        if let Some(&(_, order)) = series.iter().find(|(member, _)| *member == index) {
            return Some(order);
        }
        let base = &partials[series[0].0];
        let ratio = partial.centre() / base.centre();
        // Distortion and lossy coding leave faint tones between a bowl's few modes.
        if !is_over(index, if family == Family::Bell { -50.0 } else { -30.0 }) {
            return None;
        }
        if family == Family::Bowl
            && (1.5..8.5).contains(&ratio)
            && (ratio / ratio.round() - 1.0).abs() < 0.003
            && partial.energy < 0.1 * base.energy
        {
            return None;
        }
        // A mode with nodal circles lies above the rim mode of its order. One below them all sways.
        Some(
            series
                .iter()
                .filter(|(member, _)| *member < index)
                .map(|&(_, order)| order)
                .max()
                .unwrap_or(1),
        )
    };
    (family, partials.iter().enumerate().map(order_of).collect())
}

impl Family {
    /// A likely diameter in metres for a (2,0) at `frequency`. Bowls follow the trend of Inácio's
    /// four, and bells are scaled from the Sigismund bell.
    pub(super) fn diameter(self, frequency: f64) -> f64 {
        match self {
            Self::Bowl => 0.152 * (311.0 / frequency).powf(0.43),
            Self::Bell => 2.42 * 91.0 / frequency,
        }
    }

    /// A likely mass in kilograms, from the same sources.
    pub(super) fn mass(self, diameter: f64) -> f64 {
        match self {
            Self::Bowl => 0.563 * (diameter / 0.152).powf(1.85),
            Self::Bell => 9650.0 * (diameter / 2.42).powi(3),
        }
    }
}
