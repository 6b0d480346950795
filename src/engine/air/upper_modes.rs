//! The clang of a strike: a bank of resonators that stands for the modes above the last listed one.
//!
//! The bank reaches from that mode to the top of hearing, whatever the pitch. Each resonator carries
//! the energy of the band round it, so the level per hertz is the same however far apart they lie.

use std::f32::consts::{SQRT_2, TAU};

use fearless_simd::{dispatch, f32x16, prelude::*};

use crate::engine::bus::{load_bus, store_bus};
use crate::engine::lanes::{Cpu, LANES, Lanes, cosine, loss};
use crate::engine::rng::Rng;
use crate::engine::scaling::{TopMode, band_edge, in_band};

const BLOCKS: usize = 2;
const COUNT: usize = BLOCKS * LANES;
/// Where the bank ends, in hertz.
const HIGHEST: f32 = 18_000.0;
/// The least ratio of the bank's end to its start, which keeps the resonators of a high note apart.
const NARROWEST: f32 = 3.0;
/// The decay rate per second for each hertz, besides the top listed mode's own. It gives 60 dB in
/// 1.2 s at 2.3 kHz and in 0.3 s at 9 kHz, as the clang of a real bell has.
const DECAY_PER_HERTZ: f32 = 0.0025;
/// A resonator is stopped at this squared amplitude: -140 dB of a metre per second.
const DEAD: f32 = 1e-14;

/// How a strike meets the unlisted modes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct AirStrike {
    /// The root sum square of gain over mass, per kilogram, of the modes in a band as wide as
    /// [`TopMode::frequency`].
    pub accelerance: f32,
    /// The frequency in hertz above which the stick's contact patch is too wide to excite them well.
    pub cutoff: f32,
    /// How long the stick may stay in contact.
    pub seconds: f32,
    /// A step of force at the first touch, in newtons, which only these modes feel.
    pub first_touch: f32,
}

/// Sixteen resonators, each a phasor in metres per second.
#[derive(Debug, Clone, Default)]
struct Resonators {
    state: [Lanes; 2],
    /// The cosine and sine of a sample's turn, times the pole radius.
    pole: [Lanes; 2],
    /// The frequency over [`TopMode::frequency`], and the root of the band's width in that unit.
    ratio: Lanes,
    root_width: Lanes,
    /// The gain from a change of force.
    input: Lanes,
    /// The mode shape at the left and right microphone, and the same after band-limiting.
    shapes: [Lanes; 2],
    pickup: [Lanes; 2],
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct UpperModes {
    blocks: [Resonators; BLOCKS],
    top: TopMode,
    period: f32,
    seed: u32,
    is_ringing: bool,
    /// The samples for which the contact force still drives the bank. It ends only at a tick or an
    /// event, so that how a tick is divided never changes the order of the sums on the bus.
    driven: Option<usize>,
    strike: AirStrike,
    last_force: f32,
    /// The left and right gain, what each sample adds to it, and where that is heading.
    gains: [f32; 2],
    steps: [f32; 2],
    targets: [f32; 2],
}

impl UpperModes {
    pub fn new(period: f32) -> Self {
        Self {
            blocks: Default::default(),
            top: TopMode::default(),
            period,
            seed: 0,
            is_ringing: false,
            driven: None,
            strike: AirStrike::default(),
            last_force: 0.0,
            gains: [0.0; 2],
            steps: [0.0; 2],
            targets: [0.0; 2],
        }
    }

    /// Stills the bank. `seed` decides where its resonators will lie.
    pub fn start(&mut self, seed: u32) {
        (self.seed, self.is_ringing, self.driven) = (seed, false, None);
    }

    #[inline(always)]
    pub fn is_driven(&self) -> bool {
        self.driven.is_some()
    }

    /// Whether it rings with no force on it.
    #[inline(always)]
    pub fn rings_freely(&self) -> bool {
        self.is_ringing && self.driven.is_none()
    }

    /// Starts driving the bank with the contact force. The microphones are at these `angles` in turns.
    pub fn strike(&mut self, cpu: Cpu, strike: AirStrike, angles: [f32; 2]) {
        if strike.accelerance == 0.0 || self.top.frequency >= band_edge(self.period) {
            return;
        }
        if !std::mem::replace(&mut self.is_ringing, true) {
            self.lay_out(angles);
        }
        (self.strike, self.last_force) = (strike, -strike.first_touch);
        self.driven = Some((strike.seconds / self.period) as usize + 1);
        self.retune(cpu);
    }

    /// Ends the strike, since the stick has left.
    pub fn release(&mut self) {
        self.driven = None;
    }

    /// Spaces the resonators evenly in the root of frequency, as a shell's series of orders is, and
    /// moves each at random within its own band.
    fn lay_out(&mut self, angles: [f32; 2]) {
        let mut rng = Rng::new(self.seed);
        let spacing = ((HIGHEST / self.top.frequency).max(NARROWEST).sqrt() - 1.0) / COUNT as f32;
        self.blocks = Default::default();
        for index in 0..COUNT {
            let (block, lane) = (&mut self.blocks[index / LANES], index % LANES);
            let root = 1.0 + spacing * (index as f32 + 1.0 + 0.4 * rng.signed());
            block.ratio.0[lane] = root * root;
            block.root_width.0[lane] = (2.0 * root * spacing).sqrt();
            // Series with nodal circles interleave, so the order does not rise with frequency.
            let (order, phase) = (2.0 + (10.0 * rng.unit()).floor(), rng.unit());
            for (shapes, angle) in block.shapes.iter_mut().zip(angles) {
                shapes.0[lane] = SQRT_2 * (TAU * (order * angle - phase)).cos();
            }
        }
    }

    pub fn tune(&mut self, cpu: Cpu, top: TopMode) {
        if std::mem::replace(&mut self.top, top) != top && self.is_ringing {
            self.retune(cpu);
        }
    }

    fn retune(&mut self, cpu: Cpu) {
        let (top, period, strike) = (self.top, self.period, self.strike);
        dispatch!(cpu.0, simd => for block in &mut self.blocks {
            let ratio = block.ratio.get(simd);
            let (hertz, own) = (ratio * top.frequency, ratio * (top.frequency * DECAY_PER_HERTZ));
            let rate = ratio.sqrt().mul_add(top.damping, own.mul_add(top.loss, top.decay_rate));
            let (turns, radius) = ((hertz * period).min(0.499), loss(rate * period) + 1.0);
            block.pole[0].set(cosine(turns) * radius);
            block.pole[1].set(cosine(turns - 0.25) * radius);
            // Differencing the force has a gain of 2 sin(ωh / 2), which this undoes.
            let (band, difference) = (in_band(hertz, band_edge(period)), cosine(turns * 0.5 - 0.25) * 2.0);
            let (gain, beyond) = (block.root_width.get(simd) * (strike.accelerance * period), hertz / strike.cutoff);
            block.input.set(gain * band / (difference.max(1e-4) * beyond.mul_add(beyond, 1.0)));
            for (pickup, shapes) in block.pickup.iter_mut().zip(&block.shapes) {
                pickup.set(shapes.get(simd) * band);
            }
        })
    }

    /// Ramps the left and right gain to `gains` over `samples`, or at once for 0. The ramp runs on
    /// until the next call. Returns whether there is one.
    pub fn set_gains(&mut self, gains: [f32; 2], samples: usize) -> bool {
        let before = std::mem::replace(&mut self.targets, gains);
        self.gains = if samples == 0 || !self.is_ringing { gains } else { before };
        self.steps = [0, 1].map(|side| (gains[side] - self.gains[side]) / samples.max(1) as f32);
        self.steps != [0.0; 2]
    }

    pub fn fade(&mut self, share: f32, samples: usize) {
        self.set_gains(self.targets.map(|gain| gain * share), samples);
    }

    /// Zeroes the resonators that have died away, and stops the bank when all have.
    #[inline]
    pub fn flush(&mut self, cpu: Cpu) {
        self.driven.take_if(|left| *left == 0);
        if !self.rings_freely() {
            return;
        }
        self.is_ringing = false;
        dispatch!(cpu.0, simd => for block in &mut self.blocks {
            let (zero, [re, im]) = (f32x16::splat(simd, 0.0), &mut block.state);
            let alive = re.get(simd).mul_add(re.get(simd), im.get(simd) * im.get(simd)).simd_gt(DEAD);
            self.is_ringing |= alive.any_true();
            re.set(alive.select(re.get(simd), zero));
            im.set(alive.select(im.get(simd), zero));
        })
    }

    /// Adds a span to `bus`. The bank is driven by the change in `forces`, so that it feels no step
    /// when the drive ends under a stick that is still pressing.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        forces: impl Iterator<Item = f32>,
        bus: &mut [[Lanes; 2]],
    ) {
        for (bus, force) in bus.iter_mut().zip(forces) {
            let change = if self.driven > Some(0) { force - self.last_force } else { 0.0 };
            (self.last_force, self.driven) =
                (force, self.driven.map(|left| left.saturating_sub(1)));
            let mut sums = [S::f32s::splat(simd, 0.0); 2];
            for block in &mut self.blocks {
                for part in 0..LANES / S::f32s::LEN {
                    let (re, im) =
                        (block.state[0].part(simd, part), block.state[1].part(simd, part));
                    let (cos, sin) =
                        (block.pole[0].part(simd, part), block.pole[1].part(simd, part));
                    let pushed =
                        re.mul_add(cos, block.input.part(simd, part).mul_sub(change, im * sin));
                    let velocity = im.mul_add(cos, re * sin);
                    block.state[0].set_part(simd, part, pushed);
                    block.state[1].set_part(simd, part, velocity);
                    for (sum, pickup) in sums.iter_mut().zip(&block.pickup) {
                        *sum = pickup.part(simd, part).mul_add(velocity, *sum);
                    }
                }
            }
            let mut out = load_bus(simd, bus);
            for side in 0..2 {
                self.gains[side] += self.steps[side];
                // The bus holds twice the output.
                out[side] = sums[side].mul_add(2.0 * self.gains[side], out[side]);
            }
            store_bus(simd, bus, out);
        }
    }
}
