//! How the wall bends, slowed down and magnified so that it can be seen.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::profile::Profile;
use crate::body::{Body, MAX_PAIRS};
use crate::instrument::Snapshot;

/// Points round each ring.
pub const POINTS: usize = 96;
/// Higher orders have too many waves for them.
const HIGHEST_ORDER: u32 = 12;

pub struct Motion {
    /// Each pair's A and B with the audio-rate turning taken out.
    pairs: [[Complex32; 2]; MAX_PAIRS],
}

impl Default for Motion {
    fn default() -> Self {
        Self { pairs: [Default::default(); MAX_PAIRS] }
    }
}

impl Motion {
    pub fn update(&mut self, snapshot: &Snapshot) {
        for (pair, (drawn, [av, ax, bv, bx])) in
            self.pairs.iter_mut().zip(snapshot.pairs).enumerate()
        {
            let (a, b) = (Complex32::new(av, ax), Complex32::new(bv, bx));
            // a² + b² turns at twice the pair's frequency, wherever the pattern stands. That leaves
            // the sign open, so it is chosen to match the frame before.
            let demodulator = Complex32::cis(-0.5 * (a * a + b * b).arg());
            let correlation =
                (a * demodulator * drawn[0].conj() + b * demodulator * drawn[1].conj()).re;
            // Quiet pairs are lifted, or only the sung one would show.
            let size = (0.16 * (snapshot.amplitude(pair) + 0.02).powf(-0.4)).copysign(correlation);
            *drawn = [a * demodulator * size, b * demodulator * size];
        }
    }

    /// For each ring and each point round it, the swing of its radius as a share of that.
    pub fn displacements(&self, body: &Body, profile: &Profile) -> Vec<[Complex32; POINTS]> {
        let mut displacements = vec![[Complex32::default(); POINTS]; profile.rings.len()];
        for (mode, [a, b]) in body.modes.iter().zip(&self.pairs) {
            if mode.order > HIGHEST_ORDER || a.norm() + b.norm() < 2e-3 {
                continue;
            }
            let order = mode.order as f32;
            let wave: [Complex32; POINTS] = std::array::from_fn(|point| {
                let turns = point as f32 / POINTS as f32 - mode.angle as f32 / 360.0;
                let (sin, cos) = (TAU * order * turns).sin_cos();
                (a * cos + b * sin) * (2.0 / order.max(2.0))
            });
            for (displacements, ring) in displacements.iter_mut().zip(&profile.rings) {
                let weight = (mode.wall_at(ring.along_wall.into())[0] as f32).clamp(-1.5, 1.5);
                displacements
                    .iter_mut()
                    .zip(wave)
                    .for_each(|(displacement, wave)| *displacement += wave * weight);
            }
        }
        displacements
            .as_flattened_mut()
            .iter_mut()
            .for_each(|displacement| *displacement /= 1.0 + 3.0 * displacement.norm());
        displacements
    }
}
