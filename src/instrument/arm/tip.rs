//! Scaling the rubbing stick to the bowl, so that every key of every body plays alike.

use std::f32::consts::TAU;

use super::intent::Intent;
use super::rub::{self, SLOWEST};
use crate::engine::Stick;
use crate::instrument::parameters::Keys;
use crate::instrument::patches::Zone;
use crate::instrument::reference::BOWL_2;
use crate::panics::Bounded;

/// A stick that gives rubs with only its soft tip, whose own resonance lies well under (3,0).
struct Tip {
    /// Its shares of the stick's mass and damping.
    mass: f32,
    damping: f32,
    /// The stiffness of its contact patch on Bowl 2, in N/m.
    stiffness: f32,
    /// The rate at which the hand damps its resonance, over the sung pair's ω.
    drag: f32,
    /// How far it stretches before it slips, over the stick's travel in a radian of the sung pair.
    stretch: f32,
}

const TIP: Tip = Tip { mass: 0.176, damping: 0.007, stiffness: 2.55e4, drag: 0.14, stretch: 0.35 };

/// How much larger a rigid rubbing stick must be on a low bowl. A light one cannot turn the pattern
/// without pulling the pitch. In tune with the keys, no body may pull it more than Bowl 2 does.
fn rigid_size(zone: &Zone, pitch: f32) -> f32 {
    const REFERENCE: f32 = BOWL_2.frequency * BOWL_2.frequency / BOWL_2.mass as f32;
    let sung = &zone.sung;
    let for_tuning = if zone.values.is(Keys::Measured) {
        0.0
    } else {
        REFERENCE * sung.mass / (sung.centre * sung.centre)
    };
    (for_tuning.max(1.0) / (pitch * pitch)).max(1.0)
}

/// `stick` as it must be to rub this bowl. With `give` at 0 it is rigid, and at 1 it is its tip.
pub(super) fn rubbing_stick(stick: Stick, zone: &Zone, intent: &Intent, give: f32) -> Stick {
    let (sung, pitch) = (&zone.sung, intent.pitch);
    let mut rigid = stick.scaled(pitch, rigid_size(zone, pitch));
    let friction_scale = rub::friction_scale(zone, intent);
    rigid.mu_static *= friction_scale;
    rigid.mu_dynamic *= friction_scale;
    if give == 0.0 {
        return rigid;
    }
    // At this size the tip holds the pattern as firmly on any body and key, so their pulses are as
    // deep. On a low or fast bowl it is firmer still, or it would pull the pitch.
    let pitch_ratio = sung.pitch_ratio(pitch);
    let split = 1.0 - 0.5 * rub::narrowing(zone, intent);
    let load = (rub::pattern_speed(zone, intent, split) / BOWL_2.pattern_speed).bounded(0.75, 4.0);
    let in_tune = 0.42 * rub::travel_ratio(zone, intent).powi(2) / pitch_ratio;
    let size = sung.mass_ratio() * load.max(in_tune) * zone.aids.leverage.sqrt() / pitch_ratio;
    let tip = Stick {
        mass: stick.mass * TIP.mass,
        stiffness: stick.stiffness * TIP.stiffness / (stick.stiffness + TIP.stiffness),
        // Friction would start the upper modes of a low bowl singing, unless they are damped more.
        damping: stick.damping * TIP.damping / pitch_ratio,
        ..stick
    }
    .scaled(pitch_ratio, size);
    let in_series = |hard: f32, soft: f32| hard * soft / (soft + give * (hard - soft));
    let (omega, speed) = (TAU * sung.centre * pitch, intent.speed.abs().max(SLOWEST));
    let friction = (rigid.mu_static * rub::force(zone, intent) * zone.aids.leverage).max(1e-3);
    // The tip's spring pulls the pitch sharp in proportion to its stretch and its strength.
    let strength = friction / (zone.aids.leverage * sung.mass * sung.centre * pitch * speed);
    let stretch = TIP.stretch * (0.5 / strength).min(1.0).powi(3);
    Stick {
        mass: rigid.mass + give * (tip.mass - rigid.mass),
        stiffness: in_series(rigid.stiffness, tip.stiffness),
        damping: in_series(rigid.damping, tip.damping),
        // Under a heavy load, more drag would take more than friction supplies.
        drag: give * TIP.drag * omega / load.max(1.0).powi(2),
        give: give * stretch * speed / (omega * friction),
        ..rigid
    }
}
