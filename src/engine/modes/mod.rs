//! Each mode's motion, and how it couples to the stick, the microphones and the input force.
//!
//! Both engines keep their motion here, so measuring and coupling are written once.

mod block;
mod coupling;
mod pair;
mod pickup;

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::lanes::{Cpu, LANES};
use super::resonator::{MAX_BLOCKS, Resonator};
use super::rng::Rng;
use super::tracked::{DirtyLevel, Generation, Tracked};
pub(super) use block::Block;
use coupling::Touch;
use pickup::PickupKey;

/// Which fields of a bowl's blocks differ from the kernel's transposed copy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum BlocksDirty {
    Clean,
    /// `radial_step` and `tangential_step`, and the fields that are not copied.
    ShapeSteps,
    /// Also the motion, the coefficients of the recurrence and the octave gains.
    Tuning,
    All,
}

impl DirtyLevel for BlocksDirty {
    const CLEAN: Self = Self::Clean;
    const ALL: Self = Self::All;
}

/// All the modes of one bowl.
#[derive(Debug, Clone)]
pub(super) struct Modes {
    pub cpu: Cpu,
    /// Has capacity for the largest body from the start, so that it never allocates again.
    pub blocks: Tracked<Vec<Block>, BlocksDirty>,
    /// The entry and lane of the transpose cache that these were last copied to.
    pub cached_at: Option<(Generation, usize)>,
    /// The number of modes. Lanes past it stay zero.
    pub count: usize,
    /// What the pickup gains were last computed from.
    pickup: Option<PickupKey>,
    microphones_gliding: bool,
    has_input: bool,
    /// Whether any octave gain is non-zero.
    has_octaves: bool,
    /// The left and right shares of the octave gains. They hold only while no gain is ramping.
    octave_pan: [f32; 2],
    pub touch: Touch,
}

impl Modes {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            blocks: Tracked::new(Vec::with_capacity(MAX_BLOCKS)),
            cached_at: None,
            count: 0,
            pickup: None,
            microphones_gliding: false,
            has_input: false,
            has_octaves: false,
            octave_pan: [0.0; 2],
            touch: Touch::default(),
        }
    }

    /// Resets to the modes of `resonator`, at rest and with no coupling.
    pub fn start(&mut self, resonator: &Resonator, seed: u32) {
        let blocks = self.blocks.edit(BlocksDirty::All);
        blocks.clear();
        blocks.resize(resonator.blocks.len(), Block::STILL);
        self.count = 2 * resonator.body.modes.len();
        let mut rng = Rng::new(seed);
        for block in blocks {
            for lane in (0..LANES).step_by(2).chain((1..LANES).step_by(2)) {
                block.variation.0[lane] = rng.signed();
            }
        }
        self.pickup = None;
        self.microphones_gliding = false;
        self.has_input = false;
    }

    /// The blocks, for changing any of their fields.
    #[inline]
    pub fn edit(&mut self) -> &mut [Block] {
        self.blocks.edit(BlocksDirty::All)
    }

    /// The square root of the sum of velocity² + (ω displacement)² over all modes, in metres per
    /// second. It also zeroes the modes that have died away, long before they become denormal.
    #[inline]
    pub fn measure_and_flush(&mut self) -> f32 {
        dispatch!(self.cpu.0, simd => {
            let zero = f32x16::splat(simd, 0.0);
            let mut total = zero;
            for index in 0..self.blocks.len() {
                let block = &self.blocks[index];
                let ([v, x], scale) = (block.motion(simd), block.scale.get(simd));
                let energy = x.mul_add(x, v * v);
                let dead = energy.simd_lt(1e-20);
                if (dead & (block.x.get(simd).abs() + block.v.get(simd).abs()).simd_gt(zero)).any_true() {
                    // Selecting from the state would compile to masked stores, which are slow.
                    let alive = dead.select(zero, zero + 1.0);
                    let block = &mut self.edit()[index];
                    block.x.set(block.x.get(simd) * alive);
                    block.v.set(block.v.get(simd) * alive);
                }
                total = (scale * scale).mul_add(dead.select(zero, energy), total);
            }
            total.reduce_sum().sqrt()
        })
    }
}
