//! The gains from the modes to the microphones, and from the side-chain force to the modes.

use fearless_simd::{dispatch, prelude::*};

use super::Modes;
use super::block::glide;
use crate::engine::lanes::{Lanes, cosine};
use crate::engine::microphones::Microphones;
use crate::engine::resonator::Resonator;
use crate::engine::tracked::Generation;

/// The arguments of [`Modes::set_pickup`] that decide the pickup gains.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct PickupKey {
    microphones: Generation,
    angles: [f32; 2],
    gains: [f32; 2],
    turns: [f32; 2],
}

impl Modes {
    /// Forces the next [`Modes::set_pickup`] to recompute the gains, which depend on the modal masses
    /// and on the octaves' band limit.
    pub fn invalidate_pickup(&mut self) {
        self.pickup = None;
    }

    /// Whether the loops must ramp the pickup gains or apply the input force.
    pub fn gliding(&self) -> bool {
        self.microphones_gliding || self.has_input
    }

    pub fn has_octaves(&self) -> bool {
        self.has_octaves
    }

    pub fn octave_pan(&self) -> [f32; 2] {
        self.octave_pan
    }

    pub fn has_input(&self) -> bool {
        self.has_input
    }

    /// Ramps the pickup gains. `turns` are the two of [`Microphones::mode_gains`]. Returns whether a
    /// ramp is under way.
    pub fn set_pickup(
        &mut self,
        resonator: &Resonator,
        microphones: &Microphones,
        gains: [f32; 2],
        turns: [f32; 2],
        samples: usize,
    ) -> bool {
        let key = Some(PickupKey {
            microphones: microphones.generation(),
            angles: microphones.angles,
            gains,
            turns,
        });
        if self.pickup == key && !self.microphones_gliding {
            return false;
        }
        self.microphones_gliding = self.pickup != key && samples > 0;
        self.pickup = key;
        self.has_octaves =
            microphones.has_octaves() || self.has_octaves && self.microphones_gliding;
        self.octave_pan = gains.map(|gain| gain / (gains[0] + gains[1]).max(f32::MIN_POSITIVE));
        let samples = if self.microphones_gliding { samples } else { 0 };
        dispatch!(self.cpu.0, simd => {
            for (index, (block, modes)) in self.edit().iter_mut().zip(&resonator.blocks).enumerate() {
                for (side, gain) in gains.into_iter().enumerate() {
                    let target = microphones.mode_gains(simd, index, modes, side, turns) * block.scale.get(simd) * gain;
                    glide(&mut block.pickup[side], &mut block.pickup_step[side], target, samples);
                    let scale = block.scale.get(simd);
                    let weight = scale * scale * block.sine.get(simd) * block.octave_band.get(simd);
                    let target = weight * microphones.octave_gains(simd, index) * gain;
                    glide(&mut block.octave[side], &mut block.octave_step[side], target, samples);
                }
            }
        });
        self.microphones_gliding
    }

    /// Ramps the pickup gains to `share` of their values over `samples`, and freezes the mode
    /// shapes.
    pub fn fade(&mut self, share: f32, samples: usize) {
        self.microphones_gliding = true;
        self.touch.hold();
        for block in self.edit() {
            let step =
                |gains: Lanes| Lanes(gains.0.map(|gain| gain * (share - 1.0) / samples as f32));
            block.pickup_step = block.pickup.map(step);
            block.octave_step = block.octave.map(step);
            block.radial_step = Lanes::default();
            block.tangential_step = Lanes::default();
        }
    }

    /// Applies the kernel's input force `angle` turns round the rim, times `gain`.
    pub fn take_input(&mut self, resonator: &Resonator, angle: f32, gain: f32) {
        if gain == 0.0 && !self.has_input {
            return;
        }
        self.has_input = gain != 0.0;
        dispatch!(self.cpu.0, simd => {
            for (block, modes) in self.edit().iter_mut().zip(&resonator.blocks) {
                let shape = cosine(modes.order.get(simd).mul_sub(angle, modes.phase.get(simd)));
                block.input.set(shape * block.scale.get(simd) * block.band.get(simd) * gain);
            }
        });
    }
}
