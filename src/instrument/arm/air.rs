//! Scaling the modes above the last listed one to the bowl, so that any body and key has as much Air.

use std::f32::consts::TAU;

use super::blow::Blow;
use crate::body::Kind;
use crate::engine::{AirStrike, ScrapeResponse, Stick, Tip};
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;
use crate::panics::Bounded;

/// Air at its default, where the unlisted modes are as strong as the listed ones suggest.
const NATURAL: f32 = 0.5;
/// The frequency in hertz above which a wooden stick's contact patch is too wide to excite a mode well.
const WOOD_CUTOFF: f32 = 9000.0;
/// The scrape's gain on Bowl 2, in metres per second for each newton. It is fitted to the quietest
/// recorded rubs, and is above a plate's own mobility because our rim is smoother than a real one.
const SCRAPE: f32 = 0.013;
/// The ceiling of the scrape in metres per second, which is 21 dB under a loud note of Init.
const LOUDEST_KNOCK: f32 = 0.05;

/// The factor that Air puts on the unlisted modes. It reaches 12 dB.
pub(in crate::instrument) fn gain(zone: &Zone) -> f32 {
    (zone.values.share(Param::Air) / NATURAL).powi(2)
}

/// A strike that lasts so many `seconds`. A recorded residual already holds the unlisted modes, so they
/// make up only the power that Recorded Knock leaves out.
pub(super) fn strike(zone: &Zone, blow: &Blow, pitch: f32, seconds: f32) -> AirStrike {
    let values = &zone.values;
    let recorded = if zone.body().residual.is_some() { values.share(Param::Residual) } else { 0.0 };
    let share = f32::from(values[Param::Air] > 0.0) * (1.0 - recorded * recorded).max(0.0).sqrt();
    // High modes move most at the rim, and water adds to their mass.
    let reach = blow.height.powi(4) / (1.0 + zone.scaling.water);
    AirStrike {
        accelerance: zone.upper_accelerance * share * reach,
        // A softer stick flattens into a wider patch.
        cutoff: WOOD_CUTOFF * (blow.stiffness / Stick::WOOD.stiffness).powf(0.4),
        seconds,
        first_touch: if blow.stick.tip.is_some() { pitch * first_touch(zone, blow) } else { 0.0 },
    }
}

/// A tip's force starts so smoothly that it leaves the top octaves some 12 dB under a recording's. A real one meets
/// the wall on small bumps. This is the step of force in newtons that stands for them, on the body at its own pitch.
/// In a firm stroke it gives what the abrupt start of the paper's spring and damper does.
fn first_touch(zone: &Zone, blow: &Blow) -> f32 {
    let top = zone.body().modes.iter().map(|mode| mode.centre()).fold(0.0, f64::max) as f32;
    // A contact that is short beside the period of the top mode reaches it without help.
    let periods = (top * blow.contact_time(1.0)).powi(4);
    let abruptness =
        blow.stick.damping.hypot(blow.stiffness / (TAU * top)) * periods / (1.0 + periods);
    abruptness * blow.velocity * blow.gain * (blow.velocity / Tip::FIRM).sqrt().min(1.0)
}

/// The response to a stick that gives, on a bowl `pitch` times as high as the zone's body, under a `hand`
/// that is 1 when full.
pub(in crate::instrument) fn scrape(zone: &Zone, pitch: f32, hand: f32) -> ScrapeResponse {
    let (sung, ratio) = (&zone.sung, zone.sung.pitch_ratio(pitch));
    // Under key 60 a bowl's unevenness is too coarse to reach the top octaves without help. A glass
    // needs none, since its top is the harmonics of a sticking finger. Over key 72 the harmonics of the friction would be shrill, and would alias.
    let for_pitch = if ratio < 1.0 && !zone.body().is_designed(Kind::Glass) {
        let low = 0.85 / ratio.bounded(0.42, 0.85);
        low * low * low.sqrt()
    } else {
        (1.7 / ratio).min(1.0).powi(2)
    };
    // A mode that is driven by noise has a power in inverse proportion to its decay rate.
    let damping = (1.0 + 12.0 * hand.powi(3)).sqrt() * (1.0 + zone.scaling.water);
    // An upper sung pair is pressed harder, and a mellow body has a more uneven rim, than Bowl 2.
    let excess =
        (zone.aids.leverage * zone.aids.leverage.sqrt() * zone.unevenness_factor.max(1.0)).sqrt();
    let level = zone.microphones.level(sung.pair) / (sung.mass_ratio() * excess);
    ScrapeResponse {
        mobility: SCRAPE * level * for_pitch / damping,
        ceiling: LOUDEST_KNOCK / zone.aids.matched_level,
    }
}

/// The share of [`scrape`] that a stick with this `touch` and `give` makes. A rigid one meets the rim's
/// unevenness with many times the force, so it needs less help.
pub(super) fn scraping(touch: f32, give: f32) -> f32 {
    touch * touch * (0.15 + 1.7 * give).min(1.0)
}
