//! One body for each bowl that is struck in a take.

use std::ops::Range;
use std::path::Path;

use super::super::partial::Partial;
use super::super::recording::{self, Analysis};
use super::super::{Capture, Family, Known, from_analysis};
use super::isolation::{self, Notch};
use super::lines::{self, Line};
use super::{SetCapture, duplicates, parallel, stem, strikes};
use crate::body::{Body, TestStrike, note_names};
use crate::files::{Error, Progress, Result, clock};
use crate::workshop::{Audio, decoding};

/// No more of a ring than this is analysed, in seconds.
const LONGEST_RING: f64 = 20.0;
/// The filters ring back from the next strike for about this long, in seconds.
const GUARD_SECONDS: f64 = 0.4;
/// A bowl is given up after this many of its strikes have failed.
const MOST_TRIES: usize = 3;

struct Strike {
    /// From this strike until just before the next, in seconds.
    ring: Range<f64>,
    /// The lines that begin with it.
    lines: Vec<Line>,
    /// The lines that still ring from before.
    older: Vec<Line>,
}

impl Strike {
    /// How much it can show of its bowl: a long ring, and many of the bowl's lines.
    fn promise(&self) -> f64 {
        let weight: f64 = self.lines.iter().map(|line| line.amplitude.powf(0.25)).sum();
        weight * (self.ring.end - self.ring.start).min(8.0)
    }
}

/// The strikes of one bowl.
struct Bowl {
    strikes: Vec<Strike>,
    /// The lines of all of them.
    lines: Vec<Line>,
}

/// Groups `strikes` by bowl, in the order in which the bowls were first struck.
fn group(strikes: Vec<Strike>) -> Vec<Bowl> {
    let mut bowls = Vec::<Bowl>::new();
    for strike in strikes.into_iter().filter(|strike| !strike.lines.is_empty()) {
        let is_same = |old: &Strike| duplicates::same_lines(&strike.lines, &old.lines);
        match bowls.iter_mut().find(|bowl| bowl.strikes.iter().any(is_same)) {
            Some(bowl) => {
                bowl.lines.extend(&strike.lines);
                bowl.strikes.push(strike);
            }
            None => bowls.push(Bowl { lines: strike.lines.clone(), strikes: vec![strike] }),
        }
    }
    bowls
}

/// What is left of `partial` once any mode that `is_own` denies is taken out.
fn own_part(partial: &Partial, is_own: impl Fn(f64) -> bool) -> Option<Partial> {
    let alone = |side: usize| {
        Partial::single(partial.frequency[side], partial.decay[side], partial.amplitude[side])
    };
    match partial.frequency.map(is_own) {
        [true, true] => Some(*partial),
        [true, false] => Some(alone(0)),
        [false, true] => Some(alone(1)),
        [false, false] => None,
    }
}

/// Captures one `strike` of a bowl that has the `own` lines.
fn capture_strike(
    audio: &Audio,
    strike: &Strike,
    own: &[Line],
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<Capture> {
    let notches: Vec<_> = strike.older.iter().filter_map(|line| Notch::on(line, own)).collect();
    let sound = isolation::isolate(audio, strike.ring.clone(), &notches);
    let is_own = |frequency: f64| {
        let reach = |line: &Line| (0.002 * frequency).max(2.0 * line.resolution).max(3.0);
        own.iter().any(|line| line.distance(frequency) < reach(line))
            && !notches.iter().any(|notch| notch.covers(frequency))
    };
    let mut analysis = analyse_from_strike(&sound, progress)?;
    analysis.partials = analysis.partials.iter().filter_map(|it| own_part(it, is_own)).collect();
    if analysis.is_rub || analysis.partials.is_empty() {
        return Err(Error::new("does not ring freely"));
    }
    from_analysis(&sound, analysis, Known::default(), test_strike, progress)
}

/// Analyses the ring of the strike with which `sound` begins.
fn analyse_from_strike(sound: &Audio, progress: &Progress) -> Result<Analysis> {
    /// A ring that is broken off is still used if it lasts this many seconds.
    const ENOUGH: f64 = 2.5;
    // The search for the free ring leaves out fades and a damping hand, but it may take a later word
    // or knock for the strike, and the brief partials have died by then.
    let found = recording::analyse(sound, None, None, progress);
    let strike = found.as_ref().ok().and_then(|analysis| analysis.ringdown.strike);
    if strike.is_some_and(|time| time < ENOUGH) {
        return found;
    }
    match recording::analyse(sound, Some(0.0), strike.map(|time| time - 0.02), progress) {
        Ok(analysis) if !analysis.is_rub => Ok(analysis),
        _ => found,
    }
}

/// The body from the most promising strike of `bowl` that gives one, and its warnings.
fn capture_bowl(
    audio: &Audio,
    bowl: &Bowl,
    test_strike: TestStrike,
    progress: &Progress,
) -> Outcome {
    let mut strikes: Vec<_> = bowl.strikes.iter().collect();
    strikes.sort_by(|a, b| b.promise().total_cmp(&a.promise()));
    let attempt = |strike| capture_strike(audio, strike, &bowl.lines, test_strike, progress);
    let others = strikes.iter().take(MOST_TRIES).skip(1);
    let capture = others.fold(attempt(strikes[0]), |best, next| best.or_else(|_| attempt(next)))?;
    Ok((capture.body, capture.family, capture.warnings))
}

type Outcome = Result<(Body, Family, Vec<String>)>;

/// The bowls that are struck `within` these seconds of `audio`, and what each has given.
fn capture_bowls(
    audio: &Audio,
    within: Range<f64>,
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<(Vec<Bowl>, Vec<Outcome>)> {
    let times = strikes::find(audio, progress, 0.2)?;
    let indices: Vec<_> =
        (0..times.len()).filter(|&index| within.contains(&times[index])).collect();
    let strikes = parallel::map(&indices, progress, 0.2..0.3, |&index, _| {
        let (time, next) = (times[index], times.get(index + 1));
        let before = index.checked_sub(1).map_or(0.0, |previous| times[previous])..time;
        let end = next.map_or(audio.seconds(), |next| next - GUARD_SECONDS);
        let older = lines::ringing(audio, &before);
        let lines = lines::struck(audio, &before, next.copied().unwrap_or(end), &older);
        Strike { older, ring: time..end.min(time + LONGEST_RING), lines }
    })?;
    let bowls = group(strikes);
    let outcomes = parallel::map(&bowls, progress, 0.3..1.0, |bowl, progress| {
        capture_bowl(audio, bowl, test_strike, progress)
    })?;
    Ok((bowls, outcomes))
}

/// The bowls that are struck `within` these seconds of a take that is still being made, and are not `known` yet.
pub(crate) fn bodies_struck(
    audio: &Audio,
    within: Range<f64>,
    known: &[Body],
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<Vec<Body>> {
    let outcomes = capture_bowls(audio, within, test_strike, progress)?.1;
    let bodies = outcomes.into_iter().flatten().map(|(body, ..)| body);
    Ok(bodies.filter(|new| !known.iter().any(|old| duplicates::same_body(old, new))).collect())
}

/// A body for each bowl that is struck in the recording at `path`. Each is named by its turn and its
/// note, such as `Bowl 3, F#4`.
pub(crate) fn capture_take(
    path: &Path,
    test_strike: TestStrike,
    progress: &Progress,
) -> Result<SetCapture> {
    let (audio, warning) = decoding::load_within(path, decoding::Limit::TAKE, progress)?;
    let (bowls, outcomes) = capture_bowls(&audio, 0.0..f64::MAX, test_strike, progress)?;
    let file = path.display();
    let (mut bodies, mut failures) = (Vec::<Body>::new(), Vec::new());
    let mut warnings = Vec::from_iter(warning.map(|warning| format!("{file}: {warning}")));
    for (bowl, outcome) in bowls.iter().zip(outcomes) {
        let time = clock(bowl.strikes[0].ring.start);
        match outcome {
            Ok((body, ..)) if bodies.iter().any(|old| duplicates::same_body(old, &body)) => {}
            Ok((mut body, family, own)) => {
                let kind = if family == Family::Bell { "Bell" } else { "Bowl" };
                let note = note_names::key_name(note_names::key_of(body.pitch()).round() as u8);
                body.name = format!("{kind} {}, {note}", bodies.len() + 1);
                let placed =
                    |warning| format!("{file}: {}, struck at {time}: {warning}", body.name);
                warnings.extend(own.iter().map(placed));
                bodies.push(body);
            }
            Err(error) => failures.push(format!("{file}: the sound at {time} {error}")),
        }
    }
    SetCapture { name: stem(path), bodies, failures, warnings }
        .checked(
            "has no strike that rings on; strike each bowl in turn, five seconds or more apart",
        )
        .map_err(|error| error.in_file(path))
}
