//! Analyses a recording into partials: chooses the ringdown to trust, separates modes from hum, and
//! warns of whatever makes the result unreliable.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::background::Background;
use super::extraction::{self, Component};
use super::onsets;
use super::partial::Partial;
use super::peaks::{self, LOWEST_HZ, is_mains};
use super::ringdown::{CONTACT_SECONDS, Ringdown, SHORTEST_SECONDS};
use super::ringdown_search;
use super::subband::Spectrum;
use crate::files::{Error, Progress, Result};
use crate::workshop::{Audio, Complex, median};

const ADVICE: &str = "strike the bowl once and let it ring for a few seconds";
/// The damping ratio given to a tone whose decay the recording does not show.
const USUAL_DAMPING: f64 = 1e-4;
/// The A-B split given to a tone whose beat the recording does not show, as a fraction of its
/// frequency.
const USUAL_SPLIT: f64 = 0.003;

pub(super) struct Analysis {
    /// In rising frequency, with amplitudes and phases at the start of the ringdown.
    pub partials: Vec<Partial>,
    /// The frequencies of those that do not fall evenly, whose decays are only first guesses.
    pub uneven: Vec<f64>,
    pub ringdown: Ringdown,
    /// Whether `ringdown` is really part of a rub, so that only frequencies and levels are
    /// measured.
    pub is_rub: bool,
    pub warnings: Vec<String>,
}

/// The mean power above [`LOWEST_HZ`], and the part of it that is broadband noise.
fn power_and_noise(sound: &Audio) -> [f64; 2] {
    let powers = sound.tukey_power_spectrum(0.05);
    let powers = &powers[((LOWEST_HZ * sound.seconds()) as usize).min(powers.len())..];
    let chunks = powers.chunks(((100.0 * sound.seconds()) as usize).max(32));
    // The median of noise's power is ln 2 of its mean.
    let noise =
        chunks.map(|chunk| median(chunk.to_vec()) * chunk.len() as f64 / std::f64::consts::LN_2);
    [powers.iter().sum(), noise.sum::<f64>()]
        .map(|sum: f64| 2.0 * sum / (sound.frames() as f64).powi(2))
}

/// Whether `components` account for enough of the tonal power at the start of `ringdown`.
fn explains(components: &[Component], audio: &Audio, ringdown: &Range<f64>) -> bool {
    let seconds = (ringdown.end - ringdown.start).min(2.0);
    let [power, noise] = power_and_noise(&audio.between(ringdown.start..ringdown.start + seconds));
    // Extrapolating back to the start can inflate a faint tone, so its measured energy caps it.
    let energy = |component: &Component| {
        (0.5 * component.partial.energies(seconds).iter().sum::<f64>())
            .min(3.0 * component.band_energy)
    };
    let explained: f64 =
        components.iter().filter(|component| component.misfit < 0.3).map(energy).sum();
    explained / seconds > 0.4 * (power - noise).max(0.02 * power)
}

/// Whether the noise floor rises during the ringdown, which is a sign of automatic gain.
fn noise_rises(audio: &Audio, ringdown: &Range<f64>) -> bool {
    let noise = |share: f64| {
        let start = ringdown.start + share * (ringdown.end - ringdown.start);
        let sound = audio.between(start..start + 0.25);
        let powers = sound.power_spectrum(sound.frames(), |place| (PI * place).sin().powi(6));
        median(powers.into_iter().take(1000).collect())
    };
    ringdown.end - ringdown.start > 2.0 && noise(0.8).min(noise(0.65)) > 2.0 * noise(0.2)
}

fn listed(frequencies: &[f64]) -> String {
    let each: Vec<_> = frequencies.iter().map(|hertz| format!("{hertz:.0}")).collect();
    each.join(", ") + " Hz"
}

/// The strong tones of `span` that lie near none of `partials`, each with its amplitude over the
/// strongest tone's.
fn lost_tones(partials: &[Partial], audio: &Audio, span: &Range<f64>) -> Vec<(f64, f64)> {
    let peaks = peaks::accumulated(&audio.between(span.clone()));
    let is_lost = |&(hertz, share): &(f64, f64)| {
        share > 0.05 && partials.iter().all(|partial| (hertz / partial.centre() - 1.0).abs() > 0.03)
    };
    let tones = peaks.iter().map(|peak| (peak.frequency, peak.amplitude / peaks[0].amplitude));
    tones.filter(is_lost).collect()
}

/// Keeps the `components` that are modes and drops steady hum. `None` if nothing strong decays.
fn from_ringdown(components: &[Component], audio: &Audio, ringdown: Ringdown) -> Option<Analysis> {
    let falling = || components.iter().filter(|component| !component.is_steady());
    let loudest = falling().max_by(|a, b| a.partial.energy().total_cmp(&b.partial.energy()))?;
    let strongest =
        components.iter().map(|component| component.partial.power()).fold(0.0, f64::max);
    // A rub's faint partials may decay while its strongest holds, and that is not a ringdown.
    if loudest.partial.power() < 0.003 * strongest {
        return None;
    }
    let (mut partials, mut guessed) = (Vec::new(), Vec::new());
    let mut warnings = Vec::from_iter(ringdown.doubt.clone());
    let background = Background::of(components, audio, ringdown.strike);
    let seconds = ringdown.span.end - ringdown.span.start;
    let is_cut_short = ringdown.strike.is_some() && ringdown.doubt.is_some() && seconds < 2.5;
    let damping =
        (loudest.partial.decay_over(1.0) / (TAU * loudest.partial.centre())).min(USUAL_DAMPING);
    for component in components.iter().filter(|component| !background.is_room(&component.partial)) {
        let (mut partial, centre) = (component.partial, component.partial.centre());
        // With barely one beat in a short ring, two modes only mimic a compressor's swell.
        let is_suspect = component.is_uneven()
            || component.is_steady()
            || component.energy() > 1.5 * component.band_energy;
        if is_cut_short && partial.split() * seconds < 1.5 && is_suspect {
            partial = component.as_single();
        }
        if component.is_steady() {
            let least = if background.may_ring(&partial, seconds) { 1e-3 } else { 0.1 };
            if is_mains(centre, 3.0, 0.0) || partial.energy() < least * loudest.partial.energy() {
                continue;
            }
            partial.decay = [damping * TAU * centre; 2];
            guessed.push(centre);
        }
        partials.push(partial);
    }
    let mut lost = Vec::new();
    for (hertz, share) in lost_tones(&partials, audio, &ringdown.span) {
        let tone =
            Partial::single(hertz, damping * TAU * hertz, share * loudest.partial.power().sqrt());
        // In a ring that is cut short, a strong mode may only swell, and so fit no decay.
        if is_cut_short
            && share > 0.2
            && background.may_ring(&tone, seconds)
            && !background.is_room(&tone)
        {
            partials.insert(partials.partition_point(|partial| partial.centre() < hertz), tone);
            guessed.push(hertz);
        } else if lost.len() < 3 && partials.first().is_some_and(|first| hertz > first.centre()) {
            lost.push(hertz);
        }
    }
    if !guessed.is_empty() {
        warnings.push(format!(
            "The tone at {} does not decay, as under automatic gain. Its decay is a guess, and the others may be too long.",
            listed(&guessed)
        ));
    } else if noise_rises(audio, &ringdown.span) {
        warnings.push("The noise swells as the ring falls, as under automatic gain or compression, so the decays are probably too long.".into());
    } else if loudest.misfit > 0.1 {
        warnings.push("The ring does not fall evenly, as with a moving microphone, a gate or a lively room, so the decays are rough.".into());
    } else if falling().any(|component| {
        component.partial.energy() > 0.1 * loudest.partial.energy()
            && component.partial.decay_over(component.seconds) * component.seconds < 0.15
    }) {
        warnings
            .push("A strong partial hardly falls in the time recorded, as under automatic gain, so its decay is rough.".into());
    }
    if !lost.is_empty() {
        warnings.push(format!(
            "The tone at {} does not die away as a free ring does, and is left out. If it is the bowl's, record one strike, or set the start and the end.",
            listed(&lost)
        ));
    }
    let uneven = components.iter().filter(|component| {
        component.is_uneven() || ringdown.doubt.is_some() && !component.is_exact()
    });
    let uneven = uneven.map(|component| component.partial.centre()).collect();
    Some(Analysis { partials, uneven, ringdown, is_rub: false, warnings })
}

/// Partials from the loudest two seconds of a rub, for a recording that has no ringdown.
fn from_rub(audio: &Audio, spectrum: &Spectrum, within: Range<f64>) -> Option<Analysis> {
    let length = (within.end - within.start).min(2.0);
    let power = |start: &f64| audio.power_between(*start..start + length).to_bits();
    let starts =
        (0..=(within.end - within.start - length) as usize).map(|step| within.start + step as f64);
    let start = starts.max_by_key(power)?;
    let (span, mut partials) = (start..start + length, Vec::<Partial>::new());
    let sound = audio.between(span.clone());
    for peak in peaks::accumulated(&sound).iter().take(12) {
        let half_width = (0.004 * peak.frequency).max(5.0);
        let band = spectrum.subband(peak.frequency, half_width).part(span.clone());
        // The moving stick splits each tone into two sidebands, so the centre frequency is taken
        // from the mean phase step.
        let phase_step = |samples: &Vec<Complex>| {
            samples.windows(2).map(|pair| pair[1] * pair[0].conj()).sum::<Complex>()
        };
        let phase_step: Complex = band.channels.iter().map(phase_step).sum();
        let centre = band.centre + phase_step.arg() * band.rate / TAU;
        // Speech has long gaps, but a rub is silent only for a moment between its pulses.
        let (powers, mean) = (band.powers(), band.energy() / length);
        let faint = powers.iter().filter(|&&power| power < 0.03 * mean).count();
        let is_steady = 4 * faint < powers.len();
        if is_steady
            && !is_mains(centre, 3.0, 0.0)
            && partials.iter().all(|old| (old.centre() / centre - 1.0).abs() > 0.06)
        {
            partials.push(Partial {
                frequency: [-0.5, 0.5].map(|side| centre * (1.0 + side * USUAL_SPLIT)),
                decay: [USUAL_DAMPING * TAU * centre; 2],
                amplitude: [0.8, 0.6].map(|share| share * mean.sqrt()),
                phase: 0.0,
            });
        }
    }
    let [power, noise] = power_and_noise(&sound);
    let tonal = 0.5 * partials.iter().take(3).map(Partial::power).sum::<f64>();
    partials.sort_by(|a, b| a.centre().total_cmp(&b.centre()));
    let warning = "There is no free ring, so the body is made from the tones of the rub. Its decays and beats are guesses, and partials that the rub does not stir are missing.";
    (tonal > 0.7 * (power - noise).max(0.4 * power)).then(|| Analysis {
        partials,
        uneven: Vec::new(),
        ringdown: Ringdown { strike: None, span, doubt: None },
        is_rub: true,
        warnings: vec![warning.into()],
    })
}

/// Finds the partials of `audio`, between `start` and `end` if the user gives them.
pub(super) fn analyse(
    audio: &Audio,
    start: Option<f64>,
    end: Option<f64>,
    progress: &Progress,
) -> Result<Analysis> {
    let seconds = audio.seconds();
    if seconds < SHORTEST_SECONDS + 0.1 {
        return Err(Error::new(format!(
            "is too short to analyse: it lasts {seconds:.4} s; {ADVICE}"
        )));
    }
    let within = start.unwrap_or(0.0)..end.map_or(seconds, |end| end.min(seconds));
    if within.end - within.start < SHORTEST_SECONDS {
        return Err(Error::new(format!(
            "lasts {seconds:.2} s, and has less than {SHORTEST_SECONDS} s between the start at {} s and the end at {:.2} s",
            within.start, within.end
        )));
    }
    let is_flat =
        |channel: &Vec<f32>| channel.iter().all(|sample| (sample - channel[0]).abs() < 1e-4);
    if audio.between(within.clone()).channels.iter().all(is_flat) {
        return Err(Error::new(format!("is silent; check the microphone, then {ADVICE}")));
    }
    let spectrum = Spectrum::of(audio);
    let ringdowns = match start {
        None => ringdown_search::find(audio, &spectrum, within.clone(), progress)?,
        Some(start) => {
            // A start given by the user is approximate, so it snaps to a nearby onset.
            let is_near = |onset: &f64| {
                (start - 0.05..(start + 0.3).min(within.end - SHORTEST_SECONDS)).contains(onset)
            };
            let strike = onsets::detect(audio).into_iter().rfind(is_near);
            let span =
                strike.map_or(start, |strike| start.max(strike + CONTACT_SECONDS))..within.end;
            vec![Ringdown { strike, span, doubt: None }]
        }
    };
    for ringdown in ringdowns.into_iter().take(3) {
        let components = extraction::extract(audio, &spectrum, ringdown.span.clone(), progress)?;
        if explains(&components, audio, &ringdown.span)
            && let Some(analysis) = from_ringdown(&components, audio, ringdown)
        {
            return Ok(analysis);
        }
    }
    from_rub(audio, &spectrum, within).ok_or_else(|| {
        Error::new(format!(
            "has no ringing partials: it sounds like noise, speech or hum; {ADVICE}"
        ))
    })
}
