//! A pair of modes as the analysis finds it.

use std::f64::consts::TAU;

/// A and B lie within this share of their frequency.
pub(super) const WIDEST_SPLIT: f64 = 0.025;
/// Or, in a low partial, within this many hertz.
pub(super) const WIDEST_BEAT: f64 = 14.0;

/// The most hertz between an A near `frequency` and its B.
pub(super) fn widest_split(frequency: f64) -> f64 {
    (WIDEST_SPLIT * frequency).max(WIDEST_BEAT)
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Partial {
    /// Of A and B, in hertz.
    pub frequency: [f64; 2],
    /// σ, per second.
    pub decay: [f64; 2],
    /// At the start of the ring, as RMS over the channels. B's is 0 where only one mode is heard.
    pub amplitude: [f64; 2],
    /// How far B is ahead of A then, in radians.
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

    /// With the lower mode as A.
    pub fn rising(mut self) -> Self {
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

    /// The same ring, counted from `seconds` later.
    pub fn later(self, seconds: f64) -> Self {
        let amplitude =
            [0, 1].map(|side| self.amplitude[side] * (-self.decay[side] * seconds).exp());
        Self { amplitude, phase: self.phase + TAU * self.split() * seconds, ..self }
    }

    /// Its power at the start, without the beat.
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

    /// Its energy over the two seconds by which a listener judges a strike.
    pub fn energy(&self) -> f64 {
        self.energies(2.0).iter().sum()
    }

    /// Which of A and B has more of that.
    pub fn stronger(&self) -> usize {
        let [a, b] = self.energies(2.0);
        usize::from(b > a)
    }

    /// The mean rate at which it decays over the first `seconds`, without the beat.
    pub fn decay_over(&self, seconds: f64) -> f64 {
        0.5 * (self.power() / self.later(seconds).power().max(1e-200)).ln() / seconds
    }
}
