//! One sample of the contact: a one-sided spring and damper, and friction that can stick.

use fearless_simd::prelude::*;

use crate::engine::lanes::{Lanes, exp2_parts};

/// Declares [`Solver`] with the conversions that must name each of its fields.
macro_rules! solver {
    (moving { $($(#[$a:meta])* $moving:ident,)* } fixed { $($(#[$b:meta])* $fixed:ident,)* }) => {
        /// One stick's state when `T` is a number, or one stick a lane. Radial values count towards
        /// the wall as positive.
        #[derive(Debug, Clone, Copy, Default)]
        pub(super) struct Solver<T> {
            $($(#[$a])* pub $moving: T,)*
            $($(#[$b])* pub $fixed: T,)*
        }

        impl Solver<Lanes> {
            #[inline(always)]
            pub fn fill_moving(&mut self, lane: usize, from: &Solver<f32>) {
                $(self.$moving.0[lane] = from.$moving;)*
            }

            #[inline(always)]
            pub fn fill_fixed(&mut self, lane: usize, from: &Solver<f32>) {
                $(self.$fixed.0[lane] = from.$fixed;)*
            }

            /// Copies back the fields that [`Solver::step`] changes.
            #[inline(always)]
            pub fn read_lane(&self, lane: usize, into: &mut Solver<f32>) {
                $(into.$moving = self.$moving.0[lane];)*
            }

            #[inline(always)]
            pub fn load<S: Simd, V: SimdFloat<S, Element = f32>>(&self, simd: S, part: usize) -> Solver<V> {
                Solver { $($moving: self.$moving.piece(simd, part),)* $($fixed: self.$fixed.piece(simd, part),)* }
            }

            #[inline(always)]
            pub fn store<S: Simd, V: SimdFloat<S, Element = f32>>(&mut self, part: usize, from: &Solver<V>) {
                $(self.$moving.set_piece(part, from.$moving);)*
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
        /// K_c and half of C_c, each over 1 + C_c Y_r, which makes the damper implicit.
        spring,
        damper,
        /// 1 / (1 + k_t h Y): how much of the friction force the stick's own spring keeps from one
        /// sample to the next. It is 0 for a stick that does not give along the rim.
        keep,
        /// (1 - keep) / Y: the force that 1 m/s of sliding adds in a sample.
        grab,
        /// μ_∞, and how far μ_s is above it.
        mu_dynamic,
        mu_excess,
        /// The share of the normal force up to which the stick holds: keep μ + (1 - keep) μ_s.
        /// It is given in the same two parts.
        hold_dynamic,
        hold_excess,
        /// C of eq. 14 in seconds per metre, times log₂ e unless friction falls hyperbolically.
        fall,
        /// The share of the way that force and speed glide in a sample.
        glide,
        /// The sample period h, in seconds.
        period,
    }
}

/// The rim's motion at the contact point, summed over the modes. Both velocities are doubled, as
/// the modes give them.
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

impl<V> Solver<V> {
    /// Solves one sample. Returns the normal force, and leaves the other in `friction`.
    /// `grip` multiplies both friction coefficients.
    ///
    /// The next sample waits for this one, so terms are grouped to need the rim's motion late.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, rim: Rim<V>, grip: V, hyperbolic: bool) -> V
    where
        V: SimdFloat<S, Element = f32>,
    {
        let zero = V::splat(rim.radial.token(), 0.0);
        let one = V::splat(zero.token(), 1.0);
        self.force = (self.wanted_force - self.force).mul_add(self.glide, self.force);
        self.speed = (self.wanted_speed - self.speed).mul_add(self.glide, self.speed);

        // Inácio eq. 11 and 12.
        let pushed = self.force.mul_add(self.lightness, self.velocity * self.coasting);
        let depth = self.position - rim.displacement;
        let pressure = self.damper.mul_add(pushed + pushed - rim.radial, self.spring * depth);
        let normal = depth.simd_gt(zero).select(pressure.max(zero), zero);
        self.velocity = (-normal).mul_add(self.lightness, pushed);
        self.position = self.velocity.mul_add(self.period, self.position);

        // A rigid stick holds if the force that cancels the sliding is within μ_s N, and a sprung one
        // while its spring is within μ N. Otherwise it slides under eq. 14, or Serafin's eq. 3.
        // The floor keeps the exponential clear of denormals.
        let slip = rim.tangential.mul_add(one * -0.5, self.speed);
        let (fallen, load) = (slip.abs() * self.fall, normal * grip);
        let (falling, excess) = if hyperbolic {
            ((fallen + one).recip(), load)
        } else {
            let [fraction, whole] = exp2_parts(-fallen.min(one * 40.0));
            (fraction, whole * load)
        };
        let holding = slip.mul_add(self.grab, self.keep * self.friction);
        let limit = falling.mul_add(self.hold_excess * excess, self.hold_dynamic * load);
        let sliding = falling.mul_add(self.mu_excess * excess, self.mu_dynamic * load);
        self.friction = holding.abs().simd_le(limit).select(holding, sliding.copysign(holding));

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
