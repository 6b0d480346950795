//! Making a captured body sound like its recording: the beat and level of each mode, and the
//! residual.

use std::f64::consts::{PI, TAU};

use super::partial::Partial;
use crate::body::{Body, Mode, Residual, TestStrike};
use crate::workshop::{Audio, rounded};

/// Levels are matched over this much of the ringdown.
pub(super) const MATCHED_SECONDS: f64 = 2.0;
/// The highest level that a mode is given. One that needs more is barely struck, and would blare
/// under a harder stick.
const MAX_LEVEL: f64 = 100.0;
/// How many orientations are tried for each pair.
const ORIENTATIONS: u32 = 90;
/// The largest ratio between a pair's two levels. With more, a strike's loudness would depend too
/// much on its position.
const MAX_LEVEL_RATIO: f64 = 4.0;
/// Test strikes are synthesised at this rate, whatever the recording's, since the engine drops
/// modes near Nyquist.
const RATE: f64 = 48_000.0;
/// The residual's length. Its last half fades out.
const RESIDUAL_SECONDS: f64 = 0.15;
/// The width of the notch that removes each mode from the residual.
const NOTCH_HZ: f64 = 60.0;

/// How deep the beat is in decibels, up to 20, where B is `ratio` times A.
fn beat_depth(ratio: f64) -> f64 {
    20.0 * ((1.0 + ratio.abs()) / (1.0 - ratio.abs()).abs()).min(10.0).log10() + 0.5
}

/// Rotates `mode` round the rim and balances its A and B, so that a test strike beats with the
/// depth and phase of `partial`.
///
/// The two microphones pick up different blends of A and B, so no one choice gives the same beat in
/// the left, the right and their sum. A grid search finds the best compromise.
pub(super) fn orient(mode: &mut Mode, partial: &Partial, test_strike: TestStrike) {
    let wanted = partial.amplitude[1] / partial.amplitude[0];
    // Where A and B decay alike, it matters little which is the louder.
    let ratio_weight = 0.03 + 2.0 * (partial.decay[0] / partial.decay[1]).ln().powi(2).min(5.0);
    let mut best = (f64::MAX, 0.0, 1.0);
    for turn in 0..ORIENTATIONS {
        let angle = 180.0 * f64::from(turn) / f64::from(ORIENTATIONS * mode.order.max(1));
        let [left, right] = (test_strike.gains)(&Mode { angle, ..mode.clone() });
        let sum = [left[0] + right[0], left[1] + right[1]];
        let [a, b] = [0, 1].map(|side| left[side].hypot(right[side]).max(1e-9));
        for step in -12..=12 {
            let ratio = MAX_LEVEL_RATIO.powf(f64::from(step) / 12.0);
            let miss =
                |[a, b]: [f64; 2]| (beat_depth(ratio * b / a) / beat_depth(wanted)).ln().powi(2);
            let misses = if partial.is_single() {
                // A single mode must be audible in each microphone and in their sum.
                let outputs = [left, right, sum.map(|gain| 0.5 * gain)];
                outputs.iter().map(|[a, b]| ((a + b).abs() + 0.05).ln().powi(2)).sum::<f64>()
                    + f64::from(step).powi(2)
            } else {
                miss(left)
                    + miss(right)
                    + miss(sum)
                    + ratio_weight * (ratio * b / a / wanted).ln().powi(2)
            };
            let faintness = (a.hypot(ratio * b) / ratio.hypot(1.0)).ln().powi(2);
            let cost = misses + 0.3 * faintness + 0.05 * ratio.ln().powi(2);
            if cost < best.0 {
                let sign =
                    if partial.is_single() { 1.0 } else { sum[0] * sum[1] * partial.phase.cos() };
                best = (cost, angle, ratio.copysign(sign));
            }
        }
    }
    mode.angle = rounded(best.1, 4);
    mode.levels = [1.0, best.2];
    mode.levels = mode.balance();
}

/// The mean power near each mode.
fn mode_powers(audio: &Audio, modes: &[Mode]) -> Vec<f64> {
    // The short fades keep a strong mode's spectral leakage out of a weak one's band.
    let powers = audio.tukey_power_spectrum(0.01);
    let power = |mode: &Mode| {
        let gap = |other: &Mode| {
            (other.frequency[0] - mode.frequency[1]).max(mode.frequency[0] - other.frequency[1])
        };
        let spacing = modes.iter().map(gap).filter(|&gap| gap > 0.0).fold(f64::MAX, f64::min);
        let reach = (4.0 / audio.seconds() + mode.decay_rate() / PI).min(0.5 * spacing);
        let [low, high] = [mode.frequency[0] - reach, mode.frequency[1] + reach]
            .map(|hertz| (hertz * audio.seconds()).round() as usize);
        powers.iter().take(high + 1).skip(low).sum::<f64>() / (audio.frames() as f64).powi(2)
    };
    modes.iter().map(power).collect()
}

pub(super) fn struck(body: &Body, seconds: f64, test_strike: TestStrike) -> Audio {
    Audio {
        rate: RATE,
        channels: (test_strike.strike)(body, RATE, (seconds * RATE) as usize).into(),
    }
}

/// Each mode's power in a test strike of `body`, over a span as long as `ringdown` that starts
/// `delay` seconds in.
fn struck_powers(body: &Body, ringdown: &Audio, delay: f64, test_strike: TestStrike) -> Vec<f64> {
    let end = delay + ringdown.seconds();
    mode_powers(&struck(body, end, test_strike).between(delay..end), &body.modes)
}

fn scale_level(mode: &mut Mode, factor: f64) {
    let factor = factor.min(MAX_LEVEL / mode.level());
    mode.levels = mode.levels.map(|level| rounded(level * factor, 3));
}

/// Sets each mode's level so that a test strike has the recording's balance. `ringdown` begins
/// `delay` seconds after its strike. Returns the metres per second that a unit of the recording
/// stands for.
pub(super) fn match_levels(
    body: &mut Body,
    ringdown: &Audio,
    delay: f64,
    test_strike: TestStrike,
) -> f64 {
    let wanted = mode_powers(ringdown, &body.modes);
    let plain = struck_powers(body, ringdown, delay, test_strike);
    // The body stays as loud as it is with every level at 1, as far as the levels' limit allows.
    let mut scale = (plain.iter().sum::<f64>() / wanted.iter().sum::<f64>()).sqrt();
    let loudest = wanted.iter().fold(0.0, |most, power| power.max(most));
    let ratio = |pair: usize| (wanted[pair] / plain[pair].max(1e-40)).sqrt();
    for pair in (0..wanted.len()).filter(|&pair| wanted[pair] > 1e-3 * loudest) {
        scale = scale.min(MAX_LEVEL / ratio(pair)).max(0.1 * scale);
    }
    for (pair, mode) in body.modes.iter_mut().enumerate() {
        scale_level(mode, scale * ratio(pair));
    }
    scale
}

/// Turns down each mode whose band the residual has made louder than the recording's.
pub(super) fn offset_residual(
    body: &mut Body,
    ringdown: &Audio,
    delay: f64,
    test_strike: TestStrike,
) {
    let bare = Body { residual: None, ..body.clone() };
    let [wanted, with_residual] =
        [&bare, &*body].map(|body| struck_powers(body, ringdown, delay, test_strike));
    for (mode, (wanted, with_residual)) in
        body.modes.iter_mut().zip(wanted.iter().zip(&with_residual))
    {
        scale_level(mode, (wanted / with_residual.max(1e-40)).sqrt().clamp(0.5, 1.0));
    }
}

/// Inverse-filters the start of `strike` (Serafin et al., section 4.1). Each mode's poles become
/// zeros, and nearby poles put the rest of the spectrum back at its own level.
pub(super) fn residual(body: &Body, strike: &Audio, scale: f64) -> Residual {
    let mut samples: Vec<_> = strike.channels[0]
        .iter()
        .take(strike.frames_in(RESIDUAL_SECONDS))
        .map(|&sample| f64::from(sample) * scale)
        .collect();
    for mode in &body.modes {
        let frequencies = if mode.frequency[0] == mode.frequency[1] {
            &mode.frequency[..1]
        } else {
            &mode.frequency
        };
        for frequency in frequencies {
            let twice_cos = 2.0 * (TAU * frequency / strike.rate).cos();
            let [zero, pole] = [mode.decay_rate(), mode.decay_rate() + PI * NOTCH_HZ]
                .map(|decay| (-decay / strike.rate).exp());
            let mut state = [0.0; 2];
            for sample in &mut samples {
                let inner = *sample + twice_cos * pole * state[0] - pole * pole * state[1];
                *sample = inner - twice_cos * zero * state[0] + zero * zero * state[1];
                state = [inner, state[0]];
            }
        }
    }
    let length = samples.len() as f64;
    for (n, sample) in samples.iter_mut().enumerate() {
        // Fade in as well as out, since an earlier strike may still have been ringing.
        *sample *= (PI * (1.0 - n as f64 / length).min(0.5)).sin().powi(2)
            * (n as f64 / (3e-4 * strike.rate)).min(1.0);
    }
    Residual::new(strike.rate as u32, &samples)
}
