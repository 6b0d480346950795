//! The bowl's wall and its bending rim, slowed down and magnified so that it can be seen.

use std::f32::consts::TAU;

use egui::{Color32, Mesh, Pos2, Shape, Stroke, Ui, Vec2, vec2};
use realfft::num_complex::Complex32;

use super::theme;
use crate::body::MAX_PAIRS;
use crate::instrument::Snapshot;

const POINTS: usize = 160;
/// Higher orders have too many waves for the points.
const HIGHEST_ORDER: f32 = 20.0;
/// The drawn rim swings this many times a second.
const SLOW_MOTION: f64 = 0.9;
/// Faint rims at other moments of the swing, which show the pattern even in a still picture.
const GHOSTS: u8 = 14;
/// The wall from the centre out: a share of the radius, and the metal's colour there.
const WALL: [(f32, [f32; 3]); 7] = [
    (0.0, [24.0, 24.0, 24.0]),
    (0.36, [34.0, 30.0, 25.0]),
    (0.42, [54.0, 43.0, 28.0]),
    (0.68, [92.0, 68.0, 36.0]),
    (0.9, [146.0, 108.0, 54.0]),
    (0.94, [120.0, 86.0, 42.0]),
    (1.0, [206.0, 162.0, 88.0]),
];

/// The way from the centre to a place `turns` round the rim. Angle 0 is nearest the viewer.
pub fn towards(turns: f32) -> Vec2 {
    vec2((TAU * turns).sin(), (TAU * turns).cos())
}

pub struct Rim {
    /// Each pair's A and B with the audio-rate turning taken out.
    pairs: [[Complex32; 2]; MAX_PAIRS],
}

impl Default for Rim {
    fn default() -> Self {
        Self { pairs: [Default::default(); MAX_PAIRS] }
    }
}

impl Rim {
    fn follow(&mut self, snapshot: &Snapshot) {
        for (pair, (drawn, [av, ax, bv, bx])) in
            self.pairs.iter_mut().zip(snapshot.pairs).enumerate()
        {
            let (a, b) = (Complex32::new(av, ax), Complex32::new(bv, bx));
            // a² + b² turns at twice the pair's frequency, wherever the pattern stands. That leaves
            // the sign open, so it is chosen to match the frame before.
            let still = Complex32::cis(-0.5 * (a * a + b * b).arg());
            let agreement = (a * still * drawn[0].conj() + b * still * drawn[1].conj()).re;
            // Quiet pairs are lifted, or only the sung one would show.
            let size = (0.16 * (snapshot.amplitude(pair) + 0.02).powf(-0.4)).copysign(agreement);
            *drawn = [a * still * size, b * still * size];
        }
    }

    /// `waves` has each pair's order, and its angle in turns.
    pub fn draw(
        &mut self,
        ui: &Ui,
        centre: Pos2,
        radius: f32,
        waves: &[(f32, f32)],
        snapshot: &Snapshot,
    ) {
        self.follow(snapshot);
        let turns = |point: usize| point as f32 / POINTS as f32;
        let bend = |point: usize| {
            let drawn =
                waves.iter().zip(&self.pairs).filter(|((order, _), _)| *order <= HIGHEST_ORDER);
            let wave = |(&(order, angle), [a, b]): (&(f32, f32), &[Complex32; 2])| {
                let (sin, cos) = (TAU * order * (turns(point) - angle)).sin_cos();
                (a * cos + b * sin) * (2.0 / order.max(2.0))
            };
            let sum: Complex32 = drawn.map(wave).sum();
            sum / (1.0 + 3.0 * sum.norm())
        };
        let bends: Vec<_> = (0..POINTS).map(bend).collect();
        let at = |point: usize, share: f32, moment: Complex32| {
            centre
                + radius
                    * share
                    * (1.0 + (bends[point] * moment).re * share * share)
                    * towards(turns(point))
        };
        let outline = |share: f32, moment: Complex32| {
            (0..POINTS).map(|point| at(point, share, moment)).collect()
        };
        let now = Complex32::cis(TAU * (ui.input(|input| input.time) * SLOW_MOTION).fract() as f32)
            * 0.55;

        let mut wall = Mesh::default();
        for (ring, (share, colour)) in WALL.into_iter().enumerate() {
            for point in 0..POINTS {
                // Light from the upper left falls on the inside of the far wall.
                let sheen = 0.92
                    + share
                        * (0.2 * (TAU * (turns(point) - 0.12)).cos()
                            + 0.12 * (2.0 * TAU * (turns(point) - 0.12)).cos());
                let [red, green, blue] = colour.map(|part| (part * sheen) as u8);
                wall.colored_vertex(at(point, share, now), Color32::from_rgb(red, green, blue));
                if ring > 0 {
                    let [here, next] =
                        [point, (point + 1) % POINTS].map(|point| (ring * POINTS + point) as u32);
                    wall.add_triangle(here, next, here - POINTS as u32);
                    wall.add_triangle(next, next - POINTS as u32, here - POINTS as u32);
                }
            }
        }
        let painter = ui.painter();
        painter.add(wall);
        for share in [0.42, 0.6, 0.63, 0.8] {
            painter.add(Shape::closed_line(
                outline(share, now),
                Stroke::new(1.0, Color32::from_black_alpha(50)),
            ));
        }
        if snapshot.voices > 0 {
            for ghost in 0..GHOSTS {
                let moment = Complex32::cis(TAU * (f32::from(ghost) + 0.25) / f32::from(GHOSTS));
                painter.add(Shape::closed_line(
                    outline(1.0, moment),
                    Stroke::new(1.0, theme::GLOW.gamma_multiply(0.22)),
                ));
            }
        }
        painter.add(Shape::closed_line(outline(1.0, now), Stroke::new(2.5, theme::GLOW)));
    }
}
