//! Comparing a sound with its pin, and recording a pin that is missing.
//!
//! Friction can magnify one bit of rounding into several decibels in a weak band. Such a chaotic
//! sound is pinned by its mean over many takes, each with Force and Speed nudged in their last bits.
//! `nudges` in `pins.json` gives their number. A sound not listed there is played once, as saved.

use serde_json::{Value, json};

use super::levels::{BANDS, band_levels};
use super::read_json;
use crate::support::command::number;
use crate::support::measure::{Noise, Sound, near};

/// How far a band's level may be from its pin, in decibels.
const BOUND: f64 = 1.0;
/// A sound gets enough takes for the bound to be this many standard errors in its least steady band.
const STANDARD_ERRORS: f64 = 4.5;
/// The largest nudge, in units in the last place: about one part in ten thousand.
const LARGEST_NUDGE: f64 = 1024.0;
/// A new pin is the mean of this many takes: the first number, or the second if those show chaos.
const RECORDED_TAKES: [usize; 2] = [32, 512];
/// Differs from the seed of the checks, so that they do not replay the takes that made the pin.
const RECORDING_SEED: u64 = u64::MAX;

/// What is nudged to find out whether a sound is chaotic. Speed is left out, because even in a
/// steady sound it moves the stick's place on the rim, and so the levels.
const PROBED: &[&str] = &["force"];

/// What is nudged in the chaotic sound called `name`. Force alone leaves the phase at a key's release
/// much the same in every take, so a mean over it would still depend on the last bit of Speed. The
/// Player's minute is too long for that: a nudge of Speed moves its levels by 5 dB.
fn averaged(name: &str) -> &'static [&'static str] {
    if name == "player" { PROBED } else { &["force", "speed"] }
}

/// A small change to one parameter.
pub struct Nudge {
    pub id: &'static str,
    /// In units in the last place.
    steps: i32,
}

impl Nudge {
    pub fn apply(&self, value: f32) -> f32 {
        f32::from_bits(value.to_bits().saturating_add_signed(self.steps))
    }
}

/// Everything pinned for `format`.
pub fn pins(format: u32) -> Value {
    read_json(&format!("released-{format}/pins.json"))
}

/// Asserts that `play`, which applies some nudges to a fixture, sounds as the pin called `name`.
///
/// Setting `NUDGE_SEED` draws other nudges, and nudges Force in the sounds that are played once.
pub fn sounds_as_released(format: u32, name: &str, play: impl Fn(&[Nudge]) -> Sound) {
    let pins = pins(format);
    let Some(pin) = pins.get(name) else {
        let pin = record(name, &play);
        panic!("no pin; add this one, from the release that saved the fixture:\n{pin}");
    };
    let seed = std::env::var("NUDGE_SEED").ok().map(|seed| seed.parse().expect("NUDGE_SEED"));
    let takes = match (pins["nudges"][name].as_u64(), seed) {
        (Some(count), seed) => {
            nudged_takes(&play, averaged(name), count as usize, seed.unwrap_or(0))
        }
        (None, Some(seed)) => nudged_takes(&play, PROBED, 1, seed),
        (None, None) => vec![band_levels(&play(&[]))],
    };
    let frames = pin.as_array().unwrap().iter();
    let released: Vec<_> = frames.flat_map(|frame| frame.as_array().unwrap()).map(number).collect();
    let found = mean(&takes);
    assert_eq!(found.len(), released.len(), "{name}");
    let error = |index: usize| (found[index] - released[index]).abs();
    let worst = (0..found.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap();
    let what = format!("format {format}, {name}, frame {}, band {}", worst / BANDS, worst % BANDS);
    println!("{what}: {:.2} dB from the pin", error(worst));
    near(&what, found[worst], released[worst], BOUND);
}

/// The band levels of `count` takes, each with its own nudges to the parameters called `ids`.
fn nudged_takes(
    play: &impl Fn(&[Nudge]) -> Sound,
    ids: &[&'static str],
    count: usize,
    seed: u64,
) -> Vec<Vec<f64>> {
    let mut noise = Noise(seed);
    let mut steps = || (LARGEST_NUDGE * (2.0 * noise.unit() - 1.0)).round() as i32;
    let mut nudges = || ids.iter().map(|&id| Nudge { id, steps: steps() }).collect::<Vec<_>>();
    (0..count).map(|_| band_levels(&play(&nudges()))).collect()
}

fn mean(takes: &[Vec<f64>]) -> Vec<f64> {
    let sum = |index: usize| takes.iter().map(|take| take[index]).sum::<f64>();
    (0..takes[0].len()).map(|index| sum(index) / takes.len() as f64).collect()
}

/// The standard deviation, in decibels, of the level that differs most between takes.
fn largest_deviation(takes: &[Vec<f64>]) -> f64 {
    let variance = |(index, mean): (usize, f64)| {
        let squares = takes.iter().map(|take| (take[index] - mean).powi(2));
        squares.sum::<f64>() / (takes.len() - 1) as f64
    };
    mean(takes).into_iter().enumerate().map(variance).fold(0.0, f64::max).sqrt()
}

/// The text of a new pin, and the number of nudges that it needs.
fn record(name: &str, play: &impl Fn(&[Nudge]) -> Sound) -> String {
    let needed = |deviation: f64| (STANDARD_ERRORS * deviation / BOUND).powi(2).ceil().max(1.0);
    let [few, many] = RECORDED_TAKES;
    let mut takes = nudged_takes(play, PROBED, few, RECORDING_SEED);
    if needed(largest_deviation(&takes)) > 1.0 {
        takes = nudged_takes(play, averaged(name), many, RECORDING_SEED);
    }
    let levels: Vec<_> = mean(&takes).iter().map(|level| (10.0 * level).round() / 10.0).collect();
    let (frames, deviation) =
        (json!(levels.chunks(BANDS).collect::<Vec<_>>()), largest_deviation(&takes));
    format!(
        "\"{name}\": {frames}\nnudges: {}, for a deviation of {deviation:.3} dB",
        needed(deviation)
    )
}
