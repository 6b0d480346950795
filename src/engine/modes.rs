//! Each mode's motion, and how it couples to the stick, the microphones and the input force.
//!
//! Both engines move these same modes, so all that reads or aims them is written once.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::dice::Dice;
use super::lanes::{Cpu, LANES, Lanes, cosine};
use super::microphones::Microphones;
use super::resonator::{MAX_BLOCKS, Resonator};
use crate::body::Mode;

/// Sixteen modes of one bowl.
///
/// State and shapes are scaled by the root of h / m, so that one shape both gives a mode its
/// impulse and reads its velocity. A `_step` is added to its field every sample.
#[derive(Debug, Clone, Default)]
pub(super) struct Block {
    /// ω times displacement.
    pub x: Lanes,
    /// Velocity.
    pub v: Lanes,
    pub per_omega: Lanes,
    /// The mode's shape at the contact, across the wall.
    pub radial: Lanes,
    pub radial_step: Lanes,
    /// The same along the rim.
    pub tangential: Lanes,
    pub tangential_step: Lanes,
    /// Its shape at the left and right microphones.
    pub heard: [Lanes; 2],
    pub heard_step: [Lanes; 2],
    /// What each microphone hears of `x` times `v`, which sounds an octave above the mode.
    pub octave: [Lanes; 2],
    pub octave_step: [Lanes; 2],
    /// Two numbers from -1 to 1 for each pair, by which Variety moves its split and its decay.
    pub quirks: [Lanes; 2],
    /// 1, falling to 0 for a mode whose octave is too high to play.
    pub octave_band: Lanes,
    /// Its shape where the input force acts.
    pub input: Lanes,
    /// The root of h / m, which turns `x` and `v` into metres per second.
    pub scale: Lanes,
    /// 1, falling to 0 for a mode too high to play.
    pub band: Lanes,
    /// The mode's radial and tangential motion at the stick's height, where the rim's are 1.
    pub reach: [Lanes; 2],
}

#[derive(Debug, Clone)]
pub(super) struct Modes {
    pub cpu: Cpu,
    /// Has room for the largest body from the start, so that it never allocates again.
    pub blocks: Vec<Block>,
    /// How many of their lanes are modes.
    pub count: usize,
    /// The microphone move, the gains and the pattern's turn that `heard` has reached or is gliding to.
    hearing: Option<(u32, [f32; 2], f32)>,
    microphones_gliding: bool,
    has_input: bool,
}

impl Modes {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            blocks: Vec::with_capacity(MAX_BLOCKS),
            count: 0,
            hearing: None,
            microphones_gliding: false,
            has_input: false,
        }
    }

    /// Makes these the still, unheard modes of `resonator`.
    pub fn start(&mut self, resonator: &Resonator, seed: u32) {
        self.blocks.clear();
        self.blocks.resize(resonator.blocks.len(), Block::default());
        self.count = 2 * resonator.body.modes.len();
        let mut dice = Dice::new(seed);
        for block in &mut self.blocks {
            for pair in block.quirks.iter_mut().flat_map(|lanes| lanes.0.chunks_mut(2)) {
                pair.fill(dice.signed());
            }
        }
        self.hearing = None;
        self.microphones_gliding = false;
        self.has_input = false;
    }

    /// Notes that the modal masses or the octaves' band have changed, which the microphones' gains must follow.
    pub fn rescaled(&mut self) {
        self.hearing = None;
    }

    pub fn gliding(&self) -> bool {
        self.microphones_gliding || self.has_input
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
        dispatch!(self.cpu.0, simd => {
            for (index, (block, modes)) in self.blocks.iter_mut().zip(&resonator.blocks).enumerate() {
                for (side, gain) in gains.into_iter().enumerate() {
                    let target = microphones.hear(simd, index, modes, side, turned) * block.scale.get(simd) * gain;
                    let samples = if self.microphones_gliding { samples } else { 0 };
                    glide(&mut block.heard[side], &mut block.heard_step[side], target, samples);
                    let scale = block.scale.get(simd);
                    let target = scale * scale * block.octave_band.get(simd) * microphones.hear_octaves(simd, index) * gain;
                    glide(&mut block.octave[side], &mut block.octave_step[side], target, samples);
                }
            }
        });
        self.microphones_gliding
    }

    /// Lowers what is heard to `share` of itself over `samples`, and holds the stick where it is.
    pub fn fade(&mut self, share: f32, samples: usize) {
        self.microphones_gliding = true;
        for block in &mut self.blocks {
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
            for (block, modes) in self.blocks.iter_mut().zip(&resonator.blocks) {
                let shape = cosine(modes.order.get(simd).mul_sub(angle, modes.phase.get(simd)));
                block.input.set(shape * block.scale.get(simd) * block.band.get(simd) * gain);
            }
        });
    }

    /// The root of the sum of velocity² + (ω displacement)² over all modes, in metres per second.
    /// It also stops the modes that have died away, long before they become denormal numbers.
    pub fn settle(&mut self) -> f32 {
        dispatch!(self.cpu.0, simd => {
                    let zero = f32x16::splat(simd, 0.0);
                    let mut total = zero;
                    for block in &mut self.blocks {
                        let (x, v, scale) = (block.x.get(simd), block.v.get(simd), block.scale.get(simd));
                        let energy = x.mul_add(x, v * v);
                        // Selecting from the state would compile to masked stores, which are slow.
        let dead = energy.simd_lt(1e-20);
        let alive = dead.select(zero, zero + 1.0);
        block.x.set(x * alive);
        block.v.set(v * alive);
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
        lanes
            .map(|lane| [block.v.0[lane], block.x.0[lane]].map(|state| state * block.scale.0[lane]))
    }

    /// Sets each mode's radial and tangential motion under the stick, where the rim's are 1.
    pub fn set_reach(&mut self, resonator: &Resonator, reach: impl Fn(&Mode) -> [f64; 2]) {
        for (pair, mode) in resonator.body.modes.iter().enumerate() {
            let shape = reach(mode);
            for (lanes, value) in self.blocks[2 * pair / LANES].reach.iter_mut().zip(shape) {
                lanes.0[2 * pair % LANES..][..2].fill(value as f32);
            }
        }
    }

    /// Glides the mode shapes (Inácio eq. 5 and 6) to a stick `angle` turns round the pattern.
    /// Returns the velocity that a newton there gives the wall in a sample, across and along it.
    pub fn aim(
        &mut self,
        resonator: &Resonator,
        angle: f32,
        touch: f32,
        samples: usize,
    ) -> [f32; 2] {
        dispatch!(self.cpu.0, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for (block, modes) in self.blocks.iter_mut().zip(&resonator.blocks) {
                let turns = modes.order.get(simd).mul_sub(angle, modes.phase.get(simd));
                let weight = block.scale.get(simd) * block.band.get(simd);
                let radial = cosine(turns) * weight * block.reach[0].get(simd) * -touch;
                let tangential = cosine(turns + 0.25) * weight * block.reach[1].get(simd) * modes.tangential.get(simd);
                glide(&mut block.radial, &mut block.radial_step, radial, samples);
                glide(&mut block.tangential, &mut block.tangential_step, tangential, samples);
                sums = [radial.mul_add(radial, sums[0]), tangential.mul_add(tangential, sums[1])];
            }
            [sums[0].reduce_sum(), sums[1].reduce_sum()]
        })
    }

    /// The rim's displacement at the contact in metres: towards the wall, and along the rim.
    pub fn contact_displacement(&self) -> [f32; 2] {
        dispatch!(self.cpu.0, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for block in &self.blocks {
                let moved = block.x.get(simd) * block.per_omega.get(simd);
                sums[0] += block.radial.get(simd) * moved;
                sums[1] += block.tangential.get(simd) * moved;
            }
            [sums[0].reduce_sum(), sums[1].reduce_sum()]
        })
    }
}

/// Sets `step` so that `value` reaches `target` in `samples`. With none, it is there at once.
#[inline(always)]
fn glide<S: Simd>(value: &mut Lanes, step: &mut Lanes, target: f32x16<S>, samples: usize) {
    if samples == 0 {
        value.set(target);
        *step = Lanes::default();
    } else {
        step.set((target - value.get(target.token())) * (samples as f32).recip());
    }
}
