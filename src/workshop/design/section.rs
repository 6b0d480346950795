//! A shape's cross-section: the middle of its wall, from the axis to the rim.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Vector2;

use crate::body::{Kind, Shape};
use crate::files::{Error, Result};
use crate::panics::Bounded;

/// Radius and height, in metres.
pub(crate) type Point = Vector2<f64>;

/// The number of elements along the wall. It gives frequencies within 0.35 % of their converged
/// values.
pub(super) const ELEMENTS: usize = 32;
/// Points on each piece of a profile, before it is divided evenly.
const FINE: u16 = 200;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Station {
    pub middle: Point,
    /// Half the thickness, pointing to the outside.
    pub half: Point,
}

#[derive(Debug, Clone)]
pub(crate) struct Section {
    /// Evenly spaced along the wall, two to an element and one more.
    pub stations: Vec<Station>,
}

fn piece(point: impl Fn(f64) -> (Point, f64)) -> impl Iterator<Item = (Point, f64)> {
    (0..=FINE).map(move |step| point(f64::from(step) / f64::from(FINE)))
}

/// An ellipse for the base, then the arc that is tangent to it and ends at the rim.
fn bowl([height, rim, wall, _, _, base, depth]: [f64; 7]) -> Result<Vec<(Point, f64)>> {
    let (rim, on_base) =
        (Point::new(rim, height), |t: f64| Point::new(base * t.sin(), depth * (1.0 - t.cos())));
    let centre =
        |t: f64| on_base(t) + wall * Point::new(-depth * t.sin(), base * t.cos()).normalize();
    let overshoots = |t: f64| (centre(t) - rim).norm() > wall;
    let step = 0.002 * PI;
    let Some(mut t) = (0..400)
        .rev()
        .map(|n| f64::from(n) * step)
        .find(|&t| overshoots(t + step) && !overshoots(t))
        .filter(|&t| on_base(t).y < height)
    else {
        return Err(Error::new(format!(
            "no wall of wall-radius {wall} leads from the base to a rim at height {height} and rim-radius {}; change one of them, or base-radius",
            rim.x
        )));
    };
    for halving in 1..40 {
        let next = t + step / f64::from(halving).exp2();
        t = if overshoots(next) { t } else { next };
    }
    let angle = |point: Point| (point.x - centre(t).x).atan2(centre(t).y - point.y);
    let (from, sweep) = (angle(on_base(t)), (angle(rim) - angle(on_base(t))).rem_euclid(2.0 * PI));
    if from + sweep > 0.95 * PI {
        return Err(Error::new(format!(
            "the wall curls over before it reaches the rim; raise wall-radius from {wall}, or height from {height}"
        )));
    }
    let arc = |way: f64| {
        centre(t) + wall * Point::new((from + way * sweep).sin(), -(from + way * sweep).cos())
    };
    Ok(piece(|way| (on_base(way * t), 1.0)).chain(piece(|way| (arc(way), 1.0))).collect())
}

/// A quarter of an ellipse up to the belly, then a parabola to the rim.
fn glass([height, rim, belly, _, belly_height, _]: [f64; 6]) -> Vec<(Point, f64)> {
    let low = belly_height * height;
    let lower = piece(move |way| {
        (Point::new(belly * (way * FRAC_PI_2).sin(), low * (1.0 - (way * FRAC_PI_2).cos())), 1.0)
    });
    lower
        .chain(piece(|way| {
            (Point::new(belly + (rim - belly) * way * way, low + (height - low) * way), 1.0)
        }))
        .collect()
}

/// In mouth diameters, with the mouth down: a flat crown, a fillet, and the flaring wall.
fn bell([_, height, shoulder, flare, bow, waist]: [f64; 6]) -> Vec<(Point, f64)> {
    const FILLET: f64 = 0.08;
    const CROWN: f64 = 0.04;
    let wall = |t: f64| {
        let radius =
            shoulder + (0.485 - shoulder) * (0.25 * (1.0 - t) + 0.75 * (1.0 - t).powf(flare));
        (
            Point::new(radius, height * t),
            (waist + (bow - waist) * (-((t - 0.08) / 0.15).powi(2)).exp())
                * (1.0 - 0.75 * (-t / 0.035).exp()),
        )
    };
    let lean = (0.25 * (0.485 - shoulder)).atan2(height);
    let round = |angle: f64| FILLET * Point::new(angle.cos(), angle.sin());
    let centre = wall(1.0).0 - round(lean);
    let crown = piece(|way| (Point::new(way * centre.x, centre.y + FILLET), CROWN));
    let fillet = piece(|way| {
        (centre + round(FRAC_PI_2 + way * (lean - FRAC_PI_2)), CROWN + way * (waist - CROWN))
    });
    crown.chain(fillet).chain(piece(|way| wall(1.0 - way))).collect()
}

impl Section {
    /// Fails, naming the dimension at fault, if no such body could be made.
    pub fn of(shape: &Shape) -> Result<Self> {
        shape.check()?;
        let wrong_count = || Error::new("the shape has the wrong number of dimensions");
        let values = &shape.values;
        let section = match shape.kind {
            Kind::Bowl => {
                Self::along(bowl(*values.first_chunk().ok_or_else(wrong_count)?)?, 1.0, |way| {
                    values[3] * (1.0 + (values[4] - 1.0) * way.powi(12))
                })
            }
            Kind::Glass => {
                Self::along(glass(*values.first_chunk().ok_or_else(wrong_count)?), 1.0, |way| {
                    values[3] * (1.0 + (values[5] - 1.0) * (1.0 - way).powi(3))
                })
            }
            Kind::Bell => {
                let mut section =
                    Self::along(bell(*values.first_chunk().ok_or_else(wrong_count)?), -1.0, |_| {
                        1.0
                    });
                let scale =
                    0.5 * values[0] / section.outline().map(|point| point.x).fold(0.0, f64::max);
                section.stations.iter_mut().for_each(|station| {
                    *station =
                        Station { middle: station.middle * scale, half: station.half * scale }
                });
                section
            }
        };
        // Each face must run the same way as the middle, and stay on its own side of the axis.
        let folds = |run: &[Station], side: f64| {
            let [from, to] = [run[0], run[1]].map(|station| station.middle + side * station.half);
            to.x <= 0.0 || (to - from).dot(&(run[1].middle - run[0].middle)) <= 0.0
        };
        if section.stations.windows(2).any(|run| folds(run, 1.0) || folds(run, -1.0)) {
            let culprit = if shape.kind == Kind::Bell {
                "bow-thickness or waist-thickness"
            } else {
                "thickness"
            };
            return Err(Error::new(format!(
                "the wall folds into itself: {culprit} is too great for its tightest bend"
            )));
        }
        Ok(section)
    }

    /// Divides `profile` evenly. Each of its points has a thickness, which `taper` multiplies along
    /// the wall. `outside` is 1 if the outside lies to the right as the profile runs, and -1 if to
    /// the left.
    fn along(mut profile: Vec<(Point, f64)>, outside: f64, taper: impl Fn(f64) -> f64) -> Self {
        profile.dedup_by(|a, b| (a.0 - b.0).norm() < 1e-12);
        let mut lengths = vec![0.0];
        profile.windows(2).for_each(|run| {
            lengths.push(lengths[lengths.len() - 1] + (run[1].0 - run[0].0).norm())
        });
        let at = |way: f64| {
            let length = way.bounded(0.0, 1.0) * lengths[lengths.len() - 1];
            let next =
                lengths.partition_point(|&passed| passed < length).bounded(1, lengths.len() - 1);
            let share = (length - lengths[next - 1]) / (lengths[next] - lengths[next - 1]);
            (
                profile[next - 1].0.lerp(&profile[next].0, share),
                profile[next - 1].1 + share * (profile[next].1 - profile[next - 1].1),
            )
        };
        let station = |index: usize| {
            let way = index as f64 / (2 * ELEMENTS) as f64;
            let ahead = if index == 0 {
                Point::x()
            } else {
                (at(way + 0.004).0 - at(way - 0.004).0).normalize()
            };
            Station {
                middle: at(way).0,
                half: 0.5 * outside * at(way).1 * taper(way) * Point::new(ahead.y, -ahead.x),
            }
        };
        Self { stations: (0..=2 * ELEMENTS).map(station).collect() }
    }

    /// The outer face from the axis to the rim, and the inner face back again.
    pub fn outline(&self) -> impl Iterator<Item = Point> {
        let outer = self.stations.iter().map(|station| station.middle + station.half);
        outer.chain(self.stations.iter().rev().map(|station| station.middle - station.half))
    }

    /// The greatest radius, and the height.
    pub fn size(&self) -> Point {
        self.outline().fold(Point::zeros(), |size, point| size.sup(&point))
    }

    pub fn rim(&self) -> Point {
        self.stations[self.stations.len() - 1].middle
    }

    /// The solid as a binary STL file, in millimetres as slicers expect.
    pub fn to_stl(&self) -> Vec<u8> {
        const SIDES: u8 = 180;
        let mut outline: Vec<_> = self.outline().collect();
        // A bell's outline runs the other way round, which would turn its faces inwards.
        if self.stations[0].half.y > 0.0 {
            outline.reverse();
        }
        let corner = |point: Point, side: u8| {
            let (sin, cos) = (2.0 * PI * f64::from(side % SIDES) / f64::from(SIDES)).sin_cos();
            nalgebra::Vector3::new(point.x * cos + 0.0, point.x * sin + 0.0, point.y) * 1e3
        };
        let mut facets = Vec::new();
        for (run, side) in
            outline.windows(2).flat_map(|run| (0..SIDES).map(move |side| (run, side)))
        {
            let [a, b, c, d] = [
                corner(run[0], side),
                corner(run[0], side + 1),
                corner(run[1], side + 1),
                corner(run[1], side),
            ];
            // On the axis one of the two triangles has no area.
            facets.extend([[a, b, c], [a, c, d]].into_iter().filter_map(|[a, b, c]| {
                Some([(b - a).cross(&(c - a)).try_normalize(1e-12)?, a, b, c])
            }));
        }
        let mut bytes = format!("{:<80}", "Rimsong body, in millimetres").into_bytes();
        bytes.extend((facets.len() as u32).to_le_bytes());
        for facet in facets {
            bytes.extend(
                facet
                    .iter()
                    .flatten()
                    .flat_map(|&value| (value as f32).to_le_bytes())
                    .chain([0; 2]),
            );
        }
        bytes
    }
}
