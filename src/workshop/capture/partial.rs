//! The analysis's result for one partial: a doublet of modes A and B, or a single mode.

use std::f64::consts::TAU;

use crate::workshop::Complex;

/// The widest A-B split that counts as one partial, as a fraction of its frequency.
pub(super) const WIDEST_SPLIT: f64 = 0.025;
/// A split up to this many hertz counts as one partial, however low its frequency.
pub(super) const WIDEST_BEAT: f64 = 14.0;

/// The widest A-B split of a partial near `frequency`, in hertz.
pub(super) fn widest_split(frequency: f64) -> f64 {
    (WIDEST_SPLIT * frequency).max(WIDEST_BEAT)
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Partial {
    /// Of A and B, in hertz.
    pub frequency: [f64; 2],
    /// The amplitude's decay rate σ, per second.
    pub decay: [f64; 2],
    /// At time zero, as RMS over the channels. B's is 0 for a single mode.
    pub amplitude: [f64; 2],
    /// B's phase lead over A at time zero, in radians.
    pub phase: f64,
}

impl Partial {
    pub fn single(frequency: f64, decay: f64, amplitude: f64) -> Self {
        let amplitude = [amplitude, 0.0];
        Self { frequency: [frequency; 2], decay: [decay; 2], amplitude, phase: 0.0 }
    }

    pub fn is_single(&self) -> bool {
        self.amplitude[1] == 0.0
    }

    /// Swaps the modes if need be, so that A is the lower in frequency.
    pub fn sorted(mut self) -> Self {
        if self.frequency[0] > self.frequency[1] {
            self.frequency.reverse();
            self.decay.reverse();
            self.amplitude.reverse();
            self.phase = -self.phase;
        }
        self
    }

    pub fn centre(&self) -> f64 {
        0.5 * (self.frequency[0] + self.frequency[1])
    }

    pub fn split(&self) -> f64 {
        self.frequency[1] - self.frequency[0]
    }

    /// This partial with its time zero moved `seconds` later.
    pub fn advanced(self, seconds: f64) -> Self {
        let amplitude =
            [0, 1].map(|side| self.amplitude[side] * (-self.decay[side] * seconds).exp());
        Self { amplitude, phase: self.phase + TAU * self.split() * seconds, ..self }
    }

    /// This partial turned down, if need be, until neither amplitude is over `most`.
    pub fn within(self, most: f64) -> Self {
        let factor = (most / self.amplitude[0].max(self.amplitude[1])).min(1.0);
        Self { amplitude: self.amplitude.map(|amplitude| factor * amplitude), ..self }
    }

    /// The summed power of A and B at time zero, ignoring their beat.
    pub fn power(&self) -> f64 {
        self.amplitude[0].powi(2) + self.amplitude[1].powi(2)
    }

    /// The energies of A and B over the first `seconds`.
    pub fn energies(&self, seconds: f64) -> [f64; 2] {
        [0, 1].map(|side| {
            let rate = 2.0 * self.decay[side].max(1e-6);
            self.amplitude[side].powi(2) * -(-rate * seconds).exp_m1() / rate
        })
    }

    /// The energy in the first two seconds, by which a listener judges a strike.
    pub fn energy(&self) -> f64 {
        self.energies(2.0).iter().sum()
    }

    /// [`Partial::energy`] with the beat, which matters where A and B mostly cancel.
    pub fn coherent_energy(&self) -> f64 {
        let rate = Complex::new(-(self.decay[0] + self.decay[1]).max(2e-6), TAU * self.split());
        let product = Complex::from_polar(2.0 * self.amplitude[0] * self.amplitude[1], self.phase);
        self.energy() + (product * ((2.0 * rate).exp() - 1.0) / rate).re
    }

    /// The mode with more energy in the first two seconds: 0 for A, 1 for B.
    pub fn stronger(&self) -> usize {
        let [a, b] = self.energies(2.0);
        usize::from(b > a)
    }

    /// The mean rate at which it decays over the first `seconds`, without the beat.
    pub fn decay_over(&self, seconds: f64) -> f64 {
        0.5 * (self.power() / self.advanced(seconds).power().max(1e-200)).ln() / seconds
    }
}
