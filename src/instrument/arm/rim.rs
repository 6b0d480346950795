//! Scaling the rim's unevenness to the bowl, so that it keeps the upper partials as loud on any body
//! and key.

use crate::engine::Surface;
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;
use crate::panics::Bounded;

/// Bowl 2's rim with Uneven Rim at 100 %.
const UNEVEN: Surface =
    Surface { height: 0.12, patchiness: 0.17, fineness: 0.19, ..Surface::PERFECT };
/// The length of its coarse cells, in metres. They pass the stick about four times a cycle.
const CELL: f32 = 1.9e-4;

/// The height of the bumps at full Roughness, as a share of the stick's compression. A stick that
/// gives hardly damps the modes that they excite, so it meets lower ones.
pub(super) fn roughness(give: f32) -> f32 {
    0.6 - 0.45 * give
}

/// The number of coarse cells round a rim `length` metres long. A higher bowl has shorter ones, so
/// that they reach its upper partials.
pub(super) fn cells(zone: &Zone, pitch: f32, length: f32) -> u16 {
    (length * zone.sung.pitch_ratio(pitch).powf(1.15) / CELL) as u16
}

/// The rim of a bowl `pitch` times as high as the zone's body.
pub(super) fn surface(zone: &Zone, pitch: f32) -> Surface {
    /// Above this ratio to Bowl 2, on key 66, the scrape between the partials would grow too loud.
    const HIGHEST: f32 = 1.2;
    let pitch_ratio = zone.sung.pitch_ratio(pitch);
    let root = pitch_ratio.sqrt().sqrt();
    let for_decay =
        if zone.aids.roughens_high_keys { (pitch / 1.5).bounded(1.0, 2.5).powf(0.75) } else { 1.0 };
    let amount = zone.values.share(Param::Unevenness)
        * for_decay
        * zone.unevenness_factor
        * root
        * (HIGHEST / pitch_ratio).min(1.0).sqrt();
    Surface {
        height: (UNEVEN.height * amount).min(0.4),
        patchiness: (UNEVEN.patchiness * amount).min(0.5),
        fineness: (UNEVEN.fineness * root / pitch_ratio).min(1.0),
        ..UNEVEN
    }
}
