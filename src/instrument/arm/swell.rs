//! Help with the onset. Friction alone takes many seconds to make a bowl sing, so for the Swell
//! time the stick also pushes in time with the sung pair, closing a loop on its amplitude.

use crate::panics::Bounded;

/// The swell ends this many Swell times after it began. Its amplitude grows as the square of time,
/// so it passes half at 0.81 Swell times and 90 % at 1.09.
const LENGTH: f32 = 1.15;
/// How quickly the push corrects an error in amplitude, per second.
const LOOP_GAIN: f32 = 60.0;
/// The push holds the level this long after the swell, in seconds, while the stick settles.
const HOLD: f32 = 0.08;

/// The growth in m/s² that brings `amplitude` back among those that friction holds near `goal`.
pub(super) fn correction(goal: f32, amplitude: f32) -> Option<f32> {
    let error = amplitude.bounded(0.75 * goal, 1.2 * goal) - amplitude;
    (error != 0.0).then_some(0.5 * LOOP_GAIN * error)
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Swell {
    /// The share of the swell that has passed, while there is one.
    progress: Option<f32>,
    /// The amplitude it began at.
    from: f32,
    /// The goal of the last swell. Only a gesture that asks for more starts another.
    reached: f32,
}

impl Swell {
    /// The growth in m/s² that the push should add over the next `step` seconds, if any.
    /// `goal` is where the present gesture would settle and `amplitude` where the pair is.
    pub fn growth(&mut self, time: f32, goal: f32, amplitude: f32, step: f32) -> Option<f32> {
        if self.progress.is_none() {
            self.reached = self.reached.min(goal);
            if goal <= 1.1 * self.reached || amplitude >= 0.9 * goal {
                return None;
            }
            self.from = amplitude;
        }
        let length = LENGTH * time;
        let progress = self.progress.unwrap_or(0.0) + step / length;
        self.progress =
            Some(progress).filter(|progress| (progress - 1.0) * length < HOLD && goal > self.from);
        self.reached = goal;
        self.progress?;
        let rise = goal - self.from;
        let (share, slope) = if progress < 1.0 {
            (progress * progress, 2.0 * progress / length)
        } else {
            (1.0, 0.0)
        };
        // The lower bound keeps a negative push from reversing the motion's phase.
        Some(
            (rise * slope + LOOP_GAIN * (self.from + rise * share - amplitude))
                .max(-LOOP_GAIN * amplitude),
        )
    }
}
