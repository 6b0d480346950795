//! Putting a stick to the rim, moving it round, and taking it away.

use std::f32::consts::LOG2_E;

use super::extras::{BUMPS, Extras};
use super::solver::{Rim, Solver};
use super::stick::Stick;
use super::surface::{Surface, Track};

/// Force and speed glide to new values with this time constant, in seconds.
const GLIDE_TIME: f32 = 0.008;
/// The spring is explicit, and stable while (contact frequency × h)² is under 4. Stiffness is
/// bounded to hold it at this.
const STIFFEST: f32 = 1.0;
/// A collision that lasts a few samples can gain energy from its timing. Damping of at least this
/// times K_c h takes that back.
const LEAST_DAMPING: f32 = 0.1;

/// How much of a contact has changed since it was last solved, besides the wanted force and speed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum News {
    None,
    /// Its motion, its track or its extras.
    Travel,
    /// Anything at all.
    Stick,
}

/// One stick's place and state.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Contact {
    /// The motion under the stick, as the last sample left it.
    pub rim: Rim<f32>,
    pub(super) solver: Solver<f32>,
    pub(super) extras: Extras<f32>,
    pub(super) track: Track<f32>,
    /// The normal force of the last sample, in newtons.
    pub(super) normal: f32,
    pub(super) hyperbolic: bool,
    /// Whether the phasors in `extras` are in use.
    pub(super) pushed: bool,
    pub(super) news: News,
    touching: bool,
    /// Where the stick will be at the next tick, in turns.
    angle: f64,
    /// Its turns in a sample at a metre per second, and what it passes over.
    pace: f32,
    surface: Surface,
    /// The radial velocity that a newton gives the wall in a sample, where the stick is. Down the
    /// wall, a mode with nodal circles can make it larger than the rim's.
    aimed_mobility: f32,
    /// See [`Stick`]. These two are as the sample rate bounds them.
    stiffness: f32,
    damping: f32,
    give: f32,
}

impl Contact {
    /// A stick off the rim, for a sample `period` in seconds.
    pub fn new(period: f32) -> Self {
        Self {
            solver: Solver { period, glide: period / GLIDE_TIME, ..Solver::default() },
            extras: Extras::default(),
            track: Track::default(),
            rim: Rim::still(0.0),
            stiffness: 0.0,
            damping: 0.0,
            give: 0.0,
            normal: 0.0,
            hyperbolic: false,
            pushed: false,
            news: News::Stick,
            touching: false,
            angle: 0.0,
            pace: 0.0,
            surface: Surface::PERFECT,
            aimed_mobility: 0.0,
        }
    }

    #[inline]
    fn note(&mut self, news: News) {
        self.news = self.news.max(news);
    }

    pub fn lift(&mut self) {
        *self = Self::new(self.solver.period);
    }

    /// Stands the stick `angle` turns round, moving in at `velocity` metres per second.
    pub fn land(&mut self, angle: f32, velocity: f32) {
        self.lift();
        self.touching = true;
        self.angle = f64::from(angle).rem_euclid(1.0);
        self.solver.velocity = velocity;
    }

    /// Moves the stick up to a `rim` that is in motion.
    pub fn meet(&mut self, rim: Rim<f32>) {
        self.note(News::Stick);
        self.rim = rim;
        self.solver.position = rim.displacement;
    }

    /// Whether the stick is at the rim, so that the contact has to be solved.
    pub fn is_touching(&self) -> bool {
        self.touching
    }

    pub(super) fn has_extras(&self) -> bool {
        self.pushed || self.extras.roughness != 0.0
    }

    /// Whether it has only the forces of most rubs: no extras, and friction that falls exponentially.
    pub fn is_plain(&self) -> bool {
        !self.has_extras() && !self.hyperbolic
    }

    /// The samples since its travel was last set up.
    pub fn elapsed(&self) -> f32 {
        self.track.samples
    }

    pub fn angle(&self) -> f64 {
        self.angle
    }

    pub fn press(&mut self, force: f32, speed: f32) {
        self.solver.wanted_force = force;
        self.solver.wanted_speed = speed;
    }

    pub fn end_glide(&mut self) {
        self.note(News::Travel);
        self.solver.force = self.solver.wanted_force;
        self.solver.speed = self.solver.wanted_speed;
    }

    /// Takes up `stick` against a rim of this `mobility`, of which the stick must stand in for `lent`.
    pub fn hold(&mut self, stick: &Stick, mobility: f32, lent: f32) {
        self.note(News::Stick);
        let solver = &mut self.solver;
        let period = solver.period;
        solver.lightness = period / stick.mass + lent;
        let stiffest = STIFFEST / (period * (mobility.max(self.aimed_mobility) + solver.lightness));
        let stiffness = stick.stiffness.min(stiffest);
        if stiffness != self.stiffness && self.stiffness > 0.0 {
            // Keep the spring's force through a change of stiffness.
            solver.position += solver.force * (stiffness.recip() - self.stiffness.recip());
        }
        self.stiffness = stiffness;
        solver.coasting = (1.0 + stick.drag * period).recip();
        self.damping = stick.damping.max(LEAST_DAMPING * stiffness * period);
        solver.mu_excess = stick.mu_static - stick.mu_dynamic;
        solver.mu_dynamic = stick.mu_dynamic;
        solver.fall = if stick.hyperbolic { stick.fall } else { stick.fall * LOG2_E };
        self.hyperbolic = stick.hyperbolic;
        self.give = stick.give;
    }

    /// Has `stick` go round a rim of `circumference` metres with this `surface`.
    pub fn set_course(&mut self, stick: &Stick, circumference: f32, surface: &Surface) {
        let lap = circumference * surface.size;
        self.pace = if stick.travels { self.solver.period / lap } else { 0.0 };
        self.surface = *surface;
    }

    /// Sets up its next `samples` of travel. Returns their turns.
    #[inline]
    pub fn travel(&mut self, samples: usize) -> f64 {
        self.note(News::Travel);
        let solver = &mut self.solver;
        for (value, wanted) in
            [(&mut solver.force, solver.wanted_force), (&mut solver.speed, solver.wanted_speed)]
        {
            // A glide to zero would otherwise end in denormal numbers.
            if (*value - wanted).abs() < 1e-6 {
                *value = wanted;
            }
        }
        let (turns_a_sample, squeeze) = (solver.speed * self.pace, solver.force / self.stiffness);
        let samples = samples as i32;
        // One lap is added to keep the place positive when the stick runs backwards.
        self.extras.bump =
            [(self.angle as f32 + 1.0) * BUMPS as f32, turns_a_sample * BUMPS as f32];
        self.extras.roughness = self.surface.roughness * squeeze;
        self.track = Track::new(&self.surface, self.angle, turns_a_sample, samples, squeeze);
        let turns = f64::from(turns_a_sample) * f64::from(samples);
        self.angle += turns;
        if !(0.0..1.0).contains(&self.angle) {
            self.angle = self.angle.rem_euclid(1.0);
        }
        turns
    }

    /// Takes the velocity that a newton gives the wall in a sample, `across` and `along` the rim.
    pub fn feel(&mut self, across: f32, along: f32) {
        self.note(News::Stick);
        self.aimed_mobility = across;
        let solver = &mut self.solver;
        let relief = (1.0 + self.damping * (across + solver.lightness)).recip();
        (solver.spring, solver.damper) = (self.stiffness * relief, 0.5 * self.damping * relief);
        // The spring along the rim is implicit, so that it is stable however stiff.
        let sprung = self.give / solver.period;
        solver.grab = (along + sprung).max(1e-20).recip();
        solver.keep = sprung * solver.grab;
        solver.hold_excess = solver.keep * solver.mu_excess;
        solver.hold_dynamic = solver.mu_dynamic + solver.mu_excess - solver.hold_excess;
    }

    pub fn tether(&mut self, gap: f32) {
        if self.solver.position < -gap {
            self.note(News::Travel);
            self.solver.position = -gap;
            self.solver.velocity = self.solver.velocity.max(0.0);
        }
    }

    /// Adds a sinusoidal push, as phasors in newtons that turn by `angle` radians a sample.
    pub fn push(&mut self, across: [f32; 2], along: [f32; 2], angle: f32) {
        self.note(News::Travel);
        let (sin, cos) = angle.sin_cos();
        self.extras.across = across;
        self.extras.along = along;
        self.extras.turn = [cos, sin];
        self.pushed = true;
    }

    pub fn push_nothing(&mut self) {
        self.note(News::Travel);
        self.extras.across = [0.0; 2];
        self.extras.along = [0.0; 2];
        self.pushed = false;
    }

    /// The normal and friction force of the last sample, in newtons.
    pub fn forces(&self) -> [f32; 2] {
        [self.normal, self.solver.friction]
    }

    pub fn take_record(&mut self) -> (f32, f32) {
        self.note(News::Travel);
        (std::mem::take(&mut self.solver.peak), std::mem::take(&mut self.solver.airborne))
    }
}
