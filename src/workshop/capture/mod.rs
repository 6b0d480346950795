//! A body from a recording, or from measured accelerance (Inácio et al., section 3; Serafin et al.,
//! sections 2.4 and 4.1).
//!
//! For a recording, `recording` picks a `ringdown` between `onsets`, and `extraction` fits each of
//! its spectral `peaks` in a `subband`, with `sinusoid_fit` and `envelope_fit`. `background` and
//! `distortion` drop false partials, `orientation` matches the beats, `resynthesis` the levels,
//! `crest_decay` the uneven decays and `octave` the octave, and `pitch` finds the partial that
//! sings. `check` strikes the result, and keeps what brings it closer. `listening` gathers a recording from a live input. For a table, `accelerance` runs `pole_fit` on each resonance. Both routes give partials,
//! to which `orders` assigns mode orders. `set` captures many bodies at once.
//!
//! The method, step by step:
//!
//! - The ring: onsets are found by spectral novelty. A free ring's crests fall along a line or flatten,
//!   so a corner where they turn down is the end of a rub or the start of a fade.
//! - Modes: each peak's band is followed through time and fitted with one decaying sinusoid, and with
//!   two where noise cannot explain the difference. Where pitch or phase drifts, the fit is to the
//!   band's level alone. A and B each get their own decay.
//! - Uneven decays: where a partial does not fall evenly, the body is struck and its damping is scaled
//!   until its crests fall as the recording's do over their first 25 dB. If a slow beat prevents that,
//!   its phase, rate and damping are refitted together.
//! - What is left out: hum, faint tones that sounded before the strike, faint rumble under 130 Hz and
//!   two octaves below the body, faint tones at a multiple, sum or difference of loud ones (but never a
//!   bell's nominal), a rub's octave in the ring after it, tones off a bowl's series that are 33 dB
//!   down, and all but the 32 strongest pairs.
//! - Orders: from the series of a ring, or from a bell's hum, prime, tierce, quint and nominal.
//! - Levels: matched over two seconds to a strike with Init's stick and microphones, in no room, and
//!   corrected by striking the finished body, residual included.
//! - Beats: each pair gets an angle, a balance of A and B, and its own microphone width, which make a
//!   strike beat as deeply as the recording in the left, the right and their sum. A mono recording so
//!   gives a mono strike, until Mic Width is raised past 40°. A rub always has the full width.
//! - The check: the body is struck with and without each mode, and a mode stays only if it brings five
//!   windows of the first two seconds closer to the recording, over the recording's own noise. Where a
//!   strong pair then beats otherwise than the recording, one is made from the recording's ripple, and
//!   kept if a strike of it is closer.
//! - Pitch: the loudest partial of a rub. After a strike, a bell's hum, or a bowl's lowest partial
//!   within 23 dB of the strongest in the recording; among partials within a semitone of that, the
//!   loudest. Within the pair it is the mean of A and B, weighted by their energy.
//! - Octave: matched to what stands above the recording's noise, up to twice the usual, in the rub if
//!   there is one. A body whose octave falls on another mode, as a bell's does, gets none. If that mode
//!   is far louder than the sung one, it is given more mass and level alike, so that it does not take
//!   over a rub.
//! - Residual: the first 300 ms with every mode notched out; Recorded Knock mixes it into strikes,
//!   duller for slower, lower or softer ones, and louder in the nearer microphone.
//!
//! What each kind of recording gives:
//!
//! - Several strikes, or rattles: the longest, strongest free ring, from after any clipping, for 20 s
//!   at most.
//! - A rub and then a free ring: that ring, with no recorded knock, even if the stick clicks as it
//!   leaves.
//! - Only a rub: the rub's own tones, and a warning that decays and beats are guesses.
//! - A light tap or a bounce within 0.6 s of the strike: the ring from the strike.
//! - A gate, a fade or a damping hand: the ring up to there, with a warning if that leaves under 2.5 s.
//!   A fade all the way through shortens the decays unseen.
//! - A level that holds for under 0.8 s and then drops: the whole ring, and a warning, since a limiter
//!   and a fade look alike.
//! - A rub that is faded in its last half second: the same as only a rub. Any ring of under a second
//!   after a rub comes with a warning.
//! - A swinging bell or a moving microphone: the ring from the strike, with decays taken across the
//!   swings.
//! - A strong tone that grows: that tone with a guessed decay, or a warning that it is left out.
//! - Automatic gain or compression: every partial, and a warning where a tone does not fall or the
//!   noise swells.
//!
//! In a take, a strike is an onset after which new, steady partials ring on. Every partial that still
//! rings from before is removed by a filter a few hertz wide, and what is left is captured as one
//! recording. So neither the modes nor the residual hold the earlier bowls. Two strikes are one bowl if
//! most of their partials agree within five cents, or all of them within 22, as the two halves of wide
//! pairs do. So record two bowls that are nearly twins in files of their own.

mod accelerance;
mod accelerance_csv;
mod background;
mod check;
mod crest_decay;
mod distortion;
mod envelope_fit;
mod extraction;
mod fades;
mod listening;
mod octave;
mod onsets;
mod orders;
mod orientation;
mod partial;
mod peaks;
mod pitch;
mod pole_fit;
mod recording;
mod resynthesis;
mod ringdown;
mod ringdown_search;
mod set;
mod sinusoid_fit;
mod subband;
mod tone_levels;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::{Audio, Spectrogram, decoding, rounded};
use crate::body::{Body, MAX_PAIRS, Mode, TestStrike, note_names};
use crate::files::{self, Error, Progress, Result};
use crate::panics::Bounded;
pub(crate) use listening::{Listener, Stage};
pub(crate) use orders::Family;
use partial::Partial;
pub(crate) use pitch::choose_sung;
pub(crate) use set::{SetCapture, bodies_struck, capture_files, capture_take, recordings_in};

pub(crate) static ENDINGS: LazyLock<Vec<&str>> =
    LazyLock::new(|| [decoding::ENDINGS, &TABLE_ENDINGS].concat());
const TABLE_ENDINGS: [&str; 3] = ["csv", "tsv", "txt"];
/// The weakest pairs beyond this many are left out, since each costs CPU on every voice.
const MOST_PAIRS: usize = 32;
/// A body is made and checked this many times at most. A false mode that is loud can hide others until it has gone.
const MOST_CHECKS: usize = 3;
/// The length of the recording and of the resynthesis that are shown side by side.
const COMPARED_SECONDS: f64 = 6.0;

/// Measurements that the user supplies. Any that is `None` is estimated.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Known {
    /// In metres.
    pub diameter: Option<f64>,
    /// The whole body's mass, in kilograms.
    pub mass: Option<f64>,
    /// Where the ring starts and ends in a recording, in seconds.
    pub start: Option<f64>,
    pub end: Option<f64>,
    /// The partial that sings, counted from 1.
    pub sung: Option<usize>,
}

impl Known {
    /// The index of the pair of `body` that the user wants to sing.
    fn sung_pair(&self, body: &Body) -> Result<Option<usize>> {
        match (self.sung, body.modes.len()) {
            (Some(number), count) if !(1..=count).contains(&number) => Err(Error::new(format!(
                "has no partial {number} to sing: the highest that was found is partial {count}"
            ))),
            (number, _) => Ok(number.map(|number| number - 1)),
        }
    }
}

/// The input and the captured body's version of it, for drawing side by side.
pub(crate) enum Comparison {
    /// The recording and the resynthesis, and their spectrograms.
    Sounds([Audio; 2], Box<[Spectrogram; 2]>),
    /// Rows of frequency in hertz, and measured and fitted accelerance in decibels.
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
    /// What could not be trusted or had to be guessed, in whole sentences.
    pub warnings: Vec<String>,
}

impl Capture {
    /// Says what was found, and what was guessed.
    pub fn summary(&self) -> String {
        let family = if self.family == Family::Bell { "a bell" } else { "a bowl or glass" };
        let (count, pitch) = (self.body.modes.len(), self.body.pitch());
        let mut text = format!(
            "{} at {pitch:.1} Hz, which is partial {} of {count}, in the pattern of {family}",
            note_names::with_cents(pitch),
            self.body.sung_pair(0) + 1
        );
        text.extend(self.analysed.map(|[from, to]| format!(", from {from:.2} to {to:.2} s")));
        if !self.estimated.is_empty() {
            text += &format!(". Estimated from the pitch: {}", self.estimated.join(" and "));
        }
        text + "."
    }
}

/// A file that has been read, and can be captured any number of times.
pub(crate) struct Source {
    path: PathBuf,
    /// `None` for a table, which is read again each time.
    pub audio: Option<Audio>,
    warning: Option<String>,
}

impl Source {
    pub fn load(path: &Path, progress: &Progress) -> Result<Self> {
        let is_table = path.extension().is_some_and(|ending| {
            TABLE_ENDINGS.iter().any(|table| ending.eq_ignore_ascii_case(table))
        });
        let (audio, warning) =
            (!is_table).then(|| decoding::load(path, progress)).transpose()?.unzip();
        Ok(Self { path: path.into(), audio, warning: warning.flatten() })
    }

    /// A recording that is in memory, and is to be kept at `path`.
    pub fn of_audio(audio: Audio, path: PathBuf) -> Self {
        Self { path, audio: Some(audio), warning: None }
    }

    pub fn capture(
        &self,
        known: Known,
        test_strike: TestStrike,
        progress: &Progress,
    ) -> Result<Capture> {
        let captured = match &self.audio {
            Some(audio) => from_recording(audio, known, test_strike, progress),
            None if known.start.or(known.end).is_some() => {
                Err(Error::new("is a table, and only a recording has a start and an end"))
            }
            None => files::read_text(&self.path, accelerance_csv::LIMIT_MB, |text| {
                let mut capture = from_table(text, known, progress)?;
                if let Some(pair) = known.sung_pair(&capture.body)? {
                    choose_sung(&mut capture.body, pair, test_strike);
                }
                Ok(capture)
            }),
        };
        let mut capture = captured.map_err(|error| {
            match &self.warning {
                Some(warning) => Error::new(format!("{error}. {warning}")),
                None => error,
            }
            .in_file(&self.path)
        })?;
        capture.body.name = self.path.file_stem().unwrap_or_default().to_string_lossy().into();
        capture.warnings.extend(self.warning.clone());
        Ok(capture)
    }
}

pub(crate) fn capture(
    path: &Path,
    known: Known,
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<Capture> {
    Source::load(path, progress)?.capture(known, test_strike, progress)
}

/// Builds a body from partials and their modal masses. A modal mass of `None` becomes half the
/// body's mass, as for Inácio's bowls. `orient` sets each mode's angle and its A and B levels.
fn assemble(
    found: &[(Partial, Option<f64>)],
    known: Known,
    orient: impl Fn(&mut Mode, &Partial),
) -> Result<Capture> {
    let partials: Vec<_> = found.iter().map(|(partial, _)| *partial).collect();
    let (family, orders) = orders::assign(&partials);
    let lowest = partials[orders.iter().position(|&order| order == Some(2)).unwrap_or(0)].centre();
    let diameter = known.diameter.unwrap_or_else(|| rounded(family.diameter(lowest), 3));
    let half = 0.5 * known.mass.unwrap_or_else(|| family.mass(diameter));
    let mut modes = Vec::new();
    for (&(partial, mass), order) in found.iter().zip(orders) {
        let Some(order) = order else { continue };
        // A bell's modes crowd together and its splits are narrow, so a wide one is two modes.
        let is_two =
            family == Family::Bell && partial.split() > (0.008 * partial.centre()).max(3.0);
        let own = |side: usize| {
            Partial::single(partial.frequency[side], partial.decay[side], partial.amplitude[side])
        };
        for partial in if is_two { vec![own(0), own(1)] } else { vec![partial] } {
            let frequency = partial.frequency.map(|hertz| (hertz * 1e3).round() / 1e3);
            let mut mode = Mode::new(order, frequency, 0.0, rounded(mass.unwrap_or(half), 4));
            mode.damping =
                partial.decay.map(|decay| rounded(decay.max(0.0) / (TAU * partial.centre()), 4));
            orient(&mut mode, &partial);
            modes.push(mode);
        }
    }
    modes.truncate(MAX_PAIRS);
    let body = Body::new(String::new(), diameter, modes);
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
        warnings: Vec::new(),
    })
}

fn from_table(text: &str, known: Known, progress: &Progress) -> Result<Capture> {
    let points = accelerance_csv::parse(text)?;
    let fitted = accelerance::fit(&points, progress)?;
    let found: Vec<_> =
        fitted.modes.into_iter().map(|(partial, mass)| (partial, Some(mass))).collect();
    let decibels = |size: f64| 20.0 * size.max(1e-12).log10();
    let curves = points
        .iter()
        .zip(fitted.curve)
        .map(|(point, fitted)| [point.0, decibels(point.1.norm()), decibels(fitted)]);
    Ok(Capture {
        comparison: Comparison::Curves(curves.collect()),
        ..assemble(&found, known, |_, _| ())?
    })
}

fn from_recording(
    audio: &Audio,
    known: Known,
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<Capture> {
    let analysis = recording::analyse(audio, known.start, known.end, progress)?;
    from_analysis(audio, analysis, known, test_strike, progress)
}

/// Takes out of `found` each partial whose `modes` in the body are all of no help, unless that is all of them.
fn drop_unhelpful(found: &mut Vec<(Partial, Option<f64>)>, modes: &[Mode], helps: &[bool]) {
    if helps.contains(&true) {
        found.retain(|(partial, _)| {
            let is_own = |mode: &Mode| {
                partial.frequency.iter().any(|hertz| (hertz - mode.frequency[0]).abs() < 1e-3)
            };
            let own = modes.iter().zip(helps).filter(|(mode, _)| is_own(mode));
            own.map(|(_, &helps)| helps).max().unwrap_or(true)
        });
    }
}

fn from_analysis(
    audio: &Audio,
    analysis: recording::Analysis,
    known: Known,
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<Capture> {
    let recording::Analysis { mut partials, uneven, ringdown, is_rub, warnings } = analysis;
    distortion::drop_distortion_products(&mut partials, ringdown.strike.is_none(), is_rub);
    let mut energies: Vec<_> = partials.iter().map(Partial::energy).collect();
    energies.sort_by(|a, b| b.total_cmp(a));
    partials
        .retain(|partial| energies.get(MOST_PAIRS).is_none_or(|&least| partial.energy() > least));
    let onset = ringdown.strike.unwrap_or(ringdown.span.start);
    // Traced back to the onset, a brief partial could outweigh all the rest, and be louder than the recording ever is.
    let peak = audio.peak();
    let mut found: Vec<_> = partials
        .iter()
        .map(|partial| (partial.advanced(onset - ringdown.span.start).within(peak.into()), None))
        .collect();
    let ring = audio.between(ringdown.span.clone());
    let orient =
        |mode: &mut Mode, partial: &Partial| orientation::orient(mode, partial, &ring, test_strike);
    // Levels are matched from the strike's onset, or from the end of any clipping.
    let start = if ringdown.span.start - onset > 0.025 { ringdown.span.start } else { onset };
    // A rub does not decay, so it is compared only with the start of the synthesised strike.
    let matched = if is_rub { 0.5 } else { resynthesis::MATCHED_SECONDS };
    let measured = audio.between(start..ringdown.span.end.min(start + matched));
    let mut checks = if is_rub { 0..0 } else { 0..MOST_CHECKS };
    let (mut capture, scale) = loop {
        progress.reach(0.9)?;
        let mut capture = assemble(&found, known, orient)?;
        let body = &mut capture.body;
        let scale = resynthesis::match_levels(body, &measured, start - onset, test_strike);
        let count = found.len();
        if checks.next().is_some() {
            let helps = check::helpful_modes(body, &measured, start - onset, scale, test_strike);
            drop_unhelpful(&mut found, &body.modes, &helps);
        }
        if found.len() == count {
            break (capture, scale);
        }
    };

    let body = &mut capture.body;
    let rub = if is_rub {
        Some(ring.clone())
    } else {
        pitch::rub_before(body, audio, onset, ringdown.strike.is_some())
    };
    let sung = match (known.sung_pair(body)?, &rub) {
        (Some(pair), _) => pair,
        (None, Some(rub)) => pitch::heard_in_rub(body, rub),
        (None, None) => pitch::heard_in_strike(body, &measured, capture.family),
    };
    choose_sung(body, sung, test_strike);
    let recorded = audio.between(onset..ringdown.span.end.min(onset + COMPARED_SECONDS));
    let has_knock = ringdown.strike.is_some() && rub.is_none();
    body.residual = has_knock.then(|| resynthesis::residual(body, &recorded, scale));
    crest_decay::match_decays(body, &uneven, &recorded, test_strike);
    if !is_rub && check::match_beats(body, &recorded, test_strike) {
        choose_sung(body, sung, test_strike);
        body.residual = has_knock.then(|| resynthesis::residual(body, &recorded, scale));
    }
    octave::weight_mode_at_octave(body);
    resynthesis::refine_levels(body, &measured, start - onset, test_strike);
    body.octave = octave::strength(body, rub.as_ref().unwrap_or(&ring), rub.is_some(), test_strike);
    let struck = resynthesis::struck(body, recorded.seconds(), test_strike);
    let top = (1.2 * body.modes[body.modes.len() - 1].centre()).bounded(2000.0, 12_000.0);
    let top = top.min(0.5 * audio.rate) as f32;
    let pictures = [&recorded, &struck].map(|sound| Spectrogram::of(sound, top));
    capture.comparison = Comparison::Sounds([recorded, struck], pictures.into());
    Ok(Capture { analysed: Some([ringdown.span.start, ringdown.span.end]), warnings, ..capture })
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
