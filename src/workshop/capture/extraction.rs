//! Extracts the partials of a ringdown, by fitting each spectral peak in turn and subtracting it.

use std::f64::consts::TAU;
use std::ops::Range;

use super::envelope_fit::Envelope;
use super::partial::{Partial, WIDEST_BEAT, widest_split};
use super::peaks::{self, Peak, is_mains};
use super::sinusoid_fit::SinusoidFit;
use super::subband::{Spectrum, Subband};
use crate::files::{Progress, Result};
use crate::workshop::{Audio, Complex};

/// A partial is fitted until it has fallen to this fraction of its peak power.
const FITTED_POWER_RATIO: f64 = 5e-5;
/// The most subband samples that one fit uses.
const MOST_SAMPLES: f64 = 2500.0;
/// A sinusoid fit that misses less than this fraction of the energy, noise aside, needs no envelope
/// fit.
const CLEAN_MISFIT: f64 = 0.003;
/// The highest damping ratio of a mode. Anything more damped is a room or speech.
const MOST_DAMPING: f64 = 0.004;
/// A peak nearer than this to an uneven partial may be only a sideband of it, in hertz.
const NEAREST_NEIGHBOUR_HZ: f64 = 10.0;
/// The decay rate of a small room's echo, per second: 60 dB in half a second.
const ROOM_DECAY: f64 = 14.0;

/// A fitted tone of the ringdown, which may be a mode or steady hum.
pub(super) struct Component {
    /// Its time zero is the start of the ringdown.
    pub partial: Partial,
    /// The length of the fitted span.
    pub seconds: f64,
    /// The fit's relative error: in energy for a sinusoid fit, and in RMS level for an envelope
    /// fit.
    pub misfit: f64,
    /// The measured energy of its subband over the fitted span.
    pub band_energy: f64,
    fit: SinusoidFit,
}

impl Component {
    /// Whether it decays too little to be a mode. Near a mains harmonic it must decay more to
    /// count.
    pub fn is_steady(&self) -> bool {
        let least = if is_mains(self.partial.centre(), 20.0, 0.0) { 0.15 } else { 0.02 };
        self.partial.decay_over(self.seconds) * self.seconds < least
    }

    /// Whether decaying sinusoids fit it badly, or it is so brief that the room's echo outlasts it.
    pub fn is_uneven(&self) -> bool {
        self.misfit > CLEAN_MISFIT || self.partial.decay_over(0.1) > ROOM_DECAY
    }

    /// Whether decaying sinusoids fit it to 40 dB, noise included.
    pub fn is_exact(&self) -> bool {
        self.fit.cost < 2e-4 * self.band_energy
    }

    /// One mode with the partial's pitch, its mean decay and the energy of its band.
    pub fn as_single(&self) -> Partial {
        let frequency = self.partial.frequency[self.partial.stronger()];
        let decay = self.partial.decay_over(self.seconds).max(0.1 / self.seconds);
        let unit = Partial::single(frequency, decay, 1.0).energies(self.seconds)[0];
        Partial::single(frequency, decay, (2.0 * self.band_energy / unit).sqrt())
    }

    /// The fitted partial's energy over the fitted span.
    pub fn energy(&self) -> f64 {
        0.5 * self.partial.energies(self.seconds).iter().sum::<f64>()
    }

    fn covers(&self, peak: &Peak) -> bool {
        let half_width = peak.resolution.max(2.5).max(0.0015 * peak.frequency);
        let width = self.partial.decay[0].max(self.partial.decay[1]) / 3.0;
        self.partial.frequency.iter().any(|own| (own - peak.frequency).abs() < half_width + width)
    }
}

/// `band` up to where its tone has decayed into the noise.
fn trim_tail(band: &Subband, peak: &Peak) -> Subband {
    let group = ((0.1 * band.rate) as usize).max(1);
    let levels: Vec<f64> = band.powers().chunks(group).map(|chunk| chunk.iter().sum()).collect();
    let highest = levels.iter().fold(0.0, |most, level| level.max(most));
    let audible =
        levels.iter().rposition(|&level| level > FITTED_POWER_RATIO * highest).unwrap_or(0) + 1;
    // The peak was lost in the noise of the next longer window, which is three times as long.
    let seconds = ((audible * group) as f64 / band.rate)
        .min(3.0 / peak.resolution)
        .min(MOST_SAMPLES / band.rate);
    band.part(band.start..band.start + seconds.max(16.0 / band.rate))
}

/// The energy in the second half of `band`.
fn late_energy(band: &Subband) -> f64 {
    band.part(band.start + 0.5 * band.seconds()..f64::MAX).energy()
}

/// The fraction of `band`'s energy that `fit` misses, not counting noise.
fn unexplained(fit: &SinusoidFit, band: &Subband) -> f64 {
    // Noise decorrelates within a few samples, and a drifting tone does not.
    let lag = (band.rate / band.half_width).ceil() as usize;
    let autocorrelation = |samples: &Vec<Complex>| {
        let products = samples.iter().zip(samples.iter().skip(lag)).map(|(a, b)| a.conj() * b);
        products.sum::<Complex>().norm()
    };
    let tonal = fit.residual.channels.iter().map(autocorrelation).sum::<f64>()
        / fit.residual.channels.len() as f64;
    let chance = 3.0 * fit.cost / (band.len() as f64).sqrt();
    // Noise is also stationary, so a residual that is louder early than late counts as missed
    // signal.
    (tonal / band.rate - chance).max(fit.cost - 3.5 * late_energy(&fit.residual)).max(0.0)
        / band.energy()
}

/// `band` from where it starts to decay. A room's build-up or a limiter can delay that.
fn trim_attack(band: &Subband) -> Subband {
    let powers = band.powers();
    let head = &powers[..(band.rate as usize).min(powers.len() / 3).max(1)];
    let highest = head.iter().fold(0.0, |most, power| power.max(most));
    let first = head.iter().position(|&power| power > 0.8 * highest).unwrap_or(0);
    band.part(band.start + first as f64 / band.rate..f64::MAX)
}

/// Fits one partial to `band`, with its time zero at `start`. `None` if the band holds no mode.
fn fit_component(band: &Subband, start: f64) -> Option<Component> {
    let single = SinusoidFit::single(band);
    let double = single.as_doublet(band);
    let fit = double.clone().unwrap_or_else(|| single.clone());
    let is_inside = (single.partial().centre() - band.centre).abs() < band.half_width;
    // A tone that glides is fitted badly, but unlike noise it dies away.
    let falls = late_energy(band) < 0.15 * band.energy();
    if !is_inside || !(falls || fit.improves_on(band.energy()) || fit.cost < 0.3 * band.energy()) {
        return None;
    }
    let mut partial = fit.partial();
    let mut misfit = unexplained(&fit, band);
    let [a, b] = partial.energies(band.seconds()).map(|energy| energy / band.energy());
    let grows = partial.decay.iter().any(|decay| decay * band.seconds() < 0.05);
    let is_uneven = partial.decay[0] != partial.decay[1];
    // Refit to the envelope if the sinusoids fit badly or implausibly, as two that mostly cancel
    // do.
    if misfit > CLEAN_MISFIT || a.min(b) > 1.5 || is_uneven && (grows || misfit > 0.01 * a.min(b)) {
        let fall = trim_attack(band);
        let head = fall.start - band.start;
        let double = double.map(|fit| fit.partial().advanced(head));
        let envelope = Envelope::of(&fall, partial.split().abs().max(0.4 * band.half_width));
        let mut from_envelope;
        (from_envelope, misfit) = envelope.fit(single.partial().advanced(head), double);
        // The envelope is of one channel, which may hide a beat that the sinusoid fit clearly
        // found.
        let is_plain = |pair: &Partial| {
            fit.cost < 0.5 * single.cost
                && pair.split().abs() * band.seconds() > 3.0
                && a.max(b) < 1.5
        };
        if let Some(pair) = double.filter(|pair| is_plain(pair) && from_envelope.split() == 0.0) {
            from_envelope =
                Partial { decay: [from_envelope.decay_over(0.5 * fall.seconds()); 2], ..pair };
        }
        // The envelope fit used only the loudest channel, after its attack. Move it back to the
        // band's start, and limit its energy to that of the band.
        let from_envelope = from_envelope.advanced(-head);
        let share =
            band.energy() / from_envelope.energies(band.seconds()).iter().sum::<f64>().max(1e-60);
        partial = Partial {
            amplitude: from_envelope.amplitude.map(|size| size * share.sqrt().min(1.0)),
            ..from_envelope
        };
    }
    let fastest = MOST_DAMPING * TAU * partial.centre();
    if let Some(click) =
        partial.decay.iter().position(|&decay| decay > fastest).filter(|_| !partial.is_single())
    {
        let rest = 1 - click;
        partial =
            Partial::single(partial.frequency[rest], partial.decay[rest], partial.amplitude[rest]);
    }
    let partial = partial.advanced(start - band.start).sorted();
    let is_mode = partial.decay[0] < fastest;
    (is_mode && partial.power().is_normal()).then(|| Component {
        partial,
        seconds: band.seconds(),
        misfit,
        band_energy: 0.5 * band.energy(),
        fit,
    })
}

/// Half the width of the band that one peak needs, in hertz.
fn half_width_for(peak: &Peak) -> f64 {
    // A peak that only a short window shows is soon gone, and a narrow band would smear it.
    let share = if peak.resolution > 4.0 { 0.008 } else { 0.003 };
    (share * peak.frequency).max(WIDEST_BEAT).max(2.0 * peak.bandwidth)
}

/// Fits a band that covers `peak` and the frequency `partner`, after subtracting `known`
/// components.
fn component_at(
    spectrum: &Spectrum,
    ringdown: &Range<f64>,
    peak: &Peak,
    partner: f64,
    known: &[Component],
) -> Option<Component> {
    let half_width = 0.5 * (partner - peak.frequency).abs() + half_width_for(peak);
    // What a rough fit leaves of a strong neighbour would swamp this peak, so the band stops short
    // of it.
    let swamps = |old: &&Component| old.misfit > CLEAN_MISFIT && partner == peak.frequency;
    let gap = known
        .iter()
        .filter(swamps)
        .flat_map(|old| old.partial.frequency)
        .fold(f64::MAX, |gap, own| gap.min((own - peak.frequency).abs()));
    let is_resolved = gap > NEAREST_NEIGHBOUR_HZ.max(3.0 * peak.bandwidth);
    let half_width = if is_resolved { half_width.min(0.42 * gap) } else { half_width };
    let mut band =
        spectrum.subband(0.5 * (peak.frequency + partner), half_width).interior(ringdown.clone());
    known.iter().for_each(|component| component.fit.subtract_from(&mut band));
    let band = Some(trim_tail(&band, peak)).filter(|band| band.len() >= 8)?;
    let new = fit_component(&band, ringdown.start)?;
    // The residual of a stronger component's fit must not count as a new component.
    let is_left_by = |old: &Component| {
        new.partial.frequency.iter().any(|&frequency| old.covers(&Peak { frequency, ..*peak }))
            || band.gain(old.partial.centre()) > 0.01
                && new.energy() < 2.0 * old.fit.cost.min(0.02 * old.energy())
    };
    (!known.iter().any(is_left_by)).then_some(new)
}

/// Merges single modes that lie close enough to be an A and its B. `components` must be in rising
/// frequency.
fn pair_up(components: &mut Vec<Component>) {
    components.dedup_by(|high, low| {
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

/// Fits each peak of the span `ringdown`, in seconds, with the stronger ones subtracted.
pub(super) fn extract(
    audio: &Audio,
    spectrum: &Spectrum,
    ringdown: Range<f64>,
    progress: &Progress,
) -> Result<Vec<Component>> {
    let peaks =
        peaks::find(&audio.between(ringdown.start..ringdown.end.min(ringdown.start + 10.0)));
    let mut components = Vec::<Component>::new();
    let is_covered = |components: &[Component], peak: &Peak| {
        components.iter().any(|component| component.covers(peak))
    };
    for (index, peak) in peaks.iter().enumerate() {
        progress.reach(0.3 + 0.6 * index as f32 / peaks.len() as f32)?;
        // A neighbour in the band's roll-off would be distorted, so first try a band that covers
        // both.
        let is_near = |other: &&Peak| {
            (other.frequency - peak.frequency).abs() < 2.0 * half_width_for(peak)
                && other.amplitude > 0.03 * peak.amplitude
                && !is_covered(&components, other)
        };
        for partner in peaks[index + 1..].iter().find(is_near).into_iter().chain([peak]) {
            if !is_covered(&components, peak) {
                components.extend(component_at(
                    spectrum,
                    &ringdown,
                    peak,
                    partner.frequency,
                    &components,
                ));
            }
        }
    }
    components.sort_by(|a, b| a.partial.centre().total_cmp(&b.partial.centre()));
    pair_up(&mut components);
    Ok(components)
}
