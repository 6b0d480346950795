//! Evaluates an uneven rim's height and grip for a whole span, before the contacts are solved.

use fearless_simd::prelude::*;

use super::surface::{FINE_PER_COARSE, INTEGER_BIAS, Track};
use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{Lanes, ROUNDER};

/// The multipliers of the hash that turns a cell's index into its random slopes.
const HASH_FACTORS: [u32; 2] = [0x9e37_79b1, 0x85eb_ca6b];

/// The rim's height under each stick and the factor on its grip, for each sample of a span.
pub(in crate::engine) type ProfileBuffer = [[Lanes; 2]; MAX_SPAN];

/// One layer of gradient noise along a [`Track`]. Positions count in this layer's cells.
struct Layer<S: Simd> {
    /// The starting position, from the middle of the track's first cell.
    place: S::f32s,
    stride: S::f32s,
    /// An offset that turns the bits of a rounded position, times `HASH_FACTORS[0]`, into the
    /// cell's index times that factor.
    salt: S::u32s,
    /// The rounded position at which the next lap begins, and the amount to subtract from the
    /// multiplied index there so that the profile repeats.
    end: S::f32s,
    lap: S::u32s,
    /// The gains of the height and of the grip.
    gains: [S::f32s; 2],
}

impl<S: Simd> Layer<S> {
    #[inline(always)]
    fn new(track: &Track<S::f32s>, scale: f32, salt: u32, share: S::f32s) -> Self {
        let (start, lap) = (track.start * scale, track.lap * scale);
        let first: S::u32s = (start + track.seed).bitcast();
        let cells: S::u32s = (lap + INTEGER_BIAS).bitcast();
        Self {
            place: track.place * scale - 0.5,
            stride: track.stride * scale,
            salt: (first + salt.wrapping_sub(ROUNDER.to_bits())) * HASH_FACTORS[0],
            end: lap - start + ROUNDER,
            lap: (cells - INTEGER_BIAS.to_bits()) * HASH_FACTORS[0],
            gains: [share * track.height / 1024.0, share * track.patchiness / (256.0 * 1024.0)],
        }
    }

    /// Evaluates this layer as [`read_profile`] describes. The `FIRST` layer overwrites `profile`,
    /// and the other adds to it.
    #[inline(always)]
    fn read<const LAPS: bool, const FIRST: bool>(
        &self,
        mut samples: S::f32s,
        step: f32,
        profile: &mut [[Lanes; 2]],
        part: usize,
    ) {
        let simd = samples.token();
        let zero = S::f32s::splat(simd, 0.0);
        for [heights, grips] in profile {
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

    /// Adds the height and the change of grip at `samples` along the track to `sums`. `LAPS` is
    /// needed if the track may pass the end of a lap.
    #[inline(always)]
    fn add<const LAPS: bool>(&self, samples: S::f32s, sums: &mut [S::f32s; 2]) {
        let place = samples.mul_add(self.stride, self.place);
        let rounded = place + ROUNDER;
        let off_centre = place - (rounded - ROUNDER);
        let near = rounded.bitcast::<S::u32s>() * HASH_FACTORS[0] + self.salt;
        let mut ends = [near, near + HASH_FACTORS[0]];
        for (next, end) in ends.iter_mut().enumerate() {
            if LAPS {
                let is_lapped = (rounded + next as f32).simd_ge(self.end);
                *end = is_lapped.select(*end - self.lap, *end);
            }
            *end = (*end ^ (*end >> 15)) * HASH_FACTORS[1];
        }
        // Smoothstep interpolation between the slopes at both ends of the cell, with the common
        // factor `arch` taken out of the weights.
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

/// Evaluates a register of tracks, starting `samples` past their current positions and moving on by
/// `step` samples for each entry of `profile`. The rim's height and the factor on its grip go into
/// register `part` of each entry.
#[inline(always)]
pub(super) fn read_profile<S: Simd>(
    track: &Track<S::f32s>,
    samples: S::f32s,
    step: f32,
    profile: &mut [[Lanes; 2]],
    part: usize,
) {
    let (simd, first) = (samples.token(), track.samples + samples);
    let (zero, one) = (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, 1.0));
    let last = first + step * profile.len() as f32;
    let furthest =
        track.start + track.place + track.stride.max(zero) * last + 2.0 * FINE_PER_COARSE as f32;
    let laps = (furthest.simd_ge(track.lap) & track.lap.simd_gt(zero)).any_true();
    let fine = Layer::<S>::new(track, 1.0, 0, track.fineness);
    let coarse = Layer::<S>::new(track, FINE_PER_COARSE.recip() as f32, 1 << 28, one);
    // A loop for each layer keeps its values in registers.
    if laps {
        fine.read::<true, true>(first, step, profile, part);
        coarse.read::<true, false>(first, step, profile, part);
    } else {
        fine.read::<false, true>(first, step, profile, part);
        coarse.read::<false, false>(first, step, profile, part);
    }
}
