//! Corrects the decays of partials that do not fall evenly. A least-squares fit follows the dips
//! that a room or a moving microphone makes, but a listener follows the crests. So the body is
//! struck, and each such mode's damping is scaled until its crests fall as the recording's do.

use std::f64::consts::{LN_10, TAU};

use super::resynthesis::{self, MATCHED_SECONDS};
use super::subband::{Spectrum, Subband};
use super::tone_levels::{crests, highest};
use crate::body::{Body, Mode, TestStrike};
use crate::workshop::{Audio, Complex, rounded};

/// How much of its fall a listener judges a decay by, in decibels.
pub(super) const HEARD_DB: f64 = 25.0;
/// How much of the fall is used where the level swings slowly, in decibels.
const SWUNG_DB: f64 = 50.0;
/// The slightest fall that can be measured, in decibels.
const LEAST_DB: f64 = 0.5;
/// Crests that fall within this factor of the recording's are left alone.
const TOLERANCE: f64 = 1.12;
/// Only this many of the strongest modes are corrected.
const MOST_MODES: usize = 12;
const ROUNDS: usize = 4;
/// The start of a strike that is left out, as it is mostly the stick's knock, in seconds.
const KNOCK_SECONDS: f64 = 0.03;

/// The band round `mode` over the first `seconds`, without the knock.
pub(super) fn band_of(spectrum: &Spectrum, mode: &Mode, seconds: f64) -> Subband {
    let split = (mode.frequency[1] - mode.frequency[0]).abs();
    let band = spectrum.subband(mode.centre(), (0.008 * mode.centre()).max(10.0).max(0.6 * split));
    let smear = 0.35 / band.half_width;
    band.part(KNOCK_SECONDS + smear..seconds - smear)
}

fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

fn levels(band: &Subband) -> Vec<f64> {
    band.powers().into_iter().map(decibels).collect()
}

/// How fast the band's crests fall over their first `depth` decibels, in decibels a second. A room
/// or a limiter may delay the highest crest, so the fall is taken from there.
pub(super) fn crest_fall(band: &Subband, depth: f64) -> f64 {
    let levels = levels(band);
    let early = &levels[..(levels.len() / 3).min(band.rate as usize)];
    let top = highest(early);
    let start = early.iter().position(|&level| level == top).unwrap_or(0);
    let crests = crests(levels[start..].to_vec());
    let count = crests.partition_point(|&crest| crest > crests[0] - depth).max(3);
    let places = || (0..count).map(|n| n as f64 - 0.5 * (count - 1) as f64);
    -band.rate * places().zip(&crests).map(|(place, level)| place * level).sum::<f64>()
        / places().map(|place| place * place).sum::<f64>()
}

/// How many decibels of the band's fall show its decay. `None` if too few are clear of the noise.
fn depth_of(spectrum: &Spectrum, band: &Subband) -> Option<f64> {
    // The noise is measured in a wider band, of which the tone fills only a little.
    const WIDER: f64 = 8.0;
    let crests = crests(levels(band));
    let late = spectrum
        .subband(band.centre, WIDER * band.half_width)
        .part(band.start + 0.5 * band.seconds()..band.start + band.seconds());
    // The crests of noise lie about 10 dB over its mean.
    let clear = (crests[0] - decibels(late.noise_power() / WIDER) - 12.0).min(SWUNG_DB);
    // A slow swing, in which the level holds for a second, hides the decay from any short part.
    let swings = crests.windows(band.rate as usize + 1).any(|held| {
        held[0] == held[held.len() - 1] && (6.0..clear - 6.0).contains(&(crests[0] - held[0]))
    });
    (clear > 10.0).then_some(if swings { clear } else { clear.min(HEARD_DB) })
}

/// Changes `mode`'s decay rates with `change`, and keeps its energy over the first `seconds`.
fn change_decay(mode: &mut Mode, seconds: f64, change: impl Fn(f64) -> f64) {
    let omega = TAU * mode.centre();
    let energy = |mode: &Mode| {
        let side = |side: usize| {
            let rate = 2.0 * (omega * mode.damping[side]).max(1e-6);
            mode.levels[side].powi(2) * -(-rate * seconds).exp_m1() / rate
        };
        side(0) + side(1)
    };
    let before = energy(mode);
    mode.damping = mode.damping.map(|ratio| rounded((change(ratio * omega) / omega).min(0.01), 4));
    resynthesis::scale_level(mode, (before / energy(mode).max(1e-60)).sqrt());
}

/// Corrects the modes of `body` that lie at the frequencies `uneven`. `recorded` starts at the strike.
pub(super) fn match_decays(
    body: &mut Body,
    uneven: &[f64],
    recorded: &Audio,
    test_strike: TestStrike,
) {
    if uneven.is_empty() {
        return;
    }
    let (seconds, spectrum) = (recorded.seconds(), Spectrum::of(recorded));
    let is_uneven =
        |mode: &Mode| uneven.iter().any(|hertz| (hertz / mode.centre() - 1.0).abs() < 0.01);
    // A mode that shares its band with a stronger one cannot be measured there.
    let is_masked = |mode: &Mode| {
        body.modes.iter().any(|other| {
            (other.centre() - mode.centre()).abs() < (0.016 * mode.centre()).max(14.0)
                && other.level() > mode.level()
        })
    };
    let mut bands: Vec<_> = (body.modes.iter().enumerate())
        .filter(|(_, mode)| is_uneven(mode) && !is_masked(mode))
        .map(|(index, mode)| (index, band_of(&spectrum, mode, seconds)))
        .filter(|(_, band)| band.len() >= 8)
        .collect();
    bands.sort_by_cached_key(|(_, band)| std::cmp::Reverse(band.energy().to_bits()));
    let target = |(index, band): &(usize, Subband)| {
        let depth = depth_of(&spectrum, band)?;
        let wanted = crest_fall(band, depth);
        // A fall too slight to measure says only that the decay is slow, which a long ring's fit
        // has already allowed for.
        if wanted * seconds > LEAST_DB {
            Some((*index, depth, wanted))
        } else {
            (seconds < 2.5).then_some((*index, depth, LEAST_DB / seconds))
        }
    };
    let mut targets: Vec<_> = bands.iter().take(MOST_MODES).filter_map(target).collect();
    for _ in 0..ROUNDS {
        if targets.is_empty() {
            break;
        }
        let struck = Spectrum::of(&resynthesis::struck(body, seconds, test_strike));
        targets.retain(|&(index, depth, wanted)| {
            let mode = &mut body.modes[index];
            let own = crest_fall(&band_of(&struck, mode, seconds), depth);
            let is_off = !(1.0 / TOLERANCE..TOLERANCE).contains(&(own / wanted));
            if is_off {
                change_decay(mode, seconds.min(MATCHED_SECONDS), |decay| {
                    if own > wanted {
                        // Where a slow beat makes the fall, less damping does not help.
                        (decay * (wanted / own).max(0.4))
                            .max(decay.min(0.25 * wanted * LN_10 / 20.0))
                    } else {
                        (decay * wanted / own.max(1e-9))
                            .min(decay + 1.5 * (wanted - own) * LN_10 / 20.0)
                    }
                });
            }
            is_off
        });
    }
    for (index, depth, wanted) in targets {
        let band = band_of(&spectrum, &body.modes[index], seconds);
        refit_slow_beat(&mut body.modes[index], &band, depth, wanted, test_strike);
    }
}

/// Refits a pair that beats only once or twice in `band`, so that its crests fall at `wanted`. There
/// the beat's phase sets the fall more than the damping does, and a test strike can start A and B
/// only in phase or opposite. So the sign, the split and the damping are searched together, for the
/// envelope that is nearest to the recording's.
fn refit_slow_beat(
    mode: &mut Mode,
    band: &Subband,
    depth: f64,
    wanted: f64,
    test_strike: TestStrike,
) {
    let split = mode.frequency[1] - mode.frequency[0];
    if split == 0.0 || split.abs() * band.seconds() > 2.5 {
        return;
    }
    let (recorded, gains) = (levels(band), (test_strike.gains)(mode));
    let heard = recorded.iter().rposition(|&level| level > highest(&recorded) - depth).unwrap_or(0);
    let cost = |trial: &Mode| {
        let (decay, split) = (trial.decay_rates(), trial.frequency[1] - trial.frequency[0]);
        let channel = |gains: [f64; 2]| {
            let sample = |n: usize| {
                let time = band.start + n as f64 / band.rate;
                let [a, b] = [0, 1].map(|m| gains[m] * trial.levels[m] * (-decay[m] * time).exp());
                a + Complex::from_polar(b, TAU * split * time)
            };
            (0..band.len()).map(sample).collect()
        };
        let own = Subband { channels: gains.map(channel).into(), ..*band };
        let errors: Vec<_> =
            levels(&own).iter().zip(&recorded[..=heard]).map(|(own, level)| own - level).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        let spread = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>();
        // A fall that is out by a factor of 1.5 counts as much as an envelope that is out by 3 dB.
        spread / errors.len() as f64
            + 55.0 * (crest_fall(&own, depth).max(1e-3) / wanted).ln().powi(2)
    };
    let weaker = usize::from(mode.levels[1].abs() < mode.levels[0].abs());
    let mut best = (cost(mode), mode.clone());
    for (sign, step) in [1.0, -1.0].into_iter().flat_map(|sign| (-4..=4).map(move |n| (sign, n))) {
        for factor in [0.25, 0.5, 0.7, 1.0, 1.4, 2.0, 4.0] {
            let mut trial = mode.clone();
            let shift = 0.07 * f64::from(step) * split * if weaker == 1 { 1.0 } else { -1.0 };
            trial.frequency[weaker] = (1e3 * (trial.frequency[weaker] + shift)).round() / 1e3;
            trial.levels[1] *= sign;
            change_decay(&mut trial, band.seconds().min(MATCHED_SECONDS), |decay| decay * factor);
            let cost = cost(&trial);
            if cost < best.0 {
                best = (cost, trial);
            }
        }
    }
    *mode = best.1;
}
