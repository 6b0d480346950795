//! From a recording to its partials: which stretch to trust, which tones are modes, and what to
//! say of the rest.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::partial::Partial;
use super::partials::{self, Line};
use super::peaks::{self, LOWEST, is_mains};
use super::rings::{self, CONTACT, Ring, SHORTEST};
use super::strikes;
use super::tracks::Spectrum;
use crate::files::{Error, Progress, Result};
use crate::workshop::{Audio, Complex, median};

const ADVICE: &str = "strike the bowl once and let it ring for a few seconds";
/// The damping ratio given to a tone whose decay the recording does not show.
const USUAL_DAMPING: f64 = 1e-4;
/// And the split, as a share of its frequency.
const USUAL_SPLIT: f64 = 0.003;

pub(super) struct Heard {
    /// Rising in frequency, and counted from the start of the free ring.
    pub partials: Vec<Partial>,
    pub ring: Ring,
    /// Whether the ring is really a rub, so that only the frequencies and levels are measured.
    pub is_rub: bool,
    pub warnings: Vec<String>,
}

/// The mean power above [`LOWEST`], and how much of that lies in the noise between the tones.
fn power_and_noise(sound: &Audio) -> [f64; 2] {
    let powers = sound.faded_powers(0.05);
    let powers = &powers[((LOWEST * sound.seconds()) as usize).min(powers.len())..];
    let chunks = powers.chunks(((100.0 * sound.seconds()) as usize).max(32));
    // The median of noise's power is ln 2 of its mean.
    let noise =
        chunks.map(|chunk| median(chunk.to_vec()) * chunk.len() as f64 / std::f64::consts::LN_2);
    [powers.iter().sum(), noise.sum::<f64>()]
        .map(|sum: f64| 2.0 * sum / (sound.frames() as f64).powi(2))
}

/// Whether `lines` make up most of what is not plain noise at the start of `ring`.
fn explains(lines: &[Line], audio: &Audio, ring: &Range<f64>) -> bool {
    let seconds = (ring.end - ring.start).min(2.0);
    let [power, noise] = power_and_noise(&audio.between(ring.start..ring.start + seconds));
    // Counting back to the start can make much of a tone that was only ever faint.
    let energy = |line: &Line| {
        (0.5 * line.partial.energies(seconds).iter().sum::<f64>()).min(3.0 * line.heard)
    };
    let explained: f64 = lines.iter().filter(|line| line.misfit < 0.3).map(energy).sum();
    explained / seconds > 0.4 * (power - noise).max(0.02 * power)
}

/// Whether the noise swells as the ring falls, which is the work of automatic gain.
fn noise_swells(audio: &Audio, ring: &Range<f64>) -> bool {
    let noise = |share: f64| {
        let start = ring.start + share * (ring.end - ring.start);
        let sound = audio.between(start..start + 0.25);
        let powers = sound.powers(sound.frames(), |place| (PI * place).sin().powi(6));
        median(powers.into_iter().take(1000).collect())
    };
    ring.end - ring.start > 2.0 && noise(0.8).min(noise(0.65)) > 2.0 * noise(0.2)
}

fn listed(frequencies: &[f64]) -> String {
    let each: Vec<_> = frequencies.iter().map(|hertz| format!("{hertz:.0}")).collect();
    each.join(", ") + " Hz"
}

/// Sorts the `lines` of a ring into modes and hum.
fn modes(lines: &[Line], audio: &Audio, ring: Ring) -> Option<Heard> {
    let falling = || lines.iter().filter(|line| !line.is_steady());
    let loudest = falling().max_by(|a, b| a.partial.energy().total_cmp(&b.partial.energy()))?;
    let strongest = lines.iter().map(|line| line.partial.power()).fold(0.0, f64::max);
    // A rub's faint partials come and go, which is no ring.
    if loudest.partial.power() < 0.003 * strongest {
        return None;
    }
    let (mut partials, mut guessed, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for line in lines {
        let (mut partial, centre) = (line.partial, line.partial.centre());
        if line.is_steady() {
            if is_mains(centre, 3.0, 0.0) || partial.energy() < 0.1 * loudest.partial.energy() {
                continue;
            }
            let damping = loudest.partial.decay_over(1.0) / (TAU * loudest.partial.centre());
            partial.decay = [damping.min(USUAL_DAMPING) * TAU * centre; 2];
            guessed.push(centre);
        }
        partials.push(partial);
    }
    if !guessed.is_empty() {
        warnings.push(format!(
            "The tone at {} does not decay, as under automatic gain. Its decay is a guess, and the others may be too long.",
            listed(&guessed)
        ));
    } else if noise_swells(audio, &ring.free) {
        warnings.push("The noise swells as the ring falls, as under automatic gain or compression, so the decays are probably too long.".into());
    } else if loudest.misfit > 0.1 {
        warnings.push("The ring does not fall evenly, as with a moving microphone, a gate or a lively room, so the decays are rough.".into());
    } else if falling().any(|line| {
        line.partial.energy() > 0.1 * loudest.partial.energy()
            && line.partial.decay_over(line.seconds) * line.seconds < 0.15
    }) {
        warnings
            .push("A strong partial hardly falls in the time recorded, as under automatic gain, so its decay is rough.".into());
    }
    Some(Heard { partials, ring, is_rub: false, warnings })
}

/// The tones of a rub that never rings freely, from its loudest two seconds.
fn rubbed(audio: &Audio, spectrum: &Spectrum, within: Range<f64>) -> Option<Heard> {
    let length = (within.end - within.start).min(2.0);
    let power = |start: &f64| audio.power_between(*start..start + length).to_bits();
    let starts =
        (0..=(within.end - within.start - length) as usize).map(|step| within.start + step as f64);
    let start = starts.max_by_key(power)?;
    let (free, mut partials) = (start..start + length, Vec::<Partial>::new());
    let sound = audio.between(free.clone());
    for peak in peaks::throughout(&sound).iter().take(12) {
        let reach = (0.004 * peak.frequency).max(5.0);
        let track = spectrum.track(peak.frequency, reach).part(free.clone());
        // The stick's travel parts each tone in two, so its middle is its mean rate of turning.
        let turn = |samples: &Vec<Complex>| {
            samples.windows(2).map(|pair| pair[1] * pair[0].conj()).sum::<Complex>()
        };
        let turn: Complex = track.channels.iter().map(turn).sum();
        let centre = track.centre + turn.arg() * track.rate / TAU;
        // A voice comes and goes, but a rub is silent only for a moment between its pulses.
        let (powers, mean) = (track.powers(), track.energy() / length);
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
    (tonal > 0.7 * (power - noise).max(0.4 * power)).then(|| Heard {
        partials,
        ring: Ring { strike: None, free },
        is_rub: true,
        warnings: vec![warning.into()],
    })
}

/// Listens to `audio`, between `start` and `end` if the user gives them.
pub(super) fn listen(
    audio: &Audio,
    start: Option<f64>,
    end: Option<f64>,
    progress: &Progress,
) -> Result<Heard> {
    let seconds = audio.seconds();
    if seconds < SHORTEST + 0.1 {
        return Err(Error::new(format!(
            "is too short to analyse: it lasts {seconds:.4} s; {ADVICE}"
        )));
    }
    let within = start.unwrap_or(0.0)..end.map_or(seconds, |end| end.min(seconds));
    if within.end - within.start < SHORTEST {
        return Err(Error::new(format!(
            "lasts {seconds:.2} s, and has less than {SHORTEST} s between the start at {} s and the end at {:.2} s",
            within.start, within.end
        )));
    }
    let is_flat =
        |channel: &Vec<f32>| channel.iter().all(|sample| (sample - channel[0]).abs() < 1e-4);
    if audio.between(within.clone()).channels.iter().all(is_flat) {
        return Err(Error::new(format!("is silent; check the microphone, then {ADVICE}")));
    }
    let spectrum = Spectrum::of(audio);
    let rings = match start {
        None => rings::find(audio, &spectrum, within.clone(), progress)?,
        Some(start) => {
            // Nobody can point at the very sample of a strike.
            let is_near = |onset: &f64| {
                (start - 0.05..(start + 0.3).min(within.end - SHORTEST)).contains(onset)
            };
            let strike = strikes::onsets(audio).into_iter().rfind(is_near);
            let free = strike.map_or(start, |strike| start.max(strike + CONTACT))..within.end;
            vec![Ring { strike, free }]
        }
    };
    for ring in rings.into_iter().take(3) {
        let lines = partials::analyse(audio, &spectrum, ring.free.clone(), progress)?;
        if explains(&lines, audio, &ring.free)
            && let Some(heard) = modes(&lines, audio, ring)
        {
            return Ok(heard);
        }
    }
    rubbed(audio, &spectrum, within).ok_or_else(|| {
        Error::new(format!(
            "has no ringing partials: it sounds like noise, speech or hum; {ADVICE}"
        ))
    })
}
