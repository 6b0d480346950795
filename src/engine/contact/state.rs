//! One contact's state, and its control-rate updates: landing, travelling and lifting.

use std::f32::consts::LOG2_E;

use super::extras::{BUMPS, Extras};
use super::solver::{Rim, Solver};
use super::stick::Stick;
use super::surface::{Surface, Track};
use super::tip::{MIN_DAMPING, TipCoefficients};
use crate::engine::tracked::{DirtyLevel, Tracked};

/// The time constant that smooths force and speed, in seconds.
const GLIDE_TIME: f32 = 0.008;
/// The limit on (contact frequency × h)², which bounds the stiffness. The explicit spring is stable
/// below 4.
const MAX_STIFFNESS: f32 = 1.0;

/// Which fields of a contact differ from their copy in a batch. The target force and speed and the
/// track's sample count are copied in every span, whatever this says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ContactDirty {
    Clean,
    /// The solver's state, the track or the extras.
    Motion,
    All,
}

impl DirtyLevel for ContactDirty {
    const CLEAN: Self = Self::Clean;
    const ALL: Self = Self::All;
}

/// The part of a contact that the audio-rate loops copy into a lane.
#[derive(Debug, Clone, Default)]
pub(super) struct LaneState {
    /// The rim's motion at the contact after the last sample.
    pub rim: Rim<f32>,
    pub solver: Solver<f32>,
    pub extras: Extras<f32>,
    pub track: Track<f32>,
    pub tip: TipCoefficients<f32>,
    /// Whether the phasors in `extras` are in use.
    pub pushed: bool,
}

impl LaneState {
    pub fn has_extras(&self) -> bool {
        self.pushed || self.extras.roughness != 0.0
    }

    pub fn has_tip(&self) -> bool {
        self.tip.power != 0.0
    }

    pub fn is_hyperbolic(&self) -> bool {
        self.solver.hyperbolic != 0.0
    }
}

/// One stick's position and state.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Contact {
    pub(super) lane: Tracked<LaneState, ContactDirty>,
    /// The normal force of the last sample, in newtons. A batch does not update it.
    pub(super) normal: f32,
    touching: bool,
    /// Where the stick will be at the next tick, in turns.
    angle: f64,
    /// The turns that it travels in a sample at one metre per second.
    turns_per_speed: f32,
    surface: Surface,
    /// The wall's radial mobility at the stick. Down the wall, a mode with nodal circles can make
    /// it larger than the rim's.
    wall_mobility: f32,
    /// See [`Stick`]. Stiffness and damping are limited to what the sample rate allows.
    stiffness: f32,
    damping: f32,
    give: f32,
}

impl Contact {
    /// A stick off the rim, for a sample `period` in seconds.
    pub fn new(period: f32) -> Self {
        let solver = Solver { period, glide: period / GLIDE_TIME, ..Solver::default() };
        Self {
            lane: Tracked::new(LaneState { solver, ..LaneState::default() }),
            stiffness: 0.0,
            damping: 0.0,
            give: 0.0,
            normal: 0.0,
            touching: false,
            angle: 0.0,
            turns_per_speed: 0.0,
            surface: Surface::PERFECT,
            wall_mobility: 0.0,
        }
    }

    pub fn lift(&mut self) {
        *self = Self::new(self.lane.solver.period);
    }

    /// Places the stick `angle` turns round, moving inwards at `velocity` metres per second.
    pub fn land(&mut self, angle: f32, velocity: f32) {
        self.lift();
        self.touching = true;
        self.angle = f64::from(angle).rem_euclid(1.0);
        self.lane.edit(ContactDirty::All).solver.velocity = velocity;
    }

    /// Moves the stick to just touch a `rim` that is already displaced.
    pub fn align_with(&mut self, rim: Rim<f32>) {
        let lane = self.lane.edit(ContactDirty::All);
        lane.rim = rim;
        lane.solver.position = rim.displacement;
    }

    /// Whether the stick is at the rim, so that the contact has to be solved.
    pub fn is_touching(&self) -> bool {
        self.touching
    }

    /// The rim's motion at the contact after the last sample.
    pub fn rim(&self) -> Rim<f32> {
        self.lane.rim
    }

    pub fn set_rim(&mut self, rim: Rim<f32>) {
        self.lane.edit(ContactDirty::All).rim = rim;
    }

    /// Whether the fastest solver suffices: no push, roughness or tip, and exponential friction.
    pub fn is_plain(&self) -> bool {
        !self.lane.has_extras() && !self.lane.has_tip() && !self.lane.is_hyperbolic()
    }

    /// The samples since the last [`Contact::travel`].
    pub fn elapsed(&self) -> f32 {
        self.lane.track.samples
    }

    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// Sets the targets of force and speed. A batch copies those in every span.
    pub fn press(&mut self, force: f32, speed: f32) {
        let lane = self.lane.edit(ContactDirty::Clean);
        lane.solver.target_force = force;
        lane.solver.target_speed = speed;
    }

    /// Jumps force and speed to their targets.
    pub fn end_glide(&mut self) {
        let lane = self.lane.edit(ContactDirty::Motion);
        lane.solver.force = lane.solver.target_force;
        lane.solver.speed = lane.solver.target_speed;
    }

    /// Sets the coefficients of `stick` against a rim of this `mobility`. `added_mobility` is added
    /// to the stick's own. [`Contact::set_wall_mobility`] must follow.
    pub fn set_stick(&mut self, stick: &Stick, mobility: f32, added_mobility: f32) {
        let LaneState { solver, tip, .. } = self.lane.edit(ContactDirty::All);
        let period = solver.period;
        solver.mobility = period / stick.mass + added_mobility;
        let stiffest =
            MAX_STIFFNESS / (period * (mobility.max(self.wall_mobility) + solver.mobility));
        let coefficients = |tip| TipCoefficients::new(tip, stick.mass, stick.stiffness, stiffest);
        *tip = stick.tip.map(coefficients).unwrap_or_default();
        let stiffness = stick.stiffness.min(stiffest);
        if stiffness != self.stiffness && self.stiffness > 0.0 {
            // Keep the spring's force through a change of stiffness.
            solver.position += solver.force * (stiffness.recip() - self.stiffness.recip());
        }
        self.stiffness = stiffness;
        solver.drag_factor = (1.0 + stick.drag * period).recip();
        self.damping = stick.damping.max(MIN_DAMPING * stiffness * period);
        solver.mu_excess = stick.mu_static - stick.mu_dynamic;
        solver.mu_dynamic = stick.mu_dynamic;
        solver.fall = if stick.hyperbolic { stick.fall } else { stick.fall * LOG2_E };
        solver.hyperbolic = f32::from(stick.hyperbolic);
        self.give = stick.give;
    }

    /// Sets the `circumference` in metres and the `surface` of the rim that `stick` travels round.
    pub fn set_path(&mut self, stick: &Stick, circumference: f32, surface: &Surface) {
        let lap = circumference * surface.size;
        self.turns_per_speed = if stick.travels { self.lane.solver.period / lap } else { 0.0 };
        self.surface = *surface;
    }

    /// Prepares the next `samples` of travel, and returns their distance in turns.
    #[inline]
    pub fn travel(&mut self, samples: usize) -> f64 {
        let lane = self.lane.edit(ContactDirty::Motion);
        let solver = &mut lane.solver;
        for (value, target) in
            [(&mut solver.force, solver.target_force), (&mut solver.speed, solver.target_speed)]
        {
            // Smoothing towards zero would otherwise end in denormal numbers.
            if (*value - target).abs() < 1e-6 {
                *value = target;
            }
        }
        let (turns_a_sample, squeeze) =
            (solver.speed * self.turns_per_speed, solver.force / self.stiffness);
        let samples = samples as i32;
        // One lap is added to keep the place positive when the stick runs backwards.
        lane.extras.bump =
            [(self.angle as f32 + 1.0) * BUMPS as f32, turns_a_sample * BUMPS as f32];
        lane.extras.roughness = self.surface.roughness * squeeze;
        lane.track = Track::new(&self.surface, self.angle, turns_a_sample, samples, squeeze);
        let turns = f64::from(turns_a_sample) * f64::from(samples);
        self.angle += turns;
        if !(0.0..1.0).contains(&self.angle) {
            self.angle = self.angle.rem_euclid(1.0);
        }
        turns
    }

    /// Completes the coefficients from the wall's radial (`across`) and tangential (`along`)
    /// mobility.
    pub fn set_wall_mobility(&mut self, across: f32, along: f32) {
        let lane = self.lane.edit(ContactDirty::All);
        self.wall_mobility = across;
        let solver = &mut lane.solver;
        lane.tip.mobility = across + solver.mobility;
        let implicit_factor = (1.0 + self.damping * lane.tip.mobility).recip();
        (solver.spring, solver.damper) =
            (self.stiffness * implicit_factor, 0.5 * self.damping * implicit_factor);
        // The spring along the rim is implicit, so that it is stable however stiff.
        let spring_mobility = self.give / solver.period;
        solver.slip_impedance = (along + spring_mobility).max(1e-20).recip();
        solver.friction_memory = spring_mobility * solver.slip_impedance;
        solver.sticking_excess = solver.friction_memory * solver.mu_excess;
        solver.sticking_dynamic = solver.mu_dynamic + solver.mu_excess - solver.sticking_excess;
    }

    /// Stops a stick that is more than `gap` metres from the wall.
    pub fn tether(&mut self, gap: f32) {
        if self.lane.solver.position < -gap {
            let lane = self.lane.edit(ContactDirty::Motion);
            lane.solver.position = -gap;
            lane.solver.velocity = lane.solver.velocity.max(0.0);
        }
    }

    /// Adds a sinusoidal push, as phasors in newtons that turn by `angle` radians a sample.
    pub fn push(&mut self, across: [f32; 2], along: [f32; 2], angle: f32) {
        let lane = self.lane.edit(ContactDirty::Motion);
        let (sin, cos) = angle.sin_cos();
        lane.extras.across = across;
        lane.extras.along = along;
        lane.extras.turn = [cos, sin];
        lane.pushed = true;
    }

    pub fn stop_push(&mut self) {
        let lane = self.lane.edit(ContactDirty::Motion);
        lane.extras.across = [0.0; 2];
        lane.extras.along = [0.0; 2];
        lane.pushed = false;
    }

    /// The normal and friction force of the last sample, in newtons.
    pub fn forces(&self) -> [f32; 2] {
        [self.normal, self.lane.solver.friction]
    }

    /// Returns and clears the peak normal force and the count of samples out of contact.
    pub fn take_force_stats(&mut self) -> (f32, f32) {
        let lane = self.lane.edit(ContactDirty::Motion);
        (std::mem::take(&mut lane.solver.peak), std::mem::take(&mut lane.solver.airborne))
    }

    /// The solver's coefficients that depend on the stick and the modes.
    #[cfg(test)]
    pub fn coefficients(&self) -> [f32; 6] {
        let solver = &self.lane.solver;
        [
            solver.mobility,
            solver.spring,
            solver.damper,
            solver.friction_memory,
            solver.slip_impedance,
            solver.sticking_excess,
        ]
    }
}
