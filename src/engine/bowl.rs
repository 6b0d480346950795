//! One vibrating body and the stick that plays it: its modes, their engine and the contact.

use std::f32::consts::TAU;

use fearless_simd::dispatch;

use super::air::{Air, AirStrike, ScrapeResponse};
use super::backend::{Backend, Engine, Job};
use super::contact::{Contact, Stick, Surface};
use super::lanes::Cpu;
use super::microphones::Microphones;
use super::modes::Modes;
use super::resonator::Resonator;
use super::scaling::Scaling;
use super::tracked::Generation;
use crate::body::Mode;

#[derive(Debug, Clone)]
pub(crate) struct Bowl {
    pub(super) modes: Modes,
    pub(super) contact: Contact,
    pub(super) air: Air,
    backend: Backend,
    /// The sample period h, in seconds.
    period: f32,
    /// Y_r: the rim's radial mobility, in metres per second per newton.
    mobility: f32,
    /// The radial and tangential mobility of the modes at the stick's height.
    wall_mobility: [f32; 2],
    /// The resonator and scaling that the modes were last tuned to.
    tuned_to: Option<(Generation, Scaling)>,
    /// The stick and touch of the last [`Bowl::travel`].
    stick: Stick,
    touch: f32,
    /// Whether the contact's coefficients were worked out from the present `stick`, `touch` and modes.
    contact_is_current: bool,
}

/// The body.
impl Bowl {
    pub fn new(cpu: Cpu, rate: f32) -> Self {
        let period = rate.recip();
        Self {
            modes: Modes::new(cpu),
            contact: Contact::new(period),
            air: Air::new(period),
            backend: Backend::new(rate),
            period,
            mobility: 0.0,
            wall_mobility: [0.0; 2],
            tuned_to: None,
            stick: Stick::WOOD,
            touch: 0.0,
            contact_is_current: false,
        }
    }

    /// Readies the memory that `engine` will need, so that a note starts sooner. Returns whether it needs any.
    pub fn prepare_for(&mut self, engine: Engine) -> bool {
        self.backend.prepare_for(engine)
    }

    /// Resets the bowl to `resonator` at rest, with no stick. `seed` decides how Variety varies its
    /// modes.
    pub fn start(&mut self, resonator: &Resonator, engine: Engine, seed: u32) {
        self.modes.start(resonator, seed);
        self.backend.start(resonator, engine);
        self.air.upper.start(seed);
        self.lift();
        self.tuned_to = None;
    }

    #[inline]
    pub(super) fn job(&mut self) -> Job<'_> {
        self.backend.job(&mut self.modes, &mut self.contact, &mut self.air)
    }

    /// Forces the next [`Bowl::tune`] to recompute everything, as another [`Resonator`] does.
    #[cfg(test)]
    pub(super) fn invalidate_tuning(&mut self) {
        self.tuned_to = None;
    }

    /// Retunes the bowl. Each mode keeps its energy and its phase, so this never clicks.
    pub fn tune(&mut self, resonator: &Resonator, scaling: Scaling) {
        let scaling = self.backend.relevant_scaling(scaling);
        let key = Some((resonator.generation, scaling));
        if self.tuned_to == key {
            return;
        }
        let old = std::mem::replace(&mut self.tuned_to, key)
            .and_then(|(generation, old)| (generation == resonator.generation).then_some(old));
        let base = scaling.base();
        let base_changed = old.is_none_or(|old| old.base() != base);
        if base_changed {
            dispatch!(self.modes.cpu.0, simd => base.apply(simd, resonator, self.period, self.modes.edit()));
        }
        let bands = self.backend.tune(&mut self.modes, resonator, &scaling, self.period);
        self.air.upper.tune(self.modes.cpu, scaling.top_mode(resonator, &self.modes.blocks));
        if bands.octaves || old.is_none_or(|old| old.mass != scaling.mass) {
            self.modes.invalidate_pickup();
        }
        if base_changed || bands.modes {
            (self.mobility, self.contact_is_current) = (self.modes.mobility(), false);
        }
    }

    /// The angle in turns by which the mode pattern has rotated with the stick.
    fn rotation(&self) -> f64 {
        self.backend.rotation().unwrap_or(0.0)
    }

    /// Ramps the pickup gains to those of `microphones`, times the left and right `gains`, over
    /// `samples`, or at once for 0. Returns whether a ramp is under way. It runs on until the next
    /// call. See [`Microphones::mode_gains`] for `inward`.
    pub fn set_pickup(
        &mut self,
        resonator: &Resonator,
        microphones: &Microphones,
        gains: [f32; 2],
        inward: f32,
        samples: usize,
    ) -> bool {
        self.modes.set_pickup(
            resonator,
            microphones,
            gains,
            [self.rotation() as f32, inward],
            samples,
        )
    }

    /// Sets the left and right `gains` of the modes above the last listed one, as
    /// [`Bowl::set_pickup`] does for the rest, and their response to a rubbing stick.
    pub fn set_air(&mut self, gains: [f32; 2], scrape: ScrapeResponse, samples: usize) -> bool {
        self.air.scrape.set(scrape, gains);
        self.air.upper.set_gains(gains, samples)
    }

    /// Whether the stick is rotating the mode pattern, so that [`Bowl::set_pickup`] is needed every
    /// tick.
    pub fn pattern_rotates(&self) -> bool {
        self.contact.is_touching() && self.backend.rotation().is_some()
    }

    /// Ramps the output down to `share` of its level over `samples`, and freezes the stick's place.
    /// This needs no [`Resonator`], so a bowl can fade out after its body has been dropped.
    pub fn fade(&mut self, share: f32, samples: usize) {
        self.contact.stop_push();
        self.modes.fade(share, samples);
        self.air.upper.fade(share, samples);
        self.air.scrape.fade(share);
    }

    /// Applies the kernel's input force `angle` turns round the rim, times `gain`.
    pub fn take_input(&mut self, resonator: &Resonator, angle: f32, gain: f32) {
        self.modes.take_input(resonator, angle, gain);
    }

    pub fn takes_input(&self) -> bool {
        self.modes.has_input()
    }

    /// Supplies the next span of a strike's recorded residual, in metres per second. Only the
    /// waveguide engine reads it.
    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        self.backend.feed(samples);
    }

    /// The amplitude of all modes together, in metres per second. Modes that have died away are set
    /// to zero.
    pub fn measure_and_flush(&mut self) -> f32 {
        self.air.upper.flush(self.modes.cpu);
        self.modes.measure_and_flush()
    }

    /// Velocity and ω times displacement of a pair's A and B, in metres per second, with any
    /// rotation of the mode pattern undone.
    pub fn fixed_frame_motion(&self, resonator: &Resonator, pair: usize) -> [[f32; 2]; 2] {
        let turn =
            std::f64::consts::TAU * self.rotation() * f64::from(resonator.body.modes[pair].order);
        let ([a, b], (sin, cos)) = (self.modes.pair_motion(pair), (turn as f32).sin_cos());
        [
            [0, 1].map(|part| a[part] * cos - b[part] * sin),
            [0, 1].map(|part| a[part] * sin + b[part] * cos),
        ]
    }

    /// Velocity and ω times displacement of a pair at the rim, `angle` turns round, in metres per second. Both
    /// are positive in the direction in which a stick there would push it.
    pub fn motion_under_stick(&self, resonator: &Resonator, pair: usize, angle: f32) -> [f32; 2] {
        let (mode, [a, b]) = (&resonator.body.modes[pair], self.modes.pair_motion(pair));
        let turns =
            f64::from(mode.order) * (f64::from(angle) - self.rotation() - mode.angle / 360.0);
        let (sin, cos) = ((std::f64::consts::TAU * turns) as f32).sin_cos();
        [0, 1].map(|part| -(a[part] * cos + b[part] * sin))
    }

    /// The amplitude of a pair, in metres per second.
    pub fn pair_amplitude(&self, pair: usize) -> f32 {
        let motion = self.modes.pair_motion(pair);
        motion.as_flattened().iter().map(|part| part * part).sum::<f32>().sqrt()
    }

    /// The angle in turns of the radial node of `pair` that is closest to `near`.
    pub fn nearest_node(&self, resonator: &Resonator, pair: usize, near: f32) -> f32 {
        self.modes.nearest_node(pair, &resonator.body.modes[pair], self.rotation() as f32, near)
    }
}

/// The stick.
impl Bowl {
    /// Places a stick at the wall, `angle` turns round and moving inwards at `velocity` metres per
    /// second. `wall_shapes` gives each pair's radial and tangential amplitude at the stick's
    /// height, relative to the rim's. See [`Bowl::travel`] for `touch`.
    pub fn land(
        &mut self,
        resonator: &Resonator,
        angle: f32,
        wall_shapes: impl Fn(usize, &Mode) -> [f64; 2],
        touch: f32,
        velocity: f32,
    ) {
        self.lift();
        self.contact.land(angle, velocity);
        self.modes.set_wall_shapes(resonator, wall_shapes);
        (self.touch, self.contact_is_current) = (touch, false);
        self.couple(resonator, false, 0);
        if velocity > 0.0 {
            self.backend.couple_residual(resonator, &self.modes);
        }
        if self.has_radial_coupling() {
            self.contact.align_with(self.modes.rim());
        }
    }

    /// Connects the stick that has just landed to the modes above the last listed one.
    pub fn strike_air(&mut self, strike: AirStrike, microphones: &Microphones) {
        self.air.upper.strike(self.modes.cpu, strike, microphones.angles);
    }

    /// Sets how much of its scrape the stick makes, from 0 to 1.
    pub fn set_scraping(&mut self, share: f32) {
        self.air.scrape.set_contact(share);
    }

    pub fn lift(&mut self) {
        self.contact.lift();
        self.air.upper.release();
        self.air.scrape.clear();
        self.contact_is_current = false;
    }

    /// See [`Engine::has_radial_coupling`].
    pub fn has_radial_coupling(&self) -> bool {
        self.backend.has_radial_coupling()
    }

    /// Sets the targets for F_N in newtons and V_T in metres per second. Smoothing towards them
    /// starts at the next sample.
    pub fn press(&mut self, force: f32, speed: f32) {
        self.contact.press(force, speed);
    }

    /// [`Bowl::press`] without smoothing.
    pub fn press_at_once(&mut self, force: f32, speed: f32) {
        self.contact.press(force, speed);
        self.contact.end_glide();
    }

    /// Sets the stick and the surface, and prepares the next `samples` of travel round the rim.
    ///
    /// `touch` scales the radial coupling between stick and wall: 1 is outside the rim, -1 inside,
    /// and values between let a stick meet or leave a ringing bowl without a knock.
    pub fn travel(
        &mut self,
        resonator: &Resonator,
        stick: &Stick,
        touch: f32,
        surface: &Surface,
        samples: usize,
    ) {
        self.contact_is_current &= (&self.stick, self.touch) == (stick, touch);
        (self.stick, self.touch) = (*stick, touch);
        self.contact.set_path(stick, resonator.circumference(), surface);
        self.continue_travel(resonator, samples);
    }

    /// A cheaper [`Bowl::travel`] that keeps the stick, touch and surface of the last call.
    #[inline]
    pub fn continue_travel(&mut self, resonator: &Resonator, samples: usize) {
        let is_current = std::mem::replace(&mut self.contact_is_current, true);
        if !is_current {
            // Against a wall that is radially rigid, the stick takes on the wall's mobility.
            let added_mobility = if self.has_radial_coupling() { 0.0 } else { self.mobility };
            self.contact.set_stick(&self.stick, self.mobility, added_mobility);
        }
        self.backend.rotate(self.contact.travel(samples));
        self.couple(resonator, is_current, samples);
    }

    /// Ramps the mode shapes to the stick's angle over `samples`. Unless the contact `is_current` and
    /// stays so, this also gives it the wall's mobility.
    #[inline]
    fn couple(&mut self, resonator: &Resonator, is_current: bool, samples: usize) {
        if !is_current {
            self.wall_mobility = self.modes.update_coupling(resonator);
        }
        let (angle, touch) = ((self.contact.angle() - self.rotation()) as f32, self.touch);
        self.modes.glide_shapes(resonator, angle, touch, samples);
        if !is_current || !self.backend.has_steady_admittance() {
            let [radial, tangential] = self.wall_mobility;
            let tangential = self.backend.admittance(&self.modes, tangential);
            self.contact.set_wall_mobility(radial * touch * touch, tangential);
        }
    }

    /// Stops a stick that has been thrown more than `gap` metres from the wall, as a hand would.
    pub fn tether(&mut self, gap: f32) {
        self.contact.tether(gap);
    }

    /// Drives `pair` with a sinusoidal force at `frequency` hertz until the next call. Its
    /// tangential motion at the stick grows by `growth` m/s a second, and its radial motion there
    /// decays at `calming` per second.
    pub fn push(&mut self, pair: usize, frequency: f32, growth: f32, calming: f32) {
        match self.modes.push_phasors(pair, growth, calming, self.period) {
            Some([across, along]) => {
                self.contact.push(across, along, TAU * frequency * self.period)
            }
            None => self.contact.stop_push(),
        }
    }

    pub fn stop_push(&mut self) {
        self.contact.stop_push();
    }

    /// The stick's place on the rim, in turns.
    pub fn stick_angle(&self) -> f64 {
        self.contact.angle()
    }

    /// The peak normal force in newtons, and the number of samples out of contact, since the last
    /// call.
    pub fn take_force_stats(&mut self) -> (f32, f32) {
        self.contact.take_force_stats()
    }
}
