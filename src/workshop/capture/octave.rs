//! How strong an octave a captured body radiates: see [`Body::octave`].

use std::f64::consts::LN_2;

use super::resynthesis::{RATE, scale_level};
use crate::body::{Body, Mode, TestStrike};
use crate::workshop::{Audio, median, rounded};

/// The octave is compared over this many seconds at most.
const SECONDS: f64 = 2.0;
/// A test rub has settled after this many seconds.
const SETTLING: f64 = 1.0;
/// A stronger octave than this many times the usual is the microphone's distortion.
const STRONGEST: f64 = 2.0;

/// The power at `times` the frequencies of `mode`, where a rub adds its sidebands too, less the
/// noise round them.
fn power_at(powers: &[f64], seconds: f64, mode: &Mode, times: f64) -> f64 {
    let reach = 4.0 / seconds + times * (2.0 + mode.decay_rate());
    let [low, high] = [f64::min, f64::max].map(|pick| pick(mode.frequency[0], mode.frequency[1]));
    let [low, high] = [times * low - reach, times * high + reach].map(|hertz| hertz * seconds);
    let bins = |low: f64, high: f64| powers.iter().take(high as usize + 1).skip(low as usize);
    let around: Vec<_> = bins(3.0 * low - 2.0 * high, 3.0 * high - 2.0 * low).copied().collect();
    // The median of noise's power is ln 2 of its mean, and the margin allows for its scatter.
    let noise = if around.is_empty() { 0.0 } else { 2.0 * median(around) / LN_2 };
    bins(low, high).map(|power| power - noise).sum::<f64>().max(0.0)
}

/// The power of the octaves of `modes` in `sound`, over the power of those modes themselves.
fn octave_ratio(sound: &Audio, modes: &[&Mode]) -> f64 {
    let powers = sound.tukey_power_spectrum(0.25);
    let [own, octaves] = [1.0, 2.0].map(|times| {
        modes.iter().map(|mode| power_at(&powers, sound.seconds(), mode, times)).sum::<f64>()
    });
    octaves / own.max(1e-60)
}

/// The factor on the usual octave that makes Init play `body` with as strong a one as `recorded` has.
/// That is a rub if `is_rub`, and otherwise the ring after a strike.
pub(super) fn strength(
    body: &Body,
    recorded: &Audio,
    is_rub: bool,
    test_strike: TestStrike,
) -> f64 {
    // An octave that falls on another mode cannot be told from it, and needs no adding.
    let is_clear = |mode: &&Mode| {
        2.0 * mode.centre() < 0.45 * recorded.rate.min(RATE)
            && body.modes.iter().all(|other| (other.centre() / mode.centre() - 2.0).abs() > 0.06)
    };
    let sung = &body.modes[body.sung_pair(0)];
    if !is_clear(&sung) {
        return 0.0;
    }
    let (seconds, from) = (recorded.seconds().min(SECONDS), if is_rub { SETTLING } else { 0.05 });
    let plain = Body { octave: 1.0, residual: None, ..body.clone() };
    let channels = (test_strike.play)(&plain, is_rub, RATE, ((from + seconds) * RATE) as usize);
    let played = Audio { rate: RATE, channels: channels.into() }.between(from..from + seconds);
    let recorded = recorded.between(0.0..seconds);
    let factor = |modes: &[&Mode]| {
        (octave_ratio(&recorded, modes) / octave_ratio(&played, modes).max(1e-30)).sqrt()
    };
    // One factor serves every pair, so it must not give the others too much either.
    let all: Vec<_> = body.modes.iter().filter(is_clear).collect();
    let factor = factor(&[sung]).min(2.0 * factor(&all)).min(STRONGEST);
    if factor < 0.01 { 0.0 } else { rounded(factor, 2) }
}

/// Keeps a loud mode at the octave of a faint sung one, such as a bell's prime over its hum, from
/// taking over a rub, whose second harmonic drives it at resonance. Its modal mass, which a recording
/// does not show, is raised along with its level. A strike sounds the same, and a rub stirs it less.
pub(super) fn weight_mode_at_octave(body: &mut Body) {
    let sung = body.modes[body.sung_pair(0)].clone();
    for mode in &mut body.modes {
        let factor = (mode.level() / (3.0 * sung.level())).min(4.0);
        if (mode.centre() / sung.centre() - 2.0).abs() < 0.02 && factor > 1.0 {
            mode.mass = rounded(mode.mass * factor, 4);
            scale_level(mode, factor);
        }
    }
}
