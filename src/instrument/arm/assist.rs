//! The assistance that makes a rub speak in time and stay on its note. Swell at its top turns it off.

use super::fitted::Fitted;
use super::intent::Intent;
use super::rub;
use super::swell::{self, Swell};
use crate::engine::Bowl;
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;
use crate::panics::Bounded;

/// The rate per second at which a landing stick damps the part of the sung pair that beats against it.
const LANDING_DAMPING: f32 = 30.0;
/// The mechanical resistance along the rim that an ordinary rub overcomes, in N s/m.
const RESISTANCE: f32 = 0.25;
/// The decay rate, per second, with which fingers keep pairs below the sung one from taking over.
const LOWER_MUTING: f32 = 8.0;
/// The same for the pairs above it while the mod wheel plays the dynamics.
const DIMINUENDO_MUTING: f32 = 4.0;

pub(super) fn is_assisted(zone: &Zone) -> bool {
    zone.values[Param::Swell] < Param::Swell.spec().range.bounds().1
}

/// The most that a rubbed sung pair may lose per second, and what the pairs below it lose besides.
/// With these, Decay shapes the ring without deciding whether the bowl can sing.
pub(super) fn losses(zone: &Zone, intent: &Intent) -> Option<(f32, f32)> {
    let sung = &zone.sung;
    let is_upper = zone.aids.leverage > 1.0;
    (is_upper || is_assisted(zone)).then(|| {
        let supplied = 0.5 * RESISTANCE * rub::friction_scale(zone, intent) * zone.aids.leverage;
        (supplied * sung.tangential.powi(2) / sung.mass, if is_upper { LOWER_MUTING } else { 0.0 })
    })
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Assist {
    pub swell: Swell,
    /// The seconds of assistance since the stick landed.
    pub elapsed: f32,
    /// A decay rate per second for the pairs above the sung one, in steps of a quarter.
    pub upper_muting: f32,
}

impl Assist {
    /// Assists a stick with this `give` and `touch` for `step` seconds. Returns whether it pushes the
    /// bowl.
    pub fn advance(
        &mut self,
        bowl: &mut Bowl,
        zone: &Zone,
        intent: &Intent,
        fitted: &Fitted,
        [give, touch]: [f32; 2],
        step: f32,
    ) -> bool {
        let sung = &zone.sung;
        // Past the amplitude that throws the stick off, pushing on would only rattle.
        let most = if bowl.has_radial_coupling() { fitted.chatter_amplitude } else { f32::MAX };
        let goal = rub::steady_amplitude(zone, intent, give).min(most) * (1.0 - intent.hand);
        let amplitude = bowl.pair_amplitude(sung.pair);
        self.elapsed += step;
        // A strike's own partials ring on until the swell is over.
        if self.elapsed >= 1.0 + zone.values[Param::Swell] {
            let others = (bowl.measure_and_flush() / amplitude.max(1e-6)).powi(2) - 1.0;
            self.upper_muting = upper_muting(zone, intent, fitted, give, others);
        }
        let swelling = self.swell.growth(intent.swell, goal, amplitude, step);
        let is_wanted = |&growth: &f32| {
            intent.is_blown || intent.follows_wheel || intent.is_led && growth > 0.0
        };
        let growth = swelling.or(swell::correction(goal, amplitude).filter(is_wanted));
        let pushes = growth.is_some() || touch < 1.0;
        if pushes {
            // Once landed, the stick holds the pattern itself.
            let damping = LANDING_DAMPING * (1.0 - touch);
            bowl.push(sung.pair, sung.centre * intent.pitch, growth.unwrap_or(0.0), damping);
        }
        pushes
    }
}

/// A stick that gives does not damp the upper pairs, so strong friction can make one of them sing in
/// place of the key's. This decay rate holds them well under the sung pair. `others` is their energy
/// over that pair's.
fn upper_muting(zone: &Zone, intent: &Intent, fitted: &Fitted, give: f32, others: f32) -> f32 {
    let friction = zone.stick.mu_static * intent.force * zone.aids.leverage * fitted.friction_scale;
    // About twice as fast as that friction can make (3,0) grow.
    let most = give * 0.06 * zone.stick.fall * friction / zone.sung.mass;
    let for_friction = most * (5.0 * (others - 0.04)).bounded(0.0, 1.0);
    // They also ring on from a loud passage, and would stand out once the wheel has turned the note down.
    let for_wheel = if intent.follows_wheel {
        DIMINUENDO_MUTING * (10.0 * (others - 0.02)).bounded(0.0, 1.0)
    } else {
        0.0
    };
    f32::from((4.0 * for_friction.max(for_wheel)) as u8) / 4.0
}
