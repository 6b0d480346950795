//! Reading an uneven rim's heights and grip along a track, ahead of the contact solve.

use fearless_simd::prelude::*;

use super::surface::{NESTED, Track, WHOLE};
use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{Lanes, ROUNDER};

/// What the hash of a cell's number multiplies by.
const MIXERS: [u32; 2] = [0x9e37_79b1, 0x85eb_ca6b];

/// Room for a span of readings: the rim's height under the stick, and the factor on its grip.
pub(in crate::engine) type Ahead = [[Lanes; 2]; MAX_SPAN];

/// One layer of the profile along a [`Track`], counted in its own cells.
struct Layer<S: Simd> {
    /// From the middle of the track's first cell.
    place: S::f32s,
    stride: S::f32s,
    /// Added to a rounded place times the first mixer, this gives the cell's number times it.
    salt: S::u32s,
    /// The first rounded place of the next lap, and what comes off such a product there.
    end: S::f32s,
    lap: S::u32s,
    /// On the height, and on the grip.
    gains: [S::f32s; 2],
}

impl<S: Simd> Layer<S> {
    #[inline(always)]
    fn new(track: &Track<S::f32s>, scale: f32, salt: u32, share: S::f32s) -> Self {
        let (start, lap) = (track.start * scale, track.lap * scale);
        let first: S::u32s = (start + track.seed).bitcast();
        let cells: S::u32s = (lap + WHOLE).bitcast();
        Self {
            place: track.place * scale - 0.5,
            stride: track.stride * scale,
            salt: (first + salt.wrapping_sub(ROUNDER.to_bits())) * MIXERS[0],
            end: lap - start + ROUNDER,
            lap: (cells - WHOLE.to_bits()) * MIXERS[0],
            gains: [share * track.height / 1024.0, share * track.patchiness / (256.0 * 1024.0)],
        }
    }

    /// See [`read_ahead`]. It adds to what `ahead` has, unless it is the `FIRST` layer.
    #[inline(always)]
    fn read<const LAPS: bool, const FIRST: bool>(
        &self,
        mut samples: S::f32s,
        step: f32,
        ahead: &mut [[Lanes; 2]],
        part: usize,
    ) {
        let simd = samples.token();
        let zero = S::f32s::splat(simd, 0.0);
        for [heights, grips] in ahead {
            let mut sums = if FIRST {
                [zero, zero + 1.0]
            } else {
                [heights.part(simd, part), grips.part(simd, part)]
            };
            self.add::<LAPS>(samples, &mut sums);
            heights.set_part(simd, part, sums[0]);
            grips.set_part(simd, part, if FIRST { sums[1] } else { sums[1].max(zero) });
            samples += step;
        }
    }

    /// Adds its height and its change of grip after so many `samples` to `sums`. `LAPS` allows for
    /// the end of a lap.
    #[inline(always)]
    fn add<const LAPS: bool>(&self, samples: S::f32s, sums: &mut [S::f32s; 2]) {
        let place = samples.mul_add(self.stride, self.place);
        let rounded = place + ROUNDER;
        let off_centre = place - (rounded - ROUNDER);
        let near = rounded.bitcast::<S::u32s>() * MIXERS[0] + self.salt;
        let mut ends = [near, near + MIXERS[0]];
        for (next, end) in ends.iter_mut().enumerate() {
            if LAPS {
                let is_lapped = (rounded + next as f32).simd_ge(self.end);
                *end = is_lapped.select(*end - self.lap, *end);
            }
            *end = (*end ^ (*end >> 15)) * MIXERS[1];
        }
        // Each end's slope is eased into the other's, and both weights have this arch as a factor.
        let arch = off_centre.mul_sub(off_centre, 0.25);
        let lean = arch.mul_sub(2.0, 0.5);
        let weights = [off_centre + lean, off_centre - lean];
        let slopes = [
            ([ends[0] >> 20, ends[1] >> 20], 1.0),
            ([ends[0] & 0xf_ff00, ends[1] & 0xf_ff00], 256.0),
        ];
        for ((sum, gain), (slopes, unit)) in sums.iter_mut().zip(self.gains).zip(slopes) {
            let mut value = off_centre * (-4095.0 * unit);
            for (slope, weight) in slopes.into_iter().zip(weights) {
                value = slope.bitcast::<S::i32s>().to_float::<S::f32s>().mul_add(weight, value);
            }
            *sum = value.mul_add(arch * gain, *sum);
        }
    }
}

/// Reads a register of tracks at this `samples` on from where they are, and then at every `step`
/// further. Each reading of the rim's height and the factor on its grip fills `part` of one of `ahead`.
#[inline(always)]
pub(super) fn read_ahead<S: Simd>(
    track: &Track<S::f32s>,
    samples: S::f32s,
    step: f32,
    ahead: &mut [[Lanes; 2]],
    part: usize,
) {
    let (simd, first) = (samples.token(), track.samples + samples);
    let (zero, one) = (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, 1.0));
    let last = first + step * ahead.len() as f32;
    let furthest = track.start + track.place + track.stride.max(zero) * last + 2.0 * NESTED as f32;
    let laps = (furthest.simd_ge(track.lap) & track.lap.simd_gt(zero)).any_true();
    let fine = Layer::<S>::new(track, 1.0, 0, track.fineness);
    let coarse = Layer::<S>::new(track, NESTED.recip() as f32, 1 << 28, one);
    // A loop for each layer keeps its values in registers.
    if laps {
        fine.read::<true, true>(first, step, ahead, part);
        coarse.read::<true, false>(first, step, ahead, part);
    } else {
        fine.read::<false, true>(first, step, ahead, part);
        coarse.read::<false, false>(first, step, ahead, part);
    }
}
