//! How fast the partials of real bodies die away, by their frequency and the kind of body.

use super::{Body, Kind};

/// A fall in decibels a second: a + b f + c f³, with f in kilohertz. The last term is radiation, which rises
/// steeply once a shell's bending waves are as fast as sound. docs/physics.md has the recordings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DecayLaw(pub [f32; 3]);

/// A bell up to this diameter, in metres, is a handbell.
const LARGEST_HANDBELL: f64 = 0.4;

impl DecayLaw {
    /// The same at every frequency.
    pub const FLAT: Self = Self([1.0, 0.0, 0.0]);
    pub const BOWL: Self = Self([1.0, 1.5, 0.28]);
    pub const TOWER_BELL: Self = Self([0.3, 8.1, 0.0]);
    pub const HANDBELL: Self = Self([5.5, 2.8, 0.14]);
    pub const GLASS: Self = Self([20.0, 14.0, 0.7]);
    /// The frequency above which a law rises no further, in hertz.
    pub const HIGHEST: f32 = 24_000.0;
    pub const DECIBELS_PER_NEPER: f64 = 8.685_889_638;

    pub fn fall_at(self, hertz: f32) -> f32 {
        let (kilohertz, Self([constant, linear, cubic])) = (hertz.min(Self::HIGHEST) * 1e-3, self);
        (kilohertz * kilohertz * cubic + linear) * kilohertz + constant
    }

    /// For a body of this `kind` and `diameter`, in metres.
    pub fn of(kind: Kind, diameter: f64) -> Self {
        match kind {
            Kind::Bowl => Self::BOWL,
            Kind::Glass => Self::GLASS,
            Kind::Bell if diameter <= LARGEST_HANDBELL => Self::HANDBELL,
            Kind::Bell => Self::TOWER_BELL,
        }
    }
}

impl Body {
    /// A body with no shape is a bell if it has a bell's partials. Otherwise it is a bowl or a glass, by which
    /// of them its own decays are nearer to.
    pub(crate) fn decay_law(&self) -> DecayLaw {
        let excess = |law: DecayLaw| {
            let ratios = self.modes.iter().map(|mode| {
                let fall = mode.decay_rate() * DecayLaw::DECIBELS_PER_NEPER;
                (fall.max(0.01) / f64::from(law.fall_at(mode.centre() as f32))).ln()
            });
            ratios.sum::<f64>().abs()
        };
        let kind = match &self.shape {
            Some(shape) => shape.kind,
            None if self.sounds_like_a_bell() => Kind::Bell,
            None if excess(DecayLaw::GLASS) < excess(DecayLaw::BOWL) => Kind::Glass,
            None => Kind::Bowl,
        };
        DecayLaw::of(kind, self.diameter)
    }
}
