//! A body's pitch and losses as they are played, turned into each mode's damped rotation.

use std::f32::consts::TAU;

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::bowl::{Block, Bowl};
use super::lanes::{LANES, exp2, loss, quarter_sine};
use super::resonator::Resonator;

/// Modes fade out from this share of the sample rate, which is 20 kHz at 44.1 kHz.
const BAND_EDGE: f32 = 0.455;
/// At higher rates they fade from here, in hertz, so that every rate sounds alike.
const HIGHEST_EDGE: f32 = 22_000.0;
/// The fade's width as a share of its start. It ends short of half the sample rate.
const BAND_FADE: f32 = 0.07;
/// The decay rate of a mode that has been bent out of the band, per second.
const OUT_OF_BAND_DECAY: f32 = 600.0;
/// The decay rate per second of a lowest pair whose inertia is all water. It is our estimate.
const WATER_DECAY: f32 = 3.0;
/// The least decay rate per hertz. It outweighs rounding, so an undamped mode cannot grow.
const LEAST_LOSS: f32 = 1.3e-6;

/// How a bowl departs from its body file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Voicing {
    /// Multiplies the centre of every pair.
    pub pitch: f32,
    /// Multiplies the distance in hertz between A and B.
    pub split: f32,
    /// Parts A and B further, by this share of the pair's frequency in the body file.
    pub added_split: f32,
    /// Multiplies every decay rate.
    pub loss: f32,
    /// Multiplies them further, by 2 to this power for each octave above the lowest pair.
    pub tilt: f32,
    /// A hand on the wall: a decay rate per second, which grows as the root of frequency.
    pub hand: f32,
    /// The load of water on (2,0), over the wall's own inertia.
    pub water: f32,
    /// Multiplies every modal mass.
    pub mass: f32,
    /// The pair that a stick should make sing.
    pub sung: usize,
    /// Multiplies the distance between its A and B further.
    pub sung_split: f32,
    /// The most that the sung pair may lose per second, before the hand.
    pub sung_loss: f32,
    /// A decay rate per second for the pairs below the sung one.
    pub mute_below: f32,
}

impl Voicing {
    /// The body exactly as its file has it.
    pub const MEASURED: Self = Self {
        pitch: 1.0,
        split: 1.0,
        added_split: 0.0,
        loss: 1.0,
        tilt: 0.0,
        hand: 0.0,
        water: 0.0,
        mass: 1.0,
        sung: 0,
        sung_split: 1.0,
        sung_loss: f32::MAX,
        mute_below: 0.0,
    };
}

impl Bowl {
    /// Retunes the bowl. Each mode keeps its energy and its phase, so this never clicks.
    pub fn tune(&mut self, resonator: &Resonator, voicing: Voicing) {
        if self.voicing == Some(voicing) {
            return;
        }
        if self.voicing.is_none_or(|old| old.mass != voicing.mass) {
            self.hearing = None;
        }
        self.voicing = Some(voicing);
        self.mobility = dispatch!(self.cpu.0, simd => self.tune_blocks(simd, resonator, &voicing));
    }

    /// Returns the rim's mobility.
    #[inline(always)]
    fn tune_blocks<S: Simd>(&mut self, simd: S, resonator: &Resonator, voicing: &Voicing) -> f32 {
        let period = self.period;
        let edge = (BAND_EDGE / period).min(HIGHEST_EDGE);
        let sung_centre =
            resonator.blocks[2 * voicing.sung / LANES].centre.0[2 * voicing.sung % LANES];
        let mut mobility = f32x16::splat(simd, 0.0);
        for (index, (block, modes)) in self.blocks.iter_mut().zip(&resonator.blocks).enumerate() {
            let (measured, offset, octave) =
                (modes.centre.get(simd), modes.offset.get(simd), modes.octave.get(simd));
            let is_sung = measured.simd_eq(sung_centre);
            let mut centre = measured * voicing.pitch;
            if voicing.water > 0.0 {
                centre /= (modes.wetting.get(simd) * voicing.water + 1.0).sqrt();
            }
            let added = measured * modes.outwards.get(simd) * (0.5 * voicing.added_split);
            let apart = offset.mul_add(voicing.split, added);
            let frequency = (centre + is_sung.select(apart * voicing.sung_split, apart)).max(0.5);
            let band = ((-centre + edge) * (BAND_FADE * edge).recip() + 1.0).max(0.0).min(1.0);

            let own = modes.decay_rate.get(simd) * exp2(octave * voicing.tilt) * voicing.loss;
            let root = exp2(octave * 0.5);
            let own = root.mul_add(WATER_DECAY * voicing.water / (1.0 + voicing.water), own);
            let own = is_sung.select(own.min(voicing.sung_loss), own);
            let own = measured
                .simd_lt(sung_centre)
                .select(own + voicing.mute_below, own)
                .max(frequency * LEAST_LOSS);
            let dropped = (-band + 1.0) * (-band + 1.0) * OUT_OF_BAND_DECAY;
            let decay = (root.mul_add(voicing.hand, own) + dropped) * period;
            self.guides.tune(index, frequency * period, decay);
            block.set_rotation(frequency * (0.5 * period), loss(decay));
            block.per_omega.set((frequency * TAU).recip());

            let scale = modes.lightness.get(simd) * (period / voicing.mass).sqrt();
            block.scale.set(scale);
            block.band.set(band);
            mobility += scale * scale * band * band;
        }
        // A and B share the motion of a point: cos² + sin² is 1.
        0.5 * mobility.reduce_sum()
    }
}

impl Block {
    /// Sets each mode to turn by twice `half_turns` in a sample, and to change in size by `lost`.
    /// Half angles keep cos ωh - 1 precise for the lowest notes.
    #[inline(always)]
    fn set_rotation<S: Simd>(&mut self, half_turns: f32x16<S>, lost: f32x16<S>) {
        let half_turns = half_turns.min(0.249);
        let (half_sin, half_cos) = (quarter_sine(half_turns), quarter_sine(-half_turns + 0.25));
        let (cos_less_one, sin) = (half_sin * half_sin * -2.0, half_sin * half_cos * 2.0);
        // The two sines' own rounding must not pass for loss or gain.
        let excess = half_sin.mul_add(half_sin, half_cos.mul_sub(half_cos, 1.0));
        let (cos_less_one, sin) = (cos_less_one - cos_less_one * excess, sin - sin * excess);
        self.cos_less_one.set(lost.mul_add(cos_less_one, lost + cos_less_one));
        self.sin.set(lost.mul_add(sin, sin));
    }
}
