//! The player's arm: when the stick strikes, lands, rubs and lifts.

mod help;

use std::f32::consts::PI;

use super::fit::Fit;
use super::fitting;
use super::intent::Intent;
use super::swell::Swell;
use super::wander::Wander;
use crate::body::Mode;
use crate::engine::{Bowl, Resonator, Stick, Surface};
use crate::instrument::parameters::{Param, Side};
use crate::instrument::patches::Zone;
use crate::instrument::smoother;
use help::is_helped;

/// A stick pressed more lightly than this is off the rim, in newtons.
const LEAST_FORCE: f32 = 0.01;
/// How much of the wall's motion a stick feels as it first meets a ringing bowl.
const FIRST_TOUCH: f32 = 0.02;
/// Its touch then grows e-fold in this time, in seconds, and later at an even pace: slowly enough
/// to still the partials that beat against it before they can throw it off.
const LANDING: f32 = 0.08;
/// The time constant of lifting, in seconds. The force falls more slowly, so nothing rattles.
const LIFTING: f32 = 0.004;
/// The time constant with which the stick's give changes, in seconds.
const YIELDING: f32 = 0.05;
/// How far a hand lets the stick be thrown, in metres.
const TETHER: f32 = 0.005;

/// A rub that has settled is looked at again after this many ticks. Until then only the hand moves.
const CALM: u8 = 15;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Away,
    /// With this many seconds until the stick is surely clear.
    Striking(f32),
    Rubbing,
}

/// How the fingers keep a stick that gives on its note. Both move in steps, which spare the bowl a
/// retuning at every tick.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::instrument) struct Grasp {
    /// A decay rate per second for the pairs above the sung one.
    pub muting: f32,
    /// See [`fitting::narrowing`].
    pub narrowing: f32,
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Stroke {
    phase: Phase,
    /// From 0 to 1: see [`Bowl::travel`].
    touch: f32,
    /// The side and the sung pair that the stick landed for. If either changes it lands afresh.
    grip: (Side, usize),
    swell: Swell,
    /// The stick in use, which glides to a newly chosen one.
    stick: Option<Stick>,
    /// How much it gives, which glides too.
    give: f32,
    fit: Option<Fit>,
    wander: Wander,
    /// Seconds of help since it landed.
    helped: f32,
    grasp: Grasp,
    /// Of the unevenness, which stays as it was when the stick landed.
    cells: u16,
    /// The ticks left of [`CALM`].
    calm: u8,
}

fn grip_of(bowl: &Bowl, zone: &Zone) -> (Side, usize) {
    let side = if bowl.feels_the_wall() { zone.values.choice() } else { Side::Outside };
    (side, zone.sung.pair)
}

fn rubbing_reach(resonator: &Resonator, zone: &Zone, mode: &Mode) -> [f64; 2] {
    [mode.reach_beside(&resonator.body.modes[zone.sung.pair]); 2]
}

fn give_of(bowl: &Bowl, zone: &Zone, firmness: f32) -> f32 {
    let firmness = if bowl.feels_the_wall() { firmness } else { 1.0 };
    firmness * zone.values.share(Param::Give)
}

impl Stroke {
    fn new(bowl: &Bowl, resonator: &Resonator, zone: &Zone, intent: &Intent, touch: f32) -> Self {
        Self {
            touch,
            grip: grip_of(bowl, zone),
            give: give_of(bowl, zone, fitting::firmness(zone, intent)),
            wander: Wander::new(intent.hand_seed),
            cells: fitting::cells(zone, intent.pitch, resonator.circumference() * intent.size),
            ..Self::default()
        }
    }

    pub fn is_away(&self) -> bool {
        self.phase == Phase::Away
    }

    pub fn is_rubbing(&self) -> bool {
        self.phase == Phase::Rubbing
    }

    /// Whether it is a rub that has settled, and is not yet due to be looked at again.
    pub fn is_calm(&self) -> bool {
        self.calm > 0
    }

    /// How firmly a rubbing stick holds the pattern, from 0 to 1.
    pub fn hold(&self) -> f32 {
        if self.is_rubbing() { self.touch } else { 0.0 }
    }

    /// What it adds to the bowl's voicing.
    pub fn grasp(&self) -> Grasp {
        if self.is_rubbing() { self.grasp } else { Grasp::default() }
    }

    fn signed_touch(&self) -> f32 {
        if self.grip.0 == Side::Inside { -self.touch } else { self.touch }
    }

    fn wants_rub(&self, bowl: &Bowl, zone: &Zone, intent: &Intent) -> bool {
        intent.force >= LEAST_FORCE
            && !intent.leaping
            && (self.is_away() || self.grip == grip_of(bowl, zone))
    }

    /// Throws the stick at the wall at `velocity` metres per second.
    pub fn strike(
        &mut self,
        bowl: &mut Bowl,
        resonator: &Resonator,
        zone: &Zone,
        intent: &Intent,
        velocity: f32,
    ) {
        *self = Self::new(bowl, resonator, zone, intent, 1.0);
        // With no help, striking and rubbing are one contact at the rim, as in the paper.
        let pressed = !is_helped(zone) && intent.force >= LEAST_FORCE;
        let height = f64::from(zone.values[Param::Height]) / 100.0;
        let reach = |mode: &Mode| {
            if pressed { rubbing_reach(resonator, zone, mode) } else { mode.wall_at(height) }
        };
        bowl.land(resonator, intent.angle, reach, self.signed_touch(), velocity);
        let stick = zone.stick.scaled(intent.pitch, 1.0);
        let bounce = 3.0 * PI * (stick.mass / stick.stiffness).sqrt()
            + (intent.pitch * zone.sung.centre).recip();
        self.phase =
            if pressed { Phase::Rubbing } else { Phase::Striking(0.003 + bounce.min(0.5)) };
    }

    /// Hands force and speed to the engine. Called at the very sample they change.
    #[inline]
    pub fn press(&self, bowl: &mut Bowl, zone: &Zone, intent: &Intent) {
        if self.is_rubbing() {
            let force = if self.wants_rub(bowl, zone, intent) {
                fitting::force(zone, intent) * zone.sung.leverage
            } else {
                0.0
            };
            let hurry = if intent.exact { 0.0 } else { self.wander.hurry(intent.speed) };
            bowl.press(force * (1.0 + self.wander.force), intent.speed + hurry);
        }
    }

    /// Notes a change that a settled rub must follow at once.
    pub fn stir(&mut self) {
        self.calm = 0;
    }

    /// Moves the stick for the next `samples`, which last `step` seconds.
    #[inline]
    pub fn advance(
        &mut self,
        bowl: &mut Bowl,
        resonator: &Resonator,
        zone: &Zone,
        intent: &Intent,
        samples: usize,
        step: f32,
    ) {
        if self.is_away() && intent.force < LEAST_FORCE {
            return;
        }
        let is_calm = self.is_calm()
            && !intent.leaping
            && self.fit.as_mut().is_some_and(|fit| fit.holds(zone, intent, self.give));
        if !is_calm {
            return self.attend(bowl, resonator, zone, intent, samples, step);
        }
        self.calm -= 1;
        self.helped += if is_helped(zone) { step } else { 0.0 };
        if zone.values[Param::Human] > 0.0 {
            self.wander.advance(zone.values.share(Param::Human), bowl.stick_angle() as f32, step);
            self.press(bowl, zone, intent);
        }
        bowl.travel_on(resonator, samples);
        bowl.tether(TETHER);
    }

    /// The same, with everything thought over.
    fn attend(
        &mut self,
        bowl: &mut Bowl,
        resonator: &Resonator,
        zone: &Zone,
        intent: &Intent,
        samples: usize,
        step: f32,
    ) {
        self.calm = 0;
        if let Phase::Striking(left) = self.phase {
            if left > 0.0 {
                self.phase = Phase::Striking(left - step);
                return bowl.travel(
                    resonator,
                    &zone.stick.scaled(intent.pitch, 1.0),
                    self.signed_touch(),
                    &Surface::PERFECT,
                    samples,
                );
            }
            self.lift(bowl);
        }
        let wanted = self.wants_rub(bowl, zone, intent);
        if self.is_away() {
            if !wanted {
                return;
            }
            let ringing = bowl.measure_and_flush() > 0.0;
            *self =
                Self::new(bowl, resonator, zone, intent, if ringing { FIRST_TOUCH } else { 1.0 });
            self.phase = Phase::Rubbing;
            let angle = if ringing {
                bowl.quietest_angle(resonator, zone.sung.pair, intent.angle)
            } else {
                intent.angle
            };
            bowl.land(
                resonator,
                angle,
                |mode| rubbing_reach(resonator, zone, mode),
                self.signed_touch(),
                0.0,
            );
        }
        if wanted {
            self.touch =
                (self.touch + self.touch.clamp(FIRST_TOUCH, 0.12) * step / LANDING).min(1.0);
        } else {
            self.touch *= 1.0 - smoother::coefficient(step, LIFTING);
            self.swell = Swell::default();
            if self.touch < 1e-4 {
                return self.lift(bowl);
            }
        }
        let stick = self.stick.get_or_insert(zone.stick);
        if *stick != zone.stick {
            *stick = stick.towards(&zone.stick, smoother::coefficient(step, 0.01));
            self.fit = None;
        }
        if self.fit.as_mut().is_some_and(|fit| !fit.holds(zone, intent, self.give)) {
            self.fit = None;
        }
        let fit = *self.fit.get_or_insert_with(|| Fit::new(*stick, zone, intent, self.give));
        let give = give_of(bowl, zone, fit.firmness);
        if wanted {
            let near = (give - self.give).abs() < 1e-4;
            self.give = if near {
                give
            } else {
                self.give + (give - self.give) * smoother::coefficient(step, YIELDING)
            };
        }
        let narrowing = self.give * self.touch.sqrt() * fit.narrowing;
        self.grasp.narrowing = f32::from((16.0 * narrowing + 0.5) as u8) / 16.0;
        self.wander.advance(zone.values.share(Param::Human), bowl.stick_angle() as f32, step);
        self.press(bowl, zone, intent);
        let surface = Surface {
            size: intent.size,
            roughness: fitting::roughness(self.give) * intent.roughness,
            cells: self.cells,
            seed: intent.rim_seed,
            ..fit.uneven_rim
        };
        bowl.travel(resonator, &fit.stick, self.signed_touch(), &surface, samples);
        bowl.tether(TETHER);
        let is_pushing = if wanted && is_helped(zone) {
            self.help(bowl, zone, intent, &fit, step)
        } else {
            self.grasp.muting = 0.0;
            false
        };
        if !is_pushing {
            bowl.push_nothing();
            let has_arrived =
                self.touch == 1.0 && self.give == give && self.stick == Some(zone.stick);
            self.calm = if wanted && has_arrived { CALM } else { 0 };
        }
    }

    fn lift(&mut self, bowl: &mut Bowl) {
        self.phase = Phase::Away;
        bowl.lift();
    }
}
