//! The air round a vibrating body of revolution, by boundary elements on its outline.
//!
//! Phasors go as exp(-iωt). The Green's function is split in two: its static part is singular, and
//! is integrated round the axis exactly and once for all modes; what is left is smooth.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector};

use super::elements::GAUSS;
use super::section::Point;
use super::special_functions::{bessel, toroidal};
use crate::body::{Field, MOST_MULTIPOLES, legendre};
use crate::workshop::Complex;

/// In kilograms per cubic metre, and metres per second.
const AIR_DENSITY: f64 = 1.204;
const SOUND_SPEED: f64 = 343.0;
/// The most multipoles that are solved for. A tower bell's highest modes need about 70.
const MOST_SOLVED: usize = 96;

#[derive(Debug, Clone, Copy)]
pub(super) struct Panel {
    pub ends: [Point; 2],
    /// The unit normal, pointing into the air.
    pub normal: Point,
}

impl Panel {
    /// The point at the local coordinate `xi`, which runs from -1 to 1 along the panel.
    fn at(&self, xi: f64) -> Point {
        self.ends[0].lerp(&self.ends[1], 0.5 + 0.5 * xi)
    }

    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }

    /// Quadrature points and their weights in metres. They are denser the nearer `observer` is.
    fn points_for(&self, observer: Point) -> Vec<(Point, f64)> {
        let distance = (self.at(0.0) - observer).norm();
        let is_own = distance == 0.0;
        let pieces =
            if is_own { 6 } else { (1.5 * self.length() / distance).ceil().min(24.0) as u8 };
        let even = (0..pieces).flat_map(|piece| {
            GAUSS.map(|(place, weight)| {
                (
                    (2.0 * f64::from(piece) + 1.0 + place) / f64::from(pieces) - 1.0,
                    weight / f64::from(pieces),
                )
            })
        });
        // For an observer on the panel itself, cubing crowds the points towards the logarithmic
        // singularity.
        let spread =
            even.map(
                |(xi, weight)| {
                    if is_own { (xi.powi(3), 3.0 * xi * xi * weight) } else { (xi, weight) }
                },
            );
        spread.map(|(xi, weight)| (self.at(xi), 0.5 * weight * self.length())).collect()
    }
}

/// The radiated field and the air load of one mode, for 1 m/s at the rim.
pub(super) struct Radiation {
    pub field: Field,
    /// In newton seconds per metre.
    pub resistance: f64,
    /// In kilograms.
    pub added_mass: f64,
}

pub(super) struct Boundary {
    panels: Vec<Panel>,
    /// The collocation points: the middle of each panel, then points inside the wall. Requiring
    /// zero pressure at the inner points (the CHIEF method) removes the false resonances of the
    /// wall's interior.
    observers: Vec<Point>,
    /// For each order: the static single- and double-layer integrals, by observer and panel.
    statics: Vec<[DMatrix<f64>; 2]>,
}

impl Boundary {
    pub fn new(panels: Vec<Panel>, inside: &[Point], highest_order: u32) -> Self {
        let observers: Vec<_> =
            panels.iter().map(|panel| panel.at(0.0)).chain(inside.iter().copied()).collect();
        let mut statics = vec![
            [(); 2].map(|()| DMatrix::zeros(observers.len(), panels.len()));
            highest_order as usize + 1
        ];
        let mut q = vec![0.0; statics.len()];
        for (row, &observer) in observers.iter().enumerate() {
            for (column, panel) in panels.iter().enumerate() {
                for (source, length) in panel.points_for(observer) {
                    let (apart, both) = (source - observer, source.x * observer.x);
                    let excess = apart.norm_squared() / (2.0 * both);
                    toroidal(excess, &mut q);
                    let weight = length * source.x / (TAU * both.sqrt());
                    let excess_slope =
                        apart.dot(&panel.normal) / both - excess * panel.normal.x / source.x;
                    for (order, [single, double]) in statics.iter_mut().enumerate().skip(1) {
                        let q_slope = (order as f64 - 0.5)
                            * ((1.0 + excess) * q[order] - q[order - 1])
                            / (excess * (2.0 + excess));
                        single[(row, column)] += weight * q[order];
                        double[(row, column)] += weight
                            * (q_slope * excess_slope - 0.5 * q[order] * panel.normal.x / source.x);
                    }
                }
            }
        }
        Self { panels, observers, statics }
    }

    /// The smooth part of the single- and double-layer integrals of `panel`, taken at its middle.
    /// `cosines` has cos φ and cos jφ over half a turn.
    fn smooth(
        panel: &Panel,
        observer: Point,
        wavenumber: f64,
        cosines: &[[f64; 2]],
    ) -> [Complex; 2] {
        let source = panel.at(0.0);
        let (flat, ahead) =
            ((source - observer).norm_squared(), (source - observer).dot(&panel.normal));
        let mut sums = [Complex::ZERO; 2];
        for &[cos, harmonic] in cosines {
            let distance = (flat + 2.0 * source.x * observer.x * (1.0 - cos)).sqrt();
            let (wave, weight) = (Complex::cis(wavenumber * distance), harmonic / distance);
            sums[0] += (wave - 1.0) * weight;
            sums[1] += (wave * Complex::new(-1.0, wavenumber * distance) + 1.0)
                * (weight * (ahead + panel.normal.x * observer.x * (1.0 - cos))
                    / (distance * distance));
        }
        sums.map(|sum| sum * (panel.length() * source.x / (2 * cosines.len()) as f64))
    }

    /// Solves for a mode of `order`, from 1 up, whose panels move into the air at `velocities`.
    pub fn radiate(&self, order: u32, frequency: f64, velocities: &[f64]) -> Option<Radiation> {
        let (omega, count) = (TAU * frequency, self.panels.len());
        let (wavenumber, widest) = (
            omega / SOUND_SPEED,
            self.observers.iter().map(|observer| observer.x).fold(0.0, f64::max),
        );
        let steps = (0.7 * (wavenumber * widest).min(60.0) + f64::from(order)) as u16 + 12;
        let angles = (0..steps).map(|step| PI * (f64::from(step) + 0.5) / f64::from(steps));
        let cosines: Vec<_> =
            angles.map(|angle| [angle.cos(), (f64::from(order) * angle).cos()]).collect();
        let slopes: Vec<_> = velocities
            .iter()
            .map(|velocity| Complex::new(0.0, omega * AIR_DENSITY * velocity))
            .collect();
        let [single, double] = &self.statics[order as usize];
        let (mut matrix, mut known) = (
            DMatrix::<Complex>::zeros(self.observers.len(), count),
            DVector::<Complex>::zeros(self.observers.len()),
        );
        for (row, &observer) in self.observers.iter().enumerate() {
            for (column, panel) in self.panels.iter().enumerate() {
                let [smooth_single, smooth_double] =
                    Self::smooth(panel, observer, wavenumber, &cosines);
                matrix[(row, column)] =
                    smooth_double + double[(row, column)] - if row == column { 0.5 } else { 0.0 };
                known[row] += (smooth_single + single[(row, column)]) * slopes[column];
            }
        }
        let pressures = matrix.ad_mul(&matrix).lu().solve(&matrix.ad_mul(&known))?;
        let load: Complex = self
            .panels
            .iter()
            .zip(velocities)
            .zip(&pressures)
            .map(|((panel, velocity), pressure)| {
                pressure * (PI * velocity * panel.at(0.0).x * panel.length())
            })
            .sum();
        let field = self.expand(order, wavenumber, pressures.as_slice(), &slopes);
        // The power is taken from the far field, where a weak radiator's is not lost in rounding.
        let resistance = field.multipoles.iter().map(Complex::norm_sqr).sum::<f64>()
            / (2.0 * AIR_DENSITY * SOUND_SPEED * wavenumber * wavenumber);
        Some(Radiation { field, resistance, added_mass: -load.im / omega })
    }

    /// The multipoles of the field that has these `pressures` and normal `slopes` on the panels.
    fn expand(
        &self,
        order: u32,
        wavenumber: f64,
        pressures: &[Complex],
        slopes: &[Complex],
    ) -> Field {
        let corners = || self.panels.iter().flat_map(|panel| panel.ends);
        let centre = 0.5
            * (corners().map(|corner| corner.y).fold(f64::MAX, f64::min)
                + corners().map(|corner| corner.y).fold(f64::MIN, f64::max));
        let radius = corners().map(|corner| corner.x.hypot(corner.y - centre)).fold(0.0, f64::max);
        let count =
            (6 + ((wavenumber * radius) as usize).saturating_sub(order as usize)).min(MOST_SOLVED);
        let standing = |point: Point| -> Vec<f64> {
            let distance = point.x.hypot(point.y - centre);
            let radial = bessel(wavenumber * distance, order as usize + count);
            radial[order as usize..]
                .iter()
                .zip(legendre(order, (point.y - centre) / distance))
                .map(|(radial, angular)| radial * angular)
                .collect()
        };
        let mut multipoles = vec![Complex::ZERO; count];
        for ((panel, pressure), slope) in self.panels.iter().zip(pressures).zip(slopes) {
            for (place, weight) in GAUSS {
                let (point, nudge) = (panel.at(place), 1e-6 * radius);
                let factor = Complex::new(0.0, wavenumber * PI * point.x * weight * panel.length());
                let sides = standing(point + nudge * panel.normal)
                    .into_iter()
                    .zip(standing(point - nudge * panel.normal));
                for (multipole, (outer, inner)) in multipoles.iter_mut().zip(sides) {
                    *multipole += factor
                        * (pressure * ((outer - inner) / (2.0 * nudge))
                            - slope * (0.5 * (outer + inner)));
                }
            }
        }
        // A body file keeps only the first multipoles, so those are given the power of them all.
        let power = |multipoles: &[Complex]| multipoles.iter().map(Complex::norm_sqr).sum::<f64>();
        let whole = power(&multipoles);
        multipoles.truncate(MOST_MULTIPOLES);
        let gain = (whole / power(&multipoles)).sqrt();
        if gain.is_finite() {
            multipoles.iter_mut().for_each(|multipole| *multipole *= gain);
        }
        Field { wavenumber, centre, radius, multipoles }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::body::hankel;

    #[test]
    fn a_sphere_radiates_its_analytic_multipoles() {
        const RADIUS: f64 = 0.1;
        let direction = |step: f64| Point::new((PI * step / 66.0).sin(), (PI * step / 66.0).cos());
        let panel = |step: f64| Panel {
            ends: [step, step + 1.0].map(|step| RADIUS * direction(step)),
            normal: direction(step + 0.5),
        };
        let panels: Vec<_> = (0..66).map(|step| panel(step.into())).collect();
        let boundary = Boundary::new(
            panels.clone(),
            &[Point::new(0.05, 0.02), Point::new(0.06, -0.03), Point::new(0.04, 0.05)],
            5,
        );
        // The last case is at an interior resonance of the sphere.
        for (order, degree, size) in
            [(2, 2, 0.4), (2, 3, 2.0), (3, 3, 1.0), (3, 5, 3.0), (5, 5, 4.0), (2, 2, 5.7635)]
        {
            let angular =
                |cosine: f64| legendre(order, cosine).nth(degree - order as usize).unwrap();
            let velocities: Vec<_> = panels.iter().map(|panel| angular(panel.normal.y)).collect();
            let found =
                boundary.radiate(order, size / RADIUS * SOUND_SPEED / TAU, &velocities).unwrap();
            let h = |degree: usize, x: f64| hankel(x).nth(degree).unwrap();
            let slope = h(degree - 1, size) - h(degree, size) * ((degree + 1) as f64 / size);
            let exact = |distance: f64| {
                Complex::new(0.0, AIR_DENSITY * SOUND_SPEED) * h(degree, size * distance / RADIUS)
                    / slope
            };
            for distance in [0.15, 0.5, 3.0] {
                let ratio = found.field.pressure(order, distance, 0.6)
                    / (exact(distance) * angular(0.6f64.sin()));
                assert!(
                    (20.0 * ratio.norm().log10()).abs() < 0.1 && ratio.arg().abs() < 0.02,
                    "({order}, {degree}) at ka {size}, {distance} m: {ratio}"
                );
            }
            let impedance =
                Complex::new(found.resistance, -found.added_mass * size / RADIUS * SOUND_SPEED)
                    / (exact(RADIUS) * 0.5 * RADIUS * RADIUS);
            assert!(
                (impedance - 1.0).norm() < 0.02,
                "({order}, {degree}) at ka {size}: {impedance}"
            );
        }
    }
}
