//! Assigns each partial its mode order from the pattern of frequencies, and estimates the body's
//! size.

use serde::Serialize;

use super::partial::Partial;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    /// A bowl or a glass, which share one pattern of frequencies.
    Bowl,
    Bell,
}

/// A bell's hum, prime, tierce, quint and nominal: their usual ratios to the hum, and their orders.
const BELL: [(f64, f64, u32); 5] =
    [(0.999, 1.001, 2), (1.8, 2.28, 2), (2.29, 2.62, 3), (2.7, 3.35, 3), (3.8, 4.35, 4)];
/// The frequencies of a bell's rim modes from order 5 up, as ratios to its nominal.
const ABOVE_NOMINAL: [f64; 6] = [1.5, 2.07, 2.7, 3.36, 4.05, 4.76];

/// Partials within this ratio of each other are heard as one pitch, and share an order.
pub(super) const CLUSTER: f64 = 1.06;

/// The frequency of a thin ring's order j, to any scale (Inácio eq. 3).
fn thin_ring_frequency(order: u32) -> f64 {
    let j = f64::from(order);
    j * (j * j - 1.0) / (j * j + 1.0).sqrt()
}

/// Partials, by index, with their orders.
type Series = Vec<(usize, u32)>;

fn strongest_between(partials: &[Partial], low: f64, high: f64) -> Option<usize> {
    (0..partials.len())
        .filter(|&index| (low..high).contains(&partials[index].centre()))
        .max_by(|&a, &b| partials[a].energy().total_cmp(&partials[b].energy()))
}

/// Matches partials to a thin ring's series, with `base` as order 2. The ratio between neighbouring
/// orders is raised to `exponent`, which drops by `bend` at each of orders 4 to 6, as in a thin and
/// shallow bowl. Each order is predicted from the last partial found, since real bowls drift from
/// any one formula.
fn bowl_series(partials: &[Partial], base: usize, exponent: f64, bend: f64) -> Series {
    let mut series = vec![(base, 2)];
    for order in 3..40 {
        let (last, last_order) = series[series.len() - 1];
        let exponent = exponent - bend * f64::from((order - 3).min(3));
        let expected = partials[last].centre()
            * (thin_ring_frequency(order) / thin_ring_frequency(last_order)).powf(exponent);
        if order <= last_order + 2 {
            series.extend(
                strongest_between(partials, 0.955 * expected, 1.045 * expected)
                    .map(|index| (index, order)),
            );
        }
    }
    series
}

/// Matches partials to a bell's series above `hum`. It must have a tierce, the prime that no bowl
/// has, and a nominal or the twelfth above the prime. The quint is often faint, and so is optional.
fn bell_series(partials: &[Partial], hum: usize) -> Option<Series> {
    let named = BELL.map(|(low, high, order)| {
        strongest_between(partials, low * partials[hum].centre(), high * partials[hum].centre())
            .map(|index| (index, order))
    });
    let prime = partials[named[2].and(named[1])?.0].centre();
    let nominal = match named[4] {
        Some((index, _)) => partials[index].centre(),
        None => strongest_between(partials, 2.85 * prime, 3.1 * prime).map(|_| 2.0 * prime)?,
    };
    let upper = (5..).zip(ABOVE_NOMINAL).filter_map(|(order, ratio)| {
        Some((strongest_between(partials, 0.95 * ratio * nominal, 1.05 * ratio * nominal)?, order))
    });
    Some(named.into_iter().flatten().chain(upper).collect())
}

/// The body's family, and the order of each of `partials`, which rise in frequency. `None` marks
/// what is too faint to trust.
pub(super) fn assign(partials: &[Partial]) -> (Family, Vec<Option<u32>>) {
    let is_over = |index: usize, decibels: f64| {
        [Partial::power, Partial::energy].iter().any(|size| {
            let loudest = partials.iter().map(size).fold(0.0, f64::max);
            size(&partials[index]) > loudest * 10f64.powf(decibels / 10.0)
        })
    };
    // A handbell's upper partials can fall like a tower bell's, but no body has a strong partial far
    // under its lowest rim mode.
    let most = partials.iter().map(Partial::coherent_energy).fold(0.0, f64::max);
    let is_strong =
        |&index: &usize| is_over(index, -6.0) || partials[index].coherent_energy() > 0.06 * most;
    let first_strong = (0..partials.len()).find(is_strong).unwrap_or(0);
    let is_base = |&index: &usize| {
        is_over(index, -35.0)
            && partials[index].centre() < CLUSTER * partials[first_strong].centre()
    };
    let bases = || (0..partials.len()).filter(is_base).take(8);
    let bowls = bases().flat_map(|base| {
        let straight = (0..=14).map(|step| (1.06 - 0.02 * f64::from(step), 0.0));
        let bent = (0..=10)
            .flat_map(|step| [0.06, 0.12].map(|bend| (1.06 + 0.02 * f64::from(step), bend)));
        // Of equally good series the last is taken, so the usual ones come last.
        bent.chain(straight).map(move |(exponent, bend)| {
            (Family::Bowl, bowl_series(partials, base, exponent, bend))
        })
    });
    let bells = bases().filter_map(|hum| Some((Family::Bell, bell_series(partials, hum)?)));
    let score = |series: &Series| {
        series.iter().map(|&(index, _)| partials[index].energy().powf(0.2)).sum::<f64>()
    };
    let (family, series) = bells
        .chain(bowls)
        .max_by(|a, b| score(&a.1).total_cmp(&score(&b.1)))
        .unwrap_or((Family::Bowl, Vec::new()));
    let order_of = |index: usize| {
        if let Some(&(_, order)) = series.iter().find(|(member, _)| *member == index) {
            return Some(order);
        }
        // Distortion and lossy coding leave faint tones between a bowl's few modes.
        if !is_over(index, if family == Family::Bell { -50.0 } else { -33.0 }) {
            return None;
        }
        let is_near = |&&(member, _): &&(usize, u32)| {
            (partials[member].centre() / partials[index].centre()).ln().abs() < CLUSTER.ln()
        };
        if let Some(&(_, order)) = series.iter().find(is_near) {
            return Some(order);
        }
        // A partial outside the series is taken to have nodal circles, and gets the order of the
        // rim mode below it. One below every rim mode gets order 1, in which the whole body sways.
        Some(
            series
                .iter()
                .filter(|(member, _)| *member < index)
                .map(|&(_, order)| order)
                .max()
                .unwrap_or(1),
        )
    };
    (family, (0..partials.len()).map(order_of).collect())
}

/// The frequency of the nominal, if `partials` are a bell's.
pub(super) fn nominal(partials: &[Partial]) -> Option<f64> {
    let (family, orders) = assign(partials);
    let hum = partials[orders.iter().position(|&order| order == Some(2))?].centre();
    let index = strongest_between(partials, BELL[4].0 * hum, BELL[4].1 * hum)?;
    (family == Family::Bell).then(|| partials[index].centre())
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

    /// A likely mass in kilograms, scaled from Inácio's bowls or the Sigismund bell.
    pub(super) fn mass(self, diameter: f64) -> f64 {
        match self {
            Self::Bowl => 0.563 * (diameter / 0.152).powf(1.85),
            Self::Bell => 9650.0 * (diameter / 2.42).powi(3),
        }
    }
}
