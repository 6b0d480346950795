//! The gain from a mode to a microphone, through the mode's own sound field or a fallback.

use nalgebra::Complex;

use super::field::Field;
use super::{Body, Mode};

/// The default microphone distance, in metres, level with the base. A mode's `level` is its gain at
/// that position.
pub(crate) const REFERENCE_DISTANCE: f64 = 0.5;
/// For a body of more than this diameter in metres, microphone distances grow in proportion.
const LARGEST_UNSCALED: f64 = 0.3;
/// The factory body whose fields are used for modes that have none of their own.
const FALLBACK_BODY: &str = "Golas Bowl 2";

/// A mode's sound field, normalised to give the mode's level at [`REFERENCE_DISTANCE`]. Evaluating it
/// never allocates.
#[derive(Debug, Clone)]
pub(crate) struct Radiator {
    /// The field, and the order of the mode that it belongs to.
    field: Option<(u32, Field)>,
    /// Multiplies a microphone distance before the field is evaluated.
    distance_scale: f64,
    /// Turns the field's pascals into the mode's level.
    scale: f64,
}

impl Radiator {
    pub fn new(body: &Body, mode: &Mode) -> Self {
        let fallback = || {
            let modes = Body::factory()
                .iter()
                .filter(|body| body.name == FALLBACK_BODY)
                .flat_map(|body| &body.modes);
            modes.min_by_key(|other| other.order.abs_diff(mode.order))
        };
        let (source, distance_scale) = if mode.field.is_some() {
            (Some(mode), body.distance_scale())
        } else {
            (fallback(), 1.0)
        };
        let mut radiator = Self {
            field: source.and_then(|source| Some((source.order, source.field.clone()?))),
            distance_scale,
            scale: 1.0,
        };
        radiator.scale = mode.level() / radiator.pickup(REFERENCE_DISTANCE, 0.0).norm().max(1e-30);
        radiator
    }

    /// The mode's gain at a microphone in a room, where the fraction `diffusion` of the power is
    /// the field's mean over all directions.
    pub fn level(&self, distance: f64, elevation: f64, diffusion: f64) -> f64 {
        let direct = self.pickup(distance, elevation).norm();
        let Some((order, field)) = self.field.as_ref().filter(|_| diffusion > 0.0) else {
            return direct;
        };
        let mean = field.mean_pressure(*order, distance * self.distance_scale) * self.scale;
        if mean.is_finite() {
            (direct.powi(2) + diffusion * (mean.powi(2) - direct.powi(2))).sqrt()
        } else {
            direct
        }
    }

    /// The mode's complex gain at a microphone. `distance` is before [`Body::distance_scale`], and
    /// `elevation` is in radians.
    pub fn pickup(&self, distance: f64, elevation: f64) -> Complex<f64> {
        let pressure = self.field.as_ref().map(|(order, field)| {
            field.pressure(*order, distance * self.distance_scale, elevation)
        });
        // A field written by hand may overflow, and is then treated as omnidirectional.
        pressure.filter(|pressure| pressure.norm().is_finite()).unwrap_or(Complex::from(1.0))
            * self.scale
    }
}

impl Body {
    /// The factor on microphone distances, which keeps the microphones outside a large body. It is
    /// 1 for a body of up to [`LARGEST_UNSCALED`].
    pub(crate) fn distance_scale(&self) -> f64 {
        (self.diameter / LARGEST_UNSCALED).max(1.0)
    }

    /// The pressure in pascals that a level of 1 stands for at 1 m/s. A body with no field gets
    /// that of [`FALLBACK_BODY`].
    pub(crate) fn pascals_per_level(&self) -> f64 {
        let own = |mode: &Mode| {
            Some(
                mode.field
                    .as_ref()?
                    .pressure(mode.order, REFERENCE_DISTANCE * self.distance_scale(), 0.0)
                    .norm()
                    / mode.level(),
            )
        };
        self.modes.iter().filter_map(own).find(|pascals| pascals.is_normal()).unwrap_or(0.145)
    }
}
