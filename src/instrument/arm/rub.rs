//! The operating point of a rub: how loud it gets, and how much force and friction the bowl can take.
//!
//! The vibration pattern turns with the stick. Turning it takes a normal force that grows with the
//! amplitude, and that force is what throws a stick off the rim and what pulls the pitch.

use std::f32::consts::PI;

use super::intent::Intent;
use crate::body::{Kind, Mode};
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;
use crate::instrument::reference::BOWL_2;
use crate::panics::Bounded;

/// A slower stick is fitted as for this speed, in metres per second.
pub(super) const SLOWEST: f32 = 0.01;

/// The radians a second at which the stick must turn the pattern: its own travel, plus this share
/// of the sung pair's `split`.
pub(super) fn pattern_speed(zone: &Zone, intent: &Intent, split: f32) -> f32 {
    let sung = &zone.sung;
    let travel = 4.0 * PI * sung.order * intent.speed.abs() / (sung.rim * intent.lap_scale());
    split * sung.split + if zone.stick.travels { travel } else { 0.0 }
}

/// The pattern's speed from the stick's travel alone, as a ratio that is about 1 under Init.
pub(super) fn travel_ratio(zone: &Zone, intent: &Intent) -> f32 {
    2.0 * pattern_speed(zone, intent, 0.0) / BOWL_2.pattern_speed
}

/// How far the sung pair's A and B are drawn together under a stick that gives, from 0 to 1. The tone
/// wavers between the two as the stick goes round, and under a slow one it would stay out of tune.
pub(super) fn narrowing(zone: &Zone, intent: &Intent) -> f32 {
    1.0 - travel_ratio(zone, intent).min(1.0) * (zone.sung.pitch_ratio(intent.pitch) + 0.3).min(1.0)
}

/// The amplitude at which a rub becomes steady, in metres per second: where the rim outruns the
/// stick, and by more if the stick has `give`.
pub(super) fn steady_amplitude(zone: &Zone, intent: &Intent, give: f32) -> f32 {
    (1.05 + 0.25 * give) * intent.speed.abs() / zone.sung.tangential
}

/// The amplitude past which turning the pattern takes more than F_N, so that the stick is thrown off.
pub(super) fn chatter_amplitude(zone: &Zone, intent: &Intent) -> f32 {
    let (sung, speed) = (&zone.sung, pattern_speed(zone, intent, intent.pitch.min(1.0)));
    1.3 * intent.force * zone.aids.leverage / (sung.mass * speed).max(1e-9)
}

/// How much of its give a stick keeps, from 0 to 1. One that is held too lightly for its speed is no
/// longer pressed into its soft tip, and knocks with its whole mass.
pub(super) fn firmness(zone: &Zone, intent: &Intent) -> f32 {
    (1.4 * (margin(zone, intent) - 0.8)).bounded(0.0, 1.0).powi(2)
}

/// The force over the least that keeps a steady rub on the rim.
fn margin(zone: &Zone, intent: &Intent) -> f32 {
    chatter_amplitude(zone, intent) / steady_amplitude(zone, intent, 1.0).max(1e-6)
}

/// The newtons by which the force can fall before the stick begins to lose its [`firmness`] and knock.
pub(in crate::instrument) fn spare_force(zone: &Zone, intent: &Intent) -> f32 {
    intent.force * (1.0 - 1.4 / margin(zone, intent).max(1.4))
}

/// The force that is applied, in newtons. That of a stick that gives is lightened on a slow, low rub,
/// where it would otherwise bend the wall further than the tone does.
pub(super) fn force(zone: &Zone, intent: &Intent) -> f32 {
    let sung = &zone.sung;
    let most = 2.0 * sung.mass * sung.centre * intent.pitch * intent.speed.abs().max(SLOWEST)
        / sung.tangential;
    intent.force - zone.values.share(Param::Give) * (intent.force - most).max(0.0)
}

/// The factor on the friction coefficients. It is under 1 on a light body played low, because
/// friction that is strong beside the sung pair's mass times its frequency drags the pitch flat.
pub(super) fn friction_scale(zone: &Zone, intent: &Intent) -> f32 {
    /// That product for Bowl 2 on key 36, in kilogram hertz.
    const LIGHTEST: f32 = 18.0;
    /// The most friction that a stick with give may have, over that product and the stick's speed.
    const STRONGEST: f32 = 1.2;
    let impedance = zone.sung.mass * zone.sung.centre * intent.pitch;
    let rigid = (impedance / LIGHTEST).max(intent.pitch).min(1.0);
    let friction = (force(zone, intent) * zone.stick.mu_static).max(1e-3);
    let compliant = STRONGEST * impedance * intent.speed.abs().max(SLOWEST) / friction;
    rigid + zone.values.share(Param::Give) * (compliant.min(1.0) - rigid)
}

/// The factor on a rubbing stick's coupling to `mode`: see [`Mode::rub_coupling`].
///
/// A glass is so light that on low keys the harmonics of the friction shake its upper pairs nearly as
/// hard as the sung one. There, Stick Match couples the finger to them less.
#[expect(clippy::indexing_slicing, reason = "a zone's sung pair is one of its body's")]
pub(super) fn coupling(zone: &Zone, intent: &Intent, mode: &Mode) -> f64 {
    let (body, sung) = (zone.body(), &zone.body().modes[zone.sung.pair]);
    let is_at_risk = body.is_designed(Kind::Glass) && mode.centre() > sung.centre();
    let lowness = if is_at_risk { zone.sung.pitch_ratio(intent.pitch).min(1.0) } else { 1.0 };
    mode.rub_coupling(sung) * f64::from(lowness.powf(2.5 * zone.aids.stick_match))
}
