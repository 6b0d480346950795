//! Making a strike on a ringing bowl an accent.
//!
//! A real one adds to each mode or cancels it, by the phase that it happens to meet, and a loud wall throws
//! the mallet back. Here each pair is struck from the side towards which it is already moving, and the less
//! the louder it already is. The stick then waits to rub until the ring has fallen to about the level that it would sustain.
//!
//! A roll's strokes do meet the ring at any phase, so that each partial wanders in level. Only one that has strayed too far
//! is steered back.

use std::f32::consts::TAU;

use super::blow::Blow;
use super::intent::Intent;
use crate::body::Mode;
use crate::engine::Bowl;
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;

/// A pair that rings so many times as strongly as the blow would make it is left alone. Under Even Playing this
/// is low, so that repeated notes do not build up.
const LOUDEST: f32 = 4.0;
const LOUDEST_EVEN: f32 = 1.1;
/// In a roll, a pair wanders freely between these shares of the level that it should have.
const ROLL_RANGE: [f32; 2] = [0.7, 1.25];

/// The factor, from -1 to 1, on the mallet's coupling to `pair`. `reach` is the radial coupling without it, which
/// is negative from inside the rim.
pub(super) fn weight(
    bowl: &Bowl,
    zone: &Zone,
    intent: &Intent,
    blow: &Blow,
    (pair, mode): (usize, &Mode),
    reach: f32,
) -> f32 {
    let (amplitude, seconds) = (bowl.pair_amplitude(pair), blow.contact_time(intent.pitch));
    if amplitude == 0.0 {
        return 1.0;
    }
    let water = (1.0 + zone.scaling.water * mode.wetting() as f32).sqrt();
    let periods = mode.centre() as f32 * intent.pitch / water * seconds;
    // The impulse, and the envelope of the force's spectrum.
    let impulse =
        1.4 * blow.stick.mass * blow.velocity * blow.gain / (1.0 + (periods / 0.75).powi(3));
    let expected = impulse * reach.abs() / (mode.mass as f32 * zone.scaling.mass);
    let loudest = expected * if zone.values.is_on(Param::Even) { LOUDEST_EVEN } else { LOUDEST };
    // The force peaks half way through the contact.
    let ([velocity, displacement], (sin, cos)) = (
        bowl.motion_under_stick(zone.resonator(), pair, intent.angle),
        (0.5 * TAU * periods).sin_cos(),
    );
    let direction = (velocity * cos - displacement * sin) * reach;
    if let Some(build) = blow.build {
        return match ROLL_RANGE.map(|share| share * build * expected) {
            [least, _] if amplitude < least => direction.signum(),
            [_, most] if amplitude > most => -direction.signum(),
            _ => 1.0,
        };
    }
    (1.0 - (amplitude / loudest).powi(2)).max(0.0).sqrt().copysign(direction)
}
