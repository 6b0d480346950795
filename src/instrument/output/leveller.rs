//! Turns many bowls down together, slowly, so that dense playing stays clear of the limiter.

use crate::instrument::smoother;
use crate::panics::Bounded;

/// With Headroom at voices, up to this many bowls keep their level.
const UNTOUCHED: f32 = 2.0;
/// The gain then falls by `STEEP` powers of their number, to -9 dB at `FULL` voices. Real playing
/// reaches so many within seconds, and from there to the usual 16 its dynamics meet a constant gain.
const STEEP: f32 = 0.65;
const FULL: f32 = 10.0;
/// Past the usual number it falls again, but gently, since such bowls are mostly old, quiet rings.
const USUAL_VOICES: f32 = 16.0;
const GENTLE: f32 = 0.25;
/// With Headroom at level, the peak level that a crowd is brought down to: -6 dBFS.
const TARGET: f32 = 0.5;
/// A peak is remembered for this long, in seconds, so that beats do not move the gain.
const HOLD: f32 = 1.0;
/// The time constants with which the gain falls and rises, in seconds.
const FALLING: f32 = 0.03;
const RISING: f32 = 2.0;

/// How many sounding bowls have Headroom at voices, and how many at level.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Crowd {
    pub by_voices: usize,
    pub by_level: usize,
}

/// This gain does not depend on how loud the bowls are, so velocity and Output Gain keep their effect.
fn gain_for_voices(voices: usize) -> f32 {
    let voices = (voices as f32).max(UNTOUCHED);
    (UNTOUCHED / voices.min(FULL)).powf(STEEP) * (USUAL_VOICES / voices).min(1.0).powf(GENTLE)
}

#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct Leveller {
    /// Of this tick so far, before the gain.
    peak: f32,
    /// The gain that recent peaks call for, and the seconds for which they still do.
    wanted: f32,
    held: f32,
    /// At the start of this tick, and its change each sample.
    gain: f32,
    slope: f32,
    /// A number of voices, and [`gain_for_voices`] of it.
    for_voices: (usize, f32),
}

impl Leveller {
    pub const AT_REST: Self =
        Self { peak: 0.0, wanted: 1.0, held: 0.0, gain: 1.0, slope: 0.0, for_voices: (0, 1.0) };

    /// Sets the gain for the next `samples`, which last `step` seconds. Headroom at level never
    /// makes many bowls quieter than one, and no setting turns a lone bowl down.
    pub fn tick(&mut self, crowd: Crowd, samples: usize, step: f32) {
        self.gain += self.slope * samples as f32;
        let least = (crowd.by_level.max(1) as f32).sqrt().recip();
        if self.for_voices.0 != crowd.by_voices {
            self.for_voices = (crowd.by_voices, gain_for_voices(crowd.by_voices));
        }
        let needed =
            (TARGET / std::mem::take(&mut self.peak)).bounded(least, 1.0).min(self.for_voices.1);
        self.held -= step;
        if needed <= self.wanted {
            self.held = HOLD;
        }
        if needed <= self.wanted || self.held <= 0.0 {
            self.wanted = needed;
        }
        if self.wanted == 1.0 && self.gain > 0.999 {
            self.gain = 1.0;
        }
        let time = if self.wanted < self.gain { FALLING } else { RISING };
        self.slope = (self.wanted - self.gain) * smoother::coefficient(step, time) / samples as f32;
    }

    /// The samples begin `offset` into the tick.
    #[inline(always)]
    pub fn process(&mut self, offset: usize, sides: [&mut [f32]; 2]) {
        for side in sides {
            // The bits of a magnitude order as it does, and their maximum vectorises.
            let peak = side.iter().fold(0, |peak, sample| sample.abs().to_bits().max(peak));
            self.peak = self.peak.max(f32::from_bits(peak));
            if self.gain < 1.0 || self.slope != 0.0 {
                for (place, sample) in (offset as i32..).zip(side) {
                    *sample *= self.gain + self.slope * place as f32;
                }
            }
        }
    }
}
