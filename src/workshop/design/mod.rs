//! A body from its shape and material (Gołaś and Filipek).

mod acoustics;
mod banded;
mod elements;
pub(crate) mod notes;
mod section;
mod special_functions;
pub(crate) mod tuning;

use std::f64::consts::TAU;

use super::{Complex, rounded};
use crate::body::{Body, DecayLaw, Field, Kind, Mode, REFERENCE_DISTANCE, Shape, Wall};
use crate::files::{Error, Progress, Result};
use crate::panics::Bounded;
use acoustics::{Boundary, Panel};
use elements::Mesh;
pub(crate) use elements::Vibration;
pub(crate) use section::{Point, Section};

/// The damping ratios of the materials that the real glasses and handbells were made of.
const GLASS_DAMPING: f64 = 4e-4;
const BRONZE_DAMPING: f64 = 3e-5;

/// A bell's hum, prime, tierce, quint and nominal, its other named partials, and then the dense
/// ones that make its clang.
#[rustfmt::skip]
const BELL: [(u32, usize); 40] = [
    (2, 0), (2, 1), (3, 0), (3, 1), (4, 0), (4, 1), (3, 2), (5, 0),
    (4, 2), (5, 1), (6, 0), (6, 1), (7, 0), (7, 1), (8, 0), (9, 0),
    (2, 2), (2, 3), (3, 3), (4, 3), (5, 2), (5, 3), (6, 2), (6, 3),
    (2, 4), (3, 4), (4, 4), (5, 4), (6, 4), (7, 2), (7, 3), (8, 1),
    (8, 2), (8, 3), (9, 1), (9, 2), (10, 0), (10, 1), (11, 0), (12, 0),
];

/// The modes that a body is given, as (j, nodal circles). The first five are those that can be
/// tuned. The list is fixed, so that a ringing bowl can follow a shape as it is dragged.
pub(crate) fn mode_names(kind: Kind) -> &'static [(u32, usize)] {
    match kind {
        Kind::Bell => &BELL,
        _ => &[
            (2, 0),
            (3, 0),
            (4, 0),
            (5, 0),
            (6, 0),
            (7, 0),
            (8, 0),
            (9, 0),
            (2, 1),
            (3, 1),
            (4, 1),
            (5, 1),
        ],
    }
}

/// A shape and its modes in a vacuum.
pub(crate) struct Design {
    pub shape: Shape,
    pub section: Section,
    pub modes: Vec<Vibration>,
    /// In kilograms.
    pub total_mass: f64,
}

/// What the air adds to one mode.
pub(crate) struct Air {
    pub field: Field,
    /// A damping ratio.
    pub damping: f64,
    /// In kilograms.
    pub added_mass: f64,
}

impl Design {
    pub fn new(shape: &Shape) -> Result<Self> {
        let mut design = Self::with_modes(shape, mode_names(shape.kind))?;
        let lowest = design.modes[0].frequency;
        if !(10.0..=20_000.0).contains(&lowest) {
            return Err(Error::new(format!(
                "its lowest mode is at {lowest:.1} Hz, outside 10 Hz to 20 kHz; check its size, thickness and young"
            )));
        }
        design.modes.retain(|mode| Mode::FREQUENCY.contains(&mode.frequency));
        Ok(design)
    }

    fn with_modes(shape: &Shape, names: &[(u32, usize)]) -> Result<Self> {
        let section = Section::of(shape)?;
        let mesh = Mesh::new(&section, shape.material);
        Ok(Self {
            shape: shape.clone(),
            modes: mesh.modes(names)?,
            total_mass: mesh.total_mass,
            section,
        })
    }

    /// The acoustic field of each mode, on one panel for each face of each element and two on the lip.
    pub fn radiate(&self, progress: &Progress) -> Result<Vec<Air>> {
        let stations = &self.section.stations;
        let last = stations.len() - 1;
        // A corner is a station and a face: 0 inner, 1 middle, 2 outer.
        let corners: Vec<_> = (0..=last)
            .step_by(2)
            .map(|station| (station, 2))
            .chain([(last, 1)])
            .chain((0..=last).rev().step_by(2).map(|station| (station, 0)))
            .collect();
        let turning = -stations[0].half.y.signum();
        let panel = |run: &[(usize, usize)]| {
            let ends = [run[0], run[1]].map(|(station, face)| {
                stations[station].middle + stations[station].half * (face as f64 - 1.0)
            });
            let ahead = (ends[1] - ends[0]).normalize();
            Panel { ends, normal: turning * Point::new(ahead.y, -ahead.x) }
        };
        let panels: Vec<_> = corners.windows(2).map(panel).collect();
        let inside = [31, 41, 49, 55, 59, 61].map(|station| stations[station].middle);
        let boundary = Boundary::new(
            panels.clone(),
            &inside,
            self.modes.iter().map(|mode| mode.name.0).max().unwrap_or(2),
        );
        let air = |(index, mode): (usize, &Vibration)| {
            progress.reach(index as f32 / self.modes.len() as f32)?;
            let velocity = |(run, panel): (&[(usize, usize)], &Panel)| {
                run.iter()
                    .map(|&(station, face)| mode.motion[station][face])
                    .map(|[out, _, up]| 0.5 * panel.normal.dot(&Point::new(out, up)))
                    .sum()
            };
            let velocities: Vec<_> = corners.windows(2).zip(&panels).map(velocity).collect();
            let found =
                boundary.radiate(mode.name.0, mode.frequency, &velocities).ok_or_else(|| {
                    Error::new("the sound field cannot be solved; its thickness may be too small")
                })?;
            Ok(Air {
                damping: found.resistance / (2.0 * mode.mass * TAU * mode.frequency),
                added_mass: found.added_mass.max(0.0),
                field: found.field,
            })
        };
        self.modes.iter().enumerate().map(air).collect()
    }

    /// The damping ratio that real glasses and handbells have at `hertz`. They also lose energy to a stem, a handle
    /// and a hand, which the model leaves out. A material that is less lossy than usual lowers it in proportion.
    fn least_damping(&self, hertz: f64) -> f64 {
        let law = DecayLaw::of(self.shape.kind, self.shape.values[0]);
        let usual = match law {
            DecayLaw::GLASS => GLASS_DAMPING,
            DecayLaw::HANDBELL => BRONZE_DAMPING,
            _ => return 0.0,
        };
        let rate = f64::from(law.fall_at(hertz as f32)) / DecayLaw::DECIBELS_PER_NEPER;
        rate / (TAU * hertz) * (self.shape.material.damping / usual).min(1.0)
    }

    /// The playable body, with A and B apart by the fraction `split` of their frequency. With no
    /// `air` it uses the fallback field, which is quick enough to follow a drag in the editor.
    pub fn body(&self, air: &[Air], split: f64) -> Result<Body> {
        let mode = |(index, mode): (usize, &Vibration)| {
            let (order, air) = (mode.name.0, air.get(index));
            let mass = mode.mass + air.map_or(0.0, |air| air.added_mass);
            let frequency = [-0.5, 0.5].map(|side| {
                rounded(mode.frequency * (mode.mass / mass).sqrt() * (1.0 + side * split), 7)
            });
            // Measured bowls lose more as the order rises (Inácio et al., section 3).
            let damping = self.shape.material.damping * (0.5 + 0.25 * f64::from(order))
                + air.map_or(0.0, |air| air.damping);
            let damping = damping.max(self.least_damping(frequency[0]));
            let along = |part: usize, sign: f64| {
                mode.motion
                    .iter()
                    .step_by(4)
                    .map(|[_, middle, _]| (sign * middle[part] * 1e4).round() / 1e4 + 0.0)
                    .collect()
            };
            let mut wall = Wall { radial: along(0, 1.0), tangential: along(1, -1.0) };
            wall.radial.last_mut().into_iter().for_each(|rim| *rim = 1.0);
            let field = air.map(|air| {
                let multipoles = air
                    .field
                    .multipoles
                    .iter()
                    .map(|amount| Complex::new(rounded(amount.re, 5), rounded(amount.im, 5)))
                    .collect();
                Field {
                    wavenumber: rounded(air.field.wavenumber, 7),
                    centre: rounded(air.field.centre, 5),
                    radius: rounded(air.field.radius, 5),
                    multipoles,
                }
            });
            let tangential = wall.tangential[wall.tangential.len() - 1]
                .bounded(*Mode::TANGENTIAL.start(), *Mode::TANGENTIAL.end());
            Mode {
                tangential,
                wall: Some(wall),
                field,
                ..Mode::new(
                    order,
                    frequency,
                    rounded(damping, 4),
                    rounded(mass, 5).min(*Mode::MASS.end()),
                )
            }
        };
        let diameter = if self.shape.kind == Kind::Bell {
            self.shape.values[0]
        } else {
            2.0 * self.shape.values[1]
        };
        let mut body = Body::new(
            format!("Designed {}", self.shape.kind.name()),
            diameter,
            self.modes.iter().enumerate().map(mode).collect(),
        );
        let thickness =
            2.0 * self.section.stations[self.section.stations.len() * 3 / 4].half.norm();
        body.wall_mass = Some(rounded(self.shape.material.density * thickness, 5));
        body.shape = Some(self.shape.clone());

        // Levels keep the field's own proportions, with the lowest mode at 0.5.
        let distance = REFERENCE_DISTANCE * body.distance_scale();
        let pressures: Vec<_> = body
            .modes
            .iter()
            .filter_map(|mode| {
                Some(mode.field.as_ref()?.pressure(mode.order, distance, 0.0).norm())
            })
            .collect();
        let unit = (2.0 * pressures.first().unwrap_or(&1.0)).max(
            pressures.iter().fold(0.0, |most, pressure| pressure.max(most)) / Mode::LEVEL.end(),
        );
        body.modes
            .iter_mut()
            .zip(pressures)
            .for_each(|(mode, pressure)| mode.levels = [rounded(pressure / unit, 4); 2]);
        body.check()?;
        Ok(body)
    }
}
