//! The stick against the rim: a one-sided spring and damper, and friction that can stick.

use std::f32::consts::LOG2_E;

use fearless_simd::{SimdCvtFloat, prelude::*};

use super::lanes::exp2;

/// Bumps round a rough rim: 58 µm apart on Bowl 2.
pub(super) const BUMPS: u32 = 8192;

/// Declares [`Contact`] with the two conversions that must name each of its fields.
macro_rules! contact {
    (moving { $($(#[$a:meta])* $moving:ident,)* } fixed { $($(#[$b:meta])* $fixed:ident,)* } shared { $($(#[$c:meta])* $shared:ident,)* } results { $($(#[$d:meta])* $result:ident,)* }) => {
        /// One stick's state when `T` is a number, or one stick a lane when it is a vector.
        /// Radial values count towards the wall as positive.
        #[derive(Debug, Clone, Copy, Default)]
        pub(super) struct Contact<T> {
            $($(#[$a])* pub $moving: T,)*
            $($(#[$b])* pub $fixed: T,)*
            $($(#[$c])* pub $shared: T,)*
            $($(#[$d])* pub $result: T,)*
        }

        impl<T: Copy> Contact<T> {
            #[inline(always)]
            pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Contact<U> {
                Contact { $($moving: convert(&self.$moving),)* $($fixed: convert(&self.$fixed),)* $($shared: convert(&self.$shared),)* $($result: convert(&self.$result),)* }
            }
        }

        impl<T: std::ops::IndexMut<usize, Output = f32>> Contact<T> {
            #[inline(always)]
            pub fn fill_lane(&mut self, lane: usize, from: &Contact<f32>) {
                $(self.$moving[lane] = from.$moving;)*
                $(self.$fixed[lane] = from.$fixed;)*
            }

            /// Copies back the fields that [`Contact::step`] changes.
            #[inline(always)]
            pub fn read_lane(&self, lane: usize, into: &mut Contact<f32>) {
                $(into.$moving = self.$moving[lane];)*
            }
        }
    };
}

contact! {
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
    }
    fixed {
        wanted_force,
        wanted_speed,
        /// h / m_p.
        lightness,
        stiffness,
        damping,
        /// 1 / (1 + C_c Y_r), which makes the damper implicit.
        relief,
        /// 1 / Y: the force that changes the sliding speed by 1 m/s in a sample.
        grab,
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
        /// The friction force of the last sample, in newtons.
        friction,
    }
}

/// The rim's motion at the contact point, summed over the modes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rim<V> {
    pub displacement: V,
    pub radial: V,
    pub tangential: V,
}

impl<V> Contact<V> {
    /// Solves one sample, leaving the forces on the rim in `normal` and `friction`.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, rim: Rim<V>, hyperbolic: bool)
    where
        V: SimdFloat<S, Element = f32>,
    {
        let zero = V::splat(rim.radial.token(), 0.0);
        self.force = (self.wanted_force - self.force).mul_add(self.glide, self.force);
        self.speed = (self.wanted_speed - self.speed).mul_add(self.glide, self.speed);

        // Inácio eq. 11 and 12.
        let pushed = self.force.mul_add(self.lightness, self.velocity);
        let depth = self.position - rim.displacement;
        let pressure =
            self.stiffness.mul_add(depth, self.damping * (pushed - rim.radial)) * self.relief;
        self.normal = depth.simd_gt(zero).select(pressure.max(zero), zero);
        self.velocity = pushed - self.normal * self.lightness;
        self.position = self.velocity.mul_add(self.period, self.position);

        // The contact sticks if the force that cancels the sliding is within μ_s N. Otherwise it
        // slides under eq. 14, or Serafin's eq. 3. The floor keeps the exponential clear of denormals.
        let slip = self.speed - rim.tangential;
        let falling = if hyperbolic {
            (slip.abs() * self.fall + 1.0).recip()
        } else {
            exp2((slip.abs() * (self.fall * -LOG2_E)).max(V::splat(zero.token(), -40.0)))
        };
        let mu = (self.mu_static - self.mu_dynamic).mul_add(falling, self.mu_dynamic);
        let holding = slip * self.grab;
        let sticks = holding.abs().simd_le(self.mu_static * self.normal);
        self.friction = sticks.select(holding, mu * self.normal.copysign(slip));

        self.peak = self.peak.max(self.normal);
        self.airborne += self.normal.simd_gt(zero).select(zero, zero + 1.0);
    }
}

/// What acts at the contact besides the paper's forces. All of it is zero in the bare physics.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extras<T> {
    /// A sinusoidal push along the rim, as a phasor in newtons.
    pub along: [T; 2],
    /// The same across the rim.
    pub across: [T; 2],
    /// The cosine and sine of the angle that both phasors turn in a sample.
    pub turn: [T; 2],
    /// The stick's place on the rim, in bumps, and how far it moves in a sample.
    pub bump: [T; 2],
    /// The height of the tallest bump, in metres.
    pub roughness: T,
}

impl<T> Extras<T> {
    #[inline(always)]
    pub fn fields(&mut self) -> [&mut T; 9] {
        let Self { along: [a, b], across: [c, d], turn: [e, f], bump: [g, h], roughness } = self;
        [a, b, c, d, e, f, g, h, roughness]
    }

    /// The pushes across and along the rim for this sample.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self) -> [T; 2]
    where
        T: SimdFloat<S, Element = f32>,
    {
        let now = [self.across[0], self.along[0]];
        let [cos, sin] = self.turn;
        for [re, im] in [&mut self.across, &mut self.along] {
            (*re, *im) = (re.mul_sub(cos, *im * sin), im.mul_add(cos, *re * sin));
        }
        now
    }

    /// The height of the rim under the stick: a fixed profile, the same on every lap.
    #[inline(always)]
    pub fn surface<S: Simd>(&mut self) -> T
    where
        T: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<T::Bits>,
    {
        /// Adding this to a positive number leaves its nearest integer in the low bits.
        const ROUNDER: f32 = 8_388_608.0;
        let [place, stride] = &mut self.bump;
        let cell = (*place - 0.5) + ROUNDER;
        let within = *place - (cell - ROUNDER);
        *place += *stride;
        let mut heights = [cell; 2];
        for (next, height) in (0..).zip(&mut heights) {
            let mixed = ((cell.to_bits() + next) & (BUMPS - 1)) * 0x9e37_79b1;
            *height = T::float_from(((mixed ^ (mixed >> 15)) * 0x85eb_ca6b) >> 16);
        }
        let height = (heights[1] - heights[0]).mul_add(within, heights[0]);
        (height * (1.0 / 32768.0) - 1.0) * self.roughness
    }
}
