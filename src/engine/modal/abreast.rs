//! The audio-rate loop for several rubbed bowls, one a lane.
//!
//! With a bowl's modes across the lanes, the motion under its stick takes a sum across them in every
//! sample. In rows no such sum is needed. Where a register has fewer than sixteen lanes, the
//! contacts of several registers are solved together, so that each hides the others' waiting.

use fearless_simd::prelude::*;

use super::lodging::{Lodging, Stay};
use super::rotation::{Parts, advance, feel};
use super::rows::{
    HEARD, HEARD_STEP, INPUT, LEAK, OCTAVE, PULL, RADIAL, RADIAL_STEP, Row, Stale, TANGENTIAL,
    TANGENTIAL_STEP, TRAVEL, V, X, turn_in, turn_out,
};
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{Ahead, Rim};
use crate::engine::lanes::{LANES, Lanes};

/// Gives `part` of the bowls their normal, friction and input impulses, and advances them. Returns
/// the motion at their contacts, and adds what is heard to `out`.
#[inline(always)]
fn step<S: Simd, const OCTAVES: bool, const GLIDING: bool>(
    simd: S,
    rows: &mut [Row],
    part: usize,
    [normal, friction, input]: [S::f32s; 3],
    octave_shares: &[Lanes; 2],
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let mut octaves = S::f32s::splat(simd, 0.0);
    let mut rim = Rim::still(octaves);
    for pair in rows.as_chunks_mut::<2>().0 {
        for row in pair {
            macro_rules! at {
                ($place:expr) => {
                    row[$place].part(simd, part)
                };
            }
            let (mut x, radial, tangential) = (at!(X), at!(RADIAL), at!(TANGENTIAL));
            let mut v = tangential.mul_add(friction, radial.mul_add(normal, at!(V)));
            if GLIDING {
                v = at!(INPUT).mul_add(input, v);
                for side in 0..4 {
                    let gain = at!(HEARD + side) + at!(HEARD_STEP + side);
                    row[HEARD + side].set_part(simd, part, gain);
                }
            }
            let velocity = advance(&mut x, &mut v, at!(PULL), at!(LEAK));
            let shapes = [radial + at!(RADIAL_STEP), tangential + at!(TANGENTIAL_STEP)];
            for (side, out) in out.iter_mut().enumerate() {
                let heard = at!(HEARD + side);
                let gain = if GLIDING { at!(OCTAVE + side).mul_add(x, heard) } else { heard };
                *out = gain.mul_add(velocity, *out);
            }
            if OCTAVES && !GLIDING {
                octaves = (at!(OCTAVE) * x).mul_add(velocity, octaves);
            }
            feel(&mut rim, [x, velocity], shapes, at!(TRAVEL));
            for (place, value) in [(X, x), (V, v), (RADIAL, shapes[0]), (TANGENTIAL, shapes[1])] {
                row[place].set_part(simd, part, value);
            }
        }
    }
    if OCTAVES && !GLIDING {
        for (out, share) in out.iter_mut().zip(octave_shares) {
            *out = share.part(simd, part).mul_add(octaves, *out);
        }
    }
    rim
}

/// Steps the first so many registers, or `parts`.
#[inline(always)]
fn run<S: Simd, const OCTAVES: bool, const GLIDING: bool, const PLAIN: bool>(
    simd: S,
    parts: usize,
    stay: &mut Stay,
    ahead: &[[Lanes; 2]],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let Stay { rows, contacts, octave_shares, needs, .. } = stay;
    let rows = &mut rows[..needs.modes];
    // The narrowest register has four lanes. For the widest, all of this stays in registers.
    let (zero, parts) = (S::f32s::splat(simd, 0.0), parts.clamp(1, LANES / S::f32s::LEN));
    let (mut forces, mut rims) = ([[zero; 2]; LANES / 4], [Rim::still(zero); LANES / 4]);
    for (part, rim) in rims[..parts].iter_mut().enumerate() {
        *rim = contacts.rim(simd, part);
    }
    for ((bus, &input), [heights, grips]) in bus.iter_mut().zip(input).zip(ahead) {
        for part in 0..parts {
            let unevenness = [heights.part(simd, part), grips.part(simd, part)];
            forces[part] = contacts.solve::<S, _, PLAIN>(part, rims[part], unevenness);
        }
        let (mut out, input) = (load_bus(simd, bus), S::f32s::splat(simd, input));
        for part in 0..parts {
            let forces = [forces[part][0], forces[part][1], input];
            rims[part] =
                step::<S, OCTAVES, GLIDING>(simd, rows, part, forces, octave_shares, &mut out);
        }
        store_bus(simd, bus, out);
    }
    for (part, &rim) in rims[..parts].iter().enumerate() {
        contacts.set_rim(simd, part, rim);
    }
}

/// Up to sixteen bowls under their sticks. `records` makes sure that each contact keeps its record.
#[inline(always)]
pub(in crate::engine) fn rub<S: Simd>(
    simd: S,
    group: &mut [Option<Parts>],
    (lodging, ahead): (&mut Lodging, &mut Ahead),
    records: bool,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let mut stay = lodging.admit(group);
    let (needs, is_kept) = (stay.needs, stay.stale < Stale::All);
    turn_in(simd, group, stay.rows, needs, stay.stale);
    stay.contacts.gather(group.iter().flatten().map(|bowl| &*bowl.contact), is_kept);
    let (parts, ahead) = (group.len().min(LANES).div_ceil(S::f32s::LEN), &mut ahead[..bus.len()]);
    for part in 0..parts {
        stay.contacts.read_ahead(simd, ahead, part);
    }
    macro_rules! run {
        ($($flag:literal),*) => { run::<S, $($flag),*>(simd, parts, &mut stay, ahead, input, bus) };
    }
    match (needs.has_octaves, needs.gliding, stay.contacts.is_plain() && !records) {
        (_, true, _) => run!(true, true, false),
        (true, _, true) => run!(true, false, true),
        (true, _, false) => run!(true, false, false),
        (false, _, true) => run!(false, false, true),
        (false, _, false) => run!(false, false, false),
    }
    turn_out(simd, group, stay.rows, needs);
    stay.contacts.scatter(group.iter_mut().flatten().map(|bowl| &mut *bowl.contact), bus.len());
}
