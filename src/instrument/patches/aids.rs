//! The playing aids: each way in which a zone departs from the papers' equations so that it can be played.

use super::loudness::Loudness;
use super::model::BodyModel;
use crate::body::{DecayLaw, Trim};
use crate::engine::Stick;
use crate::instrument::parameters::{Keys, Mallet, Param, Values, Voicing};

/// A rub draws a captured body's sung pair together to this split, in hertz. A recording can
/// have a far wider one, which would throw the stick off. At this one, neither line is over 5 cents
/// from middle C.
const WIDEST_RUBBED_SPLIT: f32 = 1.5;
/// Stick Match draws any other sung pair together to this split, in hertz, which is just over Bowl 2's.
const WIDEST_MATCHED_SPLIT: f32 = 2.0;
/// On chromatic keys a captured body is rubbed as if its rim were at least this long, in metres. On a
/// shorter one the pattern turns so fast that low keys go out of tune.
const SHORTEST_RIM: f32 = 0.24;
/// A rub damps a glass's upper pairs by this much, per second. It is fitted to the partials of real rubbed glasses.
const RUBBED_GLASS_DAMPING: f32 = 400.0;

/// How the force of a strike depends on the mallet's depth in the wall.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) enum ContactLaw {
    /// The paper's spring and damper.
    Linear,
    /// The mallet's [`Tip`](crate::engine::Tip).
    Stiffening,
    /// The paper's, made as much slower as the tip would be. A recorded body's levels were fitted under that
    /// spring in wood, so with this Init's hardest stroke is still the recording.
    SlowedLinear,
}

/// They follow from the sound's voicing, its parameters and the body. Nothing else reads the voicing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) struct PlayingAids {
    pub contact: ContactLaw,
    /// How far repeated strikes differ. It is 1 for a usual hand.
    pub stroke_variation: f32,
    /// Whether a strike on a ringing bowl is kept from making it quieter.
    pub strikes_are_accents: bool,
    /// Whether a note keeps the Gesture that it began with.
    pub keeps_gesture: bool,
    pub decay_law: DecayLaw,
    /// Whether a note starts in tune however much water there is.
    pub tunes_out_water: bool,
    /// Whether a quick change of Water sets it sloshing.
    pub pouring_sloshes: bool,
    /// The share of the decibels that near microphones add which is taken out again.
    pub nearness_match: f32,
    /// What the rubbing stick adds to the decay rate of the pairs above the sung one, per second.
    pub upper_damping: f32,
    /// Whether the rim is more uneven on high keys, whose upper pairs the decay law makes harder to keep ringing.
    pub roughens_high_keys: bool,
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
    /// Level Match's factor on each voice's level, with the body's trim.
    pub matched_level: f32,
    /// Level Match, from 0 to 1, and [`Loudness::rub_gain`].
    matching: f32,
    rub_gain: f32,
}

impl PlayingAids {
    #[expect(clippy::indexing_slicing, reason = "the body gives the indices of its own pairs")]
    pub fn new(
        model: &BodyModel,
        values: &Values,
        voicing: Voicing,
        mallet: &Mallet,
        trim: Trim,
    ) -> Self {
        let (body, stick_match) = (&model.resonator.body, values.share(Param::StickMatch));
        let lowest = &body.modes[body.pair_of_order(2)];
        let sung = &body.modes[body.sung_pair(values[Param::SungMode] as u32)];
        let is_captured = sung.was_heard_singing();
        let split = (sung.frequency[1] - sung.frequency[0]).abs() as f32;
        let leverage = (sung.order.max(1) as f32 / lowest.order.max(1) as f32).powi(2).min(4.0);
        let (matching, rub_gain) = (values.share(Param::LevelMatch), Loudness::rub_gain(sung));
        let is_new = voicing >= Voicing::STIFFENING_TIPS;
        let contact = match is_new {
            false => ContactLaw::Linear,
            true if mallet.is_wood && (body.is_captured() || body.residual.is_some()) => {
                ContactLaw::SlowedLinear
            }
            true => ContactLaw::Stiffening,
        };
        let is_glass = model.decay_law == DecayLaw::GLASS;
        Self {
            contact,
            stroke_variation: if is_new { values.share(Param::Human) } else { 0.0 },
            strikes_are_accents: is_new,
            keeps_gesture: is_new,
            decay_law: if is_new { model.decay_law } else { DecayLaw::FLAT },
            tunes_out_water: is_new && values.is(Keys::Chromatic),
            pouring_sloshes: is_new,
            nearness_match: if is_new { 0.8 * matching } else { 0.0 },
            upper_damping: if is_new && is_glass { RUBBED_GLASS_DAMPING } else { 0.0 },
            roughens_high_keys: is_new && !is_glass,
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
            matching,
            rub_gain,
        }
    }

    /// Level Match's factor on the velocity of a strike with this `stick`.
    pub fn matched_strike(&self, model: &BodyModel, stick: &Stick) -> f32 {
        let has_tip = self.contact == ContactLaw::Stiffening;
        model
            .loudness
            .strike_factor(stick, has_tip, self.stick_match, self.rub_gain)
            .powf(self.matching)
    }
}

/// Whether a Player that is in time with a song, and begins on a beat, plays that beat. Without this it begins
/// on the next, unless a host's transport has started it.
pub(in crate::instrument) fn player_takes_first_beat(voicing: Voicing) -> bool {
    voicing >= Voicing::STIFFENING_TIPS
}
