//! Fitting the stick and the rim to the bowl, so that every key of every body plays alike.

use std::f32::consts::{PI, TAU};

use super::intent::Intent;
use crate::engine::{Stick, Surface};
use crate::instrument::parameters::{Keys, Param};
use crate::instrument::patches::Zone;

/// Bowl 2's sung pair, in hertz and kilograms, and the radians a second at which Init turns its
/// pattern, its split included. All that follows was found on that bowl.
const BOWL_2_PITCH: f32 = 311.15;
const BOWL_2_MASS: f32 = 0.2815;
const BOWL_2_TURNING: f32 = 24.0;
/// A stick that gives rubs with only its tip: this share of its mass and of its damping, on a patch
/// of this stiffness in N/m. The tip's own resonance then lies well under (3,0).
const TIP_MASS: f32 = 0.176;
const TIP_DAMPING: f32 = 0.007;
const PATCH: f32 = 2.55e4;
/// How quickly the hand stills that resonance, over the sung pair's ω.
const DRAG: f32 = 0.14;
/// How far the tip stretches before it slips, over the stick's travel in a radian of the sung pair.
const STRETCH: f32 = 0.35;
/// The most friction that a sprung stick may have, over the sung pair's mass, its frequency and the
/// stick's speed. More would pull the pitch.
const STRONGEST: f32 = 1.2;
/// A slower stick is fitted as for this speed, in metres per second.
const SLOWEST: f32 = 0.01;
/// The length of the unevenness's coarse cells, in metres. They pass about four times a cycle.
const CELL: f32 = 1.9e-4;
/// Its height, patchiness and fineness: see [`Surface`].
const HEIGHT: f32 = 0.12;
const PATCHINESS: f32 = 0.17;
const FINENESS: f32 = 0.19;

/// The sung pair's pitch over Bowl 2's, on a bowl `pitch` times as high as the body.
fn register(zone: &Zone, pitch: f32) -> f32 {
    zone.sung.centre * pitch / BOWL_2_PITCH
}

/// How much larger a rigid rubbing stick must be on a low bowl. A light one cannot turn the pattern
/// without pulling the pitch. In tune with the keys, no body may pull it more than Bowl 2 does.
fn rubbing_size(zone: &Zone, pitch: f32) -> f32 {
    /// Bowl 2's frequency squared, over its modal mass.
    const BOWL_2: f32 = BOWL_2_PITCH * BOWL_2_PITCH / BOWL_2_MASS;
    let sung = &zone.sung;
    let for_tuning = if zone.values.is(Keys::Measured) {
        0.0
    } else {
        BOWL_2 * sung.mass / (sung.centre * sung.centre)
    };
    (for_tuning.max(1.0) / (pitch * pitch)).max(1.0)
}

/// The radians a second at which the stick must turn the pattern, against its split too.
fn turning(zone: &Zone, intent: &Intent, split: f32) -> f32 {
    let sung = &zone.sung;
    let travel = 4.0 * PI * sung.order * intent.speed.abs() / (sung.rim * intent.size);
    split * sung.split + if zone.stick.travels { travel } else { 0.0 }
}

/// How far the sung pair's A and B are drawn together under a stick that gives. The tone wavers
/// between the two as the stick goes round, and under a slow one it would stay out of tune.
pub(super) fn narrowing(zone: &Zone, intent: &Intent) -> f32 {
    let pace = (2.0 * turning(zone, intent, 0.0) / BOWL_2_TURNING).min(1.0);
    1.0 - pace * (register(zone, intent.pitch) + 0.3).min(1.0)
}

/// The amplitude past which a stick is thrown off. Turning the pattern takes a normal force that
/// grows with the amplitude, and F_N must outweigh it.
pub(super) fn bearable(zone: &Zone, intent: &Intent) -> f32 {
    let (sung, turning) = (&zone.sung, turning(zone, intent, intent.pitch.min(1.0)));
    1.3 * intent.force * sung.leverage / (sung.mass * turning).max(1e-9)
}

/// How much of its give a stick keeps, from 0 to 1. One that is held too lightly for its speed is no longer
/// pressed into its soft tip, and knocks with its whole mass.
pub(super) fn firmness(zone: &Zone, intent: &Intent) -> f32 {
    let margin = bearable(zone, intent) / settled(zone, intent, 1.0).max(1e-6);
    (1.4 * (margin - 0.8)).clamp(0.0, 1.0).powi(2)
}

/// The force of a stick that gives is lightened on a slow, low rub, where it would otherwise bend
/// the wall further than the tone does.
pub(super) fn force(zone: &Zone, intent: &Intent) -> f32 {
    let sung = &zone.sung;
    let most = 2.0 * sung.mass * sung.centre * intent.pitch * intent.speed.abs().max(SLOWEST)
        / sung.tangential;
    intent.force - zone.values.share(Param::Give) * (intent.force - most).max(0.0)
}

/// How much of its grip a stick keeps on a light body played low. Friction that is strong beside
/// the sung pair's mass times its frequency drags the pitch flat.
pub(super) fn easing(zone: &Zone, intent: &Intent) -> f32 {
    let (pitch, force, speed) = (intent.pitch, force(zone, intent), intent.speed);
    /// That product for Bowl 2 on key 36, in kilogram hertz.
    const LIGHTEST: f32 = 18.0;
    let heft = zone.sung.mass * zone.sung.centre * pitch;
    let rigid = (heft / LIGHTEST).max(pitch).min(1.0);
    let sprung =
        STRONGEST * heft * speed.abs().max(SLOWEST) / (force * zone.stick.mu_static).max(1e-3);
    rigid + zone.values.share(Param::Give) * (sprung.min(1.0) - rigid)
}

/// `stick` as it must be to rub this bowl.
pub(super) fn rubbing_stick(stick: Stick, zone: &Zone, intent: &Intent, give: f32) -> Stick {
    let (pitch, force, speed) = (intent.pitch, force(zone, intent), intent.speed);
    let mut fitted = stick.scaled(pitch, rubbing_size(zone, pitch));
    let easing = easing(zone, intent);
    fitted.mu_static *= easing;
    fitted.mu_dynamic *= easing;
    let sung = &zone.sung;
    if give == 0.0 {
        return fitted;
    }
    // At this size the tip holds the pattern as firmly on any body and key, so their pulses are as
    // deep. On a low or fast bowl it is firmer still, or it would pull the pitch.
    let register = register(zone, pitch);
    let load = (turning(zone, intent, 1.0 - 0.5 * narrowing(zone, intent)) / BOWL_2_TURNING)
        .clamp(0.75, 4.0);
    let in_tune = 0.42 * (2.0 * turning(zone, intent, 0.0) / BOWL_2_TURNING).powi(2) / register;
    let size = sung.mass / BOWL_2_MASS * load.max(in_tune) * sung.leverage.sqrt() / register;
    let tip = Stick {
        mass: stick.mass * TIP_MASS,
        stiffness: stick.stiffness * PATCH / (stick.stiffness + PATCH),
        // Friction would start the upper modes of a low bowl singing, unless they are damped more.
        damping: stick.damping * TIP_DAMPING / register,
        ..stick
    }
    .scaled(register, size);
    let in_series = |hard: f32, soft: f32| hard * soft / (soft + give * (hard - soft));
    let omega = TAU * sung.centre * pitch;
    let (friction, speed) =
        ((fitted.mu_static * force * sung.leverage).max(1e-3), speed.abs().max(SLOWEST));
    // The spring pulls the pitch sharp by its stretch and its strength.
    let strength = friction / (sung.leverage * sung.mass * sung.centre * pitch * speed);
    let stretch = STRETCH * (0.5 / strength).min(1.0).powi(3);
    Stick {
        mass: fitted.mass + give * (tip.mass - fitted.mass),
        stiffness: in_series(fitted.stiffness, tip.stiffness),
        damping: in_series(fitted.damping, tip.damping),
        // Under a heavy load, more drag would take more than friction supplies.
        drag: give * DRAG * omega / load.max(1.0).powi(2),
        give: give * stretch * speed / (omega * friction),
        ..fitted
    }
}

/// The amplitude at which a rub settles: where the rim outruns the stick, and by more if that gives.
pub(super) fn settled(zone: &Zone, intent: &Intent, give: f32) -> f32 {
    (1.05 + 0.25 * give) * intent.speed.abs() / zone.sung.tangential
}

/// The height of the bumps at full Roughness, as a share of the stick's squeeze. A stick that gives
/// hardly damps what they stir, so it meets lower ones.
pub(super) fn roughness(give: f32) -> f32 {
    0.6 - 0.45 * give
}

/// The coarse cells of the unevenness round a rim `length` metres long. A higher bowl has shorter
/// ones, so that they reach its upper partials.
pub(super) fn cells(zone: &Zone, pitch: f32, length: f32) -> u16 {
    (length * register(zone, pitch).powf(1.15) / CELL) as u16
}

/// A rim uneven enough to keep the upper partials as loud on any body and key.
pub(super) fn uneven_rim(zone: &Zone, pitch: f32) -> Surface {
    /// Above this register, on key 66, the scrape between the partials would grow too loud.
    const HIGHEST: f32 = 1.2;
    let register = register(zone, pitch);
    let root = register.sqrt().sqrt();
    let amount = zone.values.share(Param::Unevenness)
        * zone.sung.unevenness_factor
        * root
        * (HIGHEST / register).min(1.0).sqrt();
    Surface {
        height: (HEIGHT * amount).min(0.4),
        patchiness: (PATCHINESS * amount).min(0.5),
        fineness: (FINENESS * root / register).min(1.0),
        ..Surface::PERFECT
    }
}
