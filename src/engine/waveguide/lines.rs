//! The delay lines of the circular banded waveguides (Serafin, Wilkerson and Smith, section 3).
//!
//! Each mode pair has two lines, one tuned to A and one to B. A line is half a period long and
//! closes on itself, inverted, through a fractional delay and a band-pass filter. All lines meet
//! at one junction. The paper chains a pair's lines into a single loop, but such a loop has one
//! resonance in the band and cannot beat, so here they are joined at the junction instead.

use fearless_simd::{f32x16, prelude::*};

use super::delays::{Delays, MOST_PADDING};
use super::memory::Memory;
use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{LANES, Lanes, cosine, loss, quarter_sine};
use crate::engine::modes::Block;
use crate::engine::resonator::{MAX_BLOCKS, Resonator};

/// Each band-pass filter's width over its centre. Wider bands let more of the friction's harmonics
/// through, and narrower ones make the loop slower to answer.
pub(super) const WIDTH: f32 = 0.5;
/// The lines of one bowl share this many seconds of memory, which sets its lowest pitch.
const MEMORY: f32 = 0.256;
/// Every line has at least this many samples.
const MIN_LENGTH: u32 = 4;
/// The rate per second at which a residual as large as a mode would build that mode up. It is about
/// a quarter of what would rebuild the recorded strike, since the stick's own pulse drives the
/// lines too.
const RESIDUAL_RATE: f32 = 50.0;

/// Sixteen lines. Their waves are scaled like the state of a [`Block`].
#[derive(Debug, Clone, Default)]
pub(super) struct Bank {
    pub delays: Delays,
    /// The longest delay that each line has room for.
    longest: Lanes,
    /// Whether the last eight lines have no modes.
    pub half_full: bool,
    /// The all-pass filter that gives the rest of the delay: its coefficient, last input and output.
    pub fraction: Lanes,
    pub all_pass: [Lanes; 2],
    /// The band-pass filter: tan(ωh / 2), that times the gain that solves its feedback, and its two states.
    pub tangent: Lanes,
    pub rise_gain: Lanes,
    pub band_pass: [Lanes; 2],
    /// The gain of one trip round the line, minus 1.
    pub loop_loss: Lanes,
    /// Half the loop delay in samples. Scaling forces by it gives the line its mode's mass.
    pub coupling: Lanes,
    /// The last two waves to arrive at the junction, the newer first.
    pub arrived: [Lanes; 2],
    /// ω times the displacement of the newer.
    pub displacement: Lanes,
    /// The gain from the residual to each line.
    pub residual_gain: Lanes,
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct Waveguides {
    /// One for each block of modes. It has room for the largest body from the start.
    pub(super) banks: Vec<Bank>,
    pub(super) memory: Memory,
    /// The angle in turns by which the mode pattern has rotated with the stick.
    pub rotation: f64,
    /// The residual for the next span, in metres per second. The kernel clears it.
    pub(super) residual: [f32; MAX_SPAN],
    /// In hertz.
    rate: f32,
}

impl Waveguides {
    pub fn new(rate: f32) -> Self {
        let size =
            (MEMORY * rate) as usize + (MIN_LENGTH as usize + MOST_PADDING) * LANES * MAX_BLOCKS;
        Self {
            banks: Vec::with_capacity(MAX_BLOCKS),
            memory: Memory::new(size),
            rotation: 0.0,
            residual: [0.0; MAX_SPAN],
            rate,
        }
    }

    /// Takes the page faults of a first note now, unless it has already had one.
    pub fn prepare(&mut self) {
        if self.banks.is_empty() {
            self.memory.touch_pages();
        }
    }

    /// Shares the memory among the modes of `resonator` by their periods.
    pub fn start(&mut self, resonator: &Resonator) {
        self.banks.clear();
        self.rotation = 0.0;
        self.residual = [0.0; MAX_SPAN];
        // Each line is sized by its pair's pitch, so the shares must be summed by that too.
        let periods: f64 = resonator.body.modes.iter().map(|mode| 2.0 / mode.pitch()).sum();
        let (spare, mut start) = (f64::from(MEMORY * self.rate).floor() / periods, 0);
        for modes in &resonator.blocks {
            let size = modes.centre.0.map(|centre| {
                MIN_LENGTH
                    + if centre > 0.0 { (0.9999 * spare / f64::from(centre)) as u32 } else { 0 }
            });
            self.banks.push(Bank {
                delays: Delays::new(size, &mut start),
                longest: Lanes(size.map(|size| size as f32 - 1.0)),
                half_full: modes.centre.0[LANES / 2..].iter().all(|&centre| centre <= 0.0),
                ..Bank::default()
            });
        }
    }

    /// Sets the frequencies of block `index` in `turns` a sample, and its `decays` in nepers a
    /// sample.
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, index: usize, turns: f32x16<S>, decays: f32x16<S>) {
        let (bank, simd) = (&mut self.banks[index], turns.token());
        let length = (turns.min(0.49).recip() * 0.5).min(bank.longest.get(simd));
        let (turns, whole) = (length.recip() * 0.5, (length - 0.5).floor().max(1.0));
        // This all-pass has exactly the wanted phase at the mode's own frequency.
        let (half, rest) = (turns * 0.5, length - whole);
        let fraction = quarter_sine(half * (-rest + 1.0)) / cosine(half * (rest + 1.0) - 0.25);
        let (sin, cos) = (quarter_sine(half), quarter_sine(-half + 0.25));
        let tangent = sin / cos;
        let all_pass_delay = (-fraction * fraction + 1.0)
            / (fraction * fraction + fraction * (cos * cos - sin * sin) * 2.0 + 1.0);
        let lap = whole + all_pass_delay + (sin * cos * WIDTH).recip();
        bank.fraction.set(fraction);
        bank.tangent.set(tangent);
        bank.rise_gain.set(tangent * (tangent * (tangent + WIDTH) + 1.0).recip());
        bank.loop_loss.set(loss(decays * lap));
        bank.coupling.set(lap * 0.5);
        let memory = self.memory.samples();
        for (lane, delay) in whole.to_array().into_iter().enumerate() {
            // The all-pass must remember the sample before its new tap, or a bend would tick.
            if let Some(before) = bank.delays.set(lane, delay as u32, memory) {
                bank.all_pass[0].0[lane] = before;
            }
        }
    }

    pub fn rotate(&mut self, turns: f64) {
        self.rotation = (self.rotation + turns).rem_euclid(1.0);
    }

    /// Takes the next samples of a strike's residual, in metres per second.
    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        self.residual.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
    }

    /// 1 / 2Z of Serafin eq. 2: the velocity that a newton gives the junction at once.
    #[inline(always)]
    pub fn admittance<S: Simd>(&self, simd: S, blocks: &[Block]) -> f32 {
        let mut sum = f32x16::splat(simd, 0.0);
        for (bank, block) in self.banks.iter().zip(blocks) {
            let shape = block.tangential.get(simd);
            sum = (shape * shape).mul_add(bank.coupling.get(simd), sum);
        }
        0.5 * sum.reduce_sum()
    }

    /// Sets the residual's gains from the mode shapes at the contact. The recording already
    /// includes each mode's radiated level, so that is divided out.
    pub fn couple_residual(&mut self, resonator: &Resonator, blocks: &[Block]) {
        for (index, (bank, block)) in self.banks.iter_mut().zip(blocks).enumerate() {
            for (lane, feed) in bank.residual_gain.0.iter_mut().enumerate() {
                let share = |mode: &crate::body::Mode| {
                    2.0 * RESIDUAL_RATE
                        / (self.rate * block.scale.0[lane].powi(2) * mode.level().max(1.0) as f32)
                };
                *feed = resonator
                    .body
                    .modes
                    .get((index * LANES + lane) / 2)
                    .map_or(0.0, |mode| block.radial.0[lane] * share(mode));
            }
        }
    }
}
