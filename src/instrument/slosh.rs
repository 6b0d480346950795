//! Water that moves: how strongly it sloshes, and what that does to its load on the wall.
//!
//! The surface tilts to and fro. The load goes as the fourth power of the depth (French, 1983), so the side that
//! rises adds more than the other loses, and the pitch dips twice in each swing.

use std::f32::consts::TAU;

use super::parameters::{Param, Values};
use super::smoother;

/// With Swirl at 100 %, the water climbs the wall by this share of its height. That is a tilt of about 25°.
const FULL_SWIRL: f32 = 0.4;
/// A sudden change of Water climbs the wall by this share of that change.
const POURING: f32 = 0.7;
/// Only a change that is quick beside a swing at about this many hertz sets the water sloshing.
const USUAL_RATE: f32 = 2.0;
/// The time constants with which sloshing builds and settles, in seconds. They are our estimates.
const BUILDING: f32 = 0.4;
const SETTLING: f32 = 1.5;
/// A smaller climb moves no partial by a twentieth of a cent.
const STILL: f32 = 0.004;
/// A hand holds the vessel tipped by this share of the swing, so that every other dip is the deeper.
const TIPPED: f32 = 0.2;
/// The swing grows and shrinks by this share, once in so many swings.
const UNSTEADY: f32 = 0.15;
const UNSTEADY_SWINGS: f32 = 6.7;

/// How far the water of a patch's bowls climbs their walls, as shares of the wall's height.
#[derive(Debug, Clone, Copy)]
pub(super) struct Agitation {
    swirled: f32,
    /// The complex amplitude of a resonator that is driven by changes of Water.
    poured: [f32; 2],
    depth: f32,
}

impl Agitation {
    /// As it is once these `values` have stood for a long time.
    pub fn steady(values: &Values) -> Self {
        Self {
            swirled: FULL_SWIRL * values.share(Param::Swirl),
            poured: [0.0; 2],
            depth: values.share(Param::Water),
        }
    }

    /// Follows `values` for `step` seconds.
    #[inline]
    pub fn advance(&mut self, values: &Values, step: f32) {
        let Self { swirled, depth, .. } = Self::steady(values);
        if swirled != self.swirled {
            let time = if swirled > self.swirled { BUILDING } else { SETTLING };
            self.swirled += (swirled - self.swirled) * smoother::coefficient(step, time);
            if (swirled - self.swirled).abs() < STILL {
                self.swirled = swirled;
            }
        }
        if depth != self.depth || self.poured != [0.0; 2] {
            let added = POURING * (depth - std::mem::replace(&mut self.depth, depth));
            let ((sin, cos), [real, imaginary]) =
                ((TAU * USUAL_RATE * step).sin_cos(), self.poured);
            let kept = 1.0 - smoother::coefficient(step, SETTLING);
            self.poured = [
                kept * (real * cos - imaginary * sin) + added,
                kept * (real * sin + imaginary * cos),
            ];
            if added == 0.0 && real.hypot(imaginary) < STILL {
                self.poured = [0.0; 2];
            }
        }
    }

    /// The climb from Swirl, and that from pouring.
    #[inline]
    pub fn climbs(&self) -> [f32; 2] {
        let [real, imaginary] = self.poured;
        [self.swirled, if self.poured == [0.0; 2] { 0.0 } else { real.hypot(imaginary) }]
    }
}

/// The swing of the water in one bowl.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slosh {
    swings: f32,
}

impl Slosh {
    /// Moves on by `step` seconds, in a vessel of this `radius` in metres that is filled to a `depth` from 0 to 1.
    /// Returns the factor on the water's load.
    pub fn advance(&mut self, climb: f32, radius: f32, depth: f32, step: f32) -> f32 {
        self.swings = (self.swings + step * rate(radius, depth)) % (10.0 * UNSTEADY_SWINGS);
        let strength = 1.0 + UNSTEADY * (TAU * self.swings / UNSTEADY_SWINGS).sin();
        load_factor(climb * strength * (TIPPED + (1.0 - TIPPED) * (TAU * self.swings).sin()), depth)
    }
}

/// The swings a second of water in an upright cylinder that is as high as its `radius`: √(g k tanh kh) / 2π, with
/// k = 1.841 / R.
fn rate(radius: f32, depth: f32) -> f32 {
    (9.81 * 1.841 / radius * (1.841 * depth).tanh()).sqrt() / TAU
}

/// The mean round the rim of the fourth power of the water's height, over that of level water.
fn load_factor(climb: f32, depth: f32) -> f32 {
    /// The cosines of four angles that give the exact mean while the base stays covered.
    const AROUND: [f32; 4] = [0.923_88, 0.382_68, -0.382_68, -0.923_88];
    // There is too little water in a nearly empty vessel to climb far.
    let tilt = (climb.abs() / depth.max(1e-3)).min(2.0);
    AROUND.into_iter().map(|cos| (1.0 + tilt * cos).max(0.0).powi(4)).sum::<f32>() / 4.0
}

/// The mean factor on the water's load under a steady Swirl.
pub(super) fn mean_load_factor(values: &Values) -> f32 {
    let Agitation { swirled, depth, .. } = Agitation::steady(values);
    let rms = (TIPPED * TIPPED + 0.5 * (1.0 - TIPPED) * (1.0 - TIPPED)).sqrt();
    load_factor(swirled * rms, depth)
}
