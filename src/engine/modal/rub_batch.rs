//! The audio-rate loop for a batch of rubbed bowls, one bowl a lane.
//!
//! With one mode a lane, the motion at the contact needs a horizontal sum in every sample.
//! Transposed into rows, it needs none. Where a register has fewer than sixteen lanes, the contacts
//! of several registers are solved back to back to hide their latency.

use fearless_simd::prelude::*;

use super::rotation::{RubbedBowl, add_to_rim, advance};
use super::rows::{
    Group, INPUT, LEAK, OCTAVE, OCTAVE_STEP, PICKUP, PICKUP_STEP, RADIAL, RADIAL_STEP, RESTORING,
    RIGHT_OCTAVE, TANGENTIAL, TANGENTIAL_STEP, TO_DISPLACEMENT, V, X, transpose_in, transpose_out,
};
use super::transpose_cache::{TransposeCache, Transposed};
use crate::engine::air;
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{ContactBatch, ProfileBuffer, Rim};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::BlocksDirty;
use crate::engine::transpose::SIDE;
use crate::panics::Bounded;

/// What the loop reads and changes.
struct Batch<'a, const SIZE: usize> {
    groups: [Group<'a, SIZE>; 2],
    /// The modes of the largest bowl.
    modes: usize,
    contacts: &'a mut ContactBatch,
    octave_pan: &'a [Lanes; 2],
    /// Each bowl's normal and friction force in the present sample.
    forces: [Lanes; 2],
}

/// Applies the normal, friction and input forces to the bowls in register `part`, and advances them
/// a sample. Adds their sound to `out`, and returns the motion at their contacts.
#[inline(always)]
fn step<S: Simd, const SIZE: usize, const OCTAVES: bool, const GLIDING: bool>(
    simd: S,
    batch: &mut Batch<SIZE>,
    part: usize,
    [normal, friction, input]: [S::f32s; 3],
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let zero = S::f32s::splat(simd, 0.0);
    let (mut rim, mut octaves) = (Rim::still(zero), zero);
    let (width, group) = (S::f32s::LEN, &mut batch.groups[part * S::f32s::LEN / SIZE]);
    let first = part % (SIZE / width) * width;
    macro_rules! at {
        ($row:ident[$field:expr]) => {
            S::f32s::from_slice(simd, &$row[$field][first..][..width])
        };
        ($row:ident[$field:expr] = $value:expr) => {
            $value.store_slice(&mut $row[$field][first..][..width])
        };
    }
    let mut ramps = group.gliding.iter_mut();
    for pair in group.rows[..batch.modes].as_chunks_mut::<2>().0 {
        for row in pair {
            let (mut x, radial, tangential) = (at!(row[X]), at!(row[RADIAL]), at!(row[TANGENTIAL]));
            let mut v = tangential.mul_add(friction, radial.mul_add(normal, at!(row[V])));
            let mut right_octave = zero;
            if GLIDING && let Some(gliding) = ramps.next() {
                v = at!(gliding[INPUT]).mul_add(input, v);
                at!(row[PICKUP] = at!(row[PICKUP]) + at!(gliding[PICKUP_STEP]));
                at!(row[PICKUP + 1] = at!(row[PICKUP + 1]) + at!(gliding[PICKUP_STEP + 1]));
                at!(row[OCTAVE] = at!(row[OCTAVE]) + at!(gliding[OCTAVE_STEP]));
                right_octave = at!(gliding[RIGHT_OCTAVE]) + at!(gliding[OCTAVE_STEP + 1]);
                at!(gliding[RIGHT_OCTAVE] = right_octave);
            }
            let velocity = advance(&mut x, &mut v, at!(row[RESTORING]), at!(row[LEAK]));
            let shapes = [radial + at!(row[RADIAL_STEP]), tangential + at!(row[TANGENTIAL_STEP])];
            let mut gains = [at!(row[PICKUP]), at!(row[PICKUP + 1])];
            if GLIDING {
                gains[0] = at!(row[OCTAVE]).mul_add(x, gains[0]);
                gains[1] = right_octave.mul_add(x, gains[1]);
            }
            *out = [gains[0].mul_add(velocity, out[0]), gains[1].mul_add(velocity, out[1])];
            if OCTAVES && !GLIDING {
                octaves = (at!(row[OCTAVE]) * x).mul_add(velocity, octaves);
            }
            add_to_rim(&mut rim, [x, velocity], shapes, at!(row[TO_DISPLACEMENT]));
            at!(row[X] = x);
            at!(row[V] = v);
            at!(row[RADIAL] = shapes[0]);
            at!(row[TANGENTIAL] = shapes[1]);
        }
    }
    if OCTAVES && !GLIDING {
        for (out, share) in out.iter_mut().zip(batch.octave_pan) {
            *out = share.part(simd, part).mul_add(octaves, *out);
        }
    }
    rim
}

/// Runs a span for the first `parts` registers of bowls. The flags leave out work that no lane
/// needs, and never change a bowl's motion. Each height in `profile` is replaced by the sum of that
/// sample's contact forces.
#[inline(always)]
fn run<S: Simd, const SIZE: usize, const OCTAVES: bool, const GLIDING: bool, const PLAIN: bool>(
    simd: S,
    parts: usize,
    batch: &mut Batch<SIZE>,
    profile: &mut [[Lanes; 2]],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let parts = parts.bounded(1, LANES / S::f32s::LEN);
    for ((bus, &input), [heights, grips]) in bus.iter_mut().zip(input).zip(profile) {
        // The forces and the rim's motion pass through memory, which leaves every register to `step`.
        for part in 0..parts {
            let (rim, unevenness) = (
                batch.contacts.rim(simd, part),
                [heights.part(simd, part), grips.part(simd, part)],
            );
            let ([normal, friction], sum) =
                batch.contacts.solve::<S, _, PLAIN>(part, rim, unevenness);
            batch.forces[0].set_part(simd, part, normal);
            batch.forces[1].set_part(simd, part, friction);
            heights.set_part(simd, part, sum);
        }
        let (mut out, input) = (load_bus(simd, bus), S::f32s::splat(simd, input));
        // A count that the compiler cannot see keeps it from unrolling this loop, which would spill registers.
        for part in 0..std::hint::black_box(parts) {
            let part = part % (LANES / S::f32s::LEN);
            let forces =
                [batch.forces[0].part(simd, part), batch.forces[1].part(simd, part), input];
            let rim = step::<S, SIZE, OCTAVES, GLIDING>(simd, batch, part, forces, &mut out);
            batch.contacts.set_rim(simd, part, rim);
        }
        store_bus(simd, bus, out);
    }
}

/// Steps up to sixteen rubbed bowls. With `records`, each contact keeps its force statistics.
#[inline(always)]
pub(in crate::engine) fn rub_batch<S: Simd>(
    simd: S,
    bowls: &mut [Option<RubbedBowl>],
    scratch: (&mut TransposeCache, &mut ProfileBuffer),
    records: bool,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    if const { S::f32s::LEN > SIDE } {
        rub_groups::<S, LANES>(simd, bowls, scratch, records, input, bus)
    } else {
        rub_groups::<S, SIDE>(simd, bowls, scratch, records, input, bus)
    }
}

/// [`rub_batch`] in groups of `SIZE`, which must be at least the lanes of a register.
#[inline(always)]
pub(in crate::engine) fn rub_groups<S: Simd, const SIZE: usize>(
    simd: S,
    bowls: &mut [Option<RubbedBowl>],
    (cache, profile): (&mut TransposeCache, &mut ProfileBuffer),
    records: bool,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let Transposed { rows, contacts, octave_pan, layout, dirty } = cache.entry_for(bowls, SIZE);
    let mut batch = Batch {
        groups: layout.groups::<SIZE>(rows),
        modes: layout.modes,
        contacts,
        octave_pan,
        forces: Default::default(),
    };
    transpose_in(simd, bowls, &mut batch.groups, layout, dirty);
    batch
        .contacts
        .gather(bowls.iter().flatten().map(|bowl| &*bowl.contact), dirty < BlocksDirty::All);
    let (parts, profile) =
        (bowls.len().min(LANES).div_ceil(S::f32s::LEN), &mut profile[..bus.len()]);
    for part in 0..parts {
        batch.contacts.read_profile(simd, profile, part);
    }
    macro_rules! run {
        ($($flag:literal),*) => { run::<S, SIZE, $($flag),*>(simd, parts, &mut batch, profile, input, bus) };
    }
    match (layout.has_octaves, layout.gliding, batch.contacts.is_plain() && !records) {
        (_, true, _) => run!(true, true, false),
        (true, _, true) => run!(true, false, true),
        (true, _, false) => run!(true, false, false),
        (false, _, true) => run!(false, false, true),
        (false, _, false) => run!(false, false, false),
    }
    air::render_batch(simd, bowls, profile, bus);
    transpose_out(simd, bowls, &mut batch.groups, layout);
    batch.contacts.scatter(bowls.iter_mut().flatten().map(|bowl| &mut *bowl.contact), bus.len());
}
