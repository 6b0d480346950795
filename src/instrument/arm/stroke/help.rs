//! The help that makes a rub speak in time and stay on its note, unless Swell is at its longest.

use super::Stroke;
use crate::engine::Bowl;
use crate::instrument::arm::fit::Fit;
use crate::instrument::arm::fitting::{self, easing};
use crate::instrument::arm::intent::Intent;
use crate::instrument::arm::swell;
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;

/// How quickly a landing or swelling stick calms the sung pair's motion against it, per second.
const CALMING: f32 = 30.0;
/// The mechanical resistance along the rim that an ordinary rub overcomes, in N s/m.
const RESISTANCE: f32 = 0.25;
/// The decay rate, per second, with which fingers keep pairs below the sung one from taking over.
const MUTING: f32 = 8.0;

pub(super) fn is_helped(zone: &Zone) -> bool {
    zone.values[Param::Swell] < Param::Swell.spec().range.bounds().1
}

impl Stroke {
    /// Returns whether it pushes the bowl.
    pub(super) fn help(
        &mut self,
        bowl: &mut Bowl,
        zone: &Zone,
        intent: &Intent,
        fit: &Fit,
        step: f32,
    ) -> bool {
        let sung = &zone.sung;
        // Past what the stick can bear, pushing on would only rattle.
        let bearable = if bowl.feels_the_wall() { fit.bearable } else { f32::MAX };
        let goal = fitting::settled(zone, intent, self.give).min(bearable) * (1.0 - intent.hand);
        let amplitude = bowl.pair_amplitude(sung.pair);
        self.helped += step;
        self.restrain(bowl, zone, intent, fit, amplitude);
        let swelling = self.swell.growth(intent.swell, goal, amplitude, step);
        let growth = swelling.or(swell::correction(goal, amplitude).filter(|_| intent.is_blown));
        let pushes = growth.is_some() || self.touch < 1.0;
        if pushes {
            // Once landed, the stick holds the pattern itself.
            let calming = CALMING * (1.0 - self.touch);
            bowl.push(sung.pair, sung.centre * intent.pitch, growth.unwrap_or(0.0), calming);
        }
        pushes
    }

    /// A stick that gives no longer kills the upper pairs, so strong friction can make one of them
    /// sing in place of the key's. This holds them well under the sung pair.
    fn restrain(&mut self, bowl: &mut Bowl, zone: &Zone, intent: &Intent, fit: &Fit, sung: f32) {
        // A strike's own partials ring on until the swell is over.
        if self.helped < 1.0 + zone.values[Param::Swell] {
            return;
        }
        let others = (bowl.measure_and_flush() / sung.max(1e-6)).powi(2) - 1.0;
        let friction = zone.stick.mu_static * intent.force * zone.sung.leverage * fit.easing;
        // About twice as fast as that friction can make (3,0) grow.
        let most = self.give * 0.06 * zone.stick.fall * friction / zone.sung.mass;
        self.grasp.muting =
            f32::from((4.0 * most * (5.0 * (others - 0.04)).clamp(0.0, 1.0)) as u8) / 4.0;
    }

    /// The most that the sung pair may lose per second, and what the pairs below it lose besides.
    /// With these, Decay shapes the ring without deciding whether the bowl can sing.
    pub fn losses(&self, zone: &Zone, intent: &Intent) -> (f32, f32) {
        let sung = &zone.sung;
        let upper = sung.leverage > 1.0;
        if !self.is_rubbing() || !(upper || is_helped(zone)) {
            return (f32::MAX, 0.0);
        }
        (
            0.5 * RESISTANCE * easing(zone, intent) * sung.leverage * sung.tangential.powi(2)
                / sung.mass,
            if upper { MUTING } else { 0.0 },
        )
    }
}
