//! The audio-rate loop for a batch of rubbed bowls, one bowl a lane.
//!
//! With one mode a lane, the motion at the contact needs a horizontal sum in every sample.
//! Transposed into rows, it needs none. Where a register has fewer than sixteen lanes, the contacts
//! of several registers are solved back to back to hide their latency.

use fearless_simd::prelude::*;

use super::rotation::{RubbedBowl, add_to_rim, advance};
use super::rows::{
    INPUT, LEAK, OCTAVE, PICKUP, PICKUP_STEP, RADIAL, RADIAL_STEP, RESTORING, Row, TANGENTIAL,
    TANGENTIAL_STEP, TO_DISPLACEMENT, V, X, transpose_in, transpose_out,
};
use super::transpose_cache::{TransposeCache, Transposed};
use crate::engine::air;
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{ProfileBuffer, Rim};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::BlocksDirty;
use crate::panics::Bounded;

/// Applies the normal, friction and input forces to the bowls in register `part`, and advances them
/// a sample. Adds their sound to `out`, and returns the motion at their contacts.
#[inline(always)]
fn step<S: Simd, const OCTAVES: bool, const GLIDING: bool>(
    simd: S,
    rows: &mut [Row],
    part: usize,
    [normal, friction, input]: [S::f32s; 3],
    octave_pan: &[Lanes; 2],
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let mut octaves = S::f32s::splat(simd, 0.0);
    let mut rim = Rim::still(octaves);
    for pair in rows.as_chunks_mut::<2>().0 {
        for row in pair {
            macro_rules! at {
                ($field:expr) => {
                    row[$field].part(simd, part)
                };
            }
            let (mut x, radial, tangential) = (at!(X), at!(RADIAL), at!(TANGENTIAL));
            let mut v = tangential.mul_add(friction, radial.mul_add(normal, at!(V)));
            if GLIDING {
                v = at!(INPUT).mul_add(input, v);
                for side in 0..4 {
                    let gain = at!(PICKUP + side) + at!(PICKUP_STEP + side);
                    row[PICKUP + side].set_part(simd, part, gain);
                }
            }
            let velocity = advance(&mut x, &mut v, at!(RESTORING), at!(LEAK));
            let shapes = [radial + at!(RADIAL_STEP), tangential + at!(TANGENTIAL_STEP)];
            for (side, out) in out.iter_mut().enumerate() {
                let pickup = at!(PICKUP + side);
                let gain = if GLIDING { at!(OCTAVE + side).mul_add(x, pickup) } else { pickup };
                *out = gain.mul_add(velocity, *out);
            }
            if OCTAVES && !GLIDING {
                octaves = (at!(OCTAVE) * x).mul_add(velocity, octaves);
            }
            add_to_rim(&mut rim, [x, velocity], shapes, at!(TO_DISPLACEMENT));
            for (field, value) in [(X, x), (V, v), (RADIAL, shapes[0]), (TANGENTIAL, shapes[1])] {
                row[field].set_part(simd, part, value);
            }
        }
    }
    if OCTAVES && !GLIDING {
        for (out, share) in out.iter_mut().zip(octave_pan) {
            *out = share.part(simd, part).mul_add(octaves, *out);
        }
    }
    rim
}

/// Runs a span for the first `parts` registers of bowls. The flags leave out work that no lane
/// needs, and never change a bowl's motion. Each height in `profile` is replaced by the sum of that
/// sample's contact forces.
#[inline(always)]
fn run<S: Simd, const OCTAVES: bool, const GLIDING: bool, const PLAIN: bool>(
    simd: S,
    parts: usize,
    batch: &mut Transposed,
    profile: &mut [[Lanes; 2]],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let Transposed { rows, contacts, octave_pan, layout, .. } = batch;
    let rows = &mut rows[..layout.modes];
    // Sized for registers of four lanes. With sixteen, these arrays optimise away.
    let (zero, parts) = (S::f32s::splat(simd, 0.0), parts.bounded(1, LANES / S::f32s::LEN));
    let (mut forces, mut rims) = ([[zero; 2]; LANES / 4], [Rim::still(zero); LANES / 4]);
    for (part, rim) in rims[..parts].iter_mut().enumerate() {
        *rim = contacts.rim(simd, part);
    }
    for ((bus, &input), [heights, grips]) in bus.iter_mut().zip(input).zip(profile) {
        for part in 0..parts {
            let unevenness = [heights.part(simd, part), grips.part(simd, part)];
            let (solved, sum) = contacts.solve::<S, _, PLAIN>(part, rims[part], unevenness);
            forces[part] = solved;
            heights.set_part(simd, part, sum);
        }
        let (mut out, input) = (load_bus(simd, bus), S::f32s::splat(simd, input));
        for part in 0..parts {
            let forces = [forces[part][0], forces[part][1], input];
            rims[part] =
                step::<S, OCTAVES, GLIDING>(simd, rows, part, forces, octave_pan, &mut out);
        }
        store_bus(simd, bus, out);
    }
    for (part, &rim) in rims[..parts].iter().enumerate() {
        contacts.set_rim(simd, part, rim);
    }
}

/// Steps up to sixteen rubbed bowls. With `records`, each contact keeps its force statistics.
#[inline(always)]
pub(in crate::engine) fn rub_batch<S: Simd>(
    simd: S,
    group: &mut [Option<RubbedBowl>],
    (cache, profile): (&mut TransposeCache, &mut ProfileBuffer),
    records: bool,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let mut batch = cache.entry_for(group);
    let (layout, is_cached) = (batch.layout, batch.dirty < BlocksDirty::All);
    transpose_in(simd, group, batch.rows, layout, batch.dirty);
    batch.contacts.gather(group.iter().flatten().map(|bowl| &*bowl.contact), is_cached);
    let (parts, profile) =
        (group.len().min(LANES).div_ceil(S::f32s::LEN), &mut profile[..bus.len()]);
    for part in 0..parts {
        batch.contacts.read_profile(simd, profile, part);
    }
    macro_rules! run {
        ($($flag:literal),*) => { run::<S, $($flag),*>(simd, parts, &mut batch, profile, input, bus) };
    }
    match (layout.has_octaves, layout.gliding, batch.contacts.is_plain() && !records) {
        (_, true, _) => run!(true, true, false),
        (true, _, true) => run!(true, false, true),
        (true, _, false) => run!(true, false, false),
        (false, _, true) => run!(false, false, true),
        (false, _, false) => run!(false, false, false),
    }
    air::render_batch(simd, group, profile, bus);
    transpose_out(simd, group, batch.rows, layout);
    batch.contacts.scatter(group.iter_mut().flatten().map(|bowl| &mut *bowl.contact), bus.len());
}
