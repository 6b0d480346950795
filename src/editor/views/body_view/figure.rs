//! A small picture of a body, cheap enough for a set of 128. Its mesh is shaded and sorted once, and
//! each frame only moves the vertices, by the sung pair alone.

use std::sync::Arc;

use egui::{Painter, Pos2, Shape, Stroke, Vec2};
use realfft::num_complex::Complex32;

use super::camera::Camera;
use super::motion::{demodulate, vibration, wave};
use super::profile::{Profile, Ring, thinned};
use super::stick;
use super::surface::{POINTS, Shaded, Surface, point_direction};
use crate::body::{Body, Kind};
use crate::instrument::{BodyMotion, Values};

/// A small picture must bend further than a large one for the eye to catch it.
const MAGNIFICATION: f32 = 1.6;

/// A mesh that has one in `step` of the vertices round each of the full picture's rings.
#[derive(Default)]
struct CoarseMesh {
    step: usize,
    rings: Vec<Ring>,
    at_rest: Shaded,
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
        let (mut rings, camera) =
            (thinned(&profile.rings, 0.08 * step as f32), camera(profile, Pos2::ZERO, 1.0));
        if profile.kind == Kind::Bell {
            // Seen from above, a bell hides its inside.
            rings.retain(|ring| !ring.is_inside);
        }
        let at_rest = Surface::new(profile, &rings, step, camera, |_, _| 1.0).shade(None);
        Self { step, rings, at_rest }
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
            40.0.. => 2,
            28.0.. => 3,
            18.0.. => 4,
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
        let mut shaded = self.mesh.at_rest.clone();
        let positions =
            self.mesh.rings.iter().flat_map(|own| ring(own.point, own.along_wall * own.along_wall));
        shaded.mesh.vertices.iter_mut().zip(positions).for_each(|(vertex, at)| vertex.pos = at);
        shaded.paint(painter);
        // The rim lights up as the body sounds. A bell's is hidden at the back.
        let glow = (12.0 * self.sung[0].norm().hypot(self.sung[1].norm())).min(1.0);
        let stroke =
            Stroke::new(1.0 + glow, profile.finish.gleam().gamma_multiply(0.3 + 0.7 * glow));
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
        let wave = wave(mode, self.sung);
        let vertex = |point: usize| {
            let displacement = MAGNIFICATION * (wave[point] * now).re;
            (point_direction(point), displacement / (1.0 + 4.0 * displacement.abs()))
        };
        (0..POINTS).step_by(self.mesh.step).map(vertex).collect()
    }
}
