//! The partials of a free ring.

use std::f64::consts::TAU;
use std::ops::Range;

use super::doublet::Fit;
use super::envelope::Envelope;
use super::partial::{Partial, WIDEST_BEAT, widest_split};
use super::peaks::{self, Peak, is_mains};
use super::tracks::{Spectrum, Track};
use crate::files::{Progress, Result};
use crate::workshop::{Audio, Complex};

/// A partial is followed until it has fallen to this share of its power.
const FOLLOWED: f64 = 5e-5;
/// And for no more samples of its track than this.
const MOST_SAMPLES: f64 = 2500.0;
/// A fit to the samples that leaves less than this share, beside noise, needs no second opinion.
const CLEAN: f64 = 0.003;
/// Anything more damped than this is a room or a voice.
const MOST_DAMPING: f64 = 0.004;

/// A tone in the ring, whether or not it decays.
pub(super) struct Line {
    /// Counted from the start of the ring.
    pub partial: Partial,
    /// The seconds for which it was followed.
    pub seconds: f64,
    /// The RMS share of its level that the partial misses.
    pub misfit: f64,
    /// The energy in its band while it was followed.
    pub heard: f64,
    fit: Fit,
}

impl Line {
    /// Whether it is too steady to be a free ring. Near a multiple of the mains, less will do.
    pub fn is_steady(&self) -> bool {
        let least = if is_mains(self.partial.centre(), 20.0, 0.0) { 0.15 } else { 0.02 };
        self.partial.decay_over(self.seconds) * self.seconds < least
    }

    /// The energy that it accounts for.
    pub fn energy(&self) -> f64 {
        0.5 * self.partial.energies(self.seconds).iter().sum::<f64>()
    }

    fn covers(&self, peak: &Peak) -> bool {
        let reach = peak.blur.max(2.5).max(0.0015 * peak.frequency);
        let width = self.partial.decay[0].max(self.partial.decay[1]) / 3.0;
        self.partial.frequency.iter().any(|own| (own - peak.frequency).abs() < reach + width)
    }
}

/// `track` for as long as it is worth following.
fn followed(track: &Track, peak: &Peak) -> Track {
    let group = ((0.1 * track.rate) as usize).max(1);
    let levels: Vec<f64> = track.powers().chunks(group).map(|chunk| chunk.iter().sum()).collect();
    let highest = levels.iter().fold(0.0, |most, level| level.max(most));
    let heard = levels.iter().rposition(|&level| level > FOLLOWED * highest).unwrap_or(0) + 1;
    // No window more than three times as long as this peak's saw it above the noise.
    let seconds =
        ((heard * group) as f64 / track.rate).min(3.0 / peak.blur).min(MOST_SAMPLES / track.rate);
    track.part(track.start..track.start + seconds.max(16.0 / track.rate))
}

/// The energy in the second half of `track`.
fn late_energy(track: &Track) -> f64 {
    track.part(track.start + 0.5 * track.seconds()..f64::MAX).energy()
}

/// The share of `track` that `fit` misses, and that is not noise.
fn unexplained(fit: &Fit, track: &Track) -> f64 {
    // Noise forgets itself within a few samples, and a drifting tone does not.
    let lag = (track.rate / track.reach).ceil() as usize;
    let kept = |samples: &Vec<Complex>| {
        let products = samples.iter().zip(samples.iter().skip(lag)).map(|(a, b)| a.conj() * b);
        products.sum::<Complex>().norm()
    };
    let tonal = fit.left.channels.iter().map(kept).sum::<f64>() / fit.left.channels.len() as f64;
    let chance = 3.0 * fit.cost / (track.len() as f64).sqrt();
    // Nor is it any louder at the start than at the end.
    (tonal / track.rate - chance).max(fit.cost - 3.5 * late_energy(&fit.left)).max(0.0)
        / track.energy()
}

/// `track` from where it begins to fall. A room builds a tone up, and a limiter holds it down.
fn falling(track: &Track) -> Track {
    let powers = track.powers();
    let head = &powers[..(track.rate as usize).min(powers.len() / 3).max(1)];
    let highest = head.iter().fold(0.0, |most, power| power.max(most));
    let first = head.iter().position(|&power| power > 0.8 * highest).unwrap_or(0);
    track.part(track.start + first as f64 / track.rate..f64::MAX)
}

fn line(track: &Track, start: f64) -> Option<Line> {
    let single = Fit::single(track);
    let double = single.doubled(track);
    let fit = double.clone().unwrap_or_else(|| single.clone());
    let is_inside = (single.partial().centre() - track.centre).abs() < track.reach;
    // A tone that glides is fitted badly, but unlike noise it dies away.
    let falls = late_energy(track) < 0.15 * track.energy();
    if !is_inside || !(falls || fit.improves_on(track.energy()) || fit.cost < 0.3 * track.energy())
    {
        return None;
    }
    let mut partial = fit.partial();
    let mut misfit = unexplained(&fit, track);
    let [a, b] = partial.energies(track.seconds()).map(|energy| energy / track.energy());
    let grows = partial.decay.iter().any(|decay| decay * track.seconds() < 0.05);
    let is_uneven = partial.decay[0] != partial.decay[1];
    // Two modes that mostly cancel are drawing some other curve.
    if misfit > CLEAN || a.min(b) > 1.5 || is_uneven && (grows || misfit > 0.01 * a.min(b)) {
        let fall = falling(track);
        let head = fall.start - track.start;
        let double = double.map(|fit| fit.partial().later(head));
        let envelope = Envelope::of(&fall, partial.split().abs().max(0.4 * track.reach));
        let mut loud;
        (loud, misfit) = envelope.fit(single.partial().later(head), double);
        // One channel may hear little of a beat that is plain in the samples of both.
        let is_plain = |pair: &Partial| {
            fit.cost < 0.5 * single.cost
                && pair.split().abs() * track.seconds() > 3.0
                && a.max(b) < 1.5
        };
        if let Some(pair) = double.filter(|pair| is_plain(pair) && loud.split() == 0.0) {
            loud = Partial { decay: [loud.decay_over(0.5 * fall.seconds()); 2], ..pair };
        }
        // That was the loudest channel alone, and without the head.
        let loud = loud.later(-head);
        let share = track.energy() / loud.energies(track.seconds()).iter().sum::<f64>().max(1e-60);
        partial =
            Partial { amplitude: loud.amplitude.map(|size| size * share.sqrt().min(1.0)), ..loud };
    }
    let fastest = MOST_DAMPING * TAU * partial.centre();
    if let Some(click) =
        partial.decay.iter().position(|&decay| decay > fastest).filter(|_| !partial.is_single())
    {
        let rest = 1 - click;
        partial =
            Partial::single(partial.frequency[rest], partial.decay[rest], partial.amplitude[rest]);
    }
    let partial = partial.later(start - track.start).rising();
    let is_mode = partial.decay[0] < fastest;
    (is_mode && partial.power().is_normal()).then(|| Line {
        partial,
        seconds: track.seconds(),
        misfit,
        heard: 0.5 * track.energy(),
        fit,
    })
}

/// Half the width of the band that one peak needs, in hertz.
fn margin(peak: &Peak) -> f64 {
    (0.003 * peak.frequency).max(WIDEST_BEAT).max(2.0 * peak.width)
}

/// The line at `peak` and `partner`, once `known` lines have been taken away.
fn new_line(
    spectrum: &Spectrum,
    ring: &Range<f64>,
    peak: &Peak,
    partner: f64,
    known: &[Line],
) -> Option<Line> {
    let reach = 0.5 * (partner - peak.frequency).abs() + margin(peak);
    let mut track = spectrum.track(0.5 * (peak.frequency + partner), reach).within(ring.clone());
    known.iter().for_each(|line| line.fit.take_from(&mut track));
    let track = Some(followed(&track, peak)).filter(|track| track.len() >= 8)?;
    let new = line(&track, ring.start)?;
    // What a stronger line leaves of itself is no new one.
    let is_left_by = |old: &Line| {
        new.partial.frequency.iter().any(|&frequency| old.covers(&Peak { frequency, ..*peak }))
            || track.gain(old.partial.centre()) > 0.01
                && new.energy() < 2.0 * old.fit.cost.min(0.02 * old.energy())
    };
    (!known.iter().any(is_left_by)).then_some(new)
}

/// Joins each two lone `lines` that lie close enough to be an A and its B. They rise in frequency.
fn pair_up(lines: &mut Vec<Line>) {
    lines.dedup_by(|high, low| {
        let [a, b] = [low.partial, high.partial];
        let is_pair = a.is_single()
            && b.is_single()
            && !low.is_steady()
            && !high.is_steady()
            && b.centre() - a.centre() < widest_split(a.centre())
            && (1e-3..1e3).contains(&(b.power() / a.power()));
        if is_pair {
            low.partial = Partial {
                frequency: [a.centre(), b.centre()],
                decay: [a.decay[0], b.decay[0]],
                amplitude: [a.amplitude[0], b.amplitude[0]],
                phase: 0.0,
            };
        }
        is_pair
    });
}

/// Fits each peak of the `ring`, in seconds, with the stronger ones taken away.
pub(super) fn analyse(
    audio: &Audio,
    spectrum: &Spectrum,
    ring: Range<f64>,
    progress: &Progress,
) -> Result<Vec<Line>> {
    let peaks = peaks::find(&audio.between(ring.start..ring.end.min(ring.start + 10.0)));
    let mut lines = Vec::<Line>::new();
    let is_covered = |lines: &[Line], peak: &Peak| lines.iter().any(|line| line.covers(peak));
    for (index, peak) in peaks.iter().enumerate() {
        progress.reach(0.3 + 0.6 * index as f32 / peaks.len() as f32)?;
        // A neighbour on the slope of this peak's band is taken in whole.
        let is_near = |other: &&Peak| {
            (other.frequency - peak.frequency).abs() < 2.0 * margin(peak)
                && other.height > 0.03 * peak.height
                && !is_covered(&lines, other)
        };
        for partner in peaks[index + 1..].iter().find(is_near).into_iter().chain([peak]) {
            if !is_covered(&lines, peak) {
                lines.extend(new_line(spectrum, &ring, peak, partner.frequency, &lines));
            }
        }
    }
    lines.sort_by(|a, b| a.partial.centre().total_cmp(&b.partial.centre()));
    pair_up(&mut lines);
    Ok(lines)
}
