//! The meshes of the body and its water, shaded in software and painted from back to front.

use egui::{Color32, Mesh, Painter, Pos2, Stroke, Vec2, vec2};
use nalgebra::Vector3;

use super::camera::{Camera, direction};
use super::motion::POINTS;
use super::profile::Profile;
use crate::body::Kind;

const WATER: [f32; 3] = [0.16, 0.50, 0.62];

pub struct Surface<'a> {
    pub profile: &'a Profile,
    pub camera: Camera,
    /// Given a ring and a vertex on it, the factor by which vibration scales the radius there.
    pub stretch: &'a dyn Fn(usize, usize) -> f32,
    /// The radius and height of the water's surface.
    pub water: Option<Vec2>,
}

#[derive(Clone, Copy)]
struct Vertex {
    at: Pos2,
    depth: f32,
    colour: Color32,
}

pub fn point_direction(point: usize) -> Vec2 {
    direction(point as f32 / POINTS as f32)
}

fn tone_map(light: [f32; 3], alpha: f32) -> Color32 {
    // tanh compresses highlights, so that they do not clip.
    let [red, green, blue] = light.map(|part| (255.0 * (1.25 * part).tanh()) as u8);
    Color32::from_rgba_premultiplied(red, green, blue, (255.0 * alpha) as u8)
}

/// Whether a quad faces the viewer, by its winding. It is reversed for a bell, whose profile runs
/// downwards.
fn is_front_facing([a, b, c, d]: &[Vertex; 4]) -> bool {
    let (one, other) = (c.at - a.at, d.at - b.at);
    one.x * other.y < one.y * other.x
}

impl Surface<'_> {
    fn point(&self, ring: usize, point: usize) -> Vec2 {
        let at_rest = self.profile.rings[ring].point;
        vec2(at_rest.x * (self.stretch)(ring, point % POINTS), at_rest.y)
    }

    /// The surface normal at a vertex, with x to the right, y up, and z horizontal towards the
    /// viewer.
    fn normal(&self, ring: usize, point: usize) -> Vector3<f32> {
        let solid = |ring: usize, point: usize| {
            let (at, outward) = (self.point(ring, point), point_direction(point));
            Vector3::new(at.x.max(1e-3) * outward.x, at.y, at.x.max(1e-3) * outward.y)
        };
        let along = solid((ring + 1).min(self.profile.rings.len() - 1), point)
            - solid(ring.saturating_sub(1), point);
        let round = solid(ring, point + 1) - solid(ring, point + POINTS - 1);
        let outwards = if self.profile.kind == Kind::Bell { -1.0 } else { 1.0 };
        (outwards * round.cross(&along)).try_normalize(1e-12).unwrap_or(Vector3::y())
    }

    pub fn colour(&self, ring: usize, point: usize) -> Color32 {
        let (normal, eye) =
            (self.normal(ring, point), Vector3::new(0.0, self.camera.sin, self.camera.cos));
        let facing = normal.dot(&eye);
        let mirrored = 2.0 * facing * normal - eye;
        // The reflected environment: a tall, soft lamp on each side, and a pale ceiling.
        let lamp = |azimuth: f32, width: f32| {
            let off = (mirrored.x.atan2(mirrored.z) - azimuth) / width;
            (-off * off).exp() * (1.0 - mirrored.y.powi(4))
        };
        let specular = lamp(-1.05, 0.26) + 0.45 * lamp(1.6, 0.22);
        let sheen = 0.42 * lamp(-0.9, 0.9) + 0.16 * lamp(1.5, 0.7) + 0.4 * mirrored.y.max(0.0);
        let own = self.profile.rings[ring];
        let is_wet = own.is_inside && self.water.is_some_and(|water| own.point.y < water.y);
        let Some(metal) = self.profile.metal else {
            let edge = (1.0 - facing.abs()).powi(4);
            let (white, wet) = (
                0.02 + 0.3 * edge + 0.2 * specular * specular + 0.04 * sheen,
                if is_wet { 0.24 } else { 0.0 },
            );
            let light = [0, 1, 2].map(|part| white * [0.8, 0.95, 1.0][part] + wet * WATER[part]);
            return tone_map(light, (0.04 + 0.3 * edge + wet).min(1.0));
        };
        let diffuse = normal.dot(&Vector3::new(-0.45, 0.7, 0.55)).max(0.0);
        let shade = if own.is_inside { 0.3 + 0.62 * own.along_wall * own.along_wall } else { 1.0 };
        let light = shade * (0.16 + 0.26 * diffuse + sheen + 0.55 * specular);
        tone_map(
            metal.map(|part| {
                light * part * (0.55 + 0.45 * part) + 0.12 * shade * specular * specular
            }),
            1.0,
        )
    }

    fn vertex(&self, point: Vec2, outward: Vec2, colour: Color32) -> Vertex {
        Vertex {
            at: self.camera.at(point, outward),
            depth: self.camera.depth(point, outward),
            colour,
        }
    }

    /// The water's mesh, as rippling rings from the wall inwards.
    fn water(&self, surface: Vec2) -> Vec<Vec<Vertex>> {
        const RINGS: u8 = 12;
        let rings = &self.profile.rings;
        let wall = (0..rings.len()).rfind(|&ring| rings[ring].point.y >= surface.y).unwrap_or(0);
        let vertex = |step: u8, point: usize| {
            let (fraction, stretch) =
                (f32::from(step) / f32::from(RINGS), (self.stretch)(wall, point % POINTS));
            let place = fraction * point_direction(point);
            let glint = (-5.0 * (place - vec2(-0.35, -0.45)).length_sq()).exp();
            let ripple = 9.0 * (stretch - 1.0).abs() * fraction.powi(3) * f32::from(step % 2);
            let alpha = if self.profile.metal.is_some() { 0.72 } else { 0.45 };
            let light = WATER.map(|part| {
                alpha * (0.75 * part + 0.25 * glint + ripple + 0.1 * fraction.powi(12))
            });
            self.vertex(
                vec2(surface.x * fraction * stretch, surface.y),
                point_direction(point),
                tone_map(light, alpha),
            )
        };
        (0..=RINGS)
            .rev()
            .map(|step| (0..=POINTS).map(|point| vertex(step, point)).collect())
            .collect()
    }

    pub fn paint(&self, painter: &Painter) {
        let vertex = |ring, point| {
            self.vertex(self.point(ring, point), point_direction(point), self.colour(ring, point))
        };
        let ring = |ring| (0..=POINTS).map(|point| vertex(ring, point)).collect();
        let wall: Vec<Vec<Vertex>> = (0..self.profile.rings.len()).map(ring).collect();
        let faces = |rings: &[Vec<Vertex>]| -> Vec<[Vertex; 4]> {
            let band = |pair: &[Vec<Vertex>]| -> Vec<_> {
                (0..POINTS)
                    .map(|at| [pair[0][at], pair[0][at + 1], pair[1][at + 1], pair[1][at]])
                    .collect()
            };
            rings.windows(2).flat_map(band).collect()
        };
        let mut all = faces(&wall);
        let is_visible: Vec<_> = all
            .iter()
            .map(|face| is_front_facing(face) != (self.profile.kind == Kind::Bell))
            .collect();
        // egui does not anti-alias meshes, so draw a smooth line behind each silhouette edge.
        let mut edges = Vec::new();
        for (index, [_, b, c, d]) in all.iter().enumerate() {
            let beside = index - index % POINTS + (index + 1) % POINTS;
            for (other, from, to) in [(beside, b, c), (index + POINTS, c, d)] {
                if is_visible.get(other).is_some_and(|&visible| visible != is_visible[index]) {
                    edges.push(egui::Shape::line_segment(
                        [from.at, to.at],
                        Stroke::new(1.2, from.colour),
                    ));
                }
            }
        }
        painter.extend(edges);
        if self.profile.metal.is_some() {
            let mut visible = is_visible.iter();
            all.retain(|_| visible.next() == Some(&true));
        }
        all.extend(self.water.into_iter().flat_map(|surface| faces(&self.water(surface))));
        all.sort_by_cached_key(|face| {
            (1e5 * face.iter().map(|vertex| vertex.depth).sum::<f32>()) as i32
        });
        let mut mesh = Mesh::default();
        for face in all {
            let first = mesh.vertices.len() as u32;
            face.iter().for_each(|vertex| mesh.colored_vertex(vertex.at, vertex.colour));
            mesh.add_triangle(first, first + 1, first + 2);
            mesh.add_triangle(first, first + 2, first + 3);
        }
        painter.add(mesh);
    }
}

/// Paints a disc of `colour` on the floor that fades out at `radius`, as a spotlight or a shadow.
pub fn floor_spot(painter: &Painter, camera: Camera, radius: f32, colour: Color32) {
    const RINGS: u32 = 10;
    let (mut mesh, count) = (Mesh::default(), POINTS as u32);
    for (ring, point) in (0..=RINGS).flat_map(|ring| (0..count).map(move |point| (ring, point))) {
        let fraction = ring as f32 / RINGS as f32;
        let at = camera.at(vec2(radius * fraction, 0.0), point_direction(point as usize));
        mesh.colored_vertex(at, colour.gamma_multiply((1.0 - fraction * fraction).powi(2)));
        if ring > 0 {
            let [here, next] = [point, (point + 1) % count].map(|point| ring * count + point);
            mesh.add_triangle(here, next, here - count);
            mesh.add_triangle(next, next - count, here - count);
        }
    }
    painter.add(mesh);
}
