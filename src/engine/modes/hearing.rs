//! How the microphones hear the modes, and how the input force reaches them.

use fearless_simd::{dispatch, prelude::*};

use super::Modes;
use super::block::glide;
use crate::engine::lanes::{Lanes, cosine};
use crate::engine::microphones::Microphones;
use crate::engine::resonator::Resonator;

impl Modes {
    /// Notes that the modal masses or the octaves' band have changed, which the microphones' gains must follow.
    pub fn rescaled(&mut self) {
        self.hearing = None;
    }

    pub fn gliding(&self) -> bool {
        self.microphones_gliding || self.has_input
    }

    pub fn has_input(&self) -> bool {
        self.has_input
    }

    /// Glides what is heard of a pattern that has `turned`. Returns whether a glide is under way.
    pub fn listen(
        &mut self,
        resonator: &Resonator,
        microphones: &Microphones,
        gains: [f32; 2],
        turned: f32,
        samples: usize,
    ) -> bool {
        let wanted = Some((microphones.moves, gains, turned));
        if self.hearing == wanted && !self.microphones_gliding {
            return false;
        }
        self.microphones_gliding = self.hearing != wanted && samples > 0;
        self.hearing = wanted;
        self.has_octaves =
            microphones.hear_any_octave() || self.has_octaves && self.microphones_gliding;
        self.octave_shares = gains.map(|gain| gain / (gains[0] + gains[1]).max(f32::MIN_POSITIVE));
        let samples = if self.microphones_gliding { samples } else { 0 };
        dispatch!(self.cpu.0, simd => {
            for (index, (block, modes)) in self.edit().iter_mut().zip(&resonator.blocks).enumerate() {
                for (side, gain) in gains.into_iter().enumerate() {
                    let target = microphones.hear(simd, index, modes, side, turned) * block.scale.get(simd) * gain;
                    glide(&mut block.heard[side], &mut block.heard_step[side], target, samples);
                    let scale = block.scale.get(simd);
                    let weight = scale * scale * block.sine.get(simd) * block.octave_band.get(simd);
                    let target = weight * microphones.hear_octaves(simd, index) * gain;
                    glide(&mut block.octave[side], &mut block.octave_step[side], target, samples);
                }
            }
        });
        self.microphones_gliding
    }

    /// Lowers what is heard to `share` of itself over `samples`, and holds the stick where it is.
    pub fn fade(&mut self, share: f32, samples: usize) {
        self.microphones_gliding = true;
        self.touch.hold();
        for block in self.edit() {
            let step =
                |gains: Lanes| Lanes(gains.0.map(|gain| gain * (share - 1.0) / samples as f32));
            block.heard_step = block.heard.map(step);
            block.octave_step = block.octave.map(step);
            block.radial_step = Lanes::default();
            block.tangential_step = Lanes::default();
        }
    }

    /// Lets the kernel's input force act `angle` turns round the rim, times `gain`.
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
