//! One vibrating body: its state, what the microphones hear of it, and what can be read from it.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::contact::{Contact, Extras};
use super::guides::Guides;
use super::lanes::{Cpu, LANES, Lanes, cosine};
use super::microphones::Microphones;
use super::resonator::{MAX_BLOCKS, Resonator};
use super::voicing::Voicing;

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
    /// r cos ωh - 1, where r is what a sample leaves of the amplitude.
    pub cos_less_one: Lanes,
    /// r sin ωh.
    pub sin: Lanes,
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
pub(crate) struct Bowl {
    pub(super) cpu: Cpu,
    /// The sample period h, in seconds.
    pub(super) period: f32,
    /// Has room for the largest body from the start, so that it never allocates again.
    pub(super) blocks: Vec<Block>,
    /// The delay lines, which take the place of the modes' rotation while they are in use.
    pub(super) guides: Guides,
    pub(super) contact: Contact<f32>,
    pub(super) hyperbolic: bool,
    pub(super) extras: Extras<f32>,
    /// Whether a stick is at the rim, so that the contact has to be solved.
    pub(super) touching: bool,
    /// Whether the phasors in `extras` are in use.
    pub(super) pushed: bool,
    /// Where the stick will be at the next tick, in turns.
    pub(super) angle: f64,
    /// Y_r: the radial velocity that a newton gives the rim in a sample.
    pub(super) mobility: f32,
    /// The same where the stick is. Down the wall, a mode with nodal circles can make it larger.
    pub(super) aimed_mobility: f32,
    /// What the coefficients were last made from.
    pub(super) voicing: Option<Voicing>,
    /// The microphone move, the gains and the pattern's turn that `heard` has reached or is gliding to.
    pub(super) hearing: Option<(u32, [f32; 2], f32)>,
    microphones_gliding: bool,
    has_input: bool,
}

impl Bowl {
    pub fn new(cpu: Cpu, rate: f32) -> Self {
        Self {
            cpu,
            period: rate.recip(),
            blocks: Vec::with_capacity(MAX_BLOCKS),
            guides: Guides::new(rate),
            contact: Contact::default(),
            hyperbolic: false,
            extras: Extras::default(),
            touching: false,
            pushed: false,
            angle: 0.0,
            mobility: 0.0,
            aimed_mobility: 0.0,
            voicing: None,
            hearing: None,
            microphones_gliding: false,
            has_input: false,
        }
    }

    /// Makes this a still, untouched `resonator`, as modes or as banded `waveguides`.
    pub fn start(&mut self, resonator: &Resonator, waveguides: bool) {
        self.blocks.clear();
        self.blocks.resize(resonator.blocks.len(), Block::default());
        self.guides.start(waveguides.then_some(resonator));
        (self.voicing, self.hearing, self.microphones_gliding, self.has_input) = Default::default();
        self.lift();
    }

    pub fn is_waveguide(&self) -> bool {
        self.guides.in_use()
    }

    /// Notes that the body has been edited, though it has the same modes.
    pub fn body_changed(&mut self) {
        self.voicing = None;
    }

    pub(super) fn gliding(&self) -> bool {
        self.microphones_gliding || self.has_input
    }

    /// Glides to `microphones` at these left and right `gains` over `samples`; 0 goes at once.
    /// Returns whether a glide is under way, which a later call must end.
    pub fn listen(
        &mut self,
        resonator: &Resonator,
        microphones: &Microphones,
        gains: [f32; 2],
        samples: usize,
    ) -> bool {
        let turned = self.guides.turned as f32;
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
                }
            }
        });
        self.microphones_gliding
    }

    /// Lowers what is heard to `share` of itself over `samples`, and holds the stick where it is.
    /// This needs no body, so a bowl can fade out after its body has gone.
    pub fn fade(&mut self, share: f32, samples: usize) {
        self.microphones_gliding = true;
        self.push_nothing();
        for block in &mut self.blocks {
            block.heard_step = block
                .heard
                .map(|heard| Lanes(heard.0.map(|gain| gain * (share - 1.0) / samples as f32)));
            (block.radial_step, block.tangential_step) = Default::default();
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
                let dead = energy.simd_lt(1e-20);
                block.x.set(dead.select(zero, x));
                block.v.set(dead.select(zero, v));
                total = (scale * scale).mul_add(dead.select(zero, energy), total);
            }
            total.reduce_sum().sqrt()
        })
    }

    /// The block that holds `pair`, and the lanes of its A and B.
    pub(super) fn pair(&self, pair: usize) -> (&Block, [usize; 2]) {
        let lane = 2 * pair % LANES;
        (&self.blocks[2 * pair / LANES], [lane, lane + 1])
    }

    /// Velocity and ω displacement of a pair's A, then of its B, in metres per second.
    pub fn pair_motion(&self, pair: usize) -> [[f32; 2]; 2] {
        let (block, lanes) = self.pair(pair);
        lanes
            .map(|lane| [block.v.0[lane], block.x.0[lane]].map(|state| state * block.scale.0[lane]))
    }

    /// [`Bowl::pair_motion`] as it stands in the room, wherever the waveguides have been turned to.
    pub fn seen_motion(&self, resonator: &Resonator, pair: usize) -> [[f32; 2]; 2] {
        let turn = std::f64::consts::TAU
            * self.guides.turned
            * f64::from(resonator.body.modes[pair].order);
        let ([a, b], (sin, cos)) = (self.pair_motion(pair), (turn as f32).sin_cos());
        [
            [0, 1].map(|part| a[part] * cos - b[part] * sin),
            [0, 1].map(|part| a[part] * sin + b[part] * cos),
        ]
    }

    /// The amplitude of a pair, in metres per second.
    pub fn pair_amplitude(&self, pair: usize) -> f32 {
        self.pair_motion(pair).as_flattened().iter().map(|part| part * part).sum::<f32>().sqrt()
    }

    /// The angle in turns, closest to `near`, at which `pair` moves least across the wall.
    pub fn quietest_angle(&self, resonator: &Resonator, pair: usize, near: f32) -> f32 {
        let mode = &resonator.body.modes[pair];
        let order = mode.order.max(1) as f32;
        let [a, b] = self.pair_motion(pair);
        let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
        let loudest = 0.5 * (2.0 * dot(a, b)).atan2(dot(a, a) - dot(b, b));
        let from = mode.angle as f32 / 360.0 + self.guides.turned as f32;
        let (node, spacing) =
            ((loudest / std::f32::consts::TAU + 0.25) / order + from, 0.5 / order);
        node + spacing * ((near - node) / spacing).round()
    }

    /// The rim's displacement at the contact in metres: towards the wall, and along the rim.
    pub(super) fn contact_displacement(&self) -> [f32; 2] {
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
pub(super) fn glide<S: Simd>(
    value: &mut Lanes,
    step: &mut Lanes,
    target: f32x16<S>,
    samples: usize,
) {
    if samples == 0 {
        value.set(target);
        *step = Lanes::default();
    } else {
        step.set((target - value.get(target.token())) * (samples as f32).recip());
    }
}
