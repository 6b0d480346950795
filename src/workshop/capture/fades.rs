//! Finds where a ringdown stops being free: at a fade, a gate or a damping hand.

use std::ops::Range;

use super::ringdown::{LONGEST_SECONDS, Ringdown, SHORTEST_SECONDS};
use super::subband::Subband;
use super::tone_levels::{STEP_SECONDS, ToneBands, crests, drop_db, highest, knee, levels};

/// A strike's level that turns down sooner than this was held by a limiter, and is not being faded.
const LIMITER_SECONDS: f64 = 0.8;
/// A fall from a rub to the recording's end that is shorter than this is taken for a closing fade.
pub(super) const CLOSING_FADE_SECONDS: f64 = 0.45;

/// The ringdown from `seconds.start`, up to any fade.
pub(super) fn until_fade(tones: &ToneBands, strike: Option<f64>, seconds: Range<f64>) -> Ringdown {
    let Range { start, end } = seconds;
    let longest = start..end.min(start + LONGEST_SECONDS);
    // The last dip of a slow beat looks like a fade, but two sinusoids fit it.
    let is_beat = || tones.misfit(4, longest.clone()) < 1e-3;
    let corner = tones
        .fade(longest.clone())
        .filter(|&at| at > start + 0.2 && !comes_back(&tones.0[0], at..longest.end) && !is_beat());
    let fade = corner.filter(|&at| at > strike.unwrap_or(start) + LIMITER_SECONDS);
    let early = fade.filter(|&at| at < start + 2.5);
    let end = early.unwrap_or_else(|| end_before_knee(tones, start..fade.unwrap_or(end)));
    let doubt = match (corner, fade) {
        (_, Some(at)) if early.is_some() => Some(format!(
            "The sound fades or is damped from {at:.1} s, so only the {:.1} s before that are used, and slow decays and beats are rough.",
            end - start
        )),
        (Some(at), None) => Some(format!(
            "The level holds until {at:.1} s and then drops, as under a limiter or a fade. If it is a fade, the decays are too short."
        )),
        _ if strike.is_none() && end - start < 1.0 => Some(format!(
            "Only the {:.1} s from {start:.1} s seem to ring freely. If that is a fade, or the strike came earlier, set the start and the end.",
            end - start
        )),
        _ => None,
    };
    Ringdown { strike, span: start..end, doubt }
}

/// The end of `seconds` once any late knee is left out, as from a gate or a damping hand.
pub(super) fn end_before_knee(tones: &ToneBands, seconds: Range<f64>) -> f64 {
    let tone = &tones.0[0];
    let mut end = seconds.end.min(seconds.start + LONGEST_SECONDS);
    // A limiter or a room may flatten the start of a strike, and that early knee is skipped.
    let start = knee(tone, seconds.start..end.min(seconds.start + 1.5)).unwrap_or(seconds.start);
    let mut misfit = tones.misfit(1, start..end);
    while misfit > 1e-4
        && let Some(knee) = knee(tone, start..end)
    {
        // The dip of the last beat looks like a knee too, but cutting it off does not improve the
        // fit.
        let before = tones.misfit(1, start..knee);
        let has_fallen = drop_db(&levels(tone, start..knee)) > 5.0;
        if knee < start + if has_fallen { SHORTEST_SECONDS } else { 2.5 } || before > 0.5 * misfit {
            break;
        }
        if comes_back(tone, knee..end) {
            break;
        }
        (end, misfit) = (knee, before);
    }
    end
}

/// Whether the tone's level stops falling for a second while it is still far above the noise. It
/// does so as a microphone moves, but never in a fade.
fn comes_back(tone: &Subband, seconds: Range<f64>) -> bool {
    let late = tone.interior(0.5 * (seconds.start + seconds.end)..seconds.end);
    let crests = crests(levels(tone, seconds));
    late.len() >= 8 && {
        let least = (10.0 * late.noise_power().log10() + 25.0).max(highest(&crests) - 45.0);
        crests.windows((1.0 / STEP_SECONDS) as usize).any(|held| {
            held[0] == held[held.len() - 1] && (least..crests[0] - 6.0).contains(&held[0])
        })
    }
}

/// Whether the fall over `seconds`, which ends a rub, steepens as a fade does, or goes below the
/// dips between the rub's pulses only at the last moment.
pub(super) fn is_closing_fade(tone: &Subband, seconds: Range<f64>) -> bool {
    let mut rub = levels(tone, (seconds.start - 2.0).max(0.0)..seconds.start);
    rub.sort_by(f64::total_cmp);
    let crests = crests(levels(tone, seconds));
    let (Some(last), Some(dip)) = (crests.len().checked_sub(1), rub.get(rub.len() / 10)) else {
        return false;
    };
    let below = crests.iter().filter(|&&crest| crest < dip - 1.0).count();
    let [first, second, third] =
        [0, 1, 2].map(|n| crests[n * last / 3] - crests[(n + 1) * last / 3]);
    first.min(second) < 0.2 * (first + second + third)
        || STEP_SECONDS * (below as f64) < CLOSING_FADE_SECONDS
}
