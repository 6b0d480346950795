//! A body's pitch and losses as they are played, and what they make of each mode.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{LANES, exp2, swap_pairs};
use super::modes::Block;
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

/// The most octaves by which Variety moves a pair's split, and its decay.
const SPLIT_SPREAD: f32 = 0.7;
const DECAY_SPREAD: f32 = 0.5;
/// Splits only narrow, since a wide one takes more force to rub.
const NARROWING: f32 = 1.0;

/// How a bowl departs from its body file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Voicing {
    /// Multiplies the centre of every pair.
    pub pitch: f32,
    /// Raises each pair's ratio to the sung one to one more than this power.
    pub stretch: f32,
    /// From 0 to 1: how far each pair's split and decay stray from the body's.
    pub variety: f32,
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
    /// Draws its A and B this share of the way to their mean, as a stick that holds the pattern
    /// does. An engine whose stick does that by its own mass takes no notice.
    pub hold: f32,
    /// Draws them together further, in either engine.
    pub narrowing: f32,
    /// The most that the sung pair may lose per second, before the hand.
    pub sung_loss: f32,
    /// Decay rates per second for the pairs below the sung one, and above it.
    pub mute_below: f32,
    pub mute_above: f32,
}

/// What a retuning has done.
pub(super) struct Tuned {
    /// Whether any mode has moved within the fade at the top of the band, and whether any octave has.
    pub band_moved: bool,
    pub octaves_moved: bool,
}

/// 1 for `hertz` under `edge`, falling to 0 a little above it.
#[inline(always)]
fn in_band<S: Simd>(hertz: f32x16<S>, edge: f32) -> f32x16<S> {
    ((-hertz + edge) * (BAND_FADE * edge).recip() + 1.0).max(0.0).min(1.0)
}

impl Voicing {
    /// The body exactly as its file has it.
    pub const MEASURED: Self = Self {
        pitch: 1.0,
        stretch: 0.0,
        variety: 0.0,
        split: 1.0,
        added_split: 0.0,
        loss: 1.0,
        tilt: 0.0,
        hand: 0.0,
        water: 0.0,
        mass: 1.0,
        sung: 0,
        hold: 0.0,
        narrowing: 0.0,
        sung_loss: f32::MAX,
        mute_below: 0.0,
        mute_above: 0.0,
    };

    /// Whether [`Voicing::shape`] would make the same of this as of `other`.
    pub(super) fn is_shaped_as(&self, other: &Self) -> bool {
        let shape =
            |of: &Self| ([of.stretch, of.variety, of.loss, of.tilt, of.water, of.mass], of.sung);
        shape(self) == shape(other)
    }

    /// Works out what bends and the player's hands leave alone, for a sample `period` in seconds.
    #[inline(always)]
    pub(super) fn shape<S: Simd>(
        &self,
        simd: S,
        resonator: &Resonator,
        period: f32,
        blocks: &mut [Block],
    ) {
        let sung_octave = resonator.blocks[2 * self.sung / LANES].octave.0[2 * self.sung % LANES];
        let is_a = f32x16::from_fn(simd, |lane| (lane % 2) as f32).simd_eq(0.0);
        for (block, modes) in blocks.iter_mut().zip(&resonator.blocks) {
            let (mut centre, mut offset, octave) =
                (modes.centre.get(simd), modes.offset.get(simd), modes.octave.get(simd));
            let mut decay_rate = modes.decay_rate.get(simd);
            if self.variety > 0.0 {
                let quirks = block.quirks.get(simd);
                let others = swap_pairs(quirks);
                centre *= exp2((octave - sung_octave) * self.stretch);
                offset *=
                    exp2((is_a.select(quirks, others) - NARROWING) * (SPLIT_SPREAD * self.variety));
                decay_rate *= exp2(is_a.select(others, quirks) * (DECAY_SPREAD * self.variety));
            }
            if self.water > 0.0 {
                centre /= (modes.wetting.get(simd) * self.water + 1.0).sqrt();
            }
            let own = decay_rate * exp2(octave * self.tilt) * self.loss;
            let wet = WATER_DECAY * self.water / (1.0 + self.water);
            block.centre.set(centre);
            block.offset.set(offset);
            block.decay_rate.set(modes.root.get(simd).mul_add(wet, own));
            block.scale.set(modes.lightness.get(simd) * (period / self.mass).sqrt());
        }
    }

    /// Goes on from there, and hands `set` each block with its index and its modes' turns and
    /// decays in a sample.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(
        &self,
        simd: S,
        resonator: &Resonator,
        period: f32,
        blocks: &mut [Block],
        mut set: impl FnMut(usize, &mut Block, f32x16<S>, f32x16<S>),
    ) -> Tuned {
        let edge = (BAND_EDGE / period).min(HIGHEST_EDGE);
        let sung_centre = resonator.blocks[2 * self.sung / LANES].centre.0[2 * self.sung % LANES];
        let mut tuned = Tuned { band_moved: false, octaves_moved: false };
        for (index, (block, modes)) in blocks.iter_mut().zip(&resonator.blocks).enumerate() {
            let (measured, centre) = (modes.centre.get(simd), block.centre.get(simd) * self.pitch);
            let is_sung = measured.simd_eq(sung_centre);
            let added = measured * modes.outwards.get(simd) * (0.5 * self.added_split);
            let apart = block.offset.get(simd).mul_add(self.split, added);
            let frequency = (centre
                + is_sung.select(apart * ((1.0 - self.hold) * (1.0 - self.narrowing)), apart))
            .max(0.5);
            let (band, octave_band) = (in_band(centre, edge), in_band(centre * 2.0, edge));
            tuned.band_moved |= band.simd_ne(block.band.get(simd)).any_true();
            tuned.octaves_moved |= octave_band.simd_ne(block.octave_band.get(simd)).any_true();
            block.band.set(band);
            block.octave_band.set(octave_band);

            let own = block.decay_rate.get(simd);
            let own = is_sung.select(own.min(self.sung_loss), own);
            let own = measured.simd_gt(sung_centre).select(own + self.mute_above, own);
            let own = measured
                .simd_lt(sung_centre)
                .select(own + self.mute_below, own)
                .max(frequency * LEAST_LOSS);
            let dropped = (-band + 1.0) * (-band + 1.0) * OUT_OF_BAND_DECAY;
            let decay = (modes.root.get(simd).mul_add(self.hand, own) + dropped) * period;
            set(index, block, frequency * period, decay);
            block.travel.set(block.sine.get(simd) / (frequency * TAU));
        }
        tuned
    }
}
