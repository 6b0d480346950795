//! How the wall bends, slowed down and magnified so that it can be seen.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::profile::Profile;
use super::surface::{POINTS, point_direction};
use crate::body::{Body, MAX_PAIRS, Mode};
use crate::instrument::Snapshot;
use crate::panics::Bounded;

/// Modes above this order are not drawn, because a ring has too few vertices for them.
const HIGHEST_ORDER: u32 = 9;
/// The frequency at which the drawn wall vibrates, in hertz.
const ANIMATION_RATE: f64 = 0.9;

/// The phasor that turns a complex displacement into the one to draw in this frame.
pub fn vibration(ctx: &egui::Context) -> Complex32 {
    Complex32::cis(TAU * (ctx.input(|input| input.time) * ANIMATION_RATE).fract() as f32) * 0.55
}

/// Updates `drawn`, the complex amplitudes of a pair's modes A and B, from the pair's state as
/// [`Snapshot::pairs`] gives it.
pub fn demodulate(drawn: &mut [Complex32; 2], [av, ax, bv, bx]: [f32; 4]) {
    let (a, b) = (Complex32::new(av, ax), Complex32::new(bv, bx));
    // a² + b² rotates at twice the pair's frequency, whatever the pattern's orientation, so half its
    // phase is the rotation to remove. That leaves the sign ambiguous, and it is chosen to match the
    // previous frame.
    let demodulator = Complex32::cis(-0.5 * (a * a + b * b).arg());
    let correlation = (a * demodulator * drawn[0].conj() + b * demodulator * drawn[1].conj()).re;
    // Compress the amplitudes, or only the sung pair would be visible.
    let size = (0.16 * (a.norm().hypot(b.norm()) + 0.02).powf(-0.4)).copysign(correlation);
    *drawn = [a * demodulator * size, b * demodulator * size];
}

/// The complex displacement of each point round a ring, for a pair whose modes have these amplitudes.
pub fn wave(mode: &Mode, [a, b]: [Complex32; 2]) -> [Complex32; POINTS] {
    let (sin, cos) = (mode.order as f32 * (mode.angle as f32).to_radians()).sin_cos();
    let (a, b) = (a * cos - b * sin, a * sin + b * cos);
    std::array::from_fn(|point| {
        let phase = point_direction(point * mode.order as usize);
        a * phase.y + b * phase.x
    })
}

pub struct Motion {
    /// The complex amplitudes of each pair's modes A and B, with the audio-rate rotation removed.
    pairs: [[Complex32; 2]; MAX_PAIRS],
}

impl Default for Motion {
    fn default() -> Self {
        Self { pairs: [Default::default(); MAX_PAIRS] }
    }
}

impl Motion {
    pub fn update(&mut self, snapshot: &Snapshot) {
        self.pairs.iter_mut().zip(snapshot.pairs).for_each(|(drawn, pair)| demodulate(drawn, pair));
    }

    /// The complex radial displacement of each vertex of each ring, as a fraction of the ring's
    /// radius.
    pub fn displacements(&self, body: &Body, profile: &Profile) -> Vec<[Complex32; POINTS]> {
        let mut displacements = vec![[Complex32::default(); POINTS]; profile.rings.len()];
        for (mode, [a, b]) in body.modes.iter().zip(&self.pairs) {
            if mode.order > HIGHEST_ORDER || a.norm() + b.norm() < 2e-3 {
                continue;
            }
            let wave = wave(mode, [*a, *b]).map(|part| part * (2.0 / mode.order.max(2) as f32));
            for (displacements, ring) in displacements.iter_mut().zip(&profile.rings) {
                let weight = (mode.wall_at(ring.along_wall.into())[0] as f32).bounded(-1.5, 1.5);
                displacements
                    .iter_mut()
                    .zip(wave)
                    .for_each(|(displacement, wave)| *displacement += wave * weight);
            }
        }
        displacements
            .as_flattened_mut()
            .iter_mut()
            .for_each(|displacement| *displacement /= 1.0 + 3.0 * displacement.norm_sqr().sqrt());
        displacements
    }
}
