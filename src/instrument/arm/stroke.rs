//! The player's arm: when the stick strikes, lands, rubs and lifts.

use std::f32::consts::PI;

use super::fitting::{easing, rubbing_reach, rubbing_size, scaled};
use super::swell::Swell;
use crate::body::Mode;
use crate::engine::{Bowl, Resonator, Stick};
use crate::instrument::glide;
use crate::instrument::parameters::{Param, Side};
use crate::instrument::settings::Settings;

/// A stick pressed more lightly than this is off the rim, in newtons.
const LEAST_FORCE: f32 = 0.01;
/// How much of the wall's motion a stick feels as it first meets a ringing bowl.
const FIRST_TOUCH: f32 = 0.02;
/// Its touch then grows e-fold in this time, in seconds, and later at an even pace: slowly enough
/// to still the partials that beat against it before they can throw it off.
const LANDING: f32 = 0.08;
/// The time constant of lifting, in seconds. The force falls more slowly, so nothing rattles.
const LIFTING: f32 = 0.004;
/// How quickly a landing or swelling stick calms the sung pair's motion against it, per second.
const CALMING: f32 = 30.0;
/// How far a hand lets the stick be thrown, in metres.
const TETHER: f32 = 0.005;
/// The mechanical resistance along the rim that an ordinary rub overcomes, in N s/m.
const RESISTANCE: f32 = 0.25;
/// The decay rate, per second, with which fingers keep pairs below the sung one from taking over.
const MUTING: f32 = 8.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Away,
    /// With this many seconds until the stick is surely clear.
    Striking(f32),
    Rubbing,
}

/// What a voice asks of its stick.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Intent {
    /// In newtons; 0 with no key down.
    pub force: f32,
    /// In metres per second.
    pub speed: f32,
    /// Where the stick should land, in turns.
    pub angle: f32,
    /// From 0 to 1.
    pub roughness: f32,
    /// The damping hand, from 0 to 1.
    pub hand: f32,
    /// The factor on the body's frequencies.
    pub pitch: f32,
    /// Whether the pitch has so far to go that the stick must be off the rim meanwhile.
    pub leaping: bool,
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
}

fn is_helped(settings: &Settings) -> bool {
    settings.values[Param::Swell] < Param::Swell.spec().range.bounds().1
}

fn grip_of(bowl: &Bowl, settings: &Settings) -> (Side, usize) {
    let side = if bowl.feels_the_wall() { settings.values.choice() } else { Side::Outside };
    (side, settings.sung.pair)
}

impl Stroke {
    pub fn is_away(&self) -> bool {
        self.phase == Phase::Away
    }

    pub fn is_rubbing(&self) -> bool {
        self.phase == Phase::Rubbing
    }

    /// How firmly a rubbing stick holds the pattern, from 0 to 1.
    pub fn hold(&self) -> f32 {
        if self.is_rubbing() { self.touch } else { 0.0 }
    }

    fn signed_touch(&self) -> f32 {
        if self.grip.0 == Side::Inside { -self.touch } else { self.touch }
    }

    fn wants_rub(&self, bowl: &Bowl, settings: &Settings, intent: &Intent) -> bool {
        intent.force >= LEAST_FORCE
            && !intent.leaping
            && (self.is_away() || self.grip == grip_of(bowl, settings))
    }

    /// The most that the sung pair may lose per second, and what the pairs below it lose besides.
    /// With these, Decay shapes the ring without deciding whether the bowl can sing.
    pub fn losses(&self, settings: &Settings, pitch: f32) -> (f32, f32) {
        let sung = &settings.sung;
        let upper = sung.leverage > 1.0;
        if !self.is_rubbing() || !(upper || is_helped(settings)) {
            return (f32::MAX, 0.0);
        }
        (
            0.5 * RESISTANCE * easing(settings, pitch) * sung.leverage * sung.tangential.powi(2)
                / sung.mass,
            if upper { MUTING } else { 0.0 },
        )
    }

    /// Throws the stick at the wall at `velocity` metres per second.
    pub fn strike(
        &mut self,
        bowl: &mut Bowl,
        resonator: &Resonator,
        settings: &Settings,
        intent: &Intent,
        velocity: f32,
    ) {
        *self = Self { touch: 1.0, grip: grip_of(bowl, settings), ..Self::default() };
        // With no help, striking and rubbing are one contact at the rim, as in the paper.
        let pressed = !is_helped(settings) && intent.force >= LEAST_FORCE;
        let height = f64::from(settings.values[Param::Height]) / 100.0;
        let reach = |mode: &Mode| {
            if pressed { rubbing_reach(resonator, settings, mode) } else { mode.wall_at(height) }
        };
        bowl.land(resonator, intent.angle, reach, self.signed_touch(), velocity);
        let stick = scaled(settings.stick, intent.pitch, 1.0);
        let bounce = 3.0 * PI * (stick.mass / stick.stiffness).sqrt()
            + (intent.pitch * settings.sung.centre).recip();
        self.phase =
            if pressed { Phase::Rubbing } else { Phase::Striking(0.003 + bounce.min(0.5)) };
    }

    /// Hands force and speed to the engine. Called at the very sample they change.
    #[inline]
    pub fn press(&self, bowl: &mut Bowl, settings: &Settings, intent: &Intent) {
        if self.is_rubbing() {
            let force = if self.wants_rub(bowl, settings, intent) {
                intent.force * settings.sung.leverage
            } else {
                0.0
            };
            bowl.press(force, intent.speed);
        }
    }

    /// Moves the stick for the next `samples`, which last `step` seconds.
    pub fn advance(
        &mut self,
        bowl: &mut Bowl,
        resonator: &Resonator,
        settings: &Settings,
        intent: &Intent,
        samples: usize,
        step: f32,
    ) {
        if let Phase::Striking(left) = self.phase {
            if left > 0.0 {
                self.phase = Phase::Striking(left - step);
                return bowl.travel(
                    resonator,
                    &scaled(settings.stick, intent.pitch, 1.0),
                    self.signed_touch(),
                    0.0,
                    samples,
                );
            }
            self.lift(bowl);
        }
        let wanted = self.wants_rub(bowl, settings, intent);
        if self.is_away() {
            if !wanted {
                return;
            }
            let ringing = bowl.settle() > 0.0;
            *self = Self {
                phase: Phase::Rubbing,
                touch: if ringing { FIRST_TOUCH } else { 1.0 },
                grip: grip_of(bowl, settings),
                ..Self::default()
            };
            let angle = if ringing {
                bowl.quietest_angle(resonator, settings.sung.pair, intent.angle)
            } else {
                intent.angle
            };
            bowl.land(
                resonator,
                angle,
                |mode| rubbing_reach(resonator, settings, mode),
                self.signed_touch(),
                0.0,
            );
        }
        if wanted {
            self.touch =
                (self.touch + self.touch.clamp(FIRST_TOUCH, 0.12) * step / LANDING).min(1.0);
        } else {
            self.touch *= 1.0 - glide::share(step, LIFTING);
            self.swell = Swell::default();
            if self.touch < 1e-4 {
                return self.lift(bowl);
            }
        }
        let stick = self.stick.get_or_insert(settings.stick);
        if *stick != settings.stick {
            *stick = stick.towards(&settings.stick, glide::share(step, 0.01));
        }
        let mut stick = scaled(*stick, intent.pitch, rubbing_size(settings, intent.pitch));
        let easing = easing(settings, intent.pitch);
        stick.mu_static *= easing;
        stick.mu_dynamic *= easing;
        self.press(bowl, settings, intent);
        bowl.travel(resonator, &stick, self.signed_touch(), 0.6 * intent.roughness, samples);
        bowl.tether(TETHER);
        if wanted && is_helped(settings) {
            self.help(bowl, resonator, settings, intent, step);
        } else {
            bowl.push_nothing();
        }
    }

    fn help(
        &mut self,
        bowl: &mut Bowl,
        resonator: &Resonator,
        settings: &Settings,
        intent: &Intent,
        step: f32,
    ) {
        let (sung, speed) = (&settings.sung, intent.speed.abs());
        // A rub settles where the rim just outruns the stick.
        let settled = 1.05 * speed / sung.tangential;
        // Turning the pattern, against the split too, takes a normal force that grows with the
        // amplitude. Once it passes F_N the stick is thrown off, and pushing on would only rattle.
        let travel = 4.0 * PI * sung.order * speed / resonator.circumference();
        let turning =
            if settings.stick.travels { travel } else { 0.0 } + sung.split * intent.pitch.min(1.0);
        let turning = if bowl.feels_the_wall() { turning } else { 0.0 };
        let bearable = 1.3 * intent.force * sung.leverage / (sung.mass * turning).max(1e-9);
        let goal = settled.min(bearable) * (1.0 - intent.hand);
        let growth = self.swell.growth(
            settings.values[Param::Swell],
            goal,
            bowl.pair_amplitude(sung.pair),
            step,
        );
        if growth.is_some() || self.touch < 1.0 {
            // Once landed, the stick holds the pattern itself.
            let calming = CALMING * (1.0 - self.touch);
            bowl.push(sung.pair, sung.centre * intent.pitch, growth.unwrap_or(0.0), calming);
        } else {
            bowl.push_nothing();
        }
    }

    fn lift(&mut self, bowl: &mut Bowl) {
        self.phase = Phase::Away;
        bowl.lift();
    }
}
