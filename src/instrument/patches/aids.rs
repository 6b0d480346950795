//! The playing aids: each way in which a zone departs from the papers' equations so that it can be played.

use super::loudness::Loudness;
use super::model::BodyModel;
use crate::body::Trim;
use crate::engine::Stick;
use crate::instrument::parameters::{Keys, Param, Values, Voicing};

/// A rub draws a captured body's sung pair together to this split, in hertz. A recording can
/// have a far wider one, which would throw the stick off. At this one, neither line is over 5 cents
/// from middle C.
const WIDEST_RUBBED_SPLIT: f32 = 1.5;
/// Stick Match draws any other sung pair together to this split, in hertz, which is just over Bowl 2's.
const WIDEST_MATCHED_SPLIT: f32 = 2.0;
/// On chromatic keys a captured body is rubbed as if its rim were at least this long, in metres. On a
/// shorter one the pattern turns so fast that low keys go out of tune.
const SHORTEST_RIM: f32 = 0.24;

/// They follow from the sound's voicing, its parameters and the body. Nothing else reads the voicing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::instrument) struct PlayingAids {
    /// Stick Match, from 0 to 1.
    pub stick_match: f32,
    /// The share of the sung pair's split that is left under a rubbing stick.
    pub rubbed_split: f32,
    /// Multiplies the force. A pair of order j needs (j / 2)² times the force of (2,0) to sing.
    pub leverage: f32,
    /// An upper pair sings at a larger amplitude, which would raise its octave and drown its partials.
    /// This factor is taken from the one and given to the others.
    pub excess: f32,
    /// Multiplies the rim's length under the stick: see [`SHORTEST_RIM`].
    pub rim_scale: f32,
    /// Level Match's factors on each voice's level, with the body's trim, and on a strike's velocity.
    pub matched_level: f32,
    pub matched_strike: f32,
}

impl PlayingAids {
    #[expect(clippy::indexing_slicing, reason = "the body gives the indices of its own pairs")]
    pub fn new(
        model: &BodyModel,
        values: &Values,
        _voicing: Voicing,
        stick: &Stick,
        trim: Trim,
    ) -> Self {
        let (body, stick_match) = (&model.resonator.body, values.share(Param::StickMatch));
        let lowest = &body.modes[body.pair_of_order(2)];
        let sung = &body.modes[body.sung_pair(values[Param::SungMode] as u32)];
        let is_captured = sung.was_heard_singing();
        let split = (sung.frequency[1] - sung.frequency[0]).abs() as f32;
        let leverage = (sung.order.max(1) as f32 / lowest.order.max(1) as f32).powi(2).min(4.0);
        let (matching, rub_gain) = (values.share(Param::LevelMatch), Loudness::rub_gain(sung));
        Self {
            stick_match,
            rubbed_split: if is_captured {
                (WIDEST_RUBBED_SPLIT / split).min(1.0)
            } else {
                (WIDEST_MATCHED_SPLIT / split).min(1.0).powf(stick_match)
            },
            leverage,
            excess: leverage.max(1.0).powf(0.35 * stick_match),
            rim_scale: if is_captured && values.is(Keys::Chromatic) {
                (SHORTEST_RIM / model.resonator.circumference()).max(1.0)
            } else {
                1.0
            },
            matched_level: rub_gain.powf(matching) * 10f32.powf(trim.level as f32 / 20.0),
            matched_strike: model
                .loudness
                .strike_factor(stick, stick_match, rub_gain)
                .powf(matching),
        }
    }
}
