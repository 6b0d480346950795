//! Keeps the output finite and within full scale, without delaying it.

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

    pub fn rest(&mut self) {
        self.peak = CEILING;
    }

    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let within = |samples: &[f32]| {
            samples.iter().fold(true, |within, sample| within & (sample.abs() <= CEILING))
        };
        if self.peak == CEILING && within(left) && within(right) {
            return;
        }
        for (left, right) in left.iter_mut().zip(right) {
            if !(left.abs() + right.abs()).is_finite() {
                (*left, *right) = (0.0, 0.0);
            }
            let level = left.abs().max(right.abs());
            if level > self.peak {
                self.peak = level;
                self.held = self.hold;
            } else if self.held > 0 {
                self.held -= 1;
            } else {
                // The cap keeps one wild sample from muting the seconds after it.
                self.peak = (self.peak.min(100.0) * self.fall).max(level).max(CEILING);
            }
            let gain = CEILING / self.peak;
            (*left, *right) = (*left * gain, *right * gain);
        }
    }
}
