//! One sample of the contact: a one-sided spring and damper, and friction that can stick.

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;

use crate::engine::lanes::exp2;

/// Declares [`Solver`] with the two conversions that must name each of its fields.
macro_rules! solver {
    (moving { $($(#[$a:meta])* $moving:ident,)* } fixed { $($(#[$b:meta])* $fixed:ident,)* } shared { $($(#[$c:meta])* $shared:ident,)* } results { $($(#[$d:meta])* $result:ident,)* }) => {
        /// One stick's state when `T` is a number, or one stick a lane when it is a vector.
        /// Radial values count towards the wall as positive.
        #[derive(Debug, Clone, Copy, Default)]
        pub(super) struct Solver<T> {
            $($(#[$a])* pub $moving: T,)*
            $($(#[$b])* pub $fixed: T,)*
            $($(#[$c])* pub $shared: T,)*
            $($(#[$d])* pub $result: T,)*
        }

        impl<T: Copy> Solver<T> {
            #[inline(always)]
            pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Solver<U> {
                Solver { $($moving: convert(&self.$moving),)* $($fixed: convert(&self.$fixed),)* $($shared: convert(&self.$shared),)* $($result: convert(&self.$result),)* }
            }
        }

        impl<T: std::ops::IndexMut<usize, Output = f32>> Solver<T> {
            #[inline(always)]
            pub fn fill_lane(&mut self, lane: usize, from: &Solver<f32>) {
                $(self.$moving[lane] = from.$moving;)*
                $(self.$fixed[lane] = from.$fixed;)*
            }

            /// Copies back the fields that [`Solver::step`] changes.
            #[inline(always)]
            pub fn read_lane(&self, lane: usize, into: &mut Solver<f32>) {
                $(into.$moving = self.$moving[lane];)*
            }
        }
    };
}

solver! {
    moving {
        /// Of the stick, in metres.
        position,
        /// Of the stick, in metres per second.
        velocity,
        /// F_N in newtons, gliding to `wanted_force`.
        force,
        /// V_T in metres per second, gliding to `wanted_speed`.
        speed,
        /// The largest normal force since this was cleared.
        peak,
        /// Samples with no normal force since this was cleared.
        airborne,
        /// The friction force of the last sample, in newtons. A stick that gives remembers it.
        friction,
    }
    fixed {
        wanted_force,
        wanted_speed,
        /// h / m_p.
        lightness,
        /// What the hand's drag leaves of the stick's velocity in a sample.
        coasting,
        stiffness,
        damping,
        /// 1 / (1 + C_c Y_r), which makes the damper implicit.
        relief,
        /// 1 / (1 + k_t h Y): how much of the friction force the stick's own spring keeps from one
        /// sample to the next. It is 0 for a stick that does not give along the rim.
        keep,
        /// (1 - keep) / Y: the force that 1 m/s of sliding adds in a sample.
        grab,
        /// μ_s (1 - keep).
        mu_rigid,
        mu_static,
        mu_dynamic,
        /// C of eq. 14, in seconds per metre.
        fall,
    }
    shared {
        /// The share of the way that force and speed glide in a sample.
        glide,
        /// The sample period h, in seconds.
        period,
    }
    results {
        /// The normal force of the last sample, in newtons.
        normal,
    }
}

/// The rim's motion at the contact point, summed over the modes.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Rim<V> {
    pub displacement: V,
    pub radial: V,
    pub tangential: V,
}

impl<V> Solver<V> {
    /// Solves one sample, leaving the forces on the rim in `normal` and `friction`.
    /// `grip` multiplies both friction coefficients.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, rim: Rim<V>, grip: V, hyperbolic: bool)
    where
        V: SimdFloat<S, Element = f32>,
    {
        let zero = V::splat(rim.radial.token(), 0.0);
        self.force = (self.wanted_force - self.force).mul_add(self.glide, self.force);
        self.speed = (self.wanted_speed - self.speed).mul_add(self.glide, self.speed);

        // Inácio eq. 11 and 12.
        let pushed = self.force.mul_add(self.lightness, self.velocity * self.coasting);
        let depth = self.position - rim.displacement;
        let pressure =
            self.stiffness.mul_add(depth, self.damping * (pushed - rim.radial)) * self.relief;
        self.normal = depth.simd_gt(zero).select(pressure.max(zero), zero);
        self.velocity = pushed - self.normal * self.lightness;
        self.position = self.velocity.mul_add(self.period, self.position);

        // A rigid stick holds if the force that cancels the sliding is within μ_s N, and a sprung one
        // while its spring is within μ N. Otherwise it slides under eq. 14, or Serafin's eq. 3.
        // The floor keeps the exponential clear of denormals.
        let slip = self.speed - rim.tangential;
        let falling = if hyperbolic {
            (slip.abs() * self.fall + 1.0).recip()
        } else {
            exp2((slip.abs() * (self.fall * -LOG2_E)).max(V::splat(zero.token(), -40.0)))
        };
        let mu = (self.mu_static - self.mu_dynamic).mul_add(falling, self.mu_dynamic);
        let (holding, load) =
            (slip.mul_add(self.grab, self.keep * self.friction), self.normal * grip);
        let sticks = holding.abs().simd_le(mu.mul_add(self.keep, self.mu_rigid) * load);
        self.friction = sticks.select(holding, mu * load.copysign(holding));

        self.peak = self.peak.max(self.normal);
        self.airborne += self.normal.simd_gt(zero).select(zero, zero + 1.0);
    }
}
