//! The audio-rate loop for several rubbed bowls, one a lane.
//!
//! With a bowl's modes across the lanes, the motion under its stick takes a sum across them in every
//! sample. Here the modes are turned into rows for the length of a span, so no such sum is needed.
//! Where a register has fewer than sixteen lanes, one register's contacts are solved while
//! another's modes turn.

use fearless_simd::prelude::*;

use super::bank::Rotation;
use super::run::Parts;
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{Group, Rim};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;
use crate::engine::resonator::MAX_BLOCKS;

// The places in a row: first what every span changes, then what a glide changes, then what is only
// read, and last what only a glide reads. The microphones' come as left and right.
const X: usize = 0;
const V: usize = 1;
const RADIAL: usize = 2;
const TANGENTIAL: usize = 3;
const HEARD: usize = 4;
const OCTAVE: usize = 6;
const COS_LESS_ONE: usize = 8;
const SIN: usize = 9;
const PER_OMEGA: usize = 10;
const RADIAL_STEP: usize = 11;
const TANGENTIAL_STEP: usize = 12;
const INPUT: usize = 13;
const HEARD_STEP: usize = 14;
const PLACES: usize = 18;

/// One mode of sixteen bowls.
type Row = [Lanes; PLACES];

/// Room for the rows of the largest body. Nothing in it outlasts a span.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Rows {
    rows: Box<[Row]>,
    /// What stands in a lane that has no bowl.
    still: (Block, Rotation),
}

impl Rows {
    pub fn new() -> Self {
        Self { rows: vec![Row::default(); MAX_BLOCKS * LANES].into(), still: Default::default() }
    }
}

#[inline(always)]
#[rustfmt::skip]
fn source<'a>(block: &'a Block, rotation: &'a Rotation, place: usize) -> &'a Lanes {
    [
        &block.x, &block.v, &block.radial, &block.tangential,
        &block.heard[0], &block.heard[1], &block.octave[0], &block.octave[1],
        &rotation.cos_less_one, &rotation.sin, &block.per_omega,
        &block.radial_step, &block.tangential_step, &block.input,
        &block.heard_step[0], &block.heard_step[1], &block.octave_step[0], &block.octave_step[1],
    ][place]
}

#[inline(always)]
fn changed(block: &mut Block, place: usize) -> &mut Lanes {
    match place {
        X => &mut block.x,
        V => &mut block.v,
        RADIAL => &mut block.radial,
        TANGENTIAL => &mut block.tangential,
        HEARD..OCTAVE => &mut block.heard[place - HEARD],
        _ => &mut block.octave[place - OCTAVE],
    }
}

/// Swaps the rows and columns of a square that is as wide as a register.
#[inline(always)]
fn transpose<S: Simd>(square: &mut [S::f32s; LANES]) {
    let half = S::f32s::LEN / 2;
    for _ in 0..S::f32s::LEN.ilog2() {
        let old = *square;
        for row in 0..half {
            (square[2 * row], square[2 * row + 1]) = old[row].interleave(old[row + half]);
        }
    }
}

/// Runs `$body` with `$place` as each constant up to `$end`, so that it names a field at no cost.
macro_rules! each_place {
    ($place:ident in ..$end:expr => $body:block) => {
        each_place!($place, $end, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17)
    };
    ($place:ident, $end:expr, $body:block, $($number:literal)*) => {$(
        if $number < $end {
            let $place: usize = $number;
            $body
        }
    )*};
}

/// Fills `part` of each row from a register's width of `bowls`.
#[inline(always)]
fn turn_in<S: Simd>(
    simd: S,
    bowls: &[Option<Parts>],
    still: &(Block, Rotation),
    rows: &mut [Row],
    part: usize,
    gliding: bool,
) {
    let width = S::f32s::LEN;
    for (piece, rows) in rows.chunks_exact_mut(width).enumerate() {
        let (index, within) = (piece * width / LANES, piece % (LANES / width));
        let mut blocks = [(&still.0, &still.1); LANES];
        for (slot, bowl) in blocks.iter_mut().zip(bowls.iter().flatten()) {
            *slot = bowl.blocks.get(index).zip(bowl.bank.rotations.get(index)).unwrap_or(*slot);
        }
        each_place!(place in ..if gliding { PLACES } else { INPUT } => {
            let mut square = [S::f32s::splat(simd, 0.0); LANES];
            for lane in 0..width {
                square[lane] = source(blocks[lane].0, blocks[lane].1, place).part(simd, within);
            }
            transpose::<S>(&mut square);
            for mode in 0..width {
                rows[mode][place].set_part(simd, part, square[mode]);
            }
        });
    }
}

/// Gives `bowls` back what has changed in `part` of the rows.
#[inline(always)]
fn turn_out<S: Simd>(
    simd: S,
    bowls: &mut [Option<Parts>],
    rows: &[Row],
    part: usize,
    gliding: bool,
) {
    let width = S::f32s::LEN;
    for (piece, rows) in rows.chunks_exact(width).enumerate() {
        let (index, within) = (piece * width / LANES, piece % (LANES / width));
        each_place!(place in ..if gliding { COS_LESS_ONE } else { HEARD } => {
            let mut square = [S::f32s::splat(simd, 0.0); LANES];
            for mode in 0..width {
                square[mode] = rows[mode][place].part(simd, part);
            }
            transpose::<S>(&mut square);
            for (bowl, modes) in bowls.iter_mut().zip(square).take(width) {
                if let Some(bowl) = bowl && let Some(block) = bowl.blocks.get_mut(index) {
                    changed(block, place).set_part(simd, within, modes);
                }
            }
        });
    }
}

/// Adds a mode's motion at the contact to `rim`.
#[inline(always)]
fn feel<S: Simd>(
    rim: &mut Rim<S::f32s>,
    [x, v]: [S::f32s; 2],
    [radial, tangential]: [S::f32s; 2],
    per_omega: S::f32s,
) {
    rim.displacement = (radial * per_omega).mul_add(x, rim.displacement);
    rim.radial = radial.mul_add(v, rim.radial);
    rim.tangential = tangential.mul_add(v, rim.tangential);
}

/// Gives `part` of the bowls their normal, friction and input impulses, and advances them as
/// `run.rs` does. Returns the motion at their contacts.
#[inline(always)]
fn step<S: Simd, const GLIDING: bool>(
    simd: S,
    rows: &mut [Row],
    part: usize,
    [normal, friction, input]: [S::f32s; 3],
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let zero = S::f32s::splat(simd, 0.0);
    let mut rim = Rim { displacement: zero, radial: zero, tangential: zero };
    for row in rows {
        macro_rules! at {
            ($place:expr) => {
                row[$place].part(simd, part)
            };
        }
        let (x, radial, tangential) = (at!(X), at!(RADIAL), at!(TANGENTIAL));
        let mut v = tangential.mul_add(friction, radial.mul_add(normal, at!(V)));
        if GLIDING {
            v = at!(INPUT).mul_add(input, v);
            for side in 0..4 {
                let gain = at!(HEARD + side) + at!(HEARD_STEP + side);
                row[HEARD + side].set_part(simd, part, gain);
            }
        }
        let (cos_less_one, sin) = (at!(COS_LESS_ONE), at!(SIN));
        let motion = [x + sin.mul_add(v, cos_less_one * x), v + cos_less_one.mul_sub(v, sin * x)];
        let shapes = [radial + at!(RADIAL_STEP), tangential + at!(TANGENTIAL_STEP)];
        for (side, out) in out.iter_mut().enumerate() {
            *out =
                at!(OCTAVE + side).mul_add(motion[0], at!(HEARD + side)).mul_add(motion[1], *out);
        }
        feel::<S>(&mut rim, motion, shapes, at!(PER_OMEGA));
        for (place, value) in
            [(X, motion[0]), (V, motion[1]), (RADIAL, shapes[0]), (TANGENTIAL, shapes[1])]
        {
            row[place].set_part(simd, part, value);
        }
    }
    rim
}

/// Up to sixteen bowls under their sticks.
#[inline(always)]
pub(in crate::engine) fn rub<S: Simd>(
    simd: S,
    group: &mut [Option<Parts>],
    Rows { rows, still }: &mut Rows,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let (zero, width) = (S::f32s::splat(simd, 0.0), S::f32s::LEN);
    let gliding = group.iter().flatten().any(|bowl| bowl.gliding);
    let modes = group.iter().flatten().map(|bowl| bowl.modes).max().unwrap_or(0);
    let rows = &mut rows[..modes.next_multiple_of(width)];
    // The narrowest register has four lanes.
    let mut sticks = [const { None }; LANES / 4];
    for (part, bowls) in group.chunks(width).enumerate().take(LANES / width) {
        turn_in(simd, bowls, still, rows, part, gliding);
        let mut rim = Rim { displacement: zero, radial: zero, tangential: zero };
        for row in &rows[..modes] {
            let [x, v, radial, tangential] = [
                row[X].part(simd, part),
                row[V].part(simd, part),
                row[RADIAL].part(simd, part),
                row[TANGENTIAL].part(simd, part),
            ];
            feel::<S>(&mut rim, [x, v], [radial, tangential], row[PER_OMEGA].part(simd, part));
        }
        let contacts = Group::gather(zero, bowls.iter().flatten().map(|bowl| &*bowl.contact));
        sticks[part] = Some((contacts, rim, [zero; 2]));
    }
    let sticks = &mut sticks[..LANES / width];
    for (bus, &input) in bus.iter_mut().zip(input) {
        for (contacts, rim, forces) in sticks.iter_mut().flatten() {
            *forces = contacts.solve(*rim);
        }
        let (mut out, input) = (load_bus(simd, bus), S::f32s::splat(simd, input));
        for (part, stick) in sticks.iter_mut().enumerate() {
            let Some((_, rim, [normal, friction])) = stick else { break };
            let (rows, forces) = (&mut rows[..modes], [*normal, *friction, input]);
            *rim = if gliding {
                step::<S, true>(simd, rows, part, forces, &mut out)
            } else {
                step::<S, false>(simd, rows, part, forces, &mut out)
            };
        }
        store_bus(simd, bus, out);
    }
    for (part, (bowls, stick)) in group.chunks_mut(width).zip(sticks).enumerate() {
        turn_out(simd, bowls, rows, part, gliding);
        if let Some((contacts, ..)) = stick {
            contacts.scatter(bowls.iter_mut().flatten().map(|bowl| &mut *bowl.contact));
        }
    }
}
