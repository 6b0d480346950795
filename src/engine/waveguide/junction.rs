//! One sample of a bowl's lines, at the junction where they meet the stick and the microphones.

use fearless_simd::prelude::*;

use super::delays::History;
use super::lines::{Bank, WIDTH, Waveguides};
use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::{Block, Modes};
use crate::engine::transpose::SIDE;

/// Added to every wave, so that one that dies away never reaches denormal numbers. The band-pass
/// filters keep it from being heard.
const FLOOR: f32 = 1e-18;

/// One bowl's lines during a span. The first three slices have an entry for each block of modes.
/// `ONE_BLOCK` says that there is only one, which saves the loops over them.
pub(super) struct Junction<'a, const ONE_BLOCK: bool> {
    banks: &'a mut [Bank],
    blocks: &'a mut [Block],
    histories: &'a mut [History],
    memory: &'a mut [f32],
    residual: &'a mut [f32; MAX_SPAN],
    /// Whether the side-chain or a residual drives the lines in this span.
    has_others: bool,
    /// Whether every line is long enough for a sample to be read before the last one is driven.
    pub can_read_early: bool,
}

impl<'a, const ONE_BLOCK: bool> Junction<'a, ONE_BLOCK> {
    /// Begins a span of so many `samples`. It takes the histories that it needs off the front of `spare`.
    #[inline(always)]
    pub fn begin<S: Simd>(
        simd: S,
        guides: &'a mut Waveguides,
        modes: &'a mut Modes,
        spare: &mut &'a mut [History],
        samples: usize,
    ) -> Self {
        let Waveguides { banks, memory, residual, .. } = guides;
        let has_others = modes.has_input()
            || residual[..samples].iter().fold(false, |any, &sample| any | (sample != 0.0));
        let histories = spare.split_off_mut(..banks.len()).unwrap_or_default();
        let (memory, mut can_read_early) = (memory.samples(), true);
        for (bank, history) in banks.iter().zip(&mut *histories) {
            for half in halves::<S>(bank) {
                can_read_early &= bank.delays.load(simd, half, memory, history, samples) > 1;
            }
        }
        Self {
            banks,
            blocks: modes.edit(),
            histories,
            memory,
            residual,
            has_others,
            can_read_early,
        }
    }

    /// Calls `work` with each block's lines, and each of their registers that has modes.
    #[inline(always)]
    fn each_register<S: Simd>(
        &mut self,
        mut work: impl FnMut(&mut Bank, &mut Block, &mut History, usize),
    ) {
        let count = if ONE_BLOCK { 1 } else { self.banks.len() };
        for index in 0..count {
            let (bank, block, history) =
                (&mut self.banks[index], &mut self.blocks[index], &mut self.histories[index]);
            for part in 0..LANES / S::f32s::LEN {
                if part * S::f32s::LEN >= SIDE && bank.half_full {
                    break;
                }
                work(bank, block, history, part);
            }
        }
    }

    /// Reads each line through its fractional delay, loss and band-pass, at this `sample` of the span. The
    /// waves that arrive at the junction begin those that will leave it. Returns terms that sum to the rim's
    /// tangential velocity. With `EARLY`, [`Junction::drive`] has yet to run for the sample before.
    #[inline(always)]
    pub fn read<S: Simd, const EARLY: bool>(&mut self, simd: S, sample: usize) -> S::f32s {
        let mut along = S::f32s::splat(simd, 0.0);
        self.each_register::<S>(
            #[inline(always)]
            |bank, block, history, part| {
                let tap = bank.delays.read(simd, history, sample, part);
                let wave = filter(simd, bank, part, tap);
                history.written(sample).set_part(simd, part, wave);
                let mut shape = block.tangential.part(simd, part);
                if EARLY {
                    shape += block.tangential_step.part(simd, part);
                }
                along = wave.mul_add(shape, along);
            },
        );
        along
    }

    /// Adds the sound of the waves that were last read to the left and right of `out`, and ramps the gains.
    #[inline(always)]
    pub fn listen<S: Simd>(&mut self, simd: S, out: &mut [S::f32s; 2]) {
        self.each_register::<S>(
            #[inline(always)]
            |bank, block, _, part| {
                let (wave, displacement) =
                    (bank.arrived[0].part(simd, part), bank.displacement.part(simd, part));
                for (side, out) in out.iter_mut().enumerate() {
                    let pickup = block.pickup[side].part(simd, part)
                        + block.pickup_step[side].part(simd, part);
                    let octave = block.octave[side].part(simd, part)
                        + block.octave_step[side].part(simd, part);
                    block.pickup[side].set_part(simd, part, pickup);
                    block.octave[side].set_part(simd, part, octave);
                    *out = octave.mul_add(displacement, pickup).mul_add(wave + wave, *out);
                }
            },
        );
    }

    /// Adds the contact's `forces` to the waves that leave the junction at this `sample`, and ramps the mode
    /// shapes. `input` is the side-chain's force.
    #[inline(always)]
    pub fn drive<S: Simd>(&mut self, simd: S, sample: usize, forces: Option<[f32; 2]>, input: f32) {
        if let Some([normal, friction]) = forces {
            self.each_register::<S>(
                #[inline(always)]
                |bank, block, history, part| {
                    let (radial, tangential) =
                        (block.radial.part(simd, part), block.tangential.part(simd, part));
                    block.radial.set_part(simd, part, radial + block.radial_step.part(simd, part));
                    block.tangential.set_part(
                        simd,
                        part,
                        tangential + block.tangential_step.part(simd, part),
                    );
                    push(
                        simd,
                        bank,
                        history.written(sample),
                        part,
                        radial.mul_add(normal, tangential * friction),
                    );
                },
            );
        }
        if self.has_others {
            let residual = std::mem::take(&mut self.residual[sample % MAX_SPAN]);
            self.each_register::<S>(
                #[inline(always)]
                |bank, block, history, part| {
                    let force = block.input.part(simd, part) * input
                        + bank.residual_gain.part(simd, part) * residual;
                    push(simd, bank, history.written(sample), part, force);
                },
            );
        }
    }

    /// Ends a span of so many `samples`.
    #[inline(always)]
    pub fn end<S: Simd>(&mut self, simd: S, samples: usize) {
        for ((bank, block), history) in
            self.banks.iter_mut().zip(&mut *self.blocks).zip(&*self.histories)
        {
            for half in halves::<S>(bank) {
                bank.delays.store(simd, half, self.memory, history, samples);
            }
            // The rest of the engine reads a mode as a phasor, which two samples of its wave give.
            let (tangent, newer, older) =
                (bank.tangent.get(simd), bank.arrived[0].get(simd), bank.arrived[1].get(simd));
            let (sin, cos) = (
                tangent * 2.0 / (tangent * tangent + 1.0),
                (-tangent * tangent + 1.0) / (tangent * tangent + 1.0),
            );
            let next = newer * cos * 2.0 - older;
            block.v.set(next);
            block.x.set((newer - next * cos) / sin);
        }
    }
}

/// Adds each mode's `force` to register `part` of the `waves` that leave the junction.
#[inline(always)]
fn push<S: Simd>(simd: S, bank: &Bank, waves: &mut Lanes, part: usize, force: S::f32s) {
    waves.set_part(
        simd,
        part,
        force.mul_add(bank.coupling.part(simd, part), waves.part(simd, part)),
    );
}

/// The groups of eight lines that are stepped.
#[inline(always)]
fn halves<S: Simd>(bank: &Bank) -> std::ops::Range<usize> {
    if bank.half_full && S::f32s::LEN <= SIDE { 0..1 } else { 0..2 }
}

/// Filters what the taps of register `part` have read. Returns the waves that arrive at the junction.
#[inline(always)]
fn filter<S: Simd>(simd: S, bank: &mut Bank, part: usize, tap: S::f32s) -> S::f32s {
    let [last_tap, last_delayed] =
        [bank.all_pass[0].part(simd, part), bank.all_pass[1].part(simd, part)];
    let delayed = bank.fraction.part(simd, part).mul_add(tap - last_delayed, last_tap);
    bank.all_pass[0].set_part(simd, part, tap + FLOOR);
    bank.all_pass[1].set_part(simd, part, delayed);

    // The loss comes before the filter, which smooths its steps from tick to tick.
    let damped = bank.loop_loss.part(simd, part).mul_add(delayed, delayed);

    // A state-variable filter, whose gain at its centre stays 1 however its coefficients round.
    let tangent = bank.tangent.part(simd, part);
    let [band, low] = [bank.band_pass[0].part(simd, part), bank.band_pass[1].part(simd, part)];
    let (gain, high) =
        (bank.rise_gain.part(simd, part), damped - (tangent + WIDTH).mul_add(band, low));
    let passed = gain.mul_add(high, band);
    bank.band_pass[0].set_part(simd, part, gain.mul_add(high, passed));
    bank.band_pass[1].set_part(simd, part, (tangent * 2.0).mul_add(passed, low));
    let (wave, older) = (passed * -WIDTH, bank.arrived[0].part(simd, part));
    bank.arrived[1].set_part(simd, part, older);
    bank.arrived[0].set_part(simd, part, wave);
    bank.displacement.set_part(simd, part, tangent.mul_add(passed, low) * -WIDTH);
    wave
}
