//! A striking tip that stiffens as it is pressed: F = K δ^p (1 + λ dδ/dt), after Hunt and Crossley (1975).
//!
//! The solver has a linear spring and damper. For a tip, their coefficients are set again before each sample
//! from the depth δ.

use std::f32::consts::PI;

use fearless_simd::prelude::*;

use crate::engine::lanes::Lanes;

/// The least damping, as a multiple of K_c h. A collision of only a few samples can gain energy
/// from its timing, and this removes it.
pub(super) const MIN_DAMPING: f32 = 0.1;

/// How a material stiffens. The values are the usual ones for such materials, and none was measured on a bowl.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tip {
    /// p, which is 1.5, 2 or 2.5.
    pub power: f32,
    /// λ, in seconds per metre.
    pub loss: f32,
    /// The velocity in metres per second at which it is pressed as deep as its stick's linear spring would be.
    pub firm: f32,
}

impl Tip {
    /// A firm stroke, in metres per second.
    pub const FIRM: f32 = 1.6;

    pub const fn new(power: f32, loss: f32) -> Self {
        Self { power, loss, firm: Self::FIRM }
    }

    /// The time in contact at `velocity`, over that of a firm stroke.
    pub fn slowness(&self, velocity: f32) -> f32 {
        (velocity / self.firm).max(1e-3).powf((1.0 - self.power) / (1.0 + self.power))
    }

    /// About how many seconds a stick of this `mass` and `stiffness` stays in contact at `velocity`.
    pub fn contact_time(&self, mass: f32, stiffness: f32, velocity: f32) -> f32 {
        0.92 * PI * (mass / stiffness).sqrt() * self.slowness(velocity)
    }

    /// The longest contact that still rings a mode well, in that mode's periods. A little past it the
    /// spectrum of the force has its first zero.
    pub fn longest_contact(&self) -> f32 {
        0.8 + 0.4 * self.power
    }
}

/// A tip's coefficients, for one contact when `T` is `f32`, or for one contact a lane.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct TipCoefficients<T> {
    /// p, or 0 for a linear spring.
    pub power: T,
    /// One over the depth of a firm stroke, in metres.
    pub per_depth: T,
    /// Force over depth there, and its limit at this sample rate, in newtons per metre.
    pub stiffness: T,
    pub stiffest: T,
    pub loss: T,
    /// Of the stick and the wall together.
    pub mobility: T,
}

impl<T> TipCoefficients<T> {
    #[inline(always)]
    pub fn fields(&mut self) -> [&mut T; 6] {
        let Self { power, per_depth, stiffness, stiffest, loss, mobility } = self;
        [power, per_depth, stiffness, stiffest, loss, mobility]
    }
}

impl TipCoefficients<f32> {
    /// For a stick of this `mass` and linear `stiffness`. `stiffest` is the limit on a linear spring.
    pub fn new(tip: Tip, mass: f32, stiffness: f32, stiffest: f32) -> Self {
        Self {
            power: tip.power,
            per_depth: (stiffness / mass).sqrt() / tip.firm,
            // With this it stores as much energy at that depth as the linear spring.
            stiffness: stiffness * 0.5 * (tip.power + 1.0),
            stiffest,
            loss: tip.loss,
            mobility: 0.0,
        }
    }
}

impl TipCoefficients<Lanes> {
    /// The solver's `spring` and `damper` for register `part` at this `depth`, for a sample `period`. A lane
    /// with no tip keeps its `linear` ones.
    #[inline(always)]
    pub fn at_depth<S: Simd, V: SimdFloat<S, Element = f32>>(
        &self,
        part: usize,
        depth: V,
        period: V,
        linear: [V; 2],
    ) -> [V; 2] {
        let simd = depth.token();
        let (zero, power) = (V::splat(simd, 0.0), self.power.chunk::<S, V>(simd, part));
        let share = depth.max(zero) * self.per_depth.chunk::<S, V>(simd, part);
        let root = share.sqrt();
        let rise = power
            .simd_gt(zero + 2.25)
            .select(share * root, power.simd_gt(zero + 1.75).select(share, root));
        let stiffness = (rise * self.stiffness.chunk::<S, V>(simd, part))
            .min(self.stiffest.chunk::<S, V>(simd, part));
        let damping =
            stiffness * (depth * self.loss.chunk::<S, V>(simd, part)).max(period * MIN_DAMPING);
        let implicit_factor =
            (zero + 1.0) / damping.mul_add(self.mobility.chunk::<S, V>(simd, part), zero + 1.0);
        let has_tip = power.simd_gt(zero);
        [
            has_tip.select(stiffness * implicit_factor, linear[0]),
            has_tip.select(damping * implicit_factor * 0.5, linear[1]),
        ]
    }
}
