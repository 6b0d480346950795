//! A voice's exciter: it turns the note and its controllers into the stick's force, speed and strike.

use super::context::VoiceContext;
use crate::engine::Bowl;
use crate::instrument::arm::{Blow, Inaccuracy, Intent, Phrasing, Stroke, spare_force};
use crate::instrument::character::Character;
use crate::instrument::input::Controls;
use crate::instrument::parameters::{Gesture, Param, Sustain, Values};
use crate::instrument::patches::Zone;
use crate::instrument::voices::played_note::{Holds, PlayedNote};
use crate::panics::Bounded;

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Exciter {
    pub stroke: Stroke,
    pub intent: Intent,
    pub phrasing: Phrasing,
    /// What the controllers did to the note when they were last read.
    pub(super) controls: Controls,
    pub(super) character: Character,
}

impl Exciter {
    pub(super) fn new() -> Self {
        Self {
            stroke: Stroke::default(),
            intent: Intent::default(),
            phrasing: Phrasing::default(),
            controls: Controls::AT_REST,
            character: Character::of_key(60),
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
        let pedal = played.holds.pedal && (!is_piano || values.choice::<Gesture>().rubs());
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
                && values.choice::<Gesture>().rubs());
        let force =
            played.value(zone, Param::Force) + controls.pressure * values[Param::PressureForce];
        let force = force * self.phrasing.force_scale(values, controls, played.velocity);
        let asked = played.value(zone, Param::Speed);
        let synced = zone.synced_speed(context.tempo);
        self.intent.exact = synced.is_some() || holds.pointer;
        // Bowls that beat in time must all be of one size.
        self.intent.size = if self.intent.exact {
            1.0
        } else {
            self.character.size(values.share(Param::Variety)) * zone.aids.rim_scale
        };
        let speed = synced.unwrap_or_else(|| {
            let dynamics = self.phrasing.dynamics(values, controls, played.velocity);
            (asked.abs() * dynamics + controls.wheel * values[Param::WheelSpeed])
                * self.phrasing.slide(values, controls)
                * Phrasing::soft_pedal_scale(values, controls)
        });
        let speed = match played.pointed {
            Some((_, speed)) if holds.pointer => speed,
            _ if asked < 0.0 => -speed,
            _ => speed,
        };
        self.intent.force = if rubs { force } else { 0.0 };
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
        self.intent.is_blown = self.phrasing.is_blown(values, controls);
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
        least: f32,
    ) -> Option<Blow> {
        let velocity =
            played.strike_velocity(zone) * Phrasing::soft_pedal_scale(&zone.values, &self.controls);
        (velocity > 0.0).then(|| {
            let inaccuracy = Inaccuracy::of(zone, played.note.key.unwrap_or(0), played.repeats);
            let blow = Blow::new(zone, velocity, least, inaccuracy);
            self.intent.angle += inaccuracy.turns;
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
