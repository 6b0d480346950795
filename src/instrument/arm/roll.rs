//! A roll: two hands that strike one ringing bowl in turn.

use crate::engine::Rng;

/// No hands are faster than this, in strokes a second.
const FASTEST: f32 = 30.0;
/// A roll builds for about this many seconds, as real ones do until the mallets take out what they put in.
const BUILD: f32 = 1.5;
/// It then rings this many times as strongly as a single strike of the key.
const FULL_LEVEL: f32 = 1.7;
/// With Human Hand at 100 %, the weaker hand is late by this share of a stroke's time, softer by this many octaves,
/// and lands this many turns further round the rim.
const LATE: f32 = 0.05;
const SOFTER: f32 = 0.2;
const APART: f32 = 0.04;
/// The most that chance adds to a stroke's time, as a share of it, and to its strength, in octaves.
const TIME_JITTER: f32 = 0.04;
const STRENGTH_JITTER: f32 = 0.12;
/// Both hands also grow stronger and weaker together by about this many octaves, over a second or two.
const DRIFT: f32 = 0.3;

#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct RollStroke {
    /// The factor on the velocity of a single strike.
    pub strength: f32,
    /// Added to the place round the rim, in turns.
    pub turns: f32,
    /// By now the bowl should ring so many times as strongly as this stroke alone would make it.
    pub build: f32,
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Roll {
    rng: Rng,
    /// The time until the next stroke, where 1 is the mean time between two.
    wait: f32,
    strokes: u32,
    /// From about -1 to 1.
    drift: f32,
}

/// The number of strokes whose energy adds up in a roll at `rate` strokes a second.
fn strokes_in_build(rate: f32) -> f32 {
    2.0 + BUILD * rate.min(FASTEST)
}

impl Roll {
    pub fn new(seed: u32) -> Self {
        Self { rng: Rng::new(seed), ..Self::default() }
    }

    /// Moves on by `step` seconds at `rate` strokes a second. If a stroke falls due, returns the share of the
    /// step that comes before it.
    pub fn advance(&mut self, rate: f32, step: f32) -> Option<f32> {
        let (before, passed) = (self.wait, rate.min(FASTEST) * step);
        self.wait -= passed;
        (passed > 0.0 && self.wait <= 0.0).then(|| before.max(0.0) / passed)
    }

    /// Makes the stroke that is due. `set_rate` is the rate before the envelope has changed it to `rate`, so that
    /// a roll that hurries grows louder. `unevenness` is 1 for a usual hand.
    pub fn stroke(&mut self, set_rate: f32, rate: f32, unevenness: f32) -> RollStroke {
        let is_weaker = self.strokes % 2 == 1;
        self.strokes = self.strokes.saturating_add(1);
        let lateness = if is_weaker { -LATE } else { LATE };
        self.wait += 1.0 + unevenness * (lateness + TIME_JITTER * self.rng.signed());
        // A low-pass filter on random numbers, whose time constant is a second at any rate.
        let kept = rate / (rate + 1.0);
        self.drift = kept * self.drift + (3.0 * (1.0 - kept * kept)).sqrt() * self.rng.signed();
        let octaves = DRIFT * self.drift / self.drift.hypot(1.0)
            + STRENGTH_JITTER * self.rng.signed()
            - f32::from(is_weaker) * SOFTER;
        RollStroke {
            strength: (FULL_LEVEL / strokes_in_build(set_rate).sqrt()).min(1.0)
                * (unevenness * octaves).exp2(),
            turns: f32::from(is_weaker) * unevenness * APART,
            // Strokes meet the ring at any phase, so their energies add.
            build: (self.strokes as f32).min(strokes_in_build(rate)).sqrt(),
        }
    }
}
