//! How loud a bowl's ring is, as the velocity of the strike that would make it so.

use crate::body::Mode;
use crate::engine::Bowl;
use crate::instrument::patches::Zone;

/// What a strike on the still bowl gave, by which its later ring is judged.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Calibration {
    /// It has only been rubbed.
    #[default]
    None,
    /// The mallet is still on, at this velocity in metres per second.
    Striking(f32),
    /// The velocity over the [`heard_amplitude`] that it left.
    Known(f32),
}

/// The root sum square of the pairs' amplitudes at the microphones, over about the next second.
fn heard_amplitude(bowl: &Bowl, zone: &Zone) -> f32 {
    let power = |(pair, mode): (usize, &Mode)| {
        let rate = mode.decay_rate() as f32 * zone.scaling.loss;
        (bowl.pair_amplitude(pair) * zone.microphones.level(pair)).powi(2) / (1.0 + 2.0 * rate)
    };
    zone.body().modes.iter().enumerate().map(power).sum::<f32>().sqrt()
}

impl Calibration {
    /// Call this once the mallet has left.
    pub fn finish(&mut self, bowl: &Bowl, zone: &Zone) {
        if let Self::Striking(velocity) = *self {
            *self = Self::Known(velocity / heard_amplitude(bowl, zone).max(1e-12));
        }
    }

    /// In metres per second, if it can be told.
    pub fn ring_velocity(self, bowl: &Bowl, zone: &Zone) -> Option<f32> {
        match self {
            Self::None => None,
            Self::Striking(velocity) => Some(velocity),
            Self::Known(scale) => Some(scale * heard_amplitude(bowl, zone)),
        }
    }
}
