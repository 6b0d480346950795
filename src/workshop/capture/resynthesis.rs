//! Making a captured body sound like its recording: the level of each mode, and the residual.

use std::f64::consts::{PI, TAU};

use crate::body::{Body, Mode, Residual, TestStrike};
use crate::panics::Bounded;
use crate::workshop::{Audio, rounded};

/// Levels are matched over this much of the ringdown.
pub(super) const MATCHED_SECONDS: f64 = 2.0;
/// The highest level that a mode is given. One that needs more is barely struck, and would blare
/// under a harder stick.
const MAX_LEVEL: f64 = 100.0;
/// Test strikes are synthesised at this rate, whatever the recording's, since the engine drops
/// modes near Nyquist.
pub(super) const RATE: f64 = 48_000.0;
/// The most test strikes that [`refine_levels`] makes.
const LEVEL_ROUNDS: usize = 3;
/// The residual's length, which holds a small room's echo of the knock. Its last half fades out.
const RESIDUAL_SECONDS: f64 = 0.3;
/// The width of the notch that removes each mode from the residual.
const NOTCH_HZ: f64 = 60.0;

/// The mean power near each mode.
pub(super) fn mode_powers(audio: &Audio, modes: &[Mode]) -> Vec<f64> {
    // The short fades keep a strong mode's spectral leakage out of a weak one's band.
    let powers = audio.tukey_power_spectrum(0.01);
    let power = |mode: &Mode| {
        let gap = |other: &Mode| {
            (other.frequency[0] - mode.frequency[1]).max(mode.frequency[0] - other.frequency[1])
        };
        let spacing = modes.iter().map(gap).filter(|&gap| gap > 0.0).fold(f64::MAX, f64::min);
        // A room spreads a brief mode wider than its decay does.
        let width = (mode.decay_rate() / PI).max(mode.decay_rate().min(0.012 * mode.centre()));
        let reach = (4.0 / audio.seconds() + width).min(0.5 * spacing);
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

pub(super) fn scale_level(mode: &mut Mode, factor: f64) {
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

/// Corrects the levels of a finished body, whose residual adds to its brief modes and whose decays
/// have changed since [`match_levels`]. They are matched relative to the loudest mode.
pub(super) fn refine_levels(
    body: &mut Body,
    ringdown: &Audio,
    delay: f64,
    test_strike: TestStrike,
) {
    let wanted = mode_powers(ringdown, &body.modes);
    let Some(loudest) = (0..wanted.len()).max_by_key(|&pair| wanted[pair].to_bits()) else {
        return;
    };
    for _ in 0..LEVEL_ROUNDS {
        let own = struck_powers(body, ringdown, delay, test_strike);
        let factor = |pair: usize| (wanted[pair] / own[pair].max(1e-40)).sqrt();
        let factors: Vec<_> = (0..own.len()).map(|pair| factor(pair) / factor(loudest)).collect();
        if factors.iter().all(|factor| (0.97..1.03).contains(factor)) {
            break;
        }
        // Where a mode that is heard has reached the highest level, all else is turned down.
        let heard = (0..own.len()).filter(|&pair| wanted[pair] > 3e-3 * wanted[loudest]);
        let room = heard.map(|pair| MAX_LEVEL / (body.modes[pair].level() * factors[pair]));
        let common = room.fold(1.0, f64::min).max(0.7);
        body.residual.iter_mut().for_each(|residual| residual.peak *= common);
        for (mode, factor) in body.modes.iter_mut().zip(factors).filter(|(_, f)| f.is_finite()) {
            scale_level(mode, common * factor.bounded(0.6, 1.6));
        }
    }
}

/// Inverse-filters the start of `strike` (Serafin et al., section 4.1). Each mode's poles become
/// zeros, and nearby poles put the rest of the spectrum back at its own level.
pub(super) fn residual(body: &Body, strike: &Audio, scale: f64) -> Residual {
    let mut samples: Vec<_> = strike
        .loudest_channel()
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
