//! Finds the ringdowns in a recording: the spans where the body decays freely, after a strike or
//! once a rub has ended.

use std::ops::Range;

use super::fades::{CLOSING_FADE_SECONDS, end_before_knee, is_closing_fade, until_fade};
use super::onsets;
use super::ringdown::{CONTACT_SECONDS, LONGEST_SECONDS, Ringdown, SHORTEST_SECONDS};
use super::sinusoid_fit::SinusoidFit;
use super::subband::{Spectrum, Subband};
use super::tone_levels::{STEP_SECONDS, ToneBands, drop_db, highest, knee, last_within, levels};
use crate::files::{Progress, Result};
use crate::panics::Bounded;
use crate::workshop::Audio;

/// A rub takes longer than this to build up and be released.
const SHORTEST_RUB_SECONDS: f64 = 2.2;

/// Whether the tones only die away over `seconds`, as they do after a strike.
fn dies_away(tones: &ToneBands, seconds: Range<f64>) -> bool {
    let falls = |tone: &Subband, least: f64| {
        let levels = levels(tone, seconds.clone());
        let early = &levels[..levels.len().div_ceil(3)];
        drop_db(&levels) > least && highest(early) > highest(&levels) - 0.5
    };
    let strongest = levels(&tones.0[0], seconds.clone());
    let starts_loud = highest(&strongest[..strongest.len().min(12)]) > highest(&strongest) - 6.0;
    let is_even = || tones.misfit(1, seconds.start..seconds.end.min(seconds.start + 3.0)) < 0.05;
    // Automatic gain holds the strongest tone level, but the others still fall.
    let sags = falls(&tones.0[0], 1.5) || tones.0[1..].iter().any(|tone| falls(tone, 4.0));
    starts_loud && (falls(&tones.0[0], 5.0) || sags && is_even())
}

/// Whether a tone that is strong at the start of `seconds` then decays and stays down. A strike's
/// upper partials do so even when a phone's automatic gain holds the strongest level.
fn has_dying_partial(audio: &Audio, spectrum: &Spectrum, seconds: Range<f64>) -> bool {
    const OPENING: f64 = 0.6;
    let dies = |tone: &Subband| {
        let levels = levels(tone, seconds.clone());
        let (opening, rest) =
            levels.split_at(((OPENING / STEP_SECONDS) as usize).min(levels.len() / 2));
        highest(opening) > highest(rest)
            && highest(opening) > highest(&levels[levels.len() / 2..]) + 10.0
    };
    let opening = seconds.start..seconds.end.min(seconds.start + OPENING);
    seconds.end - seconds.start > 2.0 * OPENING
        && ToneBands::of(audio, spectrum, opening).is_some_and(|tones| tones.0.iter().any(dies))
}

/// Whether one or two decaying sinusoids fit the strongest tone closely all through `seconds`.
fn is_clean_ringdown(tones: &ToneBands, seconds: Range<f64>) -> bool {
    let part = tones.0[0].interior(seconds);
    part.len() >= 8 && {
        let fit = SinusoidFit::best(&part);
        fit.cost < 0.002 * part.energy()
            && fit.partial().decay_over(part.seconds()) * part.seconds() > 0.05
    }
}

/// The ringdown that follows a rub whose level starts to drop at the time `knee`.
fn after_rub(mut tones: ToneBands, knee: f64, end: f64) -> Option<Ringdown> {
    // A harmonic may be the loudest tone of a rub, but a mode outlasts it.
    let lasting = |tone: &Subband| tone.part(knee + SHORTEST_SECONDS..end).energy().to_bits();
    tones.0.sort_by_cached_key(|tone| std::cmp::Reverse(lasting(tone)));
    let (tones, tone) = (&tones, &tones.0[0]);
    // The stick may leave at any point of a pulse, so later starts are tried too.
    let latest =
        last_within(tone, knee..end, 18.0).min(end - 1.5 * SHORTEST_SECONDS).min(knee + 2.5);
    let audible_until = last_within(tone, knee..end, 45.0);
    let starts = (0..16).map(|step| knee + (latest - knee).max(0.0) * f64::from(step) / 15.0);
    let misfits: Vec<_> = starts
        .map(|start| (start, tones.misfit(1, start..audible_until.min(start + 1.5))))
        .collect();
    let least = misfits.iter().fold(f64::MAX, |least, (_, misfit)| misfit.min(least));
    let (start, _) = *misfits.iter().find(|(_, misfit)| *misfit < 3.0 * least + 5e-4)?;
    // The rasp of the stick lingers in the room for a moment.
    let start = start + (0.1 * (audible_until - start)).bounded(0.0, 0.1);
    if end - knee < 1.1 && is_closing_fade(tone, start..end) {
        return None;
    }
    let is_free = |Ringdown { span, .. }: &Ringdown| {
        end - start >= SHORTEST_SECONDS
            && (drop_db(&levels(tone, span.clone())) > 1.5
                || is_clean_ringdown(tones, span.clone()))
    };
    Some(until_fade(tones, None, start..end)).filter(is_free).or_else(|| {
        let doubt = format!(
            "The ring from {start:.1} s hardly falls until it fades or is damped, so its decays are probably too short."
        );
        let span = start..end_before_knee(tones, start..end);
        Some(Ringdown { strike: None, span, doubt: Some(doubt) }).filter(is_free)
    })
}

/// The ringdown in `stretch`, which runs from one onset to the next.
fn ringdown_in(
    audio: &Audio,
    spectrum: &Spectrum,
    tones: ToneBands,
    stretch: Range<f64>,
) -> Option<Ringdown> {
    let Range { start: at, end } = stretch;
    // Start after any clipping, unless that would leave less than a second.
    let clipped = onsets::last_clipped(audio, at..end.min(at + LONGEST_SECONDS))
        .filter(|time| time + 1.0 < end);
    let start = clipped.unwrap_or(at) + CONTACT_SECONDS;
    let (is_louder, is_clean) = (is_louder_after(audio, at), is_clean_ringdown(&tones, start..end));
    let is_ringdown = |end: f64| {
        dies_away(&tones, start..end)
            || is_clean_ringdown(&tones, start..end)
            || is_louder && has_dying_partial(audio, spectrum, start..end)
    };
    if is_louder && is_plain_strike(&tones, start..end) {
        return Some(until_fade(&tones, Some(at), start..end));
    }
    // A knee in the first second may be a limiter's release, so only a later one can end a rub.
    let late_knee = |end: f64| knee(&tones.0[0], start..end).filter(|&bend| bend > start + 1.0);
    let bend = late_knee(end).filter(|_| !is_clean);
    // A rattle adds little to what is already sounding, and the rub may go on after it.
    if !is_louder && !is_clean {
        let release = bend.filter(|&bend| !is_ringdown(bend)).unwrap_or(start);
        return after_rub(tones, release, end);
    }
    if let Some(bend) = bend {
        // The knee may be a fade-out, with the rub's end at an earlier one.
        let is_release = |&earlier: &f64| {
            earlier < bend - 1.0
                && !is_ringdown(earlier)
                && !is_clean_ringdown(&tones, start..bend)
                && is_clean_ringdown(&tones, earlier + 0.5..bend)
        };
        if let Some(release) =
            late_knee(bend).filter(is_release).or((!is_ringdown(bend)).then_some(bend))
        {
            return after_rub(tones, release, end);
        }
    }
    is_ringdown(bend.unwrap_or(end)).then(|| until_fade(&tones, Some(at), start..end))
}

/// Whether the tones are loud at once and well down before a rub could have ended, whatever their
/// level does on the way.
fn is_plain_strike(tones: &ToneBands, seconds: Range<f64>) -> bool {
    let total = tones.total_levels(seconds.clone());
    let step = |time: f64| ((time / STEP_SECONDS) as usize).min(total.len() * 3 / 4);
    let fall = |levels: &[f64]| highest(levels) - highest(&levels[step(SHORTEST_RUB_SECONDS)..]);
    highest(&total[..step(0.12)]) > highest(&total) - 6.0
        && fall(&total) > 10.0
        && tones.0.iter().all(|tone| fall(&levels(tone, seconds.clone())) > 5.0)
}

/// Whether `onset` is a light tap or a bounce, soon after the harder `strike` that still rings.
fn is_light_tap(audio: &Audio, strike: f64, onset: f64) -> bool {
    let after = |time: f64| audio.power_between(time..time + 0.05);
    onset - strike < 0.6
        && after(onset) < after(strike)
        && after(onset) < 3.0 * after((onset - 0.05).max(strike))
        && (strike < 0.05 || after(strike) > 10.0 * after(strike - 0.055))
}

/// Whether the sound is much louder after `onset` than before it.
fn is_louder_after(audio: &Audio, onset: f64) -> bool {
    onset < 0.3
        || audio.power_between(onset..onset + 0.3) > 2.0 * audio.power_between(onset - 0.3..onset)
}

/// Whether the same modes ring straight through `onset`, which is then only a knock in the room.
fn is_knock(audio: &Audio, spectrum: &Spectrum, onset: f64) -> bool {
    let before = (onset - 0.8).max(0.0)..onset;
    let after = onset + 0.1..(onset + 1.0).min(audio.seconds());
    let is_struck = audio.power_between(after.start..after.start + 0.3)
        > 2.0 * audio.power_between(onset - 0.3..onset);
    if onset < 0.3 || after.end - after.start < 0.2 {
        return false;
    }
    ToneBands::of(audio, spectrum, after.clone()).is_some_and(|tones| {
        // A low-bitrate codec or a gate makes false onsets, at which no tone gets louder.
        let adds = |tone: &Subband| {
            highest(&levels(tone, after.clone()))
                > highest(&levels(tone, before.start..onset - 0.1)) + 1.0
        };
        if !tones.0.iter().any(adds) {
            return true;
        }
        if is_struck {
            return false;
        }
        let through = tones.misfit(3, before.start..after.end);
        through < 0.004 + 3.0 * tones.misfit(3, before).max(tones.misfit(3, after)).min(0.01)
    })
}

/// The ringdowns within `seconds` of the recording, the most promising first.
pub(super) fn find(
    audio: &Audio,
    spectrum: &Spectrum,
    seconds: Range<f64>,
    progress: &Progress,
) -> Result<Vec<Ringdown>> {
    const MOST_TRIED: usize = 8;
    let mut onsets = Vec::new();
    let mut all = onsets::detect(audio);
    all.retain(|onset| seconds.contains(onset));
    for (index, &onset) in all.iter().enumerate() {
        progress.reach(0.1)?;
        // The knock test is skipped inside a run of close onsets, which has no room for a ringdown.
        let is_lone = |other: Option<&f64>| {
            other.is_none_or(|other| (other - onset).abs() > SHORTEST_SECONDS)
        };
        let matters = is_lone(all.get(index + 1)) || is_lone(all.get(index.wrapping_sub(1)));
        if onsets.last().is_some_and(|&strike| is_light_tap(audio, strike, onset)) {
            continue;
        }
        if index == 0 || !matters || !is_knock(audio, spectrum, onset) {
            onsets.push(onset);
        }
    }
    let ends = onsets.iter().skip(1).map(|next| next - 0.01).chain([seconds.end]);
    let score = |seconds: &Range<f64>| {
        audio.power_between(seconds.start..seconds.end.min(seconds.start + 2.0)).powf(0.25)
            * (seconds.end - seconds.start).min(8.0)
    };
    let mut stretches: Vec<_> = onsets.iter().zip(ends).map(|(&start, end)| start..end).collect();
    stretches.retain(|stretch| stretch.end - stretch.start > SHORTEST_SECONDS + CONTACT_SECONDS);
    // A rub's ringdown comes last in the recording, so the last stretch is tried whatever its
    // score.
    let last = stretches.pop();
    stretches.sort_by_cached_key(|stretch| std::cmp::Reverse(score(stretch).to_bits()));
    let mut ringdowns = Vec::new();
    for stretch in stretches.into_iter().take(MOST_TRIED).chain(last) {
        progress.reach(0.2)?;
        let tones = ToneBands::of(audio, spectrum, stretch.clone());
        ringdowns.extend(tones.and_then(|tones| ringdown_in(audio, spectrum, tones, stretch)));
    }
    ringdowns.retain(|Ringdown { strike, span, .. }| {
        strike.is_some() || audio.seconds() - span.start > CLOSING_FADE_SECONDS
    });
    // Favour a large drop in level: a rub may dip for a moment, but a ringdown goes on falling.
    let ringdown_score = |ringdown: &Ringdown| {
        // A ring that was faded counts for as long as it was left alone.
        let next = onsets.iter().find(|&&onset| onset > ringdown.span.start);
        let span = ringdown.span.start..next.map_or(seconds.end, |next| next - 0.01);
        let tenth = 0.1 * (span.end - span.start);
        let [first, last] = [span.start, span.end - 3.0 * tenth]
            .map(|start| 10.0 * (audio.power_between(start..start + 3.0 * tenth) + 1e-20).log10());
        score(&span) * (first - last).bounded(1.0, 10.0)
    };
    ringdowns.sort_by_cached_key(|ringdown| std::cmp::Reverse(ringdown_score(ringdown).to_bits()));
    Ok(ringdowns)
}
