//! A captured body's residual, played with a strike.

use crate::body::Residual;
use crate::instrument::arm::Blow;
use crate::instrument::parameters::Param;
use crate::instrument::patches::Zone;
use crate::panics::Bounded;

/// The residual is dulled to this, in hertz, at a strike of no speed.
const DULLEST: f32 = 600.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Knock {
    /// In samples of the residual, and how far that moves in one of ours.
    place: f32,
    stride: f32,
    /// The low-pass filter: its output, and the share of the way it moves in a sample.
    smoothed: f32,
    share: f32,
    pub strength: f32,
    /// Left and right.
    gains: [f32; 2],
}

impl Knock {
    /// For a `blow`, `angle` turns round a bowl `pitch` times as
    /// high as it was recorded. `None` if there is nothing to hear.
    pub fn new(
        residual: &Residual,
        zone: &Zone,
        blow: &Blow,
        angle: f32,
        pitch: f32,
        period: f32,
    ) -> Option<Self> {
        let values = &zone.values;
        let (strength, height) = (blow.velocity / Residual::REFERENCE_VELOCITY, blow.height);
        // Slower, lower and softer strikes are all duller.
        let cutoff = DULLEST + 14_000.0 * strength * height.powi(4) * (blow.stiffness / 1e6).sqrt();
        // The knock comes from where the stick lands, so the nearer microphone hears more of it.
        let nearness =
            |microphone: f32| 0.7 + 0.3 * (std::f32::consts::TAU * (microphone - angle)).cos();
        (values[Param::Residual] > 0.0).then(|| Self {
            place: 0.0,
            stride: residual.rate as f32 * period * pitch.sqrt().bounded(0.5, 2.0),
            smoothed: 0.0,
            share: 1.0 - (-std::f32::consts::TAU * cutoff * period).exp(),
            strength: blow.gain * strength * height * 0.01 * values[Param::Residual],
            gains: zone.microphones.angles.map(nearness),
        })
    }

    /// The next sample in metres per second, before it is placed between the microphones.
    pub fn next(&mut self, residual: &Residual) -> Option<f32> {
        // The offset keeps the filter clear of denormal numbers through a silent stretch.
        self.smoothed += (residual.at(self.place)? + 1e-15 - self.smoothed) * self.share;
        self.place += self.stride;
        Some(self.smoothed)
    }

    /// Adds the knock to the output at these left and right `gains`. Returns whether it goes on.
    pub fn add(
        &mut self,
        residual: &Residual,
        gains: [f32; 2],
        left: &mut [f32],
        right: &mut [f32],
    ) -> bool {
        left.iter_mut().zip(right).all(|(left, right)| {
            let Some(sample) = self.next(residual) else { return false };
            *left += sample * self.strength * self.gains[0] * gains[0];
            *right += sample * self.strength * self.gains[1] * gains[1];
            true
        })
    }
}
