//! One sample of the contact: a one-sided spring and damper, and friction that can stick.

use fearless_simd::prelude::*;

use crate::engine::lanes::{Lanes, exp2_parts};

/// Declares [`Solver`] with the conversions that must name each of its fields.
macro_rules! solver {
    (state { $($(#[$a:meta])* $state:ident,)* } coefficients { $($(#[$b:meta])* $coefficients:ident,)* }) => {
        /// The state and coefficients of one contact when `T` is `f32`, or of one contact a lane.
        /// Radial values are positive towards the wall.
        #[derive(Debug, Clone, Copy, Default)]
        pub(super) struct Solver<T> {
            $($(#[$a])* pub $state: T,)*
            $($(#[$b])* pub $coefficients: T,)*
        }

        impl Solver<Lanes> {
            #[inline(always)]
            pub fn fill_state(&mut self, lane: usize, from: &Solver<f32>) {
                $(self.$state.0[lane] = from.$state;)*
            }

            #[inline(always)]
            pub fn fill_coefficients(&mut self, lane: usize, from: &Solver<f32>) {
                $(self.$coefficients.0[lane] = from.$coefficients;)*
            }

            /// Copies back the fields that [`Solver::step`] changes.
            #[inline(always)]
            pub fn read_lane(&self, lane: usize, into: &mut Solver<f32>) {
                $(into.$state = self.$state.0[lane];)*
            }

            #[inline(always)]
            pub fn load<S: Simd, V: SimdFloat<S, Element = f32>>(&self, simd: S, part: usize) -> Solver<V> {
                Solver { $($state: self.$state.chunk(simd, part),)* $($coefficients: self.$coefficients.chunk(simd, part),)* }
            }

            #[inline(always)]
            pub fn store<S: Simd, V: SimdFloat<S, Element = f32>>(&mut self, part: usize, from: &Solver<V>) {
                $(self.$state.set_chunk(part, from.$state);)*
            }
        }
    };
}

solver! {
    state {
        /// The stick's radial position, in metres.
        position,
        /// The stick's radial velocity, in metres per second.
        velocity,
        /// F_N in newtons, smoothed towards `target_force`.
        force,
        /// V_T in metres per second, smoothed towards `target_speed`.
        speed,
        /// The largest normal force since this was cleared.
        peak,
        /// Samples with no normal force since this was cleared.
        airborne,
        /// The friction force of the last sample in newtons, which is also the tangential spring's
        /// state.
        friction,
    }
    coefficients {
        target_force,
        target_speed,
        /// The stick's mobility, h / m_p.
        mobility,
        /// The factor on the stick's velocity in each sample, from the hand's drag.
        drag_factor,
        /// K_c and half of C_c, each over 1 + C_c Y_r, which makes the damper implicit.
        spring,
        damper,
        /// 1 / (1 + k_t h Y): how much of the friction force the stick's own spring keeps from one
        /// sample to the next. It is 0 for a stick that does not give along the rim.
        friction_memory,
        /// (1 - `friction_memory`) / Y: the force that 1 m/s of slip adds in a sample.
        slip_impedance,
        /// μ_∞, and how far μ_s is above it.
        mu_dynamic,
        mu_excess,
        /// The sticking limit over the normal force, split like μ into a constant and a falling
        /// part. It is k μ + (1 - k) μ_s, where k is `friction_memory`.
        sticking_dynamic,
        sticking_excess,
        /// C of eq. 14 in seconds per metre, times log₂ e unless friction falls hyperbolically.
        fall,
        /// 1 if friction falls hyperbolically, and 0 if exponentially.
        hyperbolic,
        /// The coefficient of the one-pole smoothers on force and speed.
        glide,
        /// The sample period h, in seconds.
        period,
    }
}

/// The rim's radial displacement and its radial and tangential velocity at the contact. Both
/// velocities are doubled, as the modal recurrence yields them.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::engine) struct Rim<V> {
    pub displacement: V,
    pub radial: V,
    pub tangential: V,
}

impl<V: Copy> Rim<V> {
    #[inline(always)]
    pub fn still(zero: V) -> Self {
        Self { displacement: zero, radial: zero, tangential: zero }
    }

    #[inline(always)]
    pub fn map<U>(self, convert: impl Fn(V) -> U) -> Rim<U> {
        Rim {
            displacement: convert(self.displacement),
            radial: convert(self.radial),
            tangential: convert(self.tangential),
        }
    }
}

/// The friction laws in use across a batch's lanes, so that only those are evaluated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum FrictionLaws {
    #[default]
    Exponential,
    Hyperbolic,
    /// Each lane follows its own [`Solver::hyperbolic`].
    Mixed,
}

impl<V> Solver<V> {
    /// Solves one sample. Returns the normal force, and leaves the friction force in `friction`.
    /// `grip` multiplies both friction coefficients.
    ///
    /// This is the critical path, so terms are grouped to use the rim's motion as late as possible.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, rim: Rim<V>, grip: V, laws: FrictionLaws) -> V
    where
        V: SimdFloat<S, Element = f32>,
    {
        let zero = V::splat(rim.radial.token(), 0.0);
        let one = V::splat(zero.token(), 1.0);
        self.force = (self.target_force - self.force).mul_add(self.glide, self.force);
        self.speed = (self.target_speed - self.speed).mul_add(self.glide, self.speed);

        // Inácio eq. 11 and 12.
        let free_velocity = self.force.mul_add(self.mobility, self.velocity * self.drag_factor);
        let depth = self.position - rim.displacement;
        let pressure =
            self.damper.mul_add(free_velocity + free_velocity - rim.radial, self.spring * depth);
        let normal = depth.simd_gt(zero).select(pressure.max(zero), zero);
        self.velocity = (-normal).mul_add(self.mobility, free_velocity);
        self.position = self.velocity.mul_add(self.period, self.position);

        // A rigid stick sticks if the force that cancels the slip is within μ_s N, and a compliant
        // one while its spring force is within μ N. Otherwise it slides under eq. 14, or Serafin's
        // eq. 3.
        let slip = rim.tangential.mul_add(one * -0.5, self.speed);
        let (scaled_slip, load) = (slip.abs() * self.fall, normal * grip);
        let (falloff, excess) = if laws == FrictionLaws::Hyperbolic {
            ((scaled_slip + one).recip(), load)
        } else {
            let [fraction, whole] = exp2_parts(-scaled_slip.min(one * 40.0));
            if laws == FrictionLaws::Mixed {
                let is_hyperbolic = self.hyperbolic.simd_gt(zero);
                (
                    is_hyperbolic.select((scaled_slip + one).recip(), fraction),
                    is_hyperbolic.select(load, whole * load),
                )
            } else {
                (fraction, whole * load)
            }
        };
        let sticking = slip.mul_add(self.slip_impedance, self.friction_memory * self.friction);
        let limit = falloff.mul_add(self.sticking_excess * excess, self.sticking_dynamic * load);
        let sliding = falloff.mul_add(self.mu_excess * excess, self.mu_dynamic * load);
        self.friction = sticking.abs().simd_le(limit).select(sticking, sliding.copysign(sticking));

        normal
    }

    /// Adds a sample's `normal` force to `peak` and `airborne`.
    #[inline(always)]
    pub fn record<S: Simd>(&mut self, normal: V)
    where
        V: SimdFloat<S, Element = f32>,
    {
        let zero = V::splat(normal.token(), 0.0);
        self.peak = self.peak.max(normal);
        self.airborne += normal.simd_le(zero).select(zero + 1.0, zero);
    }
}
