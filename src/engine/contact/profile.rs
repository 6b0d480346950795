//! Evaluates an uneven rim's height and grip for a whole span, before the contacts are solved.

use fearless_simd::prelude::*;

use super::surface::{FINE_PER_COARSE, INTEGER_BIAS, Track};
use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{Lanes, ROUNDER};

/// The multipliers of the hash that turns a cell's index into its random slopes.
const HASH_FACTORS: [u32; 2] = [0x9e37_79b1, 0x85eb_ca6b];

/// The middles of the ranges of the hash's bits that give the height's slope and the grip's.
const MIDDLES: [f32; 2] = [2047.5, 2047.5 * 256.0];
/// A track that moves less than this crosses one cell boundary at most, however its places round.
const NEARLY_A_CELL: f32 = 0.99;
/// The coarse layer is read in runs if they would have at least this many entries.
const SHORTEST_RUN: usize = 4;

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

    /// The cell at `samples` along the track, as a rounded position, and the distance from its middle.
    #[inline(always)]
    fn locate(&self, samples: S::f32s) -> [S::f32s; 2] {
        let place = samples.mul_add(self.stride, self.place);
        let rounded = place + ROUNDER;
        [rounded, place - (rounded - ROUNDER)]
    }

    /// The slopes of the height and of the grip, at the start of the cell that lies `ahead` of the one at
    /// the `rounded` position. `LAPS` is needed if the track may pass the end of a lap.
    #[inline(always)]
    fn slopes<const LAPS: bool>(&self, rounded: S::f32s, ahead: u32) -> [S::f32s; 2] {
        let mut hash = rounded.bitcast::<S::u32s>() * HASH_FACTORS[0]
            + self.salt
            + HASH_FACTORS[0].wrapping_mul(ahead);
        if LAPS {
            hash = (rounded + ahead as f32).simd_ge(self.end).select(hash - self.lap, hash);
        }
        let hash = (hash ^ (hash >> 15)) * HASH_FACTORS[1];
        let mut slopes = self.gains;
        for ((slope, bits), middle) in
            slopes.iter_mut().zip([hash >> 20, hash & 0xf_ff00]).zip(MIDDLES)
        {
            *slope *= bits.bitcast::<S::i32s>().to_float::<S::f32s>() - middle;
        }
        slopes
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
        for entry in profile {
            let [rounded, off_centre] = self.locate(samples);
            let ends = [self.slopes::<LAPS>(rounded, 0), self.slopes::<LAPS>(rounded, 1)];
            interpolate::<S, FIRST>(ends, off_centre, entry, part);
            samples += step;
        }
    }

    /// [`Layer::read`] for the first layer, with the same result. It finds half as many slopes, but every track
    /// must move forwards by less than a cell from one entry to the next.
    #[inline(always)]
    fn read_forwards(
        &self,
        mut samples: S::f32s,
        step: f32,
        profile: &mut [[Lanes; 2]],
        part: usize,
    ) {
        let [mut last, _] = self.locate(samples);
        let mut ends = [self.slopes::<false>(last, 0), self.slopes::<false>(last, 1)];
        for entry in profile {
            let [rounded, off_centre] = self.locate(samples);
            let (has_stayed, [near, far]) = (rounded.simd_eq(last), ends);
            let near = [has_stayed.select(near[0], far[0]), has_stayed.select(near[1], far[1])];
            (ends, last) = ([near, self.slopes::<false>(rounded, 1)], rounded);
            interpolate::<S, true>(ends, off_centre, entry, part);
            samples += step;
        }
    }

    /// [`Layer::read`] for the second layer, with the same result. If no track crosses more than one
    /// cell boundary in a `run` of entries, the slopes are found once for each run.
    #[inline(always)]
    fn read_in_runs(
        &self,
        mut samples: S::f32s,
        step: f32,
        profile: &mut [[Lanes; 2]],
        part: usize,
        run: usize,
    ) {
        for entries in profile.chunks_mut(run) {
            let [first, _] = self.locate(samples);
            let lower = self.stride.simd_lt(0.0).select(first - 1.0, first);
            let ends = [
                self.slopes::<true>(lower, 0),
                self.slopes::<true>(lower, 1),
                self.slopes::<true>(lower, 2),
            ];
            for entry in entries {
                let [rounded, off_centre] = self.locate(samples);
                let is_lower = rounded.simd_eq(lower);
                let mut chosen = [ends[0], ends[1]];
                for (end, next) in
                    chosen.as_flattened_mut().iter_mut().zip(ends[1..].as_flattened())
                {
                    *end = is_lower.select(*end, *next);
                }
                interpolate::<S, false>(chosen, off_centre, entry, part);
                samples += step;
            }
        }
    }
}

/// Interpolates by smoothstep between the slopes at both `ends` of a cell, at a place `off_centre` in it.
/// The `FIRST` layer overwrites register `part` of the entry, and the other adds to it.
#[inline(always)]
fn interpolate<S: Simd, const FIRST: bool>(
    [near, far]: [[S::f32s; 2]; 2],
    off_centre: S::f32s,
    [heights, grips]: &mut [Lanes; 2],
    part: usize,
) {
    let simd = off_centre.token();
    let zero = S::f32s::splat(simd, 0.0);
    let [height, grip] =
        if FIRST { [zero, zero + 1.0] } else { [heights.part(simd, part), grips.part(simd, part)] };
    let arch = off_centre.mul_sub(off_centre, 0.25);
    let lean = arch.mul_sub(2.0, 0.5);
    let weights = [arch * (off_centre + lean), arch * (off_centre - lean)];
    heights.set_part(simd, part, near[0].mul_add(weights[0], far[0].mul_add(weights[1], height)));
    let grip = near[1].mul_add(weights[0], far[1].mul_add(weights[1], grip));
    grips.set_part(simd, part, if FIRST { grip } else { grip.max(zero) });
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
    let cells = fine.stride * step;
    if laps {
        fine.read::<true, true>(first, step, profile, part);
    } else if (cells.simd_ge(zero) & cells.simd_lt(NEARLY_A_CELL)).all_true() {
        fine.read_forwards(first, step, profile, part);
    } else {
        fine.read::<false, true>(first, step, profile, part);
    }
    let run =
        (NEARLY_A_CELL / (coarse.stride.abs().reduce_max() * step)).min(MAX_SPAN as f32) as usize;
    if run >= SHORTEST_RUN {
        coarse.read_in_runs(first, step, profile, part, run);
    } else {
        coarse.read::<true, false>(first, step, profile, part);
    }
}
