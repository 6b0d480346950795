//! Putting a stick to a bowl, moving it round the rim, and taking it away.

use std::f32::consts::TAU;

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::bowl::{Bowl, glide};
use super::contact::{BUMPS, Contact, Extras};
use super::lanes::{LANES, cosine};
use super::resonator::Resonator;
use super::stick::Stick;
use crate::body::Mode;

/// Force and speed glide to new values with this time constant, in seconds.
const GLIDE_TIME: f32 = 0.008;
/// The spring is explicit, and stable while (contact frequency × h)² is under 4. Stiffness is
/// bounded to hold it at this.
const STIFFEST: f32 = 1.0;
/// A collision that lasts a few samples can gain energy from its timing. Damping of at least this
/// times K_c h takes that back.
const LEAST_DAMPING: f32 = 0.1;

impl Bowl {
    /// Stands a stick at the wall, `angle` turns round and moving in at `velocity` metres per
    /// second. `reach` gives each mode's radial and tangential motion under the stick, where the
    /// rim's are 1. See [`Bowl::travel`] for `touch`.
    pub fn land(
        &mut self,
        resonator: &Resonator,
        angle: f32,
        reach: impl Fn(&Mode) -> [f64; 2],
        touch: f32,
        velocity: f32,
    ) {
        self.lift();
        self.touching = true;
        self.angle = f64::from(angle).rem_euclid(1.0);
        for (pair, mode) in resonator.body.modes.iter().enumerate() {
            let shape = reach(mode);
            for (lanes, value) in self.blocks[2 * pair / LANES].reach.iter_mut().zip(shape) {
                lanes.0[2 * pair % LANES..][..2].fill(value as f32);
            }
        }
        self.aim(resonator, touch, 0);
        if velocity > 0.0 {
            self.guides.aim_feed(resonator, &self.blocks);
        }
        self.contact.position =
            if self.guides.in_use() { 0.0 } else { self.contact_displacement()[0] };
        self.contact.velocity = velocity;
    }

    pub fn lift(&mut self) {
        self.touching = false;
        self.pushed = false;
        self.extras = Extras::default();
        self.contact =
            Contact { period: self.period, glide: self.period / GLIDE_TIME, ..Contact::default() };
    }

    /// Sets F_N in newtons and V_T in metres per second, which glide from the very next sample.
    pub fn press(&mut self, force: f32, speed: f32) {
        (self.contact.wanted_force, self.contact.wanted_speed) = (force, speed);
    }

    /// Ends the glide that [`Bowl::press`] began.
    pub fn press_at_once(&mut self, force: f32, speed: f32) {
        self.press(force, speed);
        (self.contact.force, self.contact.speed) = (force, speed);
    }

    /// Sets up the stick's next `samples` of travel round the rim.
    ///
    /// `touch` scales the wall's motion as the stick feels it: 1 is outside the rim, -1 inside,
    /// and values between let a stick meet or leave a ringing bowl without a knock.
    /// `roughness` is the height of the rim's bumps as a share of the stick's squeeze under F_N.
    pub fn travel(
        &mut self,
        resonator: &Resonator,
        stick: &Stick,
        touch: f32,
        roughness: f32,
        samples: usize,
    ) {
        let (period, contact) = (self.period, &mut self.contact);
        for (value, wanted) in
            [(&mut contact.force, contact.wanted_force), (&mut contact.speed, contact.wanted_speed)]
        {
            // A glide to zero would otherwise end in denormal numbers.
            if (*value - wanted).abs() < 1e-6 {
                *value = wanted;
            }
        }
        // A waveguide's stick meets a wall that does not give, so it takes on the wall's lightness.
        let give = if self.guides.in_use() { self.mobility } else { 0.0 };
        contact.lightness = period / stick.mass + give;
        self.hyperbolic = stick.hyperbolic;
        let stiffness = stick.stiffness.min(
            STIFFEST / (period * (self.mobility.max(self.aimed_mobility) + contact.lightness)),
        );
        if stiffness != contact.stiffness && contact.stiffness > 0.0 {
            // Keep the spring's force through a change of stiffness.
            contact.position += contact.force * (stiffness.recip() - contact.stiffness.recip());
        }
        contact.stiffness = stiffness;
        contact.damping = stick.damping.max(LEAST_DAMPING * stiffness * period);
        (contact.mu_static, contact.mu_dynamic, contact.fall) =
            (stick.mu_static, stick.mu_dynamic, stick.fall);

        let turns_a_sample =
            if stick.travels { contact.speed * period / resonator.circumference() } else { 0.0 };
        // One lap is added to keep the place positive when the stick runs backwards.
        self.extras.bump =
            [(self.angle as f32 + 1.0) * BUMPS as f32, turns_a_sample * BUMPS as f32];
        self.extras.roughness = roughness * contact.force / stiffness;
        self.angle += f64::from(turns_a_sample) * samples as f64;
        self.guides.turn(f64::from(turns_a_sample) * samples as f64);
        if !(0.0..1.0).contains(&self.angle) {
            self.angle = self.angle.rem_euclid(1.0);
        }
        self.aim(resonator, touch, samples);
    }

    /// Glides the mode shapes (Inácio eq. 5 and 6) to the stick's angle.
    fn aim(&mut self, resonator: &Resonator, touch: f32, samples: usize) {
        let angle = (self.angle - self.guides.turned) as f32;
        let [across, along] = dispatch!(self.cpu.0, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for (block, modes) in self.blocks.iter_mut().zip(&resonator.blocks) {
                let turns = modes.order.get(simd).mul_sub(angle, modes.phase.get(simd));
                let weight = block.scale.get(simd) * block.band.get(simd);
                let radial = cosine(turns) * weight * block.reach[0].get(simd) * -touch;
                let tangential = cosine(turns + 0.25) * weight * block.reach[1].get(simd) * modes.tangential.get(simd);
                glide(&mut block.radial, &mut block.radial_step, radial, samples);
                glide(&mut block.tangential, &mut block.tangential_step, tangential, samples);
                sums = [radial.mul_add(radial, sums[0]), tangential.mul_add(tangential, sums[1])];
            }
            [sums[0].reduce_sum(), sums[1].reduce_sum()]
        });
        self.aimed_mobility = across;
        let contact = &mut self.contact;
        contact.relief = (1.0 + contact.damping * (across + contact.lightness)).recip();
        contact.grab =
            if self.guides.in_use() { self.guides.admittance(&self.blocks) } else { along }
                .max(1e-20)
                .recip();
    }

    /// Stops a stick that has been thrown more than `gap` metres from the wall, as a hand would.
    pub fn tether(&mut self, gap: f32) {
        if self.contact.position < -gap {
            self.contact.position = -gap;
            self.contact.velocity = self.contact.velocity.max(0.0);
        }
    }

    /// Pushes in time with `pair` until the next call. The part of it that moves along the rim at
    /// the stick grows by `growth` m/s a second, and the part that beats against the stick decays
    /// at `calming` per second.
    pub fn push(&mut self, pair: usize, frequency: f32, growth: f32, calming: f32) {
        let (block, [a, b]) = self.pair(pair);
        let project = |shape: &[f32; LANES]| {
            let phasor =
                [&block.v, &block.x].map(|state| shape[a] * state.0[a] + shape[b] * state.0[b]);
            (phasor, shape[a] * shape[a] + shape[b] * shape[b])
        };
        let (along, along_weight) = project(&block.tangential.0);
        let (across, across_weight) = project(&block.radial.0);
        if block.band.0[a] < 0.5 || along_weight < 1e-20 {
            return self.push_nothing();
        }
        let size = (along[0] * along[0] + along[1] * along[1]).sqrt();
        let phase = if size > 1e-12 { along.map(|part| part / size) } else { [1.0, 0.0] };
        let drive = 2.0 * growth * self.period / (block.scale.0[a] * along_weight.sqrt());
        let brake = -2.0 * calming * self.period / across_weight.max(1e-4 * along_weight);
        let (sin, cos) = (TAU * frequency * self.period).sin_cos();
        self.extras.along = phase.map(|part| part * drive);
        self.extras.across = across.map(|part| part * brake);
        self.extras.turn = [cos, sin];
        self.pushed = true;
    }

    pub fn push_nothing(&mut self) {
        self.pushed = false;
        (self.extras.along, self.extras.across) = Default::default();
    }

    /// Gives a waveguide the next samples of a strike's residual, in metres per second.
    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        self.guides.fed.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
    }

    /// The stick's place on the rim, in turns.
    pub fn stick_angle(&self) -> f64 {
        self.angle
    }

    /// The largest normal force in newtons, and the samples without one, since the last call.
    pub fn take_contact_record(&mut self) -> (f32, f32) {
        (std::mem::take(&mut self.contact.peak), std::mem::take(&mut self.contact.airborne))
    }
}
