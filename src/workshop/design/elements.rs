//! Finite elements for a body of revolution: nine-node solids over the cross-section alone.
//!
//! For order j the motion is U cos jθ outwards, V sin jθ round and W cos jθ up, so each order is a
//! small problem of its own, and its stiffness is K₀ + j K₁ + j² K₂.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix2;

use super::banded::{Banded, WIDTH, lowest_modes};
use super::section::{Point, Section};
use crate::body::{Material, Wall};
use crate::files::{Error, Result};

/// Three-point Gauss quadrature from -1 to 1: places and weights.
pub(super) const GAUSS: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

pub(super) struct Mesh {
    stiffness: [Banded; 3],
    mass: Banded,
    /// Of the whole body, in kilograms.
    pub total_mass: f64,
}

/// One mode, scaled to a radial motion of 1 at the rim.
#[derive(Debug, Clone)]
pub(crate) struct Vibration {
    /// j, and its count of nodal circles.
    pub name: (u32, usize),
    /// In hertz.
    pub frequency: f64,
    /// In kilograms.
    pub mass: f64,
    /// For each station: U, V and W on the inner face, in the middle and on the outer face.
    pub motion: Vec<[[f64; 3]; 3]>,
}

/// The three quadratic shape functions at `x`, and their slopes.
fn quadratic(x: f64) -> ([f64; 3], [f64; 3]) {
    ([0.5 * x * (x - 1.0), 1.0 - x * x, 0.5 * x * (x + 1.0)], [x - 0.5, -2.0 * x, x + 0.5])
}

impl Mesh {
    pub fn new(section: &Section, material: Material) -> Self {
        let size = 9 * section.stations.len();
        let mut mesh = Self {
            stiffness: [(); 3].map(|()| Banded::zeros(size)),
            mass: Banded::zeros(size),
            total_mass: 0.0,
        };
        for first in (0..section.stations.len() - 2).step_by(2) {
            let nodes = std::array::from_fn(|node| {
                let station = section.stations[first + node / 3];
                station.middle + station.half * ((node % 3) as f64 - 1.0)
            });
            for (along, across) in
                GAUSS.into_iter().flat_map(|along| GAUSS.map(|across| (along, across)))
            {
                mesh.add_point(
                    9 * first,
                    &nodes,
                    [along.0, across.0],
                    along.1 * across.1,
                    material,
                );
            }
        }
        // Orders from 2 up do not move on the axis. A huge spring holds each node there.
        if section.stations[0].middle.x == 0.0 {
            (0..9).for_each(|unknown| {
                mesh.stiffness[0].add(unknown, unknown, 1e8 * material.young * section.rim().x)
            });
        }
        mesh
    }

    /// Adds one quadrature point of the element whose unknowns start at `first`.
    fn add_point(
        &mut self,
        first: usize,
        nodes: &[Point; 9],
        place: [f64; 2],
        weight: f64,
        material: Material,
    ) {
        let [(along, along_slope), (across, across_slope)] = place.map(quadratic);
        let shapes: [f64; 9] = std::array::from_fn(|node| along[node / 3] * across[node % 3]);
        let slopes: [Point; 9] = std::array::from_fn(|node| {
            Point::new(
                along_slope[node / 3] * across[node % 3],
                along[node / 3] * across_slope[node % 3],
            )
        });
        let jacobian: Matrix2<f64> =
            slopes.iter().zip(nodes).map(|(slope, node)| slope * node.transpose()).sum();
        let (inverse, radius) = (
            jacobian.try_inverse().unwrap_or_default(),
            shapes.iter().zip(nodes).map(|(shape, node)| shape * node.x).sum::<f64>(),
        );
        let volume = PI * radius * jacobian.determinant().abs() * weight;
        self.total_mass += 2.0 * volume * material.density;

        // Each unknown's strains (rr, zz, θθ, rz, rθ, θz): the part without j, and the part with.
        let strains: [[[f64; 6]; 2]; WIDTH] = std::array::from_fn(|unknown| {
            let (slope, over) = (inverse * slopes[unknown / 3], shapes[unknown / 3] / radius);
            match unknown % 3 {
                0 => [[slope.x, 0.0, over, slope.y, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, -over, 0.0]],
                1 => {
                    [[0.0, 0.0, 0.0, 0.0, slope.x - over, slope.y], [0.0, 0.0, over, 0.0, 0.0, 0.0]]
                }
                _ => [[0.0, slope.y, 0.0, slope.x, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, 0.0, -over]],
            }
        });
        // Gołaś eq. 9.
        let shear = volume * material.young / (2.0 + 2.0 * material.poisson);
        let lame = 2.0 * shear * material.poisson / (1.0 - 2.0 * material.poisson);
        let stress = |strain: [f64; 6]| -> [f64; 6] {
            std::array::from_fn(|part| {
                if part < 3 {
                    lame * (strain[0] + strain[1] + strain[2]) + 2.0 * shear * strain[part]
                } else {
                    shear * strain[part]
                }
            })
        };
        let work = |stress: &[f64; 6], strain: &[f64; 6]| {
            stress.iter().zip(strain).map(|(a, b)| a * b).sum::<f64>()
        };
        for (row, [plain, turning]) in strains.iter().map(|strains| strains.map(stress)).enumerate()
        {
            for (column, [without, with]) in strains.iter().enumerate().take(row + 1) {
                let terms = [
                    work(&plain, without),
                    work(&plain, with) + work(&turning, without),
                    work(&turning, with),
                ];
                self.stiffness
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(matrix, term)| matrix.add(first + row, first + column, term));
            }
            for column in (row % 3..=row).step_by(3) {
                self.mass.add(
                    first + row,
                    first + column,
                    volume * material.density * shapes[row / 3] * shapes[column / 3],
                );
            }
        }
    }

    /// The modes with these `names`, in the same order.
    pub fn modes(&self, names: &[(u32, usize)]) -> Result<Vec<Vibration>> {
        let mut found = Vec::new();
        for order in 2..=names.iter().map(|name| name.0).max().unwrap_or(0) {
            let count = names
                .iter()
                .filter(|name| name.0 == order)
                .map(|name| name.1 + 1)
                .max()
                .unwrap_or(0);
            let count = if order >= 4 && count > 0 { count.max(2) } else { count };
            let (j, [plain, linear, square]) = (f64::from(order), &self.stiffness);
            let mut stiffness = plain.clone();
            let entries = stiffness
                .0
                .as_flattened_mut()
                .iter_mut()
                .zip(linear.0.as_flattened().iter().zip(square.0.as_flattened()));
            entries.for_each(|(entry, (linear, square))| *entry += j * (linear + j * square));
            let mut modes = lowest_modes(stiffness, &self.mass, count).ok_or_else(|| {
                Error::new("the shape cannot be solved: its thickness is too small for its size")
            })?;
            // Under a thick lip, a thin waist can have a mode below the rim's own. (j,0) stays the one
            // that moves the rim, since that is the one heard.
            let rim_motion = |mode: usize| modes[mode].1[modes[mode].1.len() - 6].abs();
            if order >= 4 && count > 0 && rim_motion(1) > 2.0 * rim_motion(0) {
                modes.swap(0, 1);
            }
            for (index, (squared, vector)) in modes.into_iter().enumerate() {
                // A nodal circle can fall on the very rim. The mode is then given the least motion there
                // that a body file can describe.
                let least = 1.01 * vector.amax() / Wall::LARGEST;
                let rim =
                    vector[vector.len() - 6].abs().max(least).copysign(vector[vector.len() - 6]);
                let motion = vector.as_slice().as_chunks::<9>().0.iter().map(|station| {
                    [0, 3, 6].map(|face| [0, 1, 2].map(|part| station[face + part] / rim))
                });
                found.push(Vibration {
                    name: (order, index),
                    frequency: squared.sqrt() / TAU,
                    mass: rim.powi(-2),
                    motion: motion.collect(),
                });
            }
        }
        Ok(names
            .iter()
            .filter_map(|name| found.iter().find(|mode| mode.name == *name).cloned())
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workshop::design::section::Station;

    #[test]
    fn a_thin_ring_has_the_closed_forms_frequencies() {
        let (radius, side, material) = (0.1, 0.001, Material::NAMED[0].1);
        let stations = (0..5).map(|step| Station {
            middle: Point::new(radius, side * f64::from(step) / 2.0),
            half: Point::new(0.5 * side, 0.0),
        });
        let mesh = Mesh::new(&Section { stations: stations.collect() }, material);
        // The ring is twice as tall as it is thick, so it bends most easily in its own plane.
        for mode in mesh.modes(&[(2, 0), (3, 0), (4, 0), (5, 0)]).unwrap() {
            let j = f64::from(mode.name.0);
            // Inácio eq. 3.
            let expected = j * (j * j - 1.0) / (j * j + 1.0).sqrt()
                * (material.young * side * side / 12.0 / material.density).sqrt()
                / (TAU * radius * radius);
            assert!(
                (mode.frequency / expected - 1.0).abs() < 0.002,
                "order {j}: {} Hz for {expected}",
                mode.frequency
            );
            assert!(
                (mode.mass / mesh.total_mass - 0.5 - 0.5 / (j * j)).abs() < 0.002,
                "order {j}: {} kg",
                mode.mass
            );
        }
    }
}
