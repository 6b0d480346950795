//! The side-chain input, as a force for the bowls.

use crate::panics::Bounded;

/// The seconds for which the side-chain counts as in use after its last sound.
const HOLD: f32 = 2.0;

#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct SideChain {
    /// [`HOLD`] in samples, and how many of them are left.
    hold: usize,
    left: usize,
}

impl SideChain {
    pub fn new(rate: f32) -> Self {
        Self { hold: (HOLD * rate) as usize, left: 0 }
    }

    /// Whether it has carried a signal in the last [`HOLD`] seconds.
    pub fn had_signal_lately(&self) -> bool {
        self.left > 0
    }

    /// Adds the mean of the two channels, from sample `from` on, to `force`.
    pub fn read(&mut self, input: Option<[&[f32]; 2]>, from: usize, force: &mut [f32]) {
        self.left = self.left.saturating_sub(force.len());
        let mut has_signal = false;
        for channel in input.into_iter().flatten() {
            // Most hosts send silence here for ever, and this test vectorises.
            let span = channel.get(from..channel.len().min(from + force.len())).unwrap_or_default();
            if span.iter().fold(0, |bits, sample| bits | sample.to_bits()) == 0 {
                continue;
            }
            has_signal = true;
            for (force, &sample) in force.iter_mut().zip(span) {
                // Not-a-number fails this test too, and the lower bound keeps denormals out.
                *force += if sample.abs() > 1e-9 && sample.abs() < f32::INFINITY {
                    0.5 * sample.bounded(-4.0, 4.0)
                } else {
                    0.0
                };
            }
        }
        if has_signal && let Some(since) = force.iter().rev().position(|&force| force != 0.0) {
            self.left = self.hold - since;
        }
    }
}
