//! Keeps the output finite and within full scale, without delaying it.

use crate::engine::MAX_SPAN;

const CEILING: f32 = 0.99;
/// The gain holds this long after a peak, in seconds: longer than a cycle of the lowest note, so
/// that a steady chord is turned down and not distorted.
const HOLD: f32 = 0.05;
/// It then recovers with this time constant, in seconds.
const RECOVERY: f32 = 0.2;

#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct Limiter {
    /// The level being turned down to the ceiling; at the ceiling, nothing is.
    peak: f32,
    /// Samples until it starts to fall.
    held: u32,
    hold: u32,
    fall: f32,
}

impl Limiter {
    pub fn new(rate: f32) -> Self {
        Self {
            peak: CEILING,
            held: 0,
            hold: (HOLD * rate) as u32,
            fall: 1.0 - (RECOVERY * rate).recip(),
        }
    }

    pub fn reset(&mut self) {
        self.peak = CEILING;
    }

    /// Takes one span at most.
    #[inline(always)]
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        // The bits of a magnitude order as it does, with not-a-number highest.
        let mut loudest = 0;
        for samples in [&*left, &*right] {
            for sample in samples {
                loudest = sample.abs().to_bits().max(loudest);
            }
        }
        let is_under = loudest <= self.peak.to_bits();
        if is_under && self.peak == CEILING {
            return;
        }
        let mut peaks = [self.peak; MAX_SPAN];
        if is_under && self.held as usize >= left.len() {
            self.held -= left.len() as u32;
        } else {
            self.follow(left, right, &mut peaks);
        }
        for ((left, right), peak) in left.iter_mut().zip(right).zip(&peaks) {
            let gain = CEILING / peak;
            (*left, *right) = (*left * gain, *right * gain);
        }
    }

    /// Finds the level to turn down at each sample, and silences those that are not finite.
    #[inline(always)]
    fn follow(&mut self, left: &mut [f32], right: &mut [f32], peaks: &mut [f32]) {
        let Self { mut peak, mut held, .. } = *self;
        for ((left, right), slot) in left.iter_mut().zip(right).zip(peaks) {
            if !(left.abs() + right.abs()).is_finite() {
                (*left, *right) = (0.0, 0.0);
            }
            let level = larger(left.abs(), right.abs());
            if level > peak {
                (peak, held) = (level, self.hold);
            } else if held > 0 {
                held -= 1;
            } else {
                // The cap keeps one wild sample from muting the seconds after it.
                let capped = if peak < 100.0 { peak } else { 100.0 };
                peak = larger(capped * self.fall, larger(level, CEILING));
            }
            *slot = peak;
        }
        (self.peak, self.held) = (peak, held);
    }
}

/// Quicker than `max`, which looks out for not-a-number.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
