//! Turns playing settings, such as pitch and damping, into each mode's frequency and decay.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{LANES, exp2, swap_pairs};
use super::modes::Block;
use super::resonator::Resonator;
use crate::body::DecayLaw;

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
const MIN_LOSS: f32 = 1.3e-6;

/// The top listed mode passes on at most this decay rate per second to the modes above it, since it
/// may be a lossy exception among them.
const FASTEST_TOP_DECAY: f32 = 10.0;

/// The most octaves by which Variety moves a pair's split, and its decay.
const SPLIT_SPREAD: f32 = 0.7;
const DECAY_SPREAD: f32 = 0.5;
/// Shifts the random change of split so that splits only narrow, since a wide one takes more force
/// to rub.
const NARROWING: f32 = 1.0;

/// How a bowl departs from its body file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scaling {
    /// Multiplies the centre of every pair.
    pub pitch: f32,
    /// Each pair's frequency ratio to the sung pair is raised to the power 1 + `stretch`. It acts
    /// only while `variety` is above 0.
    pub stretch: f32,
    /// From 0 to 1: how far each pair's split and decay stray from the body's.
    pub variety: f32,
    /// Multiplies the distance in hertz between A and B.
    pub split: f32,
    /// Widens the split by this share of the pair's frequency in the body file.
    pub added_split: f32,
    /// Multiplies every decay rate.
    pub loss: f32,
    /// Multiplies each decay rate by 2 to this power for every octave above the lowest pair.
    pub tilt: f32,
    /// Each decay rate is multiplied by this at the mode's played frequency, over the same at its own.
    pub decay_law: DecayLaw,
    /// A hand on the wall: a decay rate per second, which grows as the root of frequency.
    pub hand: f32,
    /// The load of water on (2,0), over the wall's own inertia.
    pub water: f32,
    /// Multiplies every modal mass.
    pub mass: f32,
    /// The pair that a stick should make sing.
    pub sung: usize,
    /// Narrows the sung pair's split by this share, as a stick that pins the mode pattern does. The
    /// modal engine ignores it, since there the stick's own mass has that effect.
    pub hold: f32,
    /// Narrows the sung pair's split by this share, in both engines.
    pub narrowing: f32,
    /// Moves the mean of a lopsided sung pair this share of the way to its pitch, since a rub sings
    /// at that mean.
    pub centring: f32,
    /// The upper limit on the sung pair's decay rate per second, before `hand` is added.
    pub sung_loss: f32,
    /// Extra decay rates per second for the pairs below the sung one, and above it.
    pub mute_below: f32,
    pub mute_above: f32,
}

/// The highest listed mode as it is now played, from which the unlisted modes of Air continue.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct TopMode {
    /// Where they start, in hertz.
    pub frequency: f32,
    /// Its own decay rate per second, and the part from a hand or water, which grows as the root of
    /// frequency.
    pub decay_rate: f32,
    pub damping: f32,
    /// The factor on the material's losses, from Decay and Brightness.
    pub loss: f32,
}

/// Which band-limiting gains a retune has changed.
pub(super) struct BandChanges {
    /// Whether any [`Block::band`] has, and any [`Block::octave_band`].
    pub modes: bool,
    pub octaves: bool,
}

/// The frequency from which modes fade out, in hertz, for a sample `period` in seconds.
#[inline(always)]
pub(super) fn band_edge(period: f32) -> f32 {
    (BAND_EDGE / period).min(HIGHEST_EDGE)
}

/// 1 for `hertz` under `edge`, falling to 0 a little above it.
#[inline(always)]
pub(super) fn in_band<S: Simd>(hertz: f32x16<S>, edge: f32) -> f32x16<S> {
    ((-hertz + edge) * (BAND_FADE * edge).recip() + 1.0).max(0.0).min(1.0)
}

/// [`DecayLaw::fall_at`] for sixteen modes. Past the top of hearing it rises no further.
#[inline(always)]
fn fall_at<S: Simd>(law: DecayLaw, hertz: f32x16<S>) -> f32x16<S> {
    let (kilohertz, DecayLaw([constant, linear, cubic])) =
        (hertz.min(DecayLaw::HIGHEST) * 1e-3, law);
    (kilohertz * kilohertz * cubic + linear) * kilohertz + constant
}

/// The fields of a [`Scaling`] that rarely change during a note. Their costly part of the tuning
/// is kept in the blocks, and redone only when this value changes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct BaseScaling {
    stretch: f32,
    variety: f32,
    loss: f32,
    tilt: f32,
    decay_law: DecayLaw,
    water: f32,
    mass: f32,
    sung: usize,
}

impl BaseScaling {
    /// Sets each mode's unbent frequency, its decay rate and its scale, for a sample `period` in
    /// seconds.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(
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
                let variation = block.variation.get(simd);
                let others = swap_pairs(variation);
                centre *= exp2((octave - sung_octave) * self.stretch);
                offset *= exp2(
                    (is_a.select(variation, others) - NARROWING) * (SPLIT_SPREAD * self.variety),
                );
                decay_rate *= exp2(is_a.select(others, variation) * (DECAY_SPREAD * self.variety));
            }
            if self.water > 0.0 {
                centre /= (modes.wetting.get(simd) * self.water + 1.0).sqrt();
            }
            let own = decay_rate * exp2(octave * self.tilt) * self.loss;
            let wet = WATER_DECAY * self.water / (1.0 + self.water);
            block.centre.set(centre);
            block.offset.set(offset);
            block.decay_rate.set(
                modes.root_ratio.get(simd).mul_add(wet, own) / fall_at(self.decay_law, centre),
            );
            block.scale.set(modes.inverse_root_mass.get(simd) * (period / self.mass).sqrt());
        }
    }
}

impl Scaling {
    /// The body exactly as its file has it.
    pub const MEASURED: Self = Self {
        pitch: 1.0,
        stretch: 0.0,
        variety: 0.0,
        split: 1.0,
        added_split: 0.0,
        loss: 1.0,
        tilt: 0.0,
        decay_law: DecayLaw::FLAT,
        hand: 0.0,
        water: 0.0,
        mass: 1.0,
        sung: 0,
        hold: 0.0,
        narrowing: 0.0,
        centring: 0.0,
        sung_loss: f32::MAX,
        mute_below: 0.0,
        mute_above: 0.0,
    };

    pub(super) fn base(&self) -> BaseScaling {
        let Self { stretch, variety, loss, tilt, decay_law, water, mass, sung, .. } = *self;
        BaseScaling { stretch, variety, loss, tilt, decay_law, water, mass, sung }
    }

    /// The highest listed mode, once [`BaseScaling::apply`] has tuned `blocks`.
    pub(super) fn top_mode(&self, resonator: &Resonator, blocks: &[Block]) -> TopMode {
        let (index, lane) = (2 * resonator.top_pair / LANES, 2 * resonator.top_pair % LANES);
        let (block, modes) = (&blocks[index], &resonator.blocks[index]);
        let wet = WATER_DECAY * self.water / (1.0 + self.water);
        TopMode {
            frequency: block.centre.0[lane] * self.pitch * resonator.top_gap,
            decay_rate: (block.decay_rate.0[lane]
                * self.decay_law.fall_at(block.centre.0[lane] * self.pitch))
            .min(FASTEST_TOP_DECAY),
            damping: (self.hand + wet) * modes.root_ratio.0[lane] * resonator.top_gap.sqrt(),
            loss: match self.tilt {
                0.0 => self.loss,
                tilt => self.loss * (tilt * modes.octave.0[lane].min(2.0)).exp2(),
            },
        }
    }

    /// Applies the quickly changing fields on top of [`BaseScaling::apply`]. Calls `set` with each
    /// block's index, the block, and its modes' frequencies in turns a sample and decays in nepers
    /// a sample.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(
        &self,
        simd: S,
        resonator: &Resonator,
        period: f32,
        blocks: &mut [Block],
        mut set: impl FnMut(usize, &mut Block, f32x16<S>, f32x16<S>),
    ) -> BandChanges {
        let edge = band_edge(period);
        let sung_centre = resonator.blocks[2 * self.sung / LANES].centre.0[2 * self.sung % LANES];
        let mut changes = BandChanges { modes: false, octaves: false };
        for (index, (block, modes)) in blocks.iter_mut().zip(&resonator.blocks).enumerate() {
            let (measured, centre) = (modes.centre.get(simd), block.centre.get(simd) * self.pitch);
            let is_sung = measured.simd_eq(sung_centre);
            let added = measured * modes.split_direction.get(simd) * (0.5 * self.added_split);
            let apart = block.offset.get(simd).mul_add(self.split, added);
            let centred = apart - (apart + swap_pairs(apart)) * (0.5 * self.centring);
            let frequency = (centre
                + is_sung.select(centred * ((1.0 - self.hold) * (1.0 - self.narrowing)), apart))
            .max(0.5);
            let (band, octave_band) = (in_band(centre, edge), in_band(centre * 2.0, edge));
            changes.modes |= band.simd_ne(block.band.get(simd)).any_true();
            changes.octaves |= octave_band.simd_ne(block.octave_band.get(simd)).any_true();
            block.band.set(band);
            block.octave_band.set(octave_band);

            let own = block.decay_rate.get(simd) * fall_at(self.decay_law, centre);
            let own = is_sung.select(own.min(self.sung_loss), own);
            let own = measured.simd_gt(sung_centre).select(own + self.mute_above, own);
            let own = measured
                .simd_lt(sung_centre)
                .select(own + self.mute_below, own)
                .max(frequency * MIN_LOSS);
            let dropped = (-band + 1.0) * (-band + 1.0) * OUT_OF_BAND_DECAY;
            let decay = (modes.root_ratio.get(simd).mul_add(self.hand, own) + dropped) * period;
            set(index, block, frequency * period, decay);
            block.to_displacement.set(block.sine.get(simd) / (frequency * TAU));
        }
        changes
    }
}
