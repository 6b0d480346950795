//! One blow of the mallet: where and how fast it lands, and how its tip meets the wall.
//!
//! A tip that would stay on for about two periods of the note is made stiffer, or a soft stroke would
//! cancel that note. A captured body's levels were fitted under the paper's wooden spring. So wood on
//! such a body is that spring, slowed as the tip would be, and Init's hardest stroke, at 2 m/s, is the
//! recording. On a body above 600 Hz it is slowed less, so a small bell's soft strokes are only a
//! little darker: more would lose its loudest partials.

use std::f32::consts::{PI, TAU};

use crate::engine::{Rng, Stick, Tip};
use crate::instrument::parameters::{Articulation, Mallet, Param};
use crate::instrument::patches::{ContactLaw, Zone};
use crate::panics::Bounded;

/// The most by which a usual hand misses its aim round the rim, in turns, and the least and most by which it lands
/// over its aim, as shares of that height. A designed wall ends at its rim, and its modes change quickly near there.
/// The formula that stands in for any other wall changes slowly, and holds past the rim.
const ON_DESIGNED_WALL: (f32, [f32; 2]) = (9.0 / 360.0, [-0.09, 0.0]);
const ON_OTHER_WALL: (f32, [f32; 2]) = (7.0 / 360.0, [-0.12, 0.12]);
/// The most octaves by which it is faster or slower.
const SPEED: f32 = 0.06;
/// The most that chance moves a stroke along its swing, in cycles.
const JITTER: f32 = 0.05;
/// The strike with which a capture's levels are fitted, in metres per second. It is Init's hardest.
const FITTED_VELOCITY: f32 = 2.0;
/// A soft stroke's spring is slowed less on a recorded body above this pitch, in hertz. The loudest partials of such a
/// body lie near the first zero in the spectrum of the force, where neighbours in a set would come out 6 dB apart.
const HIGHEST_SLOWED: f32 = 600.0;

/// How one stroke differs from the one that was meant.
#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct Inaccuracy {
    /// Added to the place round the rim, in turns.
    pub turns: f32,
    /// The factors on its height and on its velocity.
    pub height: f32,
    pub velocity: f32,
}

impl Inaccuracy {
    /// For a `key` that has been played so many times `before`. The first stroke is exact, so that a sound can be
    /// set by it. Place and height then swing to and fro at irrational rates, so that no two strokes in
    /// a row are alike and no pattern comes round again.
    pub fn of(zone: &Zone, key: u8, before: u32) -> Self {
        let amount = if before == 0 { 0.0 } else { zone.aids.stroke_variation };
        let mut rng = Rng::new(before << 7 | u32::from(key));
        let mut swing = |step: f64| {
            (TAU * ((step * f64::from(before)).fract() as f32 + JITTER * rng.signed())).sin()
        };
        let (place, height) = (swing(0.618_034), 0.5 + 0.5 * swing(0.414_214));
        let is_designed = zone.body().modes.iter().any(|mode| mode.wall.is_some());
        let (furthest, [lowest, highest]) =
            if is_designed { ON_DESIGNED_WALL } else { ON_OTHER_WALL };
        let side = if key.is_multiple_of(2) { 1.0 } else { -1.0 };
        Self {
            turns: amount * furthest * side * place,
            height: 1.0 + amount * (lowest + height * (highest - lowest)),
            velocity: (amount * SPEED * rng.signed()).exp2(),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct Blow {
    /// For the body at its own pitch.
    pub stick: Stick,
    /// As it was played, in metres per second.
    pub velocity: f32,
    /// The engine's velocity is so many times that. It changes the level, and not the tone.
    pub gain: f32,
    /// 0 at the base and 1 at the rim.
    pub height: f32,
    /// That of a linear spring which would stay in contact for as long, in newtons per metre.
    pub stiffness: f32,
    /// In a roll, how many times as strongly the bowl should ring as this blow alone would make it.
    pub build: Option<f32>,
    /// Whether it is made with the stick that rubs, under the paper's law.
    pub is_papers: bool,
}

impl Blow {
    /// A blow at `velocity` metres per second, which is made as loud as one at `least` if that is more.
    #[expect(clippy::indexing_slicing, reason = "a zone's sung pair is one of its body's")]
    pub fn new(
        zone: &Zone,
        articulation: Articulation,
        velocity: f32,
        least: f32,
        inaccuracy: Inaccuracy,
    ) -> Self {
        let (Mallet { stick, tip, is_rubbing_stick, .. }, aids) = zone.mallet_for(articulation);
        let sung = &zone.body().modes[zone.sung.pair];
        let (velocity, aim) = (velocity * inaccuracy.velocity, zone.values[Param::Height] / 100.0);
        let height = aim * inaccuracy.height;
        // A stroke that misses its height changes in tone, and this keeps its level.
        let [meant, met] = [aim, height].map(|height| sung.wall_at(height.into())[0].abs() as f32);
        let for_height = if height == aim { 1.0 } else { (meant / met).bounded(0.6, 1.5) };
        let stick = match aids.contact {
            ContactLaw::SlowedLinear => {
                let share = (HIGHEST_SLOWED / zone.sung.centre).min(1.0).powi(2);
                let speed = tip.slowness(FITTED_VELOCITY) / tip.slowness(velocity);
                stick.scaled(speed.powf(share), 1.0)
            }
            _ => stick,
        };
        // A slower spring loses far more of some bodies than of others, so the level is matched for this very stroke.
        let matched = aids.matched_strike(&zone.model, &stick);
        let gain = matched * (least / velocity).max(1.0) * for_height;
        let (stick, slowness) = match aids.contact {
            ContactLaw::Linear | ContactLaw::SlowedLinear => (stick, 1.0),
            ContactLaw::Stiffening => {
                let for_gain = Tip { firm: tip.firm * gain, loss: tip.loss / gain, ..tip };
                (
                    stick.with_tip(for_gain, velocity * gain, zone.sung.centre),
                    tip.slowness(velocity),
                )
            }
        };
        Self {
            stick,
            velocity,
            gain,
            height,
            stiffness: stick.stiffness / (slowness * slowness),
            build: None,
            is_papers: aids.contact == ContactLaw::Linear && is_rubbing_stick,
        }
    }

    /// About how many seconds it stays in contact with a bowl `pitch` times as high as the body.
    pub fn contact_time(&self, pitch: f32) -> f32 {
        PI * (self.stick.mass / self.stiffness).sqrt() / pitch
    }
}
