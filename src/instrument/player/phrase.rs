//! The long shape of a performance: phrases that build for a minute or two and then thin out.

use crate::engine::Rng;
use crate::panics::Bounded;

/// The shortest and the longest phrase, in seconds.
const LENGTHS: [f32; 2] = [100.0, 220.0];

/// A random number between two bounds.
pub(super) fn between(rng: &mut Rng, [from, to]: [f32; 2]) -> f32 {
    from + (to - from) * rng.unit()
}

/// Eases from 0 to 1 as `share` does, with no corner at either end.
pub(super) fn ease(share: f32) -> f32 {
    let share = share.bounded(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Phrase {
    /// In seconds.
    age: f32,
    length: f32,
    /// The energy at the climax, and the share of the length at which that comes.
    peak: f32,
    climax: f32,
    /// The register that it begins and ends in, from 0 for the lowest key to 1 for the highest.
    registers: [f32; 2],
}

impl Phrase {
    pub fn new(rng: &mut Rng) -> Self {
        Self {
            age: 0.0,
            length: between(rng, LENGTHS),
            peak: between(rng, [0.7, 1.0]),
            climax: between(rng, [0.45, 0.7]),
            registers: [rng.unit(), rng.unit()],
        }
    }

    pub fn advance(&mut self, seconds: f32) {
        self.age += seconds;
    }

    pub fn is_over(&self) -> bool {
        self.age >= self.length
    }

    fn progress(&self) -> f32 {
        (self.age / self.length).min(1.0)
    }

    /// From 0 to 1: how busy and how loud the playing is now.
    pub fn energy(&self) -> f32 {
        let progress = self.progress();
        self.peak * ease((progress / self.climax).min((1.0 - progress) / (1.0 - self.climax)))
    }

    /// From 0 to 1: the part of the keys that is favoured now.
    pub fn register(&self) -> f32 {
        let [from, to] = self.registers;
        from + (to - from) * self.progress()
    }
}
