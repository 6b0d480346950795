//! Two listening points that stay still while the vibration turns past them.

use fearless_simd::{dispatch, prelude::*};

use super::lanes::{Cpu, Lanes, cosine};
use super::resonator::{MAX_BLOCKS, Resonator};

/// How the left and right microphones hear each mode's radial velocity.
#[derive(Debug, Clone, Default)]
pub(crate) struct Microphones {
    pub(super) gains: [[Lanes; 2]; MAX_BLOCKS],
    /// Counts the moves, so that a bowl can tell when its own gains are out of date.
    pub(super) moves: u32,
}

impl Microphones {
    /// Stands the microphones at these angles round the rim, in turns.
    pub fn place(&mut self, cpu: Cpu, resonator: &Resonator, angles: [f32; 2]) {
        self.moves = self.moves.wrapping_add(1);
        dispatch!(cpu.0, simd => {
            for (gains, modes) in self.gains.iter_mut().zip(&resonator.blocks) {
                for (gain, angle) in gains.iter_mut().zip(angles) {
                    let shape = cosine(modes.order.get(simd).mul_sub(angle, modes.phase.get(simd)));
                    gain.set(shape * modes.level.get(simd));
                }
            }
        });
    }
}
