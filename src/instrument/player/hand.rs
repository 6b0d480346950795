//! One gesture of one of the Player's hands, from the stick's landing to its lifting.

use super::phrase::{between, ease};
use crate::engine::Rng;
use crate::instrument::input::Rub;
use crate::panics::Bounded;

/// The seconds for which a strike keeps a hand, and holds its key.
const STRIKE: f32 = 0.12;
/// The seconds from lifting off a rim until the hand is free. The stick is clear well before that.
const RECOVERY: f32 = 0.15;
/// The least share of its peak speed at which a rub begins.
const SLOWEST_START: f32 = 0.2;

/// The course of a rub.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arch {
    /// In seconds.
    length: f32,
    /// The factors on Speed at the start and at the peak, and the share of the length between the two.
    start: f32,
    peak: f32,
    rise: f32,
    /// From 0 to 1: how near it comes to chatter once it has swelled.
    lean: f32,
}

impl Arch {
    /// A rub of about so many `seconds` with this `energy` from 0 to 1. `ringing` is the factor on Speed
    /// that would keep the bowl as it is. A slower stick would brake it.
    pub fn new(rng: &mut Rng, seconds: f32, energy: f32, ringing: f32) -> Self {
        let peak = ((0.4 + 0.9 * energy) * between(rng, [0.8, 1.15])).max(ringing.min(1.3));
        let leans = rng.unit() < 0.1 + 0.8 * energy;
        Self {
            length: seconds * between(rng, [0.6, 1.4]),
            start: ringing.bounded(SLOWEST_START * peak, peak),
            peak,
            rise: between(rng, [0.35, 0.6]),
            lean: f32::from(leans) * between(rng, [0.6, 1.0]),
        }
    }

    fn at(&self, seconds: f32) -> Rub {
        let progress = seconds / self.length;
        let (swell, after) =
            (ease(progress / self.rise), (progress - self.rise) / (1.0 - self.rise));
        Rub {
            speed: self.start + (self.peak - self.start) * swell,
            force: 0.85 + 0.25 * swell,
            // The hand lightens towards the edge, and firms again before it lifts.
            lean: self.lean * ease(2.5 * after.min(1.0 - after)),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Hand {
    pub key: u8,
    /// `None` for a strike.
    arch: Option<Arch>,
    /// In seconds.
    age: f32,
}

impl Hand {
    pub fn new(key: u8, arch: Option<Arch>) -> Self {
        Self { key, arch, age: 0.0 }
    }

    fn length(&self) -> f32 {
        self.arch.map_or(STRIKE, |arch| arch.length)
    }

    pub fn advance(&mut self, seconds: f32) {
        self.age += seconds;
    }

    /// Ends the gesture now.
    pub fn lift(&mut self) {
        self.age = self.age.max(self.length());
    }

    pub fn is_down(&self) -> bool {
        self.age < self.length()
    }

    pub fn is_free(&self) -> bool {
        self.age >= self.length() + if self.arch.is_some() { RECOVERY } else { 0.0 }
    }

    /// How it is rubbing now, if it is.
    pub fn rub(&self) -> Option<Rub> {
        self.arch.filter(|_| self.is_down()).map(|arch| arch.at(self.age))
    }
}
