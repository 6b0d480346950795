//! What a microphone hears of a mode, through its own sound field or a stand-in.

use nalgebra::Complex;

use super::radiation::Field;
use super::{Body, Mode};

/// Where the microphones stand by default, in metres, level with the base. A mode's `level` is
/// what they hear of it there.
pub(crate) const USUAL_DISTANCE: f64 = 0.5;
/// Microphone distances hold as given up to this diameter, and grow with a larger body, in metres.
const HAND_SIZED: f64 = 0.3;
/// The factory body whose field stands in for that of a body with no shape.
const STAND_IN: &str = "Golas Bowl 2";

/// A mode's field, or its stand-in, scaled to what the microphones hear. Using it never allocates.
#[derive(Debug, Clone)]
pub(crate) struct Radiator {
    field: Option<(u32, Field)>,
    /// The field's metres to one of the microphones'.
    stretch: f64,
    /// Turns the field's pascals into the mode's level.
    scale: f64,
}

impl Radiator {
    pub fn new(body: &Body, mode: &Mode) -> Self {
        let stand_in = || {
            let modes = Body::factory()
                .iter()
                .filter(|body| body.name == STAND_IN)
                .flat_map(|body| &body.modes);
            modes.min_by_key(|other| other.order.abs_diff(mode.order))
        };
        let (source, stretch) =
            if mode.field.is_some() { (Some(mode), body.stretch()) } else { (stand_in(), 1.0) };
        let mut radiator = Self {
            field: source.and_then(|source| Some((source.order, source.field.clone()?))),
            stretch,
            scale: 1.0,
        };
        radiator.scale = mode.level() / radiator.heard(USUAL_DISTANCE, 0.0).norm().max(1e-30);
        radiator
    }

    /// The mode's level at a microphone that gets the share `diffusion` of its power from every
    /// direction alike, as one does among walls.
    pub fn level(&self, distance: f64, elevation: f64, diffusion: f64) -> f64 {
        let direct = self.heard(distance, elevation).norm();
        let Some((order, field)) = self.field.as_ref().filter(|_| diffusion > 0.0) else {
            return direct;
        };
        let mean = field.mean_pressure(*order, distance * self.stretch) * self.scale;
        if mean.is_finite() {
            (direct.powi(2) + diffusion * (mean.powi(2) - direct.powi(2))).sqrt()
        } else {
            direct
        }
    }

    /// The mode's level and phase at a microphone. See [`Body::stretch`] for `distance`.
    pub fn heard(&self, distance: f64, elevation: f64) -> Complex<f64> {
        let pressure = self
            .field
            .as_ref()
            .map(|(order, field)| field.pressure(*order, distance * self.stretch, elevation));
        // A field written by hand may overflow, and is then heard alike from everywhere.
        pressure.filter(|pressure| pressure.norm().is_finite()).unwrap_or(Complex::from(1.0))
            * self.scale
    }
}

impl Body {
    /// Real metres to one metre of microphone distance: 1, unless the body is so large that the
    /// microphones would stand inside it.
    pub(crate) fn stretch(&self) -> f64 {
        (self.diameter / HAND_SIZED).max(1.0)
    }

    /// The pascals that a level of 1 stands for at 1 m/s. With no shape, it is the stand-in's.
    pub(crate) fn pascals(&self) -> f64 {
        let own = |mode: &Mode| {
            Some(
                mode.field
                    .as_ref()?
                    .pressure(mode.order, USUAL_DISTANCE * self.stretch(), 0.0)
                    .norm()
                    / mode.level(),
            )
        };
        self.modes.iter().filter_map(own).find(|pascals| pascals.is_normal()).unwrap_or(0.145)
    }
}
