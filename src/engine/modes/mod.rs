//! Each mode's motion, and how it couples to the stick, the microphones and the input force.
//!
//! Both engines move these same modes, so all that reads or aims them is written once.

mod block;
mod feeling;
mod hearing;

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::lanes::{Cpu, LANES};
use super::resonator::{MAX_BLOCKS, Resonator};
use super::rng::Rng;
pub(super) use block::Block;
use feeling::Touch;

#[derive(Debug, Clone)]
pub(super) struct Modes {
    pub cpu: Cpu,
    /// Has room for the largest body from the start, so that it never allocates again. Change
    /// them through [`Modes::edit`].
    pub blocks: Vec<Block>,
    /// Names the kernel's copy of them, while only their tuning and the shapes' steps differ from it.
    pub ticket: Option<u64>,
    /// Whether the tuning does.
    pub is_retuned: bool,
    /// How many of their lanes are modes.
    pub count: usize,
    /// The microphone move, the gains and the pattern's turn that `heard` has reached or is gliding to.
    hearing: Option<(u32, [f32; 2], f32)>,
    microphones_gliding: bool,
    has_input: bool,
    /// Whether the octaves are heard, or are still gliding away.
    pub has_octaves: bool,
    /// The share of every octave that goes left, and right, unless they are gliding.
    pub octave_shares: [f32; 2],
    pub touch: Touch,
}

impl Modes {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            blocks: Vec::with_capacity(MAX_BLOCKS),
            ticket: None,
            is_retuned: false,
            count: 0,
            hearing: None,
            microphones_gliding: false,
            has_input: false,
            has_octaves: false,
            octave_shares: [0.0; 2],
            touch: Touch::default(),
        }
    }

    /// Makes these the still, unheard modes of `resonator`.
    pub fn start(&mut self, resonator: &Resonator, seed: u32) {
        self.ticket = None;
        self.blocks.clear();
        self.blocks.resize(resonator.blocks.len(), Block::STILL);
        self.count = 2 * resonator.body.modes.len();
        let mut rng = Rng::new(seed);
        for block in &mut self.blocks {
            for lane in (0..LANES).step_by(2).chain((1..LANES).step_by(2)) {
                block.quirks.0[lane] = rng.signed();
            }
        }
        self.hearing = None;
        self.microphones_gliding = false;
        self.has_input = false;
    }

    #[inline]
    pub fn edit(&mut self) -> &mut [Block] {
        self.ticket = None;
        &mut self.blocks
    }

    /// The same for no more than a retuning changes.
    #[inline]
    pub fn retune(&mut self) -> &mut [Block] {
        self.is_retuned = true;
        &mut self.blocks
    }

    /// The root of the sum of velocity² + (ω displacement)² over all modes, in metres per second.
    /// It also stops the modes that have died away, long before they become denormal numbers.
    #[inline]
    pub fn measure_and_flush(&mut self) -> f32 {
        dispatch!(self.cpu.0, simd => {
            let zero = f32x16::splat(simd, 0.0);
            let mut total = zero;
            for block in &mut self.blocks {
                let ([v, x], scale) = (block.motion(simd), block.scale.get(simd));
                let energy = x.mul_add(x, v * v);
                let dead = energy.simd_lt(1e-20);
                if (dead & (block.x.get(simd).abs() + block.v.get(simd).abs()).simd_gt(zero)).any_true() {
                    // Selecting from the state would compile to masked stores, which are slow.
                    let alive = dead.select(zero, zero + 1.0);
                    block.x.set(block.x.get(simd) * alive);
                    block.v.set(block.v.get(simd) * alive);
                    self.ticket = None;
                }
                total = (scale * scale).mul_add(dead.select(zero, energy), total);
            }
            total.reduce_sum().sqrt()
        })
    }

    /// The block that holds `pair`, and the lanes of its A and B.
    pub fn pair(&self, pair: usize) -> (&Block, [usize; 2]) {
        let lane = 2 * pair % LANES;
        (&self.blocks[2 * pair / LANES], [lane, lane + 1])
    }

    /// Velocity and ω displacement of a pair's A, then of its B, in metres per second.
    pub fn pair_motion(&self, pair: usize) -> [[f32; 2]; 2] {
        let (block, lanes) = self.pair(pair);
        lanes.map(|lane| block.motion_of(lane).map(|state| state * block.scale.0[lane]))
    }
}
