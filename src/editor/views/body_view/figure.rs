//! A small picture of a body, cheap enough for a set of 128. Its mesh is shaded and sorted once, and
//! each frame only moves the vertices, by the sung pair alone.

use std::f32::consts::TAU;
use std::sync::Arc;

use egui::{Color32, Mesh, Painter, Pos2, Shape, Stroke, Vec2};
use realfft::num_complex::Complex32;

use super::camera::Camera;
use super::motion::{POINTS, demodulate, vibration};
use super::profile::Profile;
use super::stick;
use super::surface::{Surface, point_direction};
use crate::body::{Body, Kind};
use crate::editor::theme;
use crate::instrument::{BodyMotion, Values};

/// A small picture must bend further than a large one for the eye to catch it.
const MAGNIFICATION: f32 = 1.6;

/// A mesh that has one in `step` of the vertices round each of the full picture's rings.
#[derive(Default)]
struct CoarseMesh {
    step: usize,
    /// The indices of the profile's rings that it has.
    rings: Vec<usize>,
    /// Each vertex's colour, ring by ring.
    colours: Vec<Color32>,
    /// The triangles, from back to front.
    indices: Vec<u32>,
    /// The vertices at the ends of each silhouette edge.
    edges: Vec<[usize; 2]>,
}

pub struct Figure {
    pub body: Arc<Body>,
    /// Its half width, and how far it reaches above and below its foot, in rim radii.
    pub extent: [f32; 3],
    profile: Profile,
    mesh: CoarseMesh,
    /// The complex amplitudes of the sung pair's modes A and B.
    sung: [Complex32; 2],
}

fn camera(profile: &Profile, origin: Pos2, scale: f32) -> Camera {
    let (sin, cos) = profile.elevation().sin_cos();
    Camera { origin, scale, sin, cos }
}

impl CoarseMesh {
    fn new(profile: &Profile, step: usize) -> Self {
        let (camera, count) = (camera(profile, Pos2::ZERO, 1.0), POINTS / step);
        // Rings that lie close together are left out, except at the rim and at the ends.
        let mut rings = vec![0];
        for (index, ring) in profile.rings.iter().enumerate().skip(1) {
            let gap = (ring.point - profile.rings[rings[rings.len() - 1]].point).length();
            if gap > 0.035 * step as f32 || ring.along_wall == 1.0 || ring.along_wall == 0.0 {
                rings.push(index);
            }
        }
        let surface = Surface { profile, camera, stretch: &|_, _| 1.0, water: None };
        let colours = rings.iter().flat_map(|&ring| (0..count).map(move |at| (ring, at * step)));
        let colours = colours.map(|(ring, point)| surface.colour(ring, point)).collect();
        let place = |vertex: usize| {
            (profile.rings[rings[vertex / count]].point, point_direction(vertex % count * step))
        };
        let next = |vertex: usize| vertex - vertex % count + (vertex + 1) % count;
        // A quad is numbered as its first corner is.
        let corners = |quad: usize| [quad, next(quad), next(quad) + count, quad + count];
        let is_visible = |quad: usize| {
            let [a, b, c, d] = corners(quad).map(place).map(|(point, out)| camera.at(point, out));
            let (one, other) = (c - a, d - b);
            (one.x * other.y < one.y * other.x) != (profile.kind == Kind::Bell)
        };
        let visible: Vec<_> = (0..(rings.len() - 1) * count).map(is_visible).collect();
        let mut edges = Vec::new();
        for quad in 0..visible.len() {
            let [_, b, c, d] = corners(quad);
            let differs = |other: usize| visible.get(other).is_some_and(|&it| it != visible[quad]);
            edges.extend(differs(b).then_some([b, c]));
            edges.extend(differs(d).then_some([c, d]));
        }
        let is_drawn = |&quad: &usize| visible[quad] || profile.metal.is_none();
        let mut quads: Vec<_> = (0..visible.len()).filter(is_drawn).map(corners).collect();
        quads.sort_by_cached_key(|quad| {
            let depths = quad.map(place).map(|(point, out)| camera.depth(point, out));
            (1e5 * depths.iter().sum::<f32>()) as i32
        });
        let triangles = |[a, b, c, d]: [usize; 4]| [a, b, c, a, c, d].map(|vertex| vertex as u32);
        let indices = quads.into_iter().flat_map(triangles).collect();
        Self { step, rings, colours, indices, edges }
    }
}

impl Figure {
    /// A `body` with no shape is drawn as the `common` kind, if there is one.
    pub fn new(body: Arc<Body>, common: Option<Kind>) -> Self {
        let profile = Profile::of(&body, common);
        let (sin, cos) = profile.elevation().sin_cos();
        let reach = |up: f32| {
            let heights =
                profile.rings.iter().map(|ring| up * ring.point.y * cos + ring.point.x * sin);
            heights.fold(0.0, f32::max)
        };
        let extent = [profile.size().x, reach(1.0), reach(-1.0)];
        Self { body, extent, profile, mesh: CoarseMesh::default(), sung: Default::default() }
    }

    /// Draws the body with the foot of its axis at `origin` and a rim of `radius` points.
    pub fn paint(
        &mut self,
        painter: &Painter,
        origin: Pos2,
        radius: f32,
        motion: BodyMotion,
        values: &Values,
    ) {
        let step = match radius {
            30.0.. => 2,
            14.0.. => 4,
            _ => 6,
        };
        if self.mesh.step != step {
            self.mesh = CoarseMesh::new(&self.profile, step);
        }
        demodulate(&mut self.sung, motion.sung);
        let (profile, camera) = (&self.profile, camera(&self.profile, origin, radius));
        let stick = |is_behind: bool| {
            let is_due = |&turns: &f32| stick::is_behind(profile, values, turns) == is_behind;
            if let Some(turns) = motion.stick.filter(is_due) {
                stick::paint(painter, profile, camera, values, turns, 0.0);
            }
        };
        stick(true);
        let round = self.displacements(vibration(painter.ctx()));
        let ring = |point: Vec2, weight: f32| {
            round.iter().map(move |&(outward, displacement)| {
                camera.at(egui::vec2(point.x * (1.0 + weight * displacement), point.y), outward)
            })
        };
        let mut mesh = Mesh { indices: self.mesh.indices.clone(), ..Mesh::default() };
        let rings = self.mesh.rings.iter().map(|&index| profile.rings[index]);
        let positions = rings.flat_map(|own| ring(own.point, own.along_wall * own.along_wall));
        positions.zip(&self.mesh.colours).for_each(|(at, &colour)| mesh.colored_vertex(at, colour));
        // egui does not anti-alias meshes, so draw a smooth line behind each silhouette edge.
        painter.extend(self.mesh.edges.iter().map(|ends| {
            let [from, to] = ends.map(|end| mesh.vertices[end]);
            Shape::line_segment([from.pos, to.pos], Stroke::new(1.0, from.color))
        }));
        painter.add(mesh);
        // The rim lights up as the body sounds. A bell's is hidden at the back.
        let glow = (12.0 * self.sung[0].norm().hypot(self.sung[1].norm())).min(1.0);
        let gleam = if profile.metal.is_some() { theme::HIGHLIGHT } else { theme::TEXT };
        let stroke = Stroke::new(1.0 + glow, gleam.gamma_multiply(0.3 + 0.7 * glow));
        let mut rim: Vec<_> = ring(profile.rim, 1.0).collect();
        if profile.kind == Kind::Bell {
            rim.rotate_right(round.len() / 4);
            rim.truncate(round.len() / 2 + 1);
            painter.line(rim, stroke);
        } else {
            painter.add(Shape::closed_line(rim, stroke));
        }
        stick(false);
    }

    /// For each vertex round the rim, its direction, and its radial displacement in rim radii at the
    /// phase `now`.
    fn displacements(&self, now: Complex32) -> Vec<(Vec2, f32)> {
        let mode = &self.body.modes[self.body.sung_pair(0)];
        let [a, b] = self.sung.map(|amplitude| MAGNIFICATION * (amplitude * now).re);
        let vertex = |point: usize| {
            let turns = point as f32 / POINTS as f32 - mode.angle as f32 / 360.0;
            let (sin, cos) = (TAU * mode.order as f32 * turns).sin_cos();
            let displacement = a * cos + b * sin;
            (point_direction(point), displacement / (1.0 + 4.0 * displacement.abs()))
        };
        (0..POINTS).step_by(self.mesh.step).map(vertex).collect()
    }
}
