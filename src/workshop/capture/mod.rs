//! A body from a recording of one strike, or from measured accelerance (Inácio et al., section 3;
//! Serafin et al., sections 2.4 and 4.1).

mod accelerance;
mod orders;
mod partials;
mod poles;
mod resynthesis;
mod strikes;
mod table;

use std::f64::consts::TAU;
use std::path::Path;

use super::{Audio, Spectrogram, rounded};
use crate::body::{Body, MAX_PAIRS, Mode};
use crate::files::{self, Error, Progress, Result};
pub(crate) use orders::Family;
use poles::Partial;
use resynthesis::Audition;

pub(crate) const ENDINGS: &[&str] =
    &["wav", "aif", "aiff", "flac", "ogg", "mp3", "m4a", "csv", "tsv", "txt"];
const TABLE_ENDINGS: [&str; 3] = ["csv", "tsv", "txt"];
/// The weakest pairs beyond this many are left out, since each costs CPU on every voice.
const MOST_PAIRS: usize = 32;
/// The comparison shows this many seconds.
const COMPARED: f64 = 6.0;
const ADVICE: &str = "strike the bowl once and let it ring for a few seconds";

/// What the user knows. The rest is estimated.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Known {
    /// In metres.
    pub diameter: Option<f64>,
    /// Of the whole body, in kilograms.
    pub mass: Option<f64>,
}

/// What went in, beside what the body makes of it.
pub(crate) enum Comparison {
    Sounds([Spectrogram; 2]),
    /// Hertz, with the measured and the fitted accelerance in decibels.
    Curves(Vec<[f64; 3]>),
}

pub(crate) struct Capture {
    pub body: Body,
    pub family: Family,
    /// Which of `diameter` and `mass` are guesses.
    pub estimated: Vec<&'static str>,
    /// The part of a recording that was analysed, in seconds.
    pub analysed: Option<[f64; 2]>,
    pub comparison: Comparison,
}

impl Capture {
    /// Says what was found, and what was guessed.
    pub fn summary(&self) -> String {
        let family = if self.family == Family::Bell { "a bell" } else { "a bowl or glass" };
        let mut text = format!("{} pairs, in the pattern of {family}", self.body.modes.len());
        text.extend(self.analysed.map(|[from, to]| format!(", from {from:.2} to {to:.2} s")));
        if !self.estimated.is_empty() {
            text += &format!(". Estimated from the pitch: {}", self.estimated.join(" and "));
        }
        text + "."
    }
}

pub(crate) fn capture(
    path: &Path,
    known: Known,
    audition: Audition,
    progress: &Progress,
) -> Result<Capture> {
    let is_table = path
        .extension()
        .is_some_and(|ending| TABLE_ENDINGS.iter().any(|table| ending.eq_ignore_ascii_case(table)));
    let mut capture = if is_table {
        files::read_text(path, table::LIMIT_MB, |text| from_table(text, known, progress))?
    } else {
        from_recording(&Audio::load(path, progress)?, known, audition, progress)
            .map_err(|error| error.in_file(path))?
    };
    capture.body.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    Ok(capture)
}

/// Gives `found` their orders and masses. A mass of `None` becomes half the body's, as for the
/// paper's bowls.
fn assemble(found: &[(Partial, Option<f64>)], known: Known) -> Result<Capture> {
    let partials: Vec<_> = found.iter().map(|(partial, _)| *partial).collect();
    let (family, orders) = orders::assign(&partials);
    let lowest = partials[orders.iter().position(|&order| order == Some(2)).unwrap_or(0)].centre();
    let diameter = known.diameter.unwrap_or_else(|| rounded(family.diameter(lowest), 3));
    let half = 0.5 * known.mass.unwrap_or_else(|| family.mass(diameter));
    let mode = |(&(partial, mass), order): (&(Partial, Option<f64>), Option<u32>)| {
        let damping = partial.decay / (TAU * partial.centre());
        Some(Mode::new(
            order?,
            partial.frequency.map(|hertz| (hertz * 1e3).round() / 1e3),
            rounded(damping, 4),
            rounded(mass.unwrap_or(half), 4),
        ))
    };
    // A bell's modes crowd together and its splits are narrow, so a wide one is two modes.
    let parted = |mode: Mode| {
        let wide = family == Family::Bell && mode.frequency[1] > 1.008 * mode.frequency[0];
        if wide {
            mode.frequency.map(|hertz| Mode { frequency: [hertz; 2], ..mode.clone() }).to_vec()
        } else {
            vec![mode]
        }
    };
    let modes = found.iter().zip(orders).filter_map(mode).flat_map(parted).take(MAX_PAIRS);
    let body = Body::new(String::new(), diameter, modes.collect());
    body.check()?;
    let guessed = [
        ("diameter", known.diameter.is_none()),
        ("mass", known.mass.is_none() && found[0].1.is_none()),
    ];
    let estimated =
        guessed.into_iter().filter_map(|(name, guessed)| guessed.then_some(name)).collect();
    Ok(Capture {
        body,
        family,
        estimated,
        analysed: None,
        comparison: Comparison::Curves(Vec::new()),
    })
}

fn from_table(text: &str, known: Known, progress: &Progress) -> Result<Capture> {
    let points = table::parse(text)?;
    let fitted = accelerance::fit(&points, progress)?;
    let found: Vec<_> =
        fitted.modes.into_iter().map(|(partial, mass)| (partial, Some(mass))).collect();
    let decibels = |size: f64| 20.0 * size.max(1e-12).log10();
    let curves = points
        .iter()
        .zip(fitted.curve)
        .map(|(point, fitted)| [point.0, decibels(point.1.norm()), decibels(fitted)]);
    Ok(Capture { comparison: Comparison::Curves(curves.collect()), ..assemble(&found, known)? })
}

fn from_recording(
    audio: &Audio,
    known: Known,
    audition: Audition,
    progress: &Progress,
) -> Result<Capture> {
    if audio.seconds() < strikes::SHORTEST + 0.1 {
        return Err(Error::new(format!(
            "is too short to analyse: it lasts {:.4} s; {ADVICE}",
            audio.seconds()
        )));
    }
    if audio
        .channels
        .iter()
        .all(|channel| channel.iter().all(|sample| (sample - channel[0]).abs() < 1e-4))
    {
        return Err(Error::new(format!("is silent; check the microphone, then {ADVICE}")));
    }
    let mut steady = false;
    for mut strike in strikes::find(audio).into_iter().take(4) {
        let mut analysis = partials::analyse(&audio.part(strike.ring.clone()), progress)?;
        if let Some(longer) = strike.longer.take() {
            // If the same modes ring straight through the onset, it was no strike.
            let through = partials::analyse(&audio.part(longer.ring.clone()), progress)?;
            if 1.0 - through.ringing < 3.0 * (1.0 - analysis.ringing) {
                strike = *longer;
                analysis = through;
            }
        }
        steady |= analysis.steady > 0.5;
        if analysis.ringing < 0.6 || analysis.partials.is_empty() {
            continue;
        }
        let mut energies: Vec<_> = analysis.partials.iter().map(|partial| partial.energy).collect();
        energies.sort_by(|a, b| b.total_cmp(a));
        analysis
            .partials
            .retain(|partial| energies.get(MOST_PAIRS).is_none_or(|&least| partial.energy > least));
        let mut capture = assemble(
            &analysis.partials.iter().map(|&partial| (partial, None)).collect::<Vec<_>>(),
            known,
        )?;
        progress.reach(0.9)?;

        let body = &mut capture.body;
        // Levels count from the very strike, unless that was clipped.
        let delay = Some(strike.ring.start - strike.at)
            .filter(|&delay| delay > audio.count(0.025))
            .unwrap_or(0);
        let ring = audio.part(strike.at + delay..strike.ring.end);
        let scale = resynthesis::match_levels(body, &ring, delay, audition);
        let recorded =
            audio.part(strike.at..strike.ring.end.min(strike.at + audio.count(COMPARED)));
        body.residual = Some(resynthesis::residual(body, &recorded, scale));
        resynthesis::make_room(body, &ring, delay, audition);
        let struck = Audio {
            rate: audio.rate,
            channels: audition(body, audio.rate, recorded.frames()).into(),
        };
        let top = (1.2 * body.modes[body.modes.len() - 1].centre()).clamp(2000.0, 12_000.0) as f32;
        capture.comparison =
            Comparison::Sounds([&recorded, &struck].map(|sound| Spectrogram::of(sound, top)));
        capture.analysed = Some(
            [0, analysis.frames].map(|frames| (strike.ring.start + frames) as f64 / audio.rate),
        );
        return Ok(capture);
    }
    let cause = if steady {
        "holds a steady tone, as from rubbing or hum, and no free ring"
    } else {
        "has no ringing partials: it sounds like noise, speech or rubbing"
    };
    Err(Error::new(format!("{cause}; {ADVICE}")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workshop::Complex;

    #[test]
    fn fuzzed_tables_are_refused_or_give_a_body_that_opens() {
        let row = |hertz: f64| {
            let value = -hertz * hertz / Complex::new(300.5 * 300.5 - hertz * hertz, 2.0 * hertz);
            format!("{hertz};{:.3};{:.3}\n", value.re, value.im)
        };
        let table: String = (280..320).map(f64::from).map(row).collect();
        files::fuzz::text(&[&table, &table.replace(';', ",")], |text| {
            let capture = from_table(text, Known::default(), &Progress::default()).ok()?;
            assert_eq!(Body::parse(&capture.body.to_toml()), Ok(capture.body));
            Some(())
        });
    }
}
