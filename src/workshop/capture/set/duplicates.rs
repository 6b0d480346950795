//! Tells whether two strikes, or two captured bodies, are the same bowl.

use super::lines::Line;
use crate::body::{Body, Mode};

/// Two measurements of one partial agree within this fraction, which is about five cents. It allows
/// for a strike that favours the other mode of a narrow pair.
const TOLERANCE: f64 = 0.003;
/// A and B of a wide pair lie within this fraction of each other, and a strike may raise either alone.
const WIDE_SPLIT: f64 = 0.013;
/// The share of one's partials that the other must have too.
const MAJORITY: f64 = 0.6;

/// The lines that last, and are within 40 dB of the loudest.
fn strong(lines: &[Line]) -> Vec<&Line> {
    let loudest = lines.iter().map(|line| line.amplitude).fold(0.0, f64::max);
    lines.iter().filter(|line| line.is_sharp() && line.amplitude > 0.01 * loudest).collect()
}

fn agree(a: &Line, b: &Line, tolerance: f64) -> bool {
    a.distance(b.frequency) < tolerance * a.frequency.max(300.0)
}

/// The share of the strong lines of `some` that are among `all`. Louder ones count for a little more.
fn share_among(some: &[Line], all: &[Line], tolerance: f64) -> f64 {
    let (mut matched, mut total) = (0.0, f64::MIN_POSITIVE);
    for line in strong(some) {
        let weight = line.amplitude.powf(0.25);
        total += weight;
        if all.iter().any(|own| own.is_sharp() && agree(line, own, tolerance)) {
            matched += weight;
        }
    }
    matched / total
}

/// Whether the lines that rose at two strikes, each in rising frequency, are one bowl's. A softer
/// strike raises fewer, and so does one while the bowl still rings.
pub(super) fn same_lines(a: &[Line], b: &[Line]) -> bool {
    let is_among = |some: &[Line], all: &[Line]| {
        let (own, other) = (strong(some), strong(all));
        let (Some(lowest), Some(highest), Some(base)) = (own.first(), own.last(), other.first())
        else {
            return false;
        };
        let is_several = highest.frequency > 1.1 * lowest.frequency;
        let share = share_among(some, all, TOLERANCE);
        // Bells an octave apart share most of their low partials, but not the lowest, and not exactly.
        share > MAJORITY && agree(lowest, base, TOLERANCE)
            || share > 0.9 && is_several
            || is_several
                && share_among(some, all, WIDE_SPLIT) > 0.9
                && agree(lowest, base, WIDE_SPLIT)
            || share_among(some, all, 0.15 * TOLERANCE) > MAJORITY
    };
    is_among(a, b) || is_among(b, a)
}

fn same_partial(a: &Mode, b: &Mode) -> bool {
    let gap = (a.frequency[0] - b.frequency[1]).max(b.frequency[0] - a.frequency[1]);
    let width = |mode: &Mode| mode.frequency[1] - mode.frequency[0];
    // A wide pair must not swallow its neighbour's, so the two must be centred alike as well.
    gap < TOLERANCE * a.centre()
        && (a.centre() - b.centre()).abs()
            < TOLERANCE * a.centre() + 0.5 * (width(a) - width(b)).abs()
}

/// Whether `a` and `b` are captures of one bowl.
pub(super) fn same_body(a: &Body, b: &Body) -> bool {
    /// The lowest partials are the ones that any recording shows.
    const COMPARED: usize = 5;
    let is_among = |some: &Body, all: &Body| {
        let is_known = |mode: &&Mode| all.modes.iter().any(|own| same_partial(own, mode));
        let [sung, other] = [some, all].map(|body| &body.modes[body.sung_pair(0)]);
        let matched = some.modes.iter().take(COMPARED).filter(is_known).count();
        // Bells an octave apart share most of their low partials, so the pitch must agree. But a rub
        // may sing any partial, and a strike may leave the lowest too faint to be the pitch.
        let is_rub = some.residual.is_none() && is_known(&sung);
        (same_partial(sung, other)
            || same_partial(&some.modes[0], &all.modes[0]) && matched > 1
            || is_rub)
            && matched as f64 >= MAJORITY * some.modes.len().min(COMPARED) as f64
    };
    // No bowl has a mode at the octave of its lowest, so a rub cannot have sung there.
    let octaves = (a.modes[0].centre() / b.modes[0].centre()).log2().abs();
    let is_transposed = [1.0, 2.0].iter().any(|whole| (octaves - whole).abs() < 0.05);
    !is_transposed && (is_among(a, b) || is_among(b, a))
}

/// Ranks the captures of one bowl: a strike before a rub, then by fewer warnings and more partials.
pub(super) fn merit(body: &Body, warnings: &[String]) -> impl Ord + use<> {
    (body.residual.is_some(), std::cmp::Reverse(warnings.len()), body.modes.len())
}
