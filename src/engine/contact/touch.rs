//! Putting a stick to the rim, moving it round, and taking it away.

use super::extras::{BUMPS, Extras};
use super::solver::Solver;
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

/// One stick's place and state.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Contact {
    pub(super) solver: Solver<f32>,
    pub(super) extras: Extras<f32>,
    pub(super) track: Track<f32>,
    pub(super) hyperbolic: bool,
    /// Whether the phasors in `extras` are in use.
    pub(super) pushed: bool,
    touching: bool,
    /// Where the stick will be at the next tick, in turns.
    angle: f64,
    /// The radial velocity that a newton gives the wall in a sample, where the stick is. Down the
    /// wall, a mode with nodal circles can make it larger than the rim's.
    aimed_mobility: f32,
    /// See [`Stick::give`].
    give: f32,
}

impl Contact {
    /// A stick off the rim, for a sample `period` in seconds.
    pub fn new(period: f32) -> Self {
        Self {
            solver: Solver { period, glide: period / GLIDE_TIME, ..Solver::default() },
            extras: Extras::default(),
            track: Track::default(),
            give: 0.0,
            hyperbolic: false,
            pushed: false,
            touching: false,
            angle: 0.0,
            aimed_mobility: 0.0,
        }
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

    /// Moves the stick up to a wall that stands `position` metres in from its rest.
    pub fn meet(&mut self, position: f32) {
        self.solver.position = position;
    }

    /// Whether the stick is at the rim, so that the contact has to be solved.
    pub fn is_touching(&self) -> bool {
        self.touching
    }

    pub(super) fn has_extras(&self) -> bool {
        self.pushed || self.extras.roughness != 0.0
    }

    pub fn angle(&self) -> f64 {
        self.angle
    }

    pub fn press(&mut self, force: f32, speed: f32) {
        self.solver.wanted_force = force;
        self.solver.wanted_speed = speed;
    }

    pub fn end_glide(&mut self) {
        self.solver.force = self.solver.wanted_force;
        self.solver.speed = self.solver.wanted_speed;
    }

    /// Takes up `stick` against a rim of this `mobility`, of which the stick must stand in for `lent`.
    pub fn hold(&mut self, stick: &Stick, mobility: f32, lent: f32) {
        let solver = &mut self.solver;
        let period = solver.period;
        for (value, wanted) in
            [(&mut solver.force, solver.wanted_force), (&mut solver.speed, solver.wanted_speed)]
        {
            // A glide to zero would otherwise end in denormal numbers.
            if (*value - wanted).abs() < 1e-6 {
                *value = wanted;
            }
        }
        solver.lightness = period / stick.mass + lent;
        let stiffest = STIFFEST / (period * (mobility.max(self.aimed_mobility) + solver.lightness));
        let stiffness = stick.stiffness.min(stiffest);
        if stiffness != solver.stiffness && solver.stiffness > 0.0 {
            // Keep the spring's force through a change of stiffness.
            solver.position += solver.force * (stiffness.recip() - solver.stiffness.recip());
        }
        solver.stiffness = stiffness;
        solver.coasting = (1.0 + stick.drag * period).recip();
        solver.damping = stick.damping.max(LEAST_DAMPING * stiffness * period);
        solver.mu_static = stick.mu_static;
        solver.mu_dynamic = stick.mu_dynamic;
        solver.fall = stick.fall;
        self.hyperbolic = stick.hyperbolic;
        self.give = stick.give;
    }

    /// Sets up `samples` of travel round a rim of `circumference` metres. Returns its turns.
    pub fn travel(
        &mut self,
        stick: &Stick,
        circumference: f32,
        surface: &Surface,
        samples: usize,
    ) -> f64 {
        let solver = &self.solver;
        let turns_a_sample = if stick.travels {
            solver.speed * solver.period / (circumference * surface.size)
        } else {
            0.0
        };
        // One lap is added to keep the place positive when the stick runs backwards.
        self.extras.bump =
            [(self.angle as f32 + 1.0) * BUMPS as f32, turns_a_sample * BUMPS as f32];
        self.extras.roughness = surface.roughness * solver.force / solver.stiffness;
        self.track = Track::new(
            surface,
            self.angle,
            turns_a_sample,
            samples,
            solver.force / solver.stiffness,
        );
        let turns = f64::from(turns_a_sample) * samples as f64;
        self.angle += turns;
        if !(0.0..1.0).contains(&self.angle) {
            self.angle = self.angle.rem_euclid(1.0);
        }
        turns
    }

    /// Takes the velocity that a newton gives the wall in a sample, `across` and `along` the rim.
    pub fn feel(&mut self, across: f32, along: f32) {
        self.aimed_mobility = across;
        let solver = &mut self.solver;
        solver.relief = (1.0 + solver.damping * (across + solver.lightness)).recip();
        // The spring along the rim is implicit, so that it is stable however stiff.
        let sprung = self.give / solver.period;
        solver.grab = (along + sprung).max(1e-20).recip();
        solver.keep = sprung * solver.grab;
        solver.mu_rigid = solver.mu_static * (1.0 - solver.keep);
    }

    pub fn tether(&mut self, gap: f32) {
        if self.solver.position < -gap {
            self.solver.position = -gap;
            self.solver.velocity = self.solver.velocity.max(0.0);
        }
    }

    /// Adds a sinusoidal push, as phasors in newtons that turn by `angle` radians a sample.
    pub fn push(&mut self, across: [f32; 2], along: [f32; 2], angle: f32) {
        let (sin, cos) = angle.sin_cos();
        self.extras.across = across;
        self.extras.along = along;
        self.extras.turn = [cos, sin];
        self.pushed = true;
    }

    pub fn push_nothing(&mut self) {
        self.extras.across = [0.0; 2];
        self.extras.along = [0.0; 2];
        self.pushed = false;
    }

    /// The normal and friction force of the last sample, in newtons.
    pub fn forces(&self) -> [f32; 2] {
        [self.solver.normal, self.solver.friction]
    }

    pub fn take_record(&mut self) -> (f32, f32) {
        (std::mem::take(&mut self.solver.peak), std::mem::take(&mut self.solver.airborne))
    }
}
