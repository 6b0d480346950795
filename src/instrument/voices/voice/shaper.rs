//! Smooths a voice's pitch, damping and level towards where its note and the controls put them, and
//! retunes its bowl to follow.

use super::context::VoiceContext;
use super::exciter::Exciter;
use super::portamento::Portamento;
use crate::body::Mode;
use crate::engine::{Bowl, Scaling, ScrapeResponse};
use crate::instrument::arm::air;
use crate::instrument::parameters::{KeyNote, Param};
use crate::instrument::slosh::Slosh;
use crate::instrument::smoother::{self, Smoother};
use crate::instrument::voices::played_note::PlayedNote;
use crate::panics::Bounded;

/// The time constant of each stage that smooths a note's pitch, level and hand, in seconds.
const SMOOTHING: f32 = 0.003;
/// The same for the change from how a captured body is struck to how it is rubbed.
const RUB_SMOOTHING: f32 = 0.02;
/// A pitch that jumps further than this, in octaves, waits for the stick to lift. The rim's
/// displacement changes with its pitch, and would knock against the stick.
const LEAP: f32 = 1.05;
/// The decay rate of the lowest pair under a full hand, per second.
const FULL_HAND: f32 = 40.0;
/// While a note's pitch moves, its scrape follows after so many ticks. Steps in that level go unheard.
const SCRAPE_TICKS: u8 = 4;
/// Spread reaches the side this many keys from key 60.
const SPREAD_KEYS: f32 = 24.0;

/// What the smoothers head for. It holds until a control or a parameter moves.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Targets {
    /// The transposition in octaves, the damping hand, and the left and right gain. A full hand is 1,
    /// and a quickly lifted key takes it up to 1.6.
    smoothed: [f32; 4],
    /// See [`Scaling`].
    stretch: f32,
    variety: f32,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Shaper {
    /// The key's pitch as octaves above 1 Hz. A new tuning that silences the key leaves it.
    key_pitch: f32,
    portamento: Portamento,
    /// See [`Zone::water_correction`](crate::instrument::patches::Zone::water_correction). It is fixed as a note begins.
    pub water_correction: f32,
    slosh: Slosh,
    /// One for each of [`Targets::smoothed`]. `None` until the voice first sounds.
    smoothers: Option<[Smoother; 4]>,
    /// From 0 to 1. A captured body is struck as it was recorded, but under a rubbing stick its sung
    /// pair is centred on its pitch and the microphones open to their full width.
    rubbed: Smoother,
    /// `None` once they must be worked out again.
    targets: Option<Targets>,
    /// The last response of the scrape, and the ticks for which it may still stand.
    scrape: (ScrapeResponse, u8),
    /// Whether the bowl has reached its targets, so that a tick need not retune it.
    has_arrived: bool,
}

impl Shaper {
    pub fn has_sounded(&self) -> bool {
        self.smoothers.is_some()
    }

    /// The pitch of its key, or of its glide to that key, as octaves above 1 Hz.
    pub fn pitch(&self) -> Option<f32> {
        self.smoothers.map(|_| self.key_pitch + self.portamento.offset)
    }

    /// The smoothed left and right gain, before the zone's.
    pub fn gains(&self) -> Option<[f32; 2]> {
        self.smoothers.map(|[.., left, right]| [left.value, right.value])
    }

    /// Starts at pitch `from` and comes to its key's pitch, `to`, in so many `seconds`.
    pub fn glide(&mut self, from: f32, to: f32, seconds: f32) {
        self.key_pitch = to;
        self.portamento = Portamento::new(from - to, seconds);
    }

    /// Moves the transposition by so many `octaves` with no smoothing.
    pub fn jump_pitch(&mut self, octaves: f32) {
        if let Some([pitch, ..]) = &mut self.smoothers {
            *pitch = Smoother::at(pitch.value + octaves);
        }
    }

    /// Marks the targets dirty, so that the next tick recomputes them.
    pub fn mark_dirty(&mut self) {
        self.targets = None;
    }

    /// Follows a tuning that can change with no event. `pitch` is the key's in that tuning.
    pub fn check_tuning(&mut self, pitch: Option<f32>) {
        if pitch.is_some_and(|pitch| pitch != self.key_pitch) {
            self.mark_dirty();
        }
    }

    /// Forces a retune of the bowl at the next tick, even if no target has changed.
    pub fn retune_next_tick(&mut self) {
        self.has_arrived = false;
    }

    /// Whether [`Shaper::shape`] would change nothing.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.targets.is_some() && self.has_arrived
    }

    /// Panics if the targets that it has kept are out of date.
    #[cfg(test)]
    pub fn check_targets(&self, exciter: &Exciter, played: &PlayedNote, context: VoiceContext) {
        if let Some(kept) = self.targets {
            assert_eq!(kept, self.clone().find_targets(&mut exciter.clone(), played, context));
        }
    }

    /// Works out the targets, and what the stick needs to know of the rim.
    fn find_targets(
        &mut self,
        exciter: &mut Exciter,
        played: &PlayedNote,
        context: VoiceContext,
    ) -> Targets {
        let (zone, controls, character) = (context.zone, &exciter.controls, exciter.character);
        self.key_pitch = context.pitch_of(played).unwrap_or(self.key_pitch);
        let pitch = self.key_pitch
            + self.portamento.offset
            + zone.pitch_offset
            + self.water_correction
            + (controls.bend + 0.01 * played.value(zone, Param::Fine)) / 12.0;
        let release = exciter.release_damping(played, &zone.values);
        let laid = played.value(zone, Param::Hand)
            + played.articulation.hand()
            + exciter.envelope.map_or(0.0, |place| 100.0 * place.hand);
        let hand = (0.01 * laid.min(100.0).max(release)).max(exciter.phrasing.hand(
            &zone.values,
            controls,
            played.velocity,
        ));
        let pan = (played.pan + controls.pan + zone.trim.pan as f32).bounded(-1.0, 1.0);
        let level = played.volume * controls.level * zone.aids.matched_level;
        let across = played.note.key.map_or(0.0, |key| (f32::from(key) - 60.0) / SPREAD_KEYS);
        let spread = zone.values.share(Param::Spread) * across.bounded(-1.0, 1.0);
        let variety = zone.values.share(Param::Variety);
        exciter.intent.rim_seed = character.rim_seed(variety);
        exciter.intent.roughness = 0.01 * played.value(zone, Param::Roughness);
        Targets {
            smoothed: [
                pitch.bounded(-9.0, 9.0),
                hand,
                level * (1.0 - pan).min(1.0) * (1.0 - spread).sqrt(),
                level * (1.0 + pan).min(1.0) * (1.0 + spread).sqrt(),
            ],
            // A bell is named by an upper partial, which must stay on its key.
            stretch: match zone.values.choice() {
                KeyNote::SungMode => character.stretch(variety, zone.model.place),
                KeyNote::StrikeNote => 0.0,
            },
            variety: character.share(variety),
        }
    }

    /// Moves the pitch, damping and level of `bowl` towards their targets over `samples`.
    pub fn shape(
        &mut self,
        bowl: &mut Bowl,
        exciter: &mut Exciter,
        played: &PlayedNote,
        context: VoiceContext,
        samples: usize,
    ) {
        let (zone, step) = (context.zone, samples as i32 as f32 * context.period);
        if self.portamento.offset != 0.0 {
            self.portamento.advance(step);
            self.mark_dirty();
        }
        let found = self.targets.unwrap_or_else(|| self.find_targets(exciter, played, context));
        self.targets = Some(found);
        let Targets { smoothed: targets, stretch, variety } = found;
        let Exciter { stroke, intent, .. } = exciter;
        let smoothers = self.smoothers.get_or_insert_with(|| targets.map(Smoother::at));
        let coefficient = smoother::coefficient(step, SMOOTHING);
        let leaping = (targets[0] - smoothers[0].value).abs() > LEAP;
        let allowed = if leaping && stroke.is_rubbing() { smoothers[0].value } else { targets[0] };
        let pitch = smoothers[0].follow(allowed, coefficient);
        #[expect(clippy::indexing_slicing, reason = "both arrays have four entries")]
        let [hand, left, right] =
            [1, 2, 3].map(|which| smoothers[which].follow(targets[which], coefficient));
        // Past a full hand only the decay grows faster, since the stick can already add nothing.
        (intent.pitch, intent.leaping, intent.hand) = (pitch.exp2(), leaping, hand.min(1.0));

        // Above the body's own pitch the split keeps its width in hertz. One that grew with
        // pitch would throw the stick off the high keys.
        let narrowing = intent.pitch.min(1.0);
        let changes = zone.model.changes_when_rubbed || zone.aids.rubbed_split < 1.0;
        let hold = if changes { stroke.hold() } else { 0.0 };
        let rubbed = self.rubbed.follow(hold, smoother::coefficient(step, RUB_SMOOTHING));
        let drawn = stroke.damping().narrowing;
        let (sung_loss, mute_below) = stroke.losses(zone, intent);
        let climb = context.slosh();
        let sloshing = if climb > 0.0 {
            let radius = zone.sung.rim * intent.size / std::f32::consts::TAU;
            self.slosh.advance(climb, radius, zone.values.share(Param::Water), step)
        } else {
            1.0
        };
        let scaling = Scaling {
            water: zone.scaling.water * sloshing,
            pitch: intent.pitch,
            stretch,
            variety,
            split: zone.scaling.split * narrowing,
            added_split: zone.scaling.added_split * narrowing,
            hand: FULL_HAND * hand.powi(3),
            sung_loss,
            mute_below,
            mute_above: stroke.damping().muting
                + f32::from(stroke.is_rubbing()) * zone.aids.upper_damping,
            narrowing: drawn + (1.0 - drawn) * rubbed * (1.0 - zone.aids.rubbed_split),
            centring: rubbed,
            hold: stroke.hold(),
            ..zone.scaling
        };
        bowl.tune(zone.resonator(), scaling);
        let gains = [left * zone.gain, right * zone.gain];
        let width = zone.values[Param::MicWidth].min(Mode::USUAL_MIC_WIDTH as f32);
        let inward = (1.0 - rubbed) * 0.5 * width / 360.0;
        let is_ramping =
            bowl.set_pickup(zone.resonator(), &zone.microphones, gains, inward, samples);
        let air = air::gain(zone);
        self.scrape = match self.scrape {
            _ if air == 0.0 => Default::default(),
            (scrape, left @ 1..) if pitch != targets[0] => (scrape, left - 1),
            _ => (air::scrape(zone, intent.pitch, hand), SCRAPE_TICKS - 1),
        };
        let (scrape, _) = self.scrape;
        let is_ramping = is_ramping | bowl.set_air(gains.map(|gain| gain * air), scrape, samples);
        self.has_arrived = [pitch, hand, left, right] == targets
            && self.portamento.offset == 0.0
            && (rubbed == hold && hold.fract() == 0.0)
            && !is_ramping
            && climb == 0.0
            && samples > 0;
    }
}
