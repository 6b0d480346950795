//! Finding the shape that has wanted frequencies, by response surfaces (Gołaś, section 3.1).
//!
//! A central composite design samples a box of shapes, a quadratic is fitted to each frequency, and
//! the best point of those is solved again. One round often misses, so the box is then re-centred.

use nalgebra::{DMatrix, DVector};

use super::{Design, Section, mode_names};
use crate::body::Shape;
use crate::files::{Error, Progress, Result};
use crate::workshop::least_squares::minimise;
use crate::workshop::rounded;

pub(crate) const MOST_TARGETS: usize = 5;
const ROUNDS: u8 = 14;
/// A target counts as reached within this many cents. The search goes on to a twentieth of it.
const REACHED: f64 = 10.0;
/// The half-width of the first box, in natural logarithms of each dimension.
const FIRST_BOX: f64 = 0.1;
/// How far the axial points and the search extend, in half-widths of the box.
pub(crate) const AXIAL: f64 = 2.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Target {
    /// The wanted frequencies or ratios of the first modes of [`mode_names`]. May be empty.
    pub values: Vec<f64>,
    /// Whether `values` are in hertz. Otherwise only their ratios count.
    pub in_hertz: bool,
    /// The lowest mode's wanted frequency, in hertz. It is met by scaling the whole shape.
    pub pitch: Option<f64>,
}

/// Quadratics for each mode's error in cents, over a box of shapes (Gołaś eq. 26).
pub(crate) struct Surfaces {
    pub centre: Shape,
    /// For each axis, the index of its dimension in the shape.
    pub axes: Vec<usize>,
    half_width: f64,
    /// A column for each mode.
    coefficients: DMatrix<f64>,
}

fn terms(point: &[f64]) -> Vec<f64> {
    let products =
        point.iter().enumerate().flat_map(|(first, a)| point[first..].iter().map(move |b| a * b));
    [1.0].into_iter().chain(point.iter().copied()).chain(products).collect()
}

/// The corners, axial points and centre. From five axes up, half the corners are enough.
fn central_composite(axes: usize) -> Vec<Vec<f64>> {
    let corners = (0..1u32 << axes).filter(|corner| axes < 5 || corner.count_ones() % 2 == 0);
    let corners = corners.map(|corner| {
        (0..axes).map(|axis| if corner >> axis & 1 == 1 { 1.0 } else { -1.0 }).collect()
    });
    let star = (0..axes).flat_map(|along| {
        [-AXIAL, AXIAL]
            .map(|reach| (0..axes).map(|axis| if axis == along { reach } else { 0.0 }).collect())
    });
    corners.chain(star).chain([vec![0.0; axes]]).collect()
}

impl Surfaces {
    pub fn shape_at(&self, point: &[f64]) -> Shape {
        let mut shape = self.centre.clone();
        self.axes.iter().zip(point).for_each(|(&axis, place)| {
            shape.values[axis] = rounded(shape.values[axis] * (place * self.half_width).exp(), 6)
        });
        shape
    }

    pub fn errors_at(&self, point: &[f64]) -> Vec<f64> {
        self.coefficients.tr_mul(&DVector::from_vec(terms(point))).as_slice().to_vec()
    }

    /// Fits the quadratics over a box round `centre`. `None` if too many shapes in it are
    /// impossible.
    fn fit(centre: &Shape, half_width: f64, target: &Target) -> Option<Self> {
        let axes: Vec<_> = (0..centre.values.len())
            .filter(|&axis| centre.kind.dimensions()[axis].is_tuned)
            .collect();
        let points = central_composite(axes.len());
        let mut surfaces =
            Self { centre: centre.clone(), axes, half_width, coefficients: DMatrix::zeros(0, 0) };
        let runs: Vec<_> = points
            .iter()
            .filter_map(|point| {
                Some((terms(point), errors(&surfaces.shape_at(point), target).ok()?))
            })
            .collect();
        if 2 * runs.len() < points.len() {
            return None;
        }
        let design = DMatrix::from_fn(runs.len(), runs[0].0.len(), |run, term| runs[run].0[term]);
        let responses =
            DMatrix::from_fn(runs.len(), target.values.len(), |run, mode| runs[run].1[mode]);
        // Light ridge regularisation keeps the second-order terms determined where runs are
        // missing.
        let ridge = DMatrix::from_fn(design.ncols(), design.ncols(), |a, b| {
            if a == b && a > surfaces.axes.len() { 1e-3 } else { 0.0 }
        });
        surfaces.coefficients =
            (design.tr_mul(&design) + ridge).lu().solve(&design.tr_mul(&responses))?;
        Some(surfaces)
    }

    /// The shape with the least predicted error. A slight penalty on distance from the centre
    /// breaks ties.
    fn best_shape(&self) -> Shape {
        let inside =
            |free: &[f64]| free.iter().map(|value| AXIAL * value.tanh()).collect::<Vec<_>>();
        let cost = |free: &[f64]| {
            self.errors_at(&inside(free))
                .into_iter()
                .chain(free.iter().map(|value| 2.0 * self.half_width * value))
                .collect()
        };
        self.shape_at(&inside(
            &minimise(&vec![0.0; self.axes.len()], &vec![1.0; self.axes.len()], cost).0,
        ))
    }
}

impl Target {
    /// How far each of `frequencies` is from its target, in cents.
    pub fn errors(&self, frequencies: &[f64]) -> Vec<f64> {
        let cents: Vec<_> = frequencies
            .iter()
            .zip(&self.values)
            .map(|(frequency, wanted)| 1200.0 * (frequency / wanted).log2())
            .collect();
        cents.iter().map(|error| if self.in_hertz { *error } else { error - cents[0] }).collect()
    }

    pub fn is_reached(errors: &[f64]) -> bool {
        errors.iter().all(|error| error.abs() <= REACHED)
    }
}

fn frequencies(shape: &Shape, count: usize) -> Result<Vec<f64>> {
    Ok(Design::with_modes(shape, &mode_names(shape.kind)[..count])?
        .modes
        .iter()
        .map(|mode| mode.frequency)
        .collect())
}

fn errors(shape: &Shape, target: &Target) -> Result<Vec<f64>> {
    Ok(target.errors(&frequencies(shape, target.values.len().max(1))?))
}

pub(crate) struct Tuned {
    /// The nearest to the target that was found.
    pub shape: Shape,
    pub rounds: u8,
    /// The response surfaces of the first round, if a round was needed.
    pub surfaces: Option<Surfaces>,
}

pub(crate) fn tune(start: &Shape, target: &Target, progress: &Progress) -> Result<Tuned> {
    if target.values.len() > MOST_TARGETS {
        return Err(Error::new(format!("at most {MOST_TARGETS} modes can be tuned")));
    }
    let miss = |shape: &Shape| {
        errors(shape, target)
            .map(|errors| errors.iter().map(|error| error * error).sum::<f64>().sqrt())
    };
    let (mut best, mut half_width) = (miss(start)?, FIRST_BOX);
    let mut tuned = Tuned { shape: start.clone(), rounds: 0, surfaces: None };
    while tuned.rounds < ROUNDS && best > REACHED / 20.0 && half_width > 0.002 {
        progress.reach(f32::from(tuned.rounds) / f32::from(ROUNDS))?;
        tuned.rounds += 1;
        let surfaces = Surfaces::fit(&tuned.shape, half_width, target);
        match surfaces
            .as_ref()
            .map(Surfaces::best_shape)
            .and_then(|shape| Some((miss(&shape).ok().filter(|&miss| miss < best)?, shape)))
        {
            Some((miss, shape)) => {
                // A big improvement means that the target is near, and a smaller box fits better.
                half_width *= if miss < 0.2 * best { 0.5 } else { 1.0 };
                best = miss;
                tuned.shape = shape;
            }
            None => half_width *= 0.4,
        }
        tuned.surfaces = tuned.surfaces.or(surfaces);
    }
    if let Some(pitch) = target.pitch {
        // The air's added mass lowers a light body's pitch a little, so it is included here.
        let design = Design::with_modes(&tuned.shape, &[(2, 0)])?;
        let (mode, air) = (&design.modes[0], &design.radiate(progress)?[0]);
        tuned.shape = tuned
            .shape
            .scaled(mode.frequency * (mode.mass / (mode.mass + air.added_mass)).sqrt() / pitch);
        tuned.shape.values.iter_mut().for_each(|value| *value = rounded(*value, 6));
        Section::of(&tuned.shape).map_err(|error| {
            Error::new(format!("the target is out of reach, since the nearest shape's {error}"))
        })?;
    }
    Ok(tuned)
}
