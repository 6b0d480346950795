//! Turning each pair round the rim, and choosing how the microphones stand to it, so that a strike
//! beats as deeply as the recording does in the left, the right and their sum.
//!
//! Two microphones that stand apart hear different blends of A and B, so their beats differ in depth
//! and phase and can cancel in mono. A captured pair therefore keeps its own microphone width. For a
//! mono recording that is zero.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};

use super::partial::Partial;
use crate::body::{Mode, TestStrike};
use crate::panics::Bounded;
use crate::workshop::{Audio, Complex, median, rounded};

/// The steps in the search for a pair's angle, and for its microphone width.
const ANGLES: u32 = 180;
const WIDTHS: u32 = 36;
/// The largest ratio between a pair's two levels. With more, a strike's loudness would depend too
/// much on its position.
const MAX_LEVEL_RATIO: f64 = 4.0;
/// A beat is measured over this many seconds at most, with this many points a second.
const MEASURED_SECONDS: f64 = 6.0;
const POINTS: f64 = 100.0;

/// A beat's depth in decibels, up to 30, where B is `ratio` times A.
fn beat_depth(ratio: f64) -> f64 {
    20.0 * ((1.0 + ratio.abs()) / (1.0 - ratio.abs()).abs()).min(31.6).log10()
}

/// The complex amplitude of `samples` near `frequency`, at [`POINTS`] a second.
fn baseband(samples: &[f32], rate: f64, frequency: f64, window: f64) -> Vec<Complex> {
    let size = (window * rate) as usize;
    let weight = |n: usize| {
        let hann = (std::f64::consts::PI * n as f64 / size as f64).sin().powi(2);
        Complex::from_polar(hann, -TAU * frequency * n as f64 / rate)
    };
    let kernel: Vec<_> = (0..size).map(weight).collect();
    let frames = samples.windows(size.max(1)).step_by((rate / POINTS) as usize);
    frames.map(|frame| frame.iter().zip(&kernel).map(|(&x, k)| k * f64::from(x)).sum()).collect()
}

/// The weaker of A and B over the stronger, from a least-squares fit of a decaying mean and a
/// decaying ripple to `powers`. `beat` is in cycles a point, and `decay` in nepers a point.
fn ratio_in(powers: &[f64], beat: f64, decay: f64) -> Option<f64> {
    let (mut normal, mut sums) = (Matrix3::zeros(), Vector3::zeros());
    for (n, &power) in powers.iter().enumerate() {
        let (sin, cos) = (TAU * beat * n as f64).sin_cos();
        let terms = Vector3::new(1.0, sin, cos) * (-decay * n as f64).exp();
        normal += terms * terms.transpose();
        sums += terms * power * (decay * n as f64).exp();
    }
    let fit: Vector3<f64> = normal.try_inverse()? * sums;
    let modulation = (fit[1].hypot(fit[2]) / fit[0]).bounded(1e-6, 1.0);
    Some((1.0 - (1.0 - modulation * modulation).sqrt()) / modulation).filter(|r| r.is_finite())
}

/// The weaker of A and B over the stronger, in the left, the right and their sum. `None` for a mono
/// recording, or where the beat cannot be measured apart in each.
fn ratios_in_channels(partial: &Partial, ring: &Audio) -> Option<[f64; 3]> {
    let [left, right] = &ring.channels[..] else { return None };
    let (beat, decay) = (partial.split().abs(), partial.decay_over(1.0));
    let seconds = ring.seconds().min(MEASURED_SECONDS).min(3.0 / decay.max(1e-3));
    let is_even = (partial.decay[0] - partial.decay[1]).abs() * seconds < 1.0;
    if left == right || !is_even || beat * seconds < 1.5 || beat > 0.25 * POINTS {
        return None;
    }
    // The window passes both modes alike, since they lie either side of its centre.
    let window = (0.5 / beat).min(0.05);
    let [left, right] = [left, right].map(|side| {
        baseband(&side[..ring.frames_in(seconds)], ring.rate, partial.centre(), window)
    });
    let step = (ring.rate / POINTS).floor() / ring.rate;
    // A real beat drifts in phase, which would make one long fit too shallow. So each beat and a
    // half is fitted alone.
    let parts = (left.len() as f64 * step * beat / 1.5).bounded(1.0, 12.0) as usize;
    let ratio = |[from_left, from_right]: [f64; 2]| {
        let power = |(left, right): (&Complex, &Complex)| {
            (left * from_left + right * from_right).norm_sqr()
        };
        let powers: Vec<_> = left.iter().zip(&right).map(power).collect();
        let each = powers.chunks_exact((powers.len() / parts).max(1));
        let ratios = each.filter_map(|powers| ratio_in(powers, beat * step, decay * step));
        Some(ratios.collect::<Vec<_>>()).filter(|ratios| !ratios.is_empty()).map(median)
    };
    Some([ratio([1.0, 0.0])?, ratio([0.0, 1.0])?, ratio([1.0, 1.0])?])
}

/// Sets the angle, the levels and the microphone width of `mode`, which was fitted as `partial` to
/// the free `ring`.
pub(super) fn orient(mode: &mut Mode, partial: &Partial, ring: &Audio, test_strike: TestStrike) {
    let measured = ratios_in_channels(partial, ring).filter(|_| !partial.is_single());
    // The fit says which of A and B is the stronger, but where their phase drifts it misjudges by
    // how much. The beat is at least as deep as the shallower channel's.
    let fitted = partial.amplitude[1] / partial.amplitude[0];
    let overall = measured.map_or(fitted, |[left, right, _]| {
        let lesser = fitted.min(fitted.recip()).max(left.min(right));
        if fitted > 1.0 { lesser.recip() } else { lesser }
    });
    // Depths that were measured in each channel matter more than an even stereo image.
    let weight = if measured.is_some() { 10.0 } else { 1.0 };
    let order = f64::from(mode.order.max(1));
    let mut best = (f64::MAX, mode.clone());
    let mut trial = mode.clone();
    for step in 0..ANGLES * if measured.is_some() { WIDTHS } else { 1 } {
        trial.angle = 180.0 * f64::from(step % ANGLES) / f64::from(ANGLES) / order;
        // The widest puts half a wave of the pattern between the microphones.
        let apart = 180.0 * (f64::from(step / ANGLES) / f64::from(WIDTHS)).powi(2) / order;
        trial.mic_width = apart / Mode::USUAL_MIC_WIDTH;
        let [left, right] = (test_strike.gains)(&trial);
        let sum = [left[0] + right[0], left[1] + right[1]];
        let [a, b] = [0, 1].map(|side| left[side].hypot(right[side]).max(1e-9));
        let (ratio, misfit) = if partial.is_single() {
            // A and B add up to one tone, so only its strength matters.
            (1f64.copysign(sum[0] * sum[1]), -(a + b).ln())
        } else {
            let ratio = (overall * a / b).bounded(MAX_LEVEL_RATIO.recip(), MAX_LEVEL_RATIO);
            let miss = |([a, b], wanted): ([f64; 2], f64)| {
                ((beat_depth(ratio * b / a) + 2.0) / (beat_depth(wanted) + 2.0)).ln().powi(2)
            };
            let wanted = measured.unwrap_or([overall; 3]);
            let depths: f64 = [left, right, sum].into_iter().zip(wanted).map(miss).sum();
            let balance = (ratio * b / a / overall).ln().powi(2);
            let [left, right] = [left, right].map(|[a, b]| a.hypot(ratio * b).max(1e-9));
            let faintness = (left.hypot(right) / ratio.hypot(1.0)).ln().powi(2);
            let blemishes =
                3.0 * faintness + 2.0 * (left / right).ln().powi(2) + ratio.ln().powi(2);
            let sign = sum[0] * sum[1] * partial.phase.cos();
            (ratio.copysign(sign), weight * depths + balance + 0.02 * blemishes)
        };
        if misfit < best.0 {
            best = (misfit, Mode { levels: [1.0, ratio], ..trial.clone() });
        }
    }
    let found = best.1;
    (mode.angle, mode.mic_width) = (rounded(found.angle, 4), rounded(found.mic_width, 3));
    mode.levels = found.balance();
}
