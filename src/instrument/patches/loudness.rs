//! How loud a body is beside Bowl 2, worked out when it is loaded so that it can be matched.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use nalgebra::Complex;

use crate::body::{Body, Mode, Residual};
use crate::engine::{Microphones, Resonator, Scaling, Simulation, Stick, Tip};
use crate::instrument::parameters::{Param, Values};
use crate::instrument::reference::BOWL_2;
use crate::panics::Bounded;

/// Strikes are tried with this many sticks, from the softest in steps of half a decade, in N/m.
const STICKS: usize = 8;
const SOFTEST: f32 = 3.2e3;
/// The most that a body is turned up or down, and the most that a strike is made faster.
const FURTHEST: f32 = 30.0;
const FASTEST: f32 = 8.0;
/// Each strike is simulated for this many seconds, and what has decayed by then is put back.
const LENGTH: f64 = 0.015;
/// Strikes aim this much higher, nearer to the level of a rub.
const MARGIN: f32 = 1.25;
/// A captured body's strike is matched by its RMS level over this many seconds. Its brief partials
/// make the peak a poor guide, and neighbours in a set would differ by 7 dB.
const SUSTAIN: f64 = 0.5;
/// The factor by which a captured body's RMS level is put under Bowl 2's.
const SUSTAIN_UNDER: f32 = 1.2;
/// The largest factors by which a captured body's peak may then lie under Bowl 2's, and over it.
const PEAK_UNDER: f32 = 1.7;
const PEAK_OVER: f32 = 2.0;
/// A tip returns more of its speed than the damped spring, and this takes that decibel out again.
const TIP_MARGIN: f32 = 0.9;
/// The tips of the trials, for sticks softer than wood and for the rest. Their strike at 1 m/s is as hard as a key's
/// hardest.
const TRIAL_TIPS: [Tip; 2] =
    [Tip { power: 2.0, loss: 0.6, firm: 0.8 }, Tip { power: 1.5, loss: 0.4, firm: 0.8 }];
const MIDDLE_C: f32 = 261.63;

/// A strike's peak and its RMS level over [`SUSTAIN`], as logarithms of metres per second.
#[derive(Debug, Clone, Copy)]
struct Strike {
    peak: f32,
    /// The peak before any beat has swelled. On low keys a pair may die before it does.
    onset: f32,
    sustained: f32,
}

#[expect(clippy::expect_used, reason = "the body is built in")]
static OF_BOWL_2: LazyLock<[[[Strike; 2]; STICKS]; 2]> = LazyLock::new(|| {
    let resonator = Resonator::new(Body::named("Bowl 2").expect("Init's body is a factory body"));
    [false, true].map(|has_tip| strikes(&resonator, has_tip))
});

/// What each microphone hears of A and of B in a plain strike at equal levels, to a common scale.
pub(in crate::instrument) fn gains(mode: &Mode) -> [[f64; 2]; 2] {
    static VALUES: LazyLock<Values> = LazyLock::new(|| Values::unnamed_in(1));
    let values = &*VALUES;
    let shape = |degrees: f32| {
        (f64::from(mode.order) * (f64::from(degrees) - mode.angle)).to_radians().sin_cos()
    };
    let struck = shape(values[Param::Position]);
    [-0.5, 0.5].map(|side| {
        let heard =
            shape(values[Param::MicAngle] + side * values[Param::MicWidth] * mode.mic_width as f32);
        [struck.1 * heard.1, struck.0 * heard.0]
    })
}

/// How loud a plain strike is on a pair whose A and B differ in level, beside an even pair.
fn imbalance(mode: &Mode) -> f64 {
    if mode.levels[0] == mode.levels[1] && mode.mic_width == 1.0 {
        return 1.0;
    }
    let [a, b] = mode.balance();
    gains(mode)
        .iter()
        .map(|heard| (a * heard[0]).powi(2) + (b * heard[1]).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The share of its [`imbalance`] that a pair has as it is struck: little if it starts in antiphase.
fn onset_share(mode: &Mode) -> f32 {
    let [a, b] = mode.balance();
    let power: f64 = gains(mode).iter().map(|heard| (a * heard[0] + b * heard[1]).powi(2)).sum();
    (power.sqrt() / imbalance(mode).max(1e-9)).min(1.0) as f32
}

/// The mean square of a plain strike on `mode` over [`SUSTAIN`], with its decay and its beat, summed
/// over the microphones.
fn mean_square(mode: &Mode) -> f32 {
    let mean = |rate: Complex<f64>| {
        let exponent = rate * SUSTAIN + 1e-6;
        ((1.0 - (-exponent).exp()) / exponent).re
    };
    let ([of_a, of_b], balance) = (mode.decay_rates(), mode.balance());
    let beat = Complex::new(of_a + of_b, TAU * (mode.frequency[1] - mode.frequency[0]));
    let power = |gains: [f64; 2]| {
        let [a, b] = [0, 1].map(|side| gains[side] * balance[side]);
        a * a * mean((2.0 * of_a).into())
            + b * b * mean((2.0 * of_b).into())
            + 2.0 * a * b * mean(beat)
    };
    gains(mode).map(power).iter().sum::<f64>().max(0.0) as f32
}

/// Partials seldom all crest together, so their peak lies between their sum and their root sum square.
fn peak_of(sizes: impl Iterator<Item = f32>) -> f32 {
    let (sum, squares) =
        sizes.fold((0.0, 0.0), |(sum, squares), size| (sum + size, squares + size * size));
    (sum * f32::sqrt(squares)).sqrt()
}

/// What each stick gives at 1 m/s on key 60, or for a captured body at its own pitch, with Stick Match
/// off and on. If it `has_tip`, that is one of [`TRIAL_TIPS`].
fn strikes(resonator: &Resonator, has_tip: bool) -> [[Strike; 2]; STICKS] {
    let body = &resonator.body;
    let pitch = if body.is_captured() { 1.0 } else { MIDDLE_C / body.pitch() as f32 };
    let knock = body
        .residual
        .as_ref()
        .map_or(0.0, |residual| residual.peak as f32 / Residual::REFERENCE_VELOCITY);
    std::array::from_fn(|index| {
        let stiffness = SOFTEST * 10f32.powf(0.5 * index as f32);
        let mut stick = Stick { stiffness, ..Stick::WOOD };
        if has_tip {
            let tip = TRIAL_TIPS[usize::from(stiffness > 0.5 * Stick::WOOD.stiffness)];
            stick = stick.with_tip(tip, 1.0, body.pitch() as f32);
        }
        let run = Simulation {
            stick: stick.scaled(pitch, 1.0),
            force: 0.0,
            speed: 0.0,
            strike: 1.0,
            length: LENGTH,
            rate: 48_000.0,
            scaling: Scaling { pitch, mass: body.mass_scale() as f32, ..Scaling::MEASURED },
        };
        let amplitudes = run.run(resonator, None).mode_amplitudes;
        [0.0, 1.0].map(|stick_match| {
            let heard = amplitudes.iter().zip(&body.modes).map(|(size, mode)| {
                let gain = mode.level() * imbalance(mode) * body.strike_coupling(mode, stick_match);
                size * (gain * (mode.decay_rate() * LENGTH).min(3.0).exp()) as f32
            });
            let power = |(size, mode): (f32, &Mode)| {
                (size / imbalance(mode).max(1e-9) as f32).powi(2) * mean_square(mode)
            };
            let sustained = heard.clone().zip(&body.modes).map(power).sum::<f32>().sqrt();
            let knock = [knock * (stiffness / 1e6).sqrt().min(1.0)];
            let at_onset =
                heard.clone().zip(&body.modes).map(|(size, mode)| size * onset_share(mode));
            let sizes = [peak_of(heard.chain(knock)), peak_of(at_onset.chain(knock)), sustained];
            let [peak, onset, sustained] =
                sizes.map(|size| if size.is_normal() { size.ln() } else { 0.0 });
            Strike { peak, onset, sustained }
        })
    })
}

#[derive(Debug, Clone)]
pub(super) struct Loudness {
    /// For each stick, the logarithm of the factor by which a strike falls short of Bowl 2's, with
    /// Stick Match off and on. The first table is for a linear spring, and the second for a tip.
    shortfalls: [[[f32; 2]; STICKS]; 2],
}

impl Loudness {
    pub fn beside_bowl_2(resonator: &Resonator) -> Self {
        Self { shortfalls: [false, true].map(|has_tip| Self::shortfalls(resonator, has_tip)) }
    }

    fn shortfalls(resonator: &Resonator, has_tip: bool) -> [[f32; 2]; STICKS] {
        let is_captured = resonator.body.is_captured();
        let (own, of_bowl_2) = (strikes(resonator, has_tip), &OF_BOWL_2[usize::from(has_tip)]);
        let shortfall = |stick: usize, matched: usize| {
            let (own, reference) = (own[stick][matched], of_bowl_2[stick][matched]);
            let by_peak = reference.peak - own.peak;
            let by_level = reference.sustained - own.sustained - SUSTAIN_UNDER.ln();
            let least = reference.peak - own.onset - PEAK_UNDER.ln();
            let bounded = by_level.max(least).min(by_peak + PEAK_OVER.ln());
            if is_captured { bounded } else { by_peak }
        };
        std::array::from_fn(|stick| [0, 1].map(|matched| shortfall(stick, matched)))
    }

    /// The gain that makes a rub of `sung` as loud as one of Bowl 2's pair of that order.
    pub fn rub_gain(sung: &Mode) -> f32 {
        // A rub settles where the rim's own speed along the stick is the stick's.
        let gain = sung.tangential.abs().max(0.1) * f64::from(sung.order.max(1)) / sung.level();
        (gain as f32).bounded(FURTHEST.recip(), FURTHEST)
    }

    /// The factor on the rim's unevenness that excites the loudest pair above `sung` as much, beside
    /// the sung tone, as it excites Bowl 2's (3,0).
    pub fn unevenness_factor(body: &Body, sung: &Mode) -> f32 {
        /// The decay rate that a soft stick gives a pair of the sung one's mass, per second.
        const UNDER_STICK: f64 = 1.5;
        // The unevenness pushes with a power that falls about as the cube of frequency.
        let power = |mode: &Mode| {
            let (reach, lightness) = (mode.rub_coupling(sung), sung.mass / mode.mass);
            (mode.level() / sung.level() * reach * lightness).powi(2)
                * (2.7 * sung.centre() / mode.centre()).min(1.0).powi(3)
                * UNDER_STICK
                / (mode.decay_rate() + UNDER_STICK * reach * reach * lightness)
        };
        let upper = body.modes.iter().filter(|mode| mode.centre() > 1.2 * sung.centre());
        let loudest = upper.map(power).fold(0.1, f64::max);
        (sung.mass * body.mass_scale() / BOWL_2.mass / loudest.sqrt()).min(3.0) as f32
    }

    /// The root sum square of gain over mass, per kilogram, for the modes over an octave above the
    /// body's pitch. The modes that it does not list carry on at the same power per hertz.
    pub fn upper_accelerance(body: &Body, microphones: &Microphones, stick_match: f32) -> f32 {
        /// The share with which the lower modes count, so that a body with no others still has some.
        const LOW_SHARE: f64 = 0.05;
        let octave = 2.0 * body.pitch();
        let power = |(pair, mode): (usize, &Mode)| {
            let share = if mode.centre() > octave { 1.0 } else { LOW_SHARE };
            let coupling = share * body.strike_coupling(mode, stick_match);
            (f64::from(microphones.level(pair)) * coupling / mode.mass).powi(2)
        };
        (body.modes.iter().enumerate().map(power).sum::<f64>().sqrt() / body.mass_scale()) as f32
    }

    /// The factor by which a strike, or else a rub of pair `sung`, is louder at the second microphones than at the
    /// first. It is at least 1.
    pub fn rise(body: &Body, sung: usize, microphones: [&Microphones; 2], stick_match: f32) -> f32 {
        let struck = |microphones: &Microphones| {
            let power = |(pair, mode): (usize, &Mode)| {
                // A hard stick reaches to about six times the pitch.
                let reach = body.strike_coupling(mode, stick_match)
                    / (1.0 + (mode.centre() / (6.0 * body.pitch())).powi(2));
                (f64::from(microphones.level(pair)) * reach / mode.mass).powi(2)
            };
            body.modes.iter().enumerate().map(power).sum::<f64>().sqrt() as f32
        };
        let [far, near] =
            microphones.map(|microphones| [struck(microphones), microphones.level(sung)]);
        [0, 1].map(|which| near[which] / far[which].max(1e-20)).into_iter().fold(1.0, f32::max)
    }

    /// The factor on a strike's velocity that makes `stick` as loud as on Bowl 2, under `gain`.
    pub fn strike_factor(&self, stick: &Stick, has_tip: bool, stick_match: f32, gain: f32) -> f32 {
        // The stick that stays in contact for as long.
        let stiffness = stick.stiffness * Stick::WOOD.mass / stick.mass;
        let place = (2.0 * (stiffness / SOFTEST).log10()).bounded(0.0, STICKS as f32 - 1.001);
        let [below, above] = [place as usize, place as usize + 1].map(|at| {
            let [plain, matched] = self.shortfalls[usize::from(has_tip)][at];
            plain + stick_match * (matched - plain)
        });
        let margin = if has_tip { TIP_MARGIN * MARGIN } else { MARGIN };
        (margin * (below + place.fract() * (above - below)).exp() / gain).min(FASTEST)
    }
}
