//! A voice's exciter: it turns the note and its controllers into the stick's force, speed and strike.

use super::context::VoiceContext;
use crate::engine::Bowl;
use crate::instrument::arm::{Blow, Inaccuracy, Intent, Phrasing, Stroke, spare_force};
use crate::instrument::character::Character;
use crate::instrument::envelope::Point;
use crate::instrument::input::Controls;
use crate::instrument::parameters::{Param, Sustain, Values};
use crate::instrument::patches::Zone;
use crate::instrument::voices::played_note::{Holds, PlayedNote};
use crate::panics::Bounded;

/// However the envelope multiplies them, the force stays under this many newtons, and a strike under this many
/// metres per second.
const MOST_FORCE: f32 = 40.0;
const FASTEST_STRIKE: f32 = 6.0;
/// The least of [`Intent::lap_share`], and the power of the mod wheel's share of Speed that gives it.
const SHORTEST_LAP: f32 = 0.03;
const LAP_EXPONENT: f32 = 0.7;
/// Once a note has swelled in, it follows the mod wheel as if Swell were no more than this, in seconds.
const WHEEL_SWELL: f32 = 0.15;

/// A strike as a note asks for it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Strike {
    /// The factor on Strike Velocity, which includes the key's velocity.
    pub strength: f32,
    /// Added to the place round the rim, in turns.
    pub turns: f32,
    /// See [`Blow::build`].
    pub build: Option<f32>,
}

impl Strike {
    pub fn plain(strength: f32) -> Self {
        Self { strength, turns: 0.0, build: None }
    }
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Exciter {
    pub stroke: Stroke,
    pub intent: Intent,
    pub phrasing: Phrasing,
    /// What the controllers did to the note when they were last read.
    pub(super) controls: Controls,
    pub(super) character: Character,
    /// The note's place in the envelope, while it plays one.
    pub envelope: Option<Point>,
    /// The strikes of this note so far.
    strikes: u32,
}

impl Exciter {
    pub(super) fn new() -> Self {
        Self {
            stroke: Stroke::default(),
            intent: Intent::default(),
            phrasing: Phrasing::default(),
            controls: Controls::AT_REST,
            character: Character::of_key(60),
            envelope: None,
            strikes: 0,
        }
    }

    /// Takes the stick away, for a still bowl on `key`.
    pub(super) fn start(&mut self, key: u8) {
        self.character = Character::of_key(key);
        self.stroke = Stroke::default();
    }

    pub(super) fn begin_note(&mut self, zone: &Zone, played: &PlayedNote, strikes: bool) {
        self.phrasing = Phrasing::new(&zone.values, played.holds.key && !strikes);
        self.stroke.begin_note();
        self.strikes = 0;
        self.intent.hand_seed =
            played.seed << 7 | u32::from(zone.relative_key(played.note.key.unwrap_or(0)));
    }

    /// Whether `played` is still on. A short rubbed note stays on until it has spoken.
    pub(super) fn holds(&self, played: &PlayedNote) -> bool {
        played.holds.any() || self.phrasing.is_speaking()
    }

    /// How firmly Release Damping lays the hand on the bowl now, in per cent. Release Velocity can take
    /// it past 100.
    pub(super) fn release_damping(&self, played: &PlayedNote, values: &Values) -> f32 {
        /// The pedal's travel has this share at either end in which nothing changes.
        const SLACK: f32 = 0.1;
        let is_piano = values.is(Sustain::Piano) && !played.ignores_pedal;
        // A piano's pedal holds a struck note by its depth alone, but it keeps a stick rubbing.
        let pedal = played.holds.pedal && (!is_piano || played.gesture(values).rubs());
        if (Holds { pedal, ..played.holds }).any() || self.phrasing.is_speaking() {
            return 0.0;
        }
        let depth = if is_piano { self.controls.sustain } else { 0.0 };
        let lifted = ((depth - SLACK) / (1.0 - 2.0 * SLACK)).bounded(0.0, 1.0);
        // The decay rate goes as the cube of this, so it runs from a quarter to four times.
        let octaves =
            values.share(Param::ReleaseVelocity) * (played.release_velocity - 0.5) * 4.0 / 3.0;
        values[Param::Release] * (1.0 - lifted) * octaves.exp2()
    }

    pub(super) fn set_controls(&mut self, controls: Controls, played: &PlayedNote) {
        self.controls = controls;
        self.phrasing.observe(&controls, played.velocity);
    }

    /// Works out force and speed again, and hands them to the stick.
    #[inline]
    pub(super) fn press(&mut self, bowl: &mut Bowl, played: &PlayedNote, context: VoiceContext) {
        let (zone, controls) = (context.zone, &self.controls);
        let (values, holds) = (&zone.values, played.holds);
        let rubs = holds.drone
            || holds.pointer
            || played.rub.is_some()
            || ((holds.by_keyboard() || self.phrasing.is_speaking())
                && played.gesture(values).rubs());
        let asked = played.playable_value(zone, Param::Speed);
        let knobs = [played.playable_value(zone, Param::Force), asked.abs()];
        let [force, speed] = self.phrasing.rub(values, controls, played.velocity, knobs);
        let synced = zone.synced_speed(context.tempo);
        self.intent.exact = synced.is_some() || holds.pointer;
        // Bowls that beat in time must all be of one size.
        self.intent.size = if self.intent.exact {
            1.0
        } else {
            self.character.size(values.share(Param::Variety)) * zone.aids.rim_scale
        };
        let wheel = Phrasing::wheel_dynamics(values, controls).filter(|_| !holds.pointer);
        self.intent.lap_share = match synced {
            // Under Speed Sync the wheel and the envelope change the speed and the lap alike, so the beat stays in time.
            Some(synced) => {
                let share =
                    wheel.unwrap_or(1.0) * self.envelope.map_or(1.0, |place| place.speed.abs());
                share.bounded(SHORTEST_LAP, synced.recip().max(1.0))
            }
            // At pianissimo a whole lap would take a minute, and the beat would be heard as a fade.
            None => wheel.map_or(1.0, |share| share.min(1.0).powf(LAP_EXPONENT)),
        };
        let speed = synced.map_or(speed, |synced| synced * self.intent.lap_share);
        let speed = match played.pointed {
            Some((_, speed)) if holds.pointer => speed,
            _ if asked < 0.0 => -speed,
            _ => speed,
        };
        let (force, speed) = self.envelope.map_or((force, speed), |place| {
            // Under Speed Sync the envelope's speed has already been counted, but for its direction.
            let factor = if self.intent.exact { place.speed.signum() } else { place.speed };
            ((force * place.force).min(MOST_FORCE), speed * factor)
        });
        self.intent.force = if rubs && played.roll_rate(values) == 0.0 { force } else { 0.0 };
        self.intent.speed = speed.bounded(-1.0, 1.0);
        if let Some(rub) = played.rub {
            // Speed Sync keeps its beat under the Player too.
            let factor = if self.intent.exact { 1.0 } else { rub.speed };
            (self.intent.force, self.intent.speed) =
                (force * rub.force, (speed * factor).bounded(-1.0, 1.0));
            if rub.lean > 0.0 {
                self.intent.force -= rub.lean * spare_force(zone, &self.intent);
            }
        }
        self.intent.swell = values[Param::Swell] / self.phrasing.swell_speedup(holds.any());
        if wheel.is_some() && self.phrasing.age() > values[Param::Swell] {
            self.intent.swell = self.intent.swell.min(WHEEL_SWELL);
        }
        self.intent.is_blown = self.phrasing.is_blown(values, controls);
        self.intent.follows_wheel = wheel.is_some();
        self.intent.is_led = self.envelope.is_some();
        self.stroke.press(bowl, zone, &self.intent);
    }

    /// Sets where round the rim the stick lands next.
    pub(super) fn aim(&mut self, played: &PlayedNote, values: &Values) {
        self.intent.angle =
            played.pointed.map_or(values[Param::Position] / 360.0, |(angle, _)| angle);
    }

    /// Throws the mallet at the bowl, unless it has no speed. The strike is at least as loud as one at
    /// `least` metres per second.
    pub(super) fn strike(
        &mut self,
        bowl: &mut Bowl,
        played: &PlayedNote,
        zone: &Zone,
        strike: Strike,
        least: f32,
    ) -> Option<Blow> {
        let velocity = strike.strength
            * played.playable_value(zone, Param::StrikeVelocity)
            * Phrasing::soft_pedal_scale(&zone.values, &self.controls);
        (velocity > 0.0).then(|| {
            let before = (played.repeats + self.strikes) % (1 << 24);
            self.strikes = (self.strikes + 1) % (1 << 24);
            let inaccuracy = Inaccuracy::of(zone, played.note.key.unwrap_or(0), before);
            let blow = Blow {
                build: strike.build,
                ..Blow::new(
                    zone,
                    played.articulation,
                    velocity.min(FASTEST_STRIKE),
                    least,
                    inaccuracy,
                )
            };
            self.aim(played, &zone.values);
            self.intent.angle += inaccuracy.turns + strike.turns;
            self.stroke.strike(bowl, zone, &self.intent, &blow);
            blow
        })
    }

    /// Sets up the stick's motion for the next `samples`.
    #[inline]
    pub(super) fn advance(&mut self, bowl: &mut Bowl, context: VoiceContext, samples: usize) {
        let (zone, step) = (context.zone, samples as i32 as f32 * context.period);
        self.stroke.advance(bowl, zone, &self.intent, samples, step);
    }
}
