//! The transfer function from a force on the wall to the pressure in the air (Gołaś eq. 28 to 30).

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

use super::Complex;
use crate::body::{Body, Radiator};

/// A listening point. Angles are in degrees, and the force acts at an azimuth of 0.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct ListeningPoint {
    /// From the centre of the base, in metres.
    pub distance: f64,
    pub elevation: f64,
    pub azimuth: f64,
}

/// The pressure at one place for a radial force, as a sum over the modes.
pub(crate) struct Response {
    /// For each A and B: its pole, and its pressure in pascals just after 1 N s.
    terms: Vec<(Complex, Complex)>,
}

impl Response {
    /// The force acts at `height` up the wall, where 1 is the rim.
    pub fn new(body: &Body, height: f64, place: ListeningPoint) -> Self {
        let (pascals, mut terms) = (body.pascals_per_level(), Vec::new());
        for mode in &body.modes {
            // Fields go as exp(-iωt), and transfer functions by custom as exp(iωt).
            let pressure = Radiator::new(body, mode)
                .pickup(place.distance / body.distance_scale(), place.elevation.to_radians())
                .conj()
                * pascals;
            let [driven, heard] = [0.0, place.azimuth].map(|angle| {
                Complex::cis(f64::from(mode.order) * (angle - mode.angle).to_radians())
            });
            for (side, share) in
                [driven.re * heard.re, driven.im * heard.im].into_iter().enumerate()
            {
                let share = share * mode.balance()[side];
                terms.push((
                    Complex::new(-mode.damping[side], 1.0) * TAU * mode.frequency[side],
                    pressure * share * mode.wall_at(height)[0] / mode.mass,
                ));
            }
        }
        Self { terms }
    }

    /// The transfer function, in pascals per newton.
    pub fn at(&self, frequency: f64) -> Complex {
        let s = Complex::new(1e-9, TAU * frequency);
        self.terms
            .iter()
            .map(|(pole, residue)| {
                0.5 * (residue / (s - pole) + residue.conj() / (s - pole.conj()))
            })
            .sum()
    }

    /// The impulse response, in pascals for one sample of 1 N. It is summed in closed form, so a
    /// ring that outlasts `samples` does not wrap round as it would in an inverse FFT.
    pub fn impulse(&self, rate: f64, samples: usize) -> Vec<f64> {
        let mut sound = vec![0.0; samples];
        for (pole, residue) in self.terms.iter().filter(|(pole, _)| pole.im < 0.49 * TAU * rate) {
            let step = (pole / rate).exp();
            let ring = std::iter::successors(Some(residue / rate), |phasor| {
                Some(phasor * step).filter(|next| next.l1_norm() > 1e-40)
            });
            sound.iter_mut().zip(ring).for_each(|(sample, phasor)| *sample += phasor.re);
        }
        sound
    }
}

/// The convolution of `response` with `force`, as long as `response`.
pub(crate) fn convolve(response: &[f64], force: &[f64]) -> Vec<f64> {
    let force = &force[..force.len().min(response.len())];
    let (mut planner, size) =
        (RealFftPlanner::new(), (response.len() + force.len()).next_power_of_two());
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let [mut product, other] = [response, force].map(|samples| {
        let (mut padded, mut spectrum) = (samples.to_vec(), forward.make_output_vec());
        padded.resize(size, 0.0);
        forward.process(&mut padded, &mut spectrum).expect("the buffers have the plan's lengths");
        spectrum
    });
    product.iter_mut().zip(other).for_each(|(bin, other)| *bin *= other / size as f64);
    let mut sound = inverse.make_output_vec();
    inverse.process(&mut product, &mut sound).expect("the spectrum is that of a real signal");
    sound.truncate(response.len());
    sound
}
