//! The mesh of the body and its water, shaded in software and painted from back to front.

use std::sync::LazyLock;

use egui::{Color32, Mesh, Painter, Pos2, Vec2, vec2};
use nalgebra::Vector3;

use super::camera::{Camera, direction};
use super::profile::{Finish, Profile, Ring};
use super::shading::{self, WATER, tone_map};
use crate::body::Kind;

/// How many vertices each ring of the finest mesh has.
pub const POINTS: usize = 72;

pub fn point_direction(point: usize) -> Vec2 {
    static DIRECTIONS: LazyLock<[Vec2; POINTS]> =
        LazyLock::new(|| std::array::from_fn(|point| direction(point as f32 / POINTS as f32)));
    DIRECTIONS[point % POINTS]
}

/// The wall in one pose. Its vertices are numbered ring by ring, and a quad as its first corner is.
pub struct Surface<'a> {
    profile: &'a Profile,
    rings: &'a [Ring],
    /// Each ring has one in this many of the [`POINTS`].
    step: usize,
    camera: Camera,
    /// Each vertex's radius and height.
    points: Vec<Vec2>,
}

/// A surface ready to paint.
#[derive(Clone, Default)]
pub struct Shaded {
    pub mesh: Mesh,
    /// The vertices at the ends of each silhouette edge.
    edges: Vec<[usize; 2]>,
}

impl Shaded {
    pub fn paint(self, painter: &Painter) {
        // egui does not anti-alias meshes, so draw a soft line behind each silhouette edge. These have
        // four triangles each, where egui's own lines, with their caps, have several times as many.
        let (mut lines, width) = (Mesh::default(), 0.6 + 0.6 / painter.pixels_per_point());
        for ends in &self.edges {
            let [from, to] = ends.map(|end| self.mesh.vertices[end]);
            let (first, side) =
                (lines.vertices.len() as u32, width * (to.pos - from.pos).normalized().rot90());
            for at in [from.pos, to.pos] {
                lines.colored_vertex(at - side, Color32::TRANSPARENT);
                lines.colored_vertex(at, from.color);
                lines.colored_vertex(at + side, Color32::TRANSPARENT);
            }
            lines.indices.extend([0, 1, 3, 1, 3, 4, 1, 2, 4, 2, 4, 5].map(|corner| first + corner));
        }
        painter.add(lines);
        painter.add(self.mesh);
    }
}

impl<'a> Surface<'a> {
    /// Given a ring's index and a point round it, `stretch` is the factor by which vibration scales
    /// the radius there.
    pub fn new(
        profile: &'a Profile,
        rings: &'a [Ring],
        step: usize,
        camera: Camera,
        stretch: impl Fn(usize, usize) -> f32,
    ) -> Self {
        let mut points = Vec::with_capacity(rings.len() * POINTS / step);
        for (index, ring) in rings.iter().enumerate() {
            let moved = |point| vec2(ring.point.x * stretch(index, point), ring.point.y);
            points.extend((0..POINTS).step_by(step).map(moved));
        }
        Self { profile, rings, step, camera, points }
    }

    fn count(&self) -> usize {
        POINTS / self.step
    }

    /// The corners of each quad among `rings` rings, whose first vertex is numbered `first`.
    fn quads(&self, first: usize, rings: usize) -> impl Iterator<Item = [usize; 4]> {
        let count = self.count();
        (0..rings - 1).flat_map(move |ring| {
            let start = first + ring * count;
            (0..count).map(move |at| {
                let [here, next] =
                    [at, if at + 1 == count { 0 } else { at + 1 }].map(|at| start + at);
                [here, next, next + count, here + count]
            })
        })
    }

    /// The normal at vertex `at` of a `ring`, given every vertex's place in space.
    fn normal(&self, places: &[Vector3<f32>], ring: usize, at: usize) -> Vector3<f32> {
        let count = self.count();
        let place = |ring: usize, at: usize| places[ring * count + at];
        let along =
            place((ring + 1).min(self.rings.len() - 1), at) - place(ring.saturating_sub(1), at);
        let [before, after] =
            [at.checked_sub(1).unwrap_or(count - 1), if at + 1 == count { 0 } else { at + 1 }];
        let round = place(ring, after) - place(ring, before);
        let outwards = if self.profile.kind == Kind::Bell { -1.0 } else { 1.0 };
        (outwards * round.cross(&along)).try_normalize(1e-12).unwrap_or(Vector3::y())
    }

    /// The water's vertices, as `RINGS` rippling rings from the wall inwards: each one's radius and
    /// height, its direction, and its colour.
    fn water<const RINGS: usize>(
        &self,
        surface: Vec2,
    ) -> impl Iterator<Item = (Vec2, Vec2, Color32)> {
        let wall = self.rings.iter().rposition(|ring| ring.point.y >= surface.y).unwrap_or(0);
        let alpha = if self.profile.finish == Finish::Clear { 0.45 } else { 0.72 };
        (0..RINGS).rev().flat_map(move |ring| {
            (0..self.count()).map(move |at| {
                let (fraction, outward) =
                    (ring as f32 / (RINGS - 1) as f32, point_direction(at * self.step));
                let stretch =
                    self.points[wall * self.count() + at].x / self.rings[wall].point.x.max(1e-3);
                let glint = (-5.0 * (fraction * outward - vec2(-0.35, -0.45)).length_sq()).exp();
                let ripple = 9.0 * (stretch - 1.0).abs() * fraction.powi(3) * (ring % 2) as f32;
                let light = WATER.map(|part| {
                    alpha * (0.75 * part + 0.25 * glint + ripple + 0.1 * fraction.powi(12))
                });
                (vec2(surface.x * fraction * stretch, surface.y), outward, tone_map(light, alpha))
            })
        })
    }

    /// `water` is the radius and height of the water's surface.
    pub fn shade(&self, water: Option<Vec2>) -> Shaded {
        const WATER_RINGS: usize = 11;
        let (count, camera, finish) = (self.count(), self.camera, self.profile.finish);
        let (mut mesh, mut depths, mut places) = (Mesh::default(), Vec::new(), Vec::new());
        let outwards: Vec<_> = (0..POINTS).step_by(self.step).map(point_direction).collect();
        for (&point, &outward) in self.points.iter().zip(outwards.iter().cycle()) {
            mesh.colored_vertex(camera.at(point, outward), Color32::PLACEHOLDER);
            depths.push(camera.depth(point, outward));
            let radius = point.x.max(1e-3);
            places.push(Vector3::new(radius * outward.x, point.y, radius * outward.y));
        }
        // A quad's winding tells which way it faces. It is reversed for a bell, whose profile runs
        // downwards.
        let faces_viewer = |quad: &[usize; 4]| {
            let [a, b, c, d]: [Pos2; 4] = quad.map(|vertex| mesh.vertices[vertex].pos);
            let (one, other) = (c - a, d - b);
            (one.x * other.y < one.y * other.x) != (self.profile.kind == Kind::Bell)
        };
        let mut quads: Vec<_> = self.quads(0, self.rings.len()).collect();
        let (visible, mut edges): (Vec<_>, _) =
            (quads.iter().map(faces_viewer).collect(), Vec::new());
        for &[a, b, c, d] in &quads {
            let differs = |other: usize| visible.get(other).is_some_and(|&it| it != visible[a]);
            edges.extend(differs(b).then_some([b, c]));
            edges.extend(differs(d).then_some([c, d]));
        }
        quads.retain(|quad| visible[quad[0]] || finish == Finish::Clear);
        for &vertex in quads.as_flattened() {
            if mesh.vertices[vertex].color == Color32::PLACEHOLDER {
                let (ring, normal) = (
                    self.rings[vertex / count],
                    self.normal(&places, vertex / count, vertex % count),
                );
                let is_wet = ring.is_inside && water.is_some_and(|water| ring.point.y < water.y);
                mesh.vertices[vertex].color = shading::colour(finish, camera, ring, normal, is_wet);
            }
        }
        if let Some(surface) = water {
            quads.extend(self.quads(depths.len(), WATER_RINGS));
            for (point, outward, colour) in self.water::<WATER_RINGS>(surface) {
                mesh.colored_vertex(camera.at(point, outward), colour);
                depths.push(camera.depth(point, outward));
            }
        }
        quads.sort_by_cached_key(|quad| {
            (1e5 * quad.iter().map(|&vertex| depths[vertex]).sum::<f32>()) as i32
        });
        let triangles = |[a, b, c, d]: [usize; 4]| [a, b, c, a, c, d].map(|vertex| vertex as u32);
        mesh.indices = quads.into_iter().flat_map(triangles).collect();
        Shaded { mesh, edges }
    }
}

/// Paints a disc of `colour` on the floor that fades out at `radius`, as a spotlight or a shadow.
pub fn floor_spot(painter: &Painter, camera: Camera, radius: f32, colour: Color32) {
    const RINGS: u32 = 5;
    const STEP: usize = 3;
    let (mut mesh, count) = (Mesh::default(), (POINTS / STEP) as u32);
    for (ring, point) in (0..=RINGS).flat_map(|ring| (0..count).map(move |point| (ring, point))) {
        let fraction = ring as f32 / RINGS as f32;
        let at = camera.at(vec2(radius * fraction, 0.0), point_direction(STEP * point as usize));
        mesh.colored_vertex(at, colour.gamma_multiply((1.0 - fraction * fraction).powi(2)));
        if ring > 0 {
            let [here, next] = [point, (point + 1) % count].map(|point| ring * count + point);
            mesh.add_triangle(here, next, here - count);
            mesh.add_triangle(next, next - count, here - count);
        }
    }
    painter.add(mesh);
}
