//! Which partial of a captured body sings, and where within its pair the pitch is heard.

use super::orders::{CLUSTER, Family};
use super::partial::Partial;
use super::resynthesis::mode_powers;
use crate::body::{Body, TestStrike};
use crate::workshop::Audio;

/// A bowl's lowest partial with less than this share of the strongest one's energy is not its pitch.
const FAINTEST: f64 = 5e-3;
/// The seconds before a free ring that are searched for a rub.
const RUB_SECONDS: f64 = 3.0;

/// The pair whose pitch a listener names after a strike: the strongest of those round the lowest rim
/// mode that can be heard in the `recording`.
pub(super) fn heard_in_strike(body: &Body, recording: &Audio, family: Family) -> usize {
    let (powers, lowest) = (mode_powers(recording, &body.modes), body.pair_of_order(2));
    let strongest = powers.iter().copied().fold(0.0, f64::max);
    // A bell is always named by its hum, however faint, so that a peal keeps its scale.
    let is_heard = |&pair: &usize| powers[pair] > FAINTEST * strongest;
    let first = match family {
        Family::Bell => lowest,
        Family::Bowl => (lowest..powers.len()).find(is_heard).unwrap_or(lowest),
    };
    let is_near = |&pair: &usize| {
        (body.modes[pair].centre() / body.modes[first].centre()).ln().abs() < CLUSTER.ln()
    };
    (0..powers.len()).filter(is_near).max_by_key(|&pair| powers[pair].to_bits()).unwrap_or(first)
}

/// The pair that is loudest in `rub`.
pub(super) fn heard_in_rub(body: &Body, rub: &Audio) -> usize {
    let powers = mode_powers(rub, &body.modes);
    (0..powers.len()).max_by_key(|&pair| powers[pair].to_bits()).unwrap_or(0)
}

/// The end of the rub that comes before the ring at `start`, if one of `body`'s modes is held loud
/// there. A stick that leaves the rim may click like a strike, so with `at_onset` the mode must also
/// be seen not to be dying away from an earlier strike.
pub(super) fn rub_before(body: &Body, audio: &Audio, start: f64, at_onset: bool) -> Option<Audio> {
    let (from, end) = ((start - RUB_SECONDS).max(0.0), start - 0.2);
    let middle = 0.5 * (from + end);
    let [early, late] = [from..middle, middle..end].map(|seconds| audio.power_between(seconds));
    let holds = late > 0.5 * early && late > 0.2 * audio.power_between(start..start + 0.5);
    let rub = (end - from > 1.0 && holds).then(|| audio.between(from..end))?;
    let is_driven = || {
        let pair = heard_in_rub(body, &rub);
        let is_tonal = mode_powers(&rub, &body.modes)[pair] > 0.1 * (early + late);
        // A free ring would have fallen by twice as many decibels.
        let least = (-body.modes[pair].decay_rate() * (middle - from)).exp();
        is_tonal && late > least * early && audio.power_between(from..from + 0.5) > 0.1 * late
    };
    (!at_onset || is_driven()).then_some(rub)
}

/// Makes `pair` the one that sings. Its pitch is the mean of A and B, weighted by the energy of each
/// in a plain strike, so a lopsided pair is tuned by its louder line.
pub(crate) fn choose_sung(body: &mut Body, pair: usize, test_strike: TestStrike) {
    body.modes.iter_mut().for_each(|mode| mode.sings = None);
    let mode = &mut body.modes[pair];
    let gains = (test_strike.gains)(mode);
    let heard = |side: usize| gains[0][side].hypot(gains[1][side]) * mode.levels[side].abs();
    let (frequency, decay) = (mode.frequency, mode.decay_rates());
    let [a, b] =
        Partial { frequency, decay, amplitude: [0, 1].map(heard), phase: 0.0 }.energies(2.0);
    mode.sings = Some(if a + b > 0.0 { (1e3 * b / (a + b)).round() / 1e3 } else { 0.5 });
}
