//! Special functions for the acoustic field.

use std::f64::consts::FRAC_PI_2;

/// Fills `values[j]` with the toroidal function Q(j - ½) at 1 + `excess`. These are the Fourier
/// coefficients of 1 / distance round a ring.
pub(super) fn toroidal(excess: f64, values: &mut [f64]) {
    let chi = 1.0 + excess;
    // Complete elliptic integrals by the arithmetic-geometric mean.
    let squared = 2.0 / (2.0 + excess);
    let (mut a, mut b, mut sum, mut weight) =
        (1.0, (excess / (2.0 + excess)).sqrt(), 0.5 * squared, 1.0);
    while a - b > 1e-14 {
        sum += weight * 0.25 * (a - b) * (a - b);
        (a, b, weight) = (0.5 * (a + b), f64::sqrt(a * b), 2.0 * weight);
    }
    values[0] = squared.sqrt() * FRAC_PI_2 / a;
    let falls = chi.acosh();
    if falls * (values.len() as f64) < 5.0 {
        values[1] = values[0] * (chi - (1.0 + chi) * (1.0 - sum));
        for j in 2..values.len() {
            let n = j as f64;
            values[j] =
                ((2.0 * n - 2.0) * chi * values[j - 1] - (n - 1.5) * values[j - 2]) / (n - 0.5);
        }
        return;
    }
    // Far from the ring the recurrence is stable only downwards, so it runs on ratios of
    // neighbouring orders.
    let mut ratio = 0.0;
    for j in (1..values.len() + (12.0 / falls) as usize + 1).rev() {
        let n = j as f64;
        ratio = (n - 0.5) / (2.0 * n * chi - (n + 0.5) * ratio);
        if let Some(value) = values.get_mut(j) {
            *value = ratio;
        }
    }
    (1..values.len()).for_each(|j| values[j] *= values[j - 1]);
}

/// The spherical Bessel functions at `x`, for `count` degrees from 0.
pub(super) fn bessel(x: f64, count: usize) -> Vec<f64> {
    let top = count + x as usize + 20;
    let mut values = vec![0.0; top + 2];
    values[top] = 1e-200;
    for n in (1..=top).rev() {
        values[n - 1] = (2 * n + 1) as f64 / x * values[n] - values[n + 1];
    }
    // Normalise by the larger of degrees 0 and 1, which are never both near a zero.
    let scale = if values[0].abs() > values[1].abs() {
        x.sin() / x / values[0]
    } else {
        (x.sin() / x - x.cos()) / x / values[1]
    };
    values.iter().take(count).map(|value| value * scale).collect()
}
