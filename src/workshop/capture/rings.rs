//! Finding where a body rings freely: after a strike, or once a rub has ended.

use std::ops::Range;

use super::doublet::Fit;
use super::peaks::{self, is_mains};
use super::strikes;
use super::tracks::{Spectrum, Track};
use crate::files::{Progress, Result};
use crate::workshop::Audio;

/// A ring shorter than this is too short to analyse, in seconds.
pub(super) const SHORTEST: f64 = 0.3;
/// No more than this is analysed.
const LONGEST: f64 = 20.0;
/// The stick's contact lasts no longer.
pub(super) const CONTACT: f64 = 0.02;
/// Levels are followed in steps this long.
const STEP: f64 = 0.04;
/// A level that bends down by this many decibels has a corner: a rub's end, a fade or a gate.
const CORNER: f64 = 1.0;

/// A stretch where the body rings freely. Times are in seconds.
#[derive(Debug, Clone)]
pub(super) struct Ring {
    /// The strike that began it, unless it follows a rub.
    pub strike: Option<f64>,
    pub free: Range<f64>,
}

/// The strongest tones of a stretch, followed through the whole recording.
struct Tones(Vec<Track>);

impl Tones {
    fn of(audio: &Audio, spectrum: &Spectrum, seconds: Range<f64>) -> Option<Self> {
        let found = peaks::throughout(&audio.between(seconds));
        let mut tones: Vec<peaks::Peak> = Vec::new();
        for peak in found.iter().filter(|peak| !is_mains(peak.frequency, 1.0, peak.blur)) {
            let is_apart = |tone: &peaks::Peak| {
                (tone.frequency - peak.frequency).abs() > 1.5 * Self::reach(tone.frequency)
            };
            if tones.iter().all(|tone| is_apart(tone) && peak.height > 0.03 * tone.height) {
                tones.push(*peak);
            }
        }
        let track =
            |tone: &peaks::Peak| spectrum.track(tone.frequency, Self::reach(tone.frequency));
        (!tones.is_empty()).then(|| Self(tones.iter().take(4).map(track).collect()))
    }

    fn reach(frequency: f64) -> f64 {
        (0.01 * frequency).clamp(16.0, 40.0)
    }

    /// The share of the first `count` tones that free modes cannot explain over `seconds`.
    fn misfit(&self, count: usize, seconds: Range<f64>) -> f64 {
        let parts = self.0.iter().take(count).map(|tone| tone.within(seconds.clone()));
        let (left, all) =
            parts.filter(|part| part.len() >= 8).fold((1e-60, 1e-60), |(left, all), part| {
                (left + Fit::best(&part).cost, all + part.energy())
            });
        left / all
    }
}

/// A tone's level in decibels at each [`STEP`].
fn levels(tone: &Track, seconds: Range<f64>) -> Vec<f64> {
    let level = |step: usize| {
        let start = seconds.start + step as f64 * STEP;
        let part = tone.part(start..start + STEP);
        10.0 * (part.energy() / part.seconds().max(1e-9) + 1e-30).log10()
    };
    (0..((seconds.end - seconds.start) / STEP) as usize).map(level).collect()
}

fn highest(levels: &[f64]) -> f64 {
    levels.iter().fold(f64::MIN, |most, level| level.max(most))
}

/// How many decibels lower the second half of `levels` is than the first, beats aside.
fn fall(levels: &[f64]) -> f64 {
    let (first, second) = levels.split_at(levels.len() / 2);
    if first.is_empty() { 0.0 } else { highest(first) - highest(second) }
}

/// When the tone last stands within `depth` decibels of its highest.
fn last_within(tone: &Track, seconds: Range<f64>, depth: f64) -> f64 {
    let levels = levels(tone, seconds.clone());
    let least = highest(&levels) - depth;
    seconds.start
        + STEP * levels.iter().rposition(|&level| level > least).map_or(0, |step| step + 1) as f64
}

/// Where the tone turns to fall faster. A free ring never does: its crests lie on a straight line,
/// or on one that flattens.
fn corner(tone: &Track, seconds: Range<f64>) -> Option<f64> {
    let mut crests = levels(tone, seconds.start..last_within(tone, seconds.clone(), 45.0));
    for step in (1..crests.len()).rev() {
        crests[step - 1] = crests[step - 1].max(crests[step]);
    }
    let (first, last) = (*crests.first()?, *crests.last()?);
    let above =
        |step: usize| crests[step] - first - (last - first) * step as f64 / crests.len() as f64;
    let step = (0..crests.len()).max_by(|&a, &b| above(a).total_cmp(&above(b)))?;
    (above(step) > CORNER).then_some(seconds.start + STEP * step as f64)
}

/// The end of `seconds` once any fade, gate or damping hand is left out.
fn before_fade(tones: &Tones, seconds: Range<f64>) -> f64 {
    let tone = &tones.0[0];
    let mut end = seconds.end.min(seconds.start + LONGEST);
    // A limiter or a room may hold the start of a strike back, which makes a corner too.
    let start = corner(tone, seconds.start..end.min(seconds.start + 1.5)).unwrap_or(seconds.start);
    let mut misfit = tones.misfit(1, start..end);
    while misfit > 1e-4
        && let Some(corner) = corner(tone, start..end)
    {
        // The last beat's fall is a corner too, but modes explain that one.
        let before = tones.misfit(1, start..corner);
        let has_fallen = fall(&levels(tone, start..corner)) > 5.0;
        if corner < start + if has_fallen { SHORTEST } else { 2.5 } || before > 0.5 * misfit {
            break;
        }
        (end, misfit) = (corner, before);
    }
    end
}

/// Whether the tones only die away over `seconds`, as they do after a strike.
fn dies_away(tones: &Tones, seconds: Range<f64>) -> bool {
    let falls = |tone: &Track, least: f64| {
        let levels = levels(tone, seconds.clone());
        let early = &levels[..levels.len().div_ceil(3)];
        fall(&levels) > least && highest(early) > highest(&levels) - 0.5
    };
    let strongest = levels(&tones.0[0], seconds.clone());
    let starts_loud = highest(&strongest[..strongest.len().min(12)]) > highest(&strongest) - 6.0;
    let is_even = || tones.misfit(1, seconds.start..seconds.end.min(seconds.start + 3.0)) < 0.05;
    // Automatic gain holds the strongest tone level, but the others still fall.
    let sags = falls(&tones.0[0], 1.5) || tones.0[1..].iter().any(|tone| falls(tone, 4.0));
    starts_loud && (falls(&tones.0[0], 5.0) || sags && is_even())
}

/// Whether a tone that is strong at the start of `seconds` then dies for good, as a strike's upper
/// partials do whatever a phone makes of the strongest.
fn has_dying_partial(audio: &Audio, spectrum: &Spectrum, seconds: Range<f64>) -> bool {
    const OPENING: f64 = 0.6;
    let dies = |tone: &Track| {
        let levels = levels(tone, seconds.clone());
        let (opening, rest) = levels.split_at(((OPENING / STEP) as usize).min(levels.len() / 2));
        highest(opening) > highest(rest)
            && highest(opening) > highest(&levels[levels.len() / 2..]) + 10.0
    };
    let opening = seconds.start..seconds.end.min(seconds.start + OPENING);
    seconds.end - seconds.start > 2.0 * OPENING
        && Tones::of(audio, spectrum, opening).is_some_and(|tones| tones.0.iter().any(dies))
}

/// Whether free modes explain the strongest tone all through `seconds`.
fn is_clean_ring(tones: &Tones, seconds: Range<f64>) -> bool {
    let part = tones.0[0].within(seconds);
    part.len() >= 8 && {
        let fit = Fit::best(&part);
        fit.cost < 0.002 * part.energy()
            && fit.partial().decay_over(part.seconds()) * part.seconds() > 0.05
    }
}

/// The free ring that follows a rub whose level turns down at `corner`.
fn after_rub(mut tones: Tones, corner: f64, end: f64) -> Option<Ring> {
    // A harmonic may be the loudest tone of a rub, but a mode outlasts it.
    let lasting = |tone: &Track| tone.part(corner + SHORTEST..end).energy().to_bits();
    tones.0.sort_by_cached_key(|tone| std::cmp::Reverse(lasting(tone)));
    let (tones, tone) = (&tones, &tones.0[0]);
    // The stick may leave at any point of a pulse, so later starts are tried too.
    let latest = last_within(tone, corner..end, 18.0).min(end - 1.5 * SHORTEST).min(corner + 2.5);
    let heard = last_within(tone, corner..end, 45.0);
    let starts = (0..16).map(|step| corner + (latest - corner).max(0.0) * f64::from(step) / 15.0);
    let misfits: Vec<_> =
        starts.map(|start| (start, tones.misfit(1, start..heard.min(start + 1.5)))).collect();
    let least = misfits.iter().fold(f64::MAX, |least, (_, misfit)| misfit.min(least));
    let (start, _) = *misfits.iter().find(|(_, misfit)| *misfit < 3.0 * least + 5e-4)?;
    // The rasp of the stick lingers in the room for a moment.
    let start = start + (0.1 * (heard - start)).clamp(0.0, 0.1);
    let free = start..before_fade(tones, start..end);
    let is_free = fall(&levels(tone, free.clone())) > 1.5 || is_clean_ring(tones, free.clone());
    (is_free && end - start >= SHORTEST).then_some(Ring { strike: None, free })
}

/// The free ring between one onset and the next.
fn ring_in(audio: &Audio, spectrum: &Spectrum, tones: Tones, stretch: Range<f64>) -> Option<Ring> {
    let Range { start: at, end } = stretch;
    // If the clipping never ends, bear with it.
    let clipped =
        strikes::last_clipped(audio, at..end.min(at + LONGEST)).filter(|time| time + 1.0 < end);
    let start = clipped.unwrap_or(at) + CONTACT;
    let (is_louder, is_clean) = (is_louder_after(audio, at), is_clean_ring(&tones, start..end));
    let is_ring = |end: f64| {
        dies_away(&tones, start..end)
            || is_clean_ring(&tones, start..end)
            || is_louder && has_dying_partial(audio, spectrum, start..end)
    };
    // A limiter may hold the start of a strike level for a moment, and that is no rub.
    let late_corner = |end: f64| corner(&tones.0[0], start..end).filter(|&turn| turn > start + 1.0);
    let turn = late_corner(end).filter(|_| !is_clean);
    // A rattle adds little to what is already sounding, and the rub may go on after it.
    if !is_louder && !is_clean {
        let release = turn.filter(|&turn| !is_ring(turn)).unwrap_or(start);
        return after_rub(tones, release, end);
    }
    if let Some(turn) = turn {
        // A fade makes a corner of its own, after the rub's.
        let is_release = |&earlier: &f64| {
            earlier < turn - 1.0
                && !is_ring(earlier)
                && !is_clean_ring(&tones, start..turn)
                && is_clean_ring(&tones, earlier + 0.5..turn)
        };
        if let Some(release) =
            late_corner(turn).filter(is_release).or((!is_ring(turn)).then_some(turn))
        {
            return after_rub(tones, release, end);
        }
    }
    is_ring(turn.unwrap_or(end))
        .then(|| Ring { strike: Some(at), free: start..before_fade(&tones, start..end) })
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
    Tones::of(audio, spectrum, after.clone()).is_some_and(|tones| {
        // A coarse codec or a gate makes onsets of its own, but adds to no tone.
        let adds = |tone: &Track| {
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

/// The free rings within `seconds` of the recording, the most promising first.
pub(super) fn find(
    audio: &Audio,
    spectrum: &Spectrum,
    seconds: Range<f64>,
    progress: &Progress,
) -> Result<Vec<Ring>> {
    const MOST_TRIED: usize = 8;
    let mut onsets = Vec::new();
    let mut all = strikes::onsets(audio);
    all.retain(|onset| seconds.contains(onset));
    for (index, &onset) in all.iter().enumerate() {
        progress.reach(0.1)?;
        // Among close rattles, none can have a ring of its own either side.
        let is_lone =
            |other: Option<&f64>| other.is_none_or(|other| (other - onset).abs() > SHORTEST);
        let matters = is_lone(all.get(index + 1)) || is_lone(all.get(index.wrapping_sub(1)));
        if index == 0 || !matters || !is_knock(audio, spectrum, onset) {
            onsets.push(onset);
        }
    }
    let ends = onsets.iter().skip(1).map(|next| next - 0.01).chain([seconds.end]);
    let promise = |seconds: &Range<f64>| {
        audio.power_between(seconds.start..seconds.end.min(seconds.start + 2.0)).powf(0.25)
            * (seconds.end - seconds.start).min(8.0)
    };
    let mut stretches: Vec<_> = onsets.iter().zip(ends).map(|(&start, end)| start..end).collect();
    stretches.retain(|stretch| stretch.end - stretch.start > SHORTEST + CONTACT);
    // A rub's free ring is the last thing in it, however short.
    let last = stretches.pop();
    stretches.sort_by_cached_key(|stretch| std::cmp::Reverse(promise(stretch).to_bits()));
    let mut rings = Vec::new();
    for stretch in stretches.into_iter().take(MOST_TRIED).chain(last) {
        progress.reach(0.2)?;
        let tones = Tones::of(audio, spectrum, stretch.clone());
        rings.extend(tones.and_then(|tones| ring_in(audio, spectrum, tones, stretch)));
    }
    // A stretch of a rub may sag for a moment, but a free ring goes on falling.
    let worth = |ring: &Ring| {
        let tenth = 0.1 * (ring.free.end - ring.free.start);
        let [first, last] = [ring.free.start, ring.free.end - 3.0 * tenth]
            .map(|start| 10.0 * (audio.power_between(start..start + 3.0 * tenth) + 1e-20).log10());
        promise(&ring.free) * (first - last).clamp(1.0, 10.0)
    };
    rings.sort_by_cached_key(|ring| std::cmp::Reverse(worth(ring).to_bits()));
    Ok(rings)
}
