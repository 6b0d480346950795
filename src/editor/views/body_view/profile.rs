//! The outline that a body is drawn from, in units of its rim's radius.

use std::f32::consts::FRAC_PI_2;

use egui::{Color32, Rect, Vec2, vec2};

use super::camera::Camera;
use crate::body::{Body, Kind, Material, Shape};
use crate::editor::theme;
use crate::workshop::design::Section;

/// A wall is drawn at least this thick, or its rim would not show.
const MIN_THICKNESS: f32 = 0.03;
/// Rings that lie closer than this add nothing that can be seen.
const RING_GAP: f32 = 0.045;

#[derive(Clone, Copy)]
pub struct Ring {
    /// Radius and height.
    pub point: Vec2,
    /// The position along the wall, from 0 at the axis to 1 at the rim.
    pub along_wall: f32,
    pub is_inside: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Finish {
    /// Polished, with this RGB colour.
    Metal([f32; 3]),
    /// Milky and matte, as a quartz bowl is.
    Frosted,
    Clear,
}

impl Finish {
    /// The colour of the light that the rim catches.
    pub fn gleam(self) -> Color32 {
        if matches!(self, Self::Metal(_)) { theme::HIGHLIGHT } else { theme::TEXT }
    }
}

pub struct Profile {
    pub kind: Kind,
    pub finish: Finish,
    /// The mesh's rings, in order: up the outside from the axis, over the rim, and down the inside.
    pub rings: Vec<Ring>,
    pub rim: Vec2,
}

/// Samples along the wall: each one's midpoint, and the vector from there to the outer surface.
fn stations(shape: Option<&Shape>) -> Vec<[Vec2; 2]> {
    let Some(section) = shape.and_then(|shape| Section::of(shape).ok()) else {
        // With no shape, draw a Himalayan bowl, whose wall leans in a little at the rim.
        let station = |step: u8| {
            let (sin, cos) = (1.14 * FRAC_PI_2 * f32::from(step) / 24.0).sin_cos();
            [vec2(sin, 0.72 * (1.0 - cos).powf(1.25)), 0.022 * vec2(sin, -cos)]
        };
        return (0..=24).map(station).collect();
    };
    let to_vec2 = |point: crate::workshop::design::Point| vec2(point.x as f32, point.y as f32);
    section
        .stations
        .iter()
        .step_by(2)
        .map(|station| [to_vec2(station.middle), to_vec2(station.half)])
        .collect()
}

fn finish(material: &Material) -> Finish {
    let distance = |other: &Material| {
        (other.density / material.density).ln().abs()
            + (other.young / material.young).ln().abs()
            + (other.poisson - material.poisson).abs()
    };
    let nearest =
        Material::NAMED.into_iter().min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
    match nearest.map(|(name, _)| name) {
        Some("brass") => Finish::Metal([0.93, 0.70, 0.32]),
        Some("bronze") => Finish::Metal([0.80, 0.54, 0.30]),
        Some("steel") => Finish::Metal([0.62, 0.66, 0.71]),
        Some("aluminium") => Finish::Metal([0.80, 0.82, 0.85]),
        Some("quartz") => Finish::Frosted,
        _ => Finish::Clear,
    }
}

/// Leaves out the rings that lie within `gap` of the one before, except at the rim and the ends.
pub fn thinned(rings: &[Ring], gap: f32) -> Vec<Ring> {
    let mut kept = rings.to_vec();
    kept.dedup_by(|ring, before| {
        (ring.point - before.point).length() <= gap
            && ring.along_wall != 1.0
            && ring.along_wall != 0.0
    });
    kept
}

impl Profile {
    /// A `body` with no shape is drawn as the `common` kind, if there is one.
    pub fn of(body: &Body, common: Option<Kind>) -> Self {
        let guess = || common.or_else(|| body.sounds_like_a_bell().then_some(Kind::Bell));
        let shape = body.shape.clone().or_else(|| guess().map(Shape::new));
        let kind = shape.as_ref().map_or(Kind::Bowl, |shape| shape.kind);
        let stations = stations(shape.as_ref());
        let last = stations.len() - 1;
        let unit = stations[last][0].x;
        let ring = |index: usize, side: f32| {
            let [middle, half] = stations[index].map(|point| point / unit);
            let point = middle + side * half.normalized() * half.length().max(0.5 * MIN_THICKNESS);
            Ring { point, along_wall: index as f32 / last as f32, is_inside: side < 0.0 }
        };
        let mut rings: Vec<_> = (0..=last).map(|index| ring(index, 1.0)).collect();
        // The rim is rounded.
        let ahead = (stations[last][0] - stations[last - 1][0]).normalized();
        let thickness = (ring(last, 1.0).point - ring(last, -1.0).point).length();
        rings.extend([0.5, -0.5].map(|side| Ring {
            point: ring(last, side).point + 0.4 * thickness * ahead,
            ..ring(last, 1.0)
        }));
        rings.extend((0..=last).rev().map(|index| ring(index, -1.0)));
        let mount: &[[f32; 2]] = match kind {
            Kind::Bowl => &[],
            // A foot and a stem.
            Kind::Glass => &[
                [0.0, -1.5],
                [0.9, -1.5],
                [0.92, -1.47],
                [0.5, -1.42],
                [0.2, -1.35],
                [0.1, -1.2],
                [0.075, -0.9],
                [0.075, -0.4],
                [0.11, -0.2],
                [0.2, -0.07],
            ],
            // A crown to hang from.
            Kind::Bell => &[
                [0.0, 0.3],
                [0.1, 0.29],
                [0.16, 0.25],
                [0.16, 0.2],
                [0.1, 0.15],
                [0.09, 0.08],
                [0.14, 0.03],
                [0.2, 0.005],
            ],
        };
        let (start, width) = (rings[0], mount.last().map_or(-1.0, |point| point[0] + 0.03));
        let covered = rings.iter().take(last).take_while(|ring| ring.point.x < width).count();
        rings.splice(
            ..covered,
            mount.iter().map(|&point| Ring { point: start.point + Vec2::from(point), ..start }),
        );
        let floor = rings.iter().map(|ring| ring.point.y).fold(f32::MAX, f32::min);
        rings.iter_mut().for_each(|ring| ring.point.y -= floor);
        let finish = finish(&shape.map_or(Material::NAMED[0].1, |shape| shape.material));
        Self {
            kind,
            finish,
            rings: thinned(&rings, RING_GAP),
            rim: stations[last][0] / unit - vec2(0.0, floor),
        }
    }

    /// The body's greatest radius and its height.
    pub fn size(&self) -> Vec2 {
        self.rings.iter().fold(Vec2::ZERO, |size, ring| size.max(ring.point))
    }

    /// The radius and height of the circle on which the microphones stand.
    pub fn mic_orbit(&self) -> Vec2 {
        let size = self.size();
        vec2((1.42 * size.x).max(0.55 * size.y), 0.2 * self.rim.y)
    }

    /// The radius and height of the water's surface when it fills `fraction` of the depth. A bell
    /// has none.
    pub fn water(&self, fraction: f32) -> Option<Vec2> {
        let inside =
            || self.rings.iter().rev().take_while(|ring| ring.is_inside).map(|ring| ring.point);
        let bottom = inside().next()?.y;
        let level = bottom + 0.97 * fraction * (self.rim.y - bottom);
        let (below, above) = inside().zip(inside().skip(1)).find(|(_, above)| above.y >= level)?;
        (fraction > 0.0 && self.kind != Kind::Bell)
            .then(|| below + (above - below) * (level - below.y) / (above.y - below.y).max(1e-6))
    }

    /// The angle from which the body is seen, in radians above the level.
    pub fn elevation(&self) -> f32 {
        [28f32, 22.0, 20.0][self.kind as usize].to_radians()
    }

    /// The camera that fits the body into `rect`, with room for the stick and the microphones.
    pub fn camera(&self, rect: Rect) -> Camera {
        let (sin, cos) = self.elevation().sin_cos();
        let mic_orbit = self.mic_orbit();
        let points = || self.rings.iter().map(|ring| ring.point).chain([mic_orbit]);
        let top = points().map(|point| point.y * cos + point.x * sin).fold(0.0, f32::max)
            + [0.4, 0.9, 0.1][self.kind as usize];
        let bottom = points().map(|point| point.x * sin - point.y * cos).fold(0.0, f32::max);
        let scale = ((rect.height() - 34.0) / (top + bottom))
            .min((0.5 * rect.width() - 20.0) / mic_orbit.x);
        Camera {
            origin: rect.center() + vec2(0.0, 0.5 * scale * (top - bottom) - 4.0),
            scale,
            sin,
            cos,
        }
    }
}
