//! Non-linear least squares for a handful of unknowns.

use nalgebra::{DMatrix, DVector};

/// Levenberg-Marquardt from `start`. `scales` gives the size of a typical change in each unknown.
/// Returns the unknowns and the sum of their squared `residuals`.
pub(super) fn minimise(
    start: &[f64],
    scales: &[f64],
    residuals: impl Fn(&[f64]) -> Vec<f64>,
) -> (Vec<f64>, f64) {
    const DIFFERENCE_STEP: f64 = 1e-5;
    let at = |point: &DVector<f64>| DVector::from_vec(residuals(point.as_slice()));
    let (mut point, scales) =
        (DVector::from_column_slice(start), DVector::from_column_slice(scales));
    let (mut errors, mut lambda) = (at(&point), 1e-3);
    for _ in 0..40 {
        let slopes = (0..point.len()).map(|unknown| {
            let mut nudged = point.clone();
            nudged[unknown] += DIFFERENCE_STEP * scales[unknown];
            (at(&nudged) - &errors) / DIFFERENCE_STEP
        });
        let jacobian = DMatrix::from_columns(&slopes.collect::<Vec<_>>());
        let (normal, gradient, cost) =
            (jacobian.tr_mul(&jacobian), jacobian.tr_mul(&errors), errors.norm_squared());
        let better = (0..10).find_map(|_| {
            let damped = &normal
                + DMatrix::from_diagonal(&normal.diagonal().map(|entry| lambda * entry + 1e-300));
            lambda *= 8.0;
            let next = &point - damped.lu().solve(&gradient)?.component_mul(&scales);
            let errors = at(&next);
            (errors.norm_squared() < cost).then_some((next, errors))
        });
        let Some(better) = better else { break };
        (point, errors) = better;
        lambda /= 64.0;
        if errors.norm_squared() > cost * (1.0 - 1e-5) {
            break;
        }
    }
    (point.as_slice().to_vec(), errors.norm_squared())
}
