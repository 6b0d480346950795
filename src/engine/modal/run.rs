//! The audio-rate loops that give each mode a lane: for ringing bowls, and for one rubbed bowl.

use fearless_simd::prelude::*;

use super::bank::{ModalBank, Rotation};
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{Contact, Lone, Rim};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;

/// Bowls that only ring are stepped this many at a time, to keep the processor's pipeline full.
pub(in crate::engine) const RINGING_GROUP: usize = 4;

/// What these loops need of one bowl.
pub(in crate::engine) struct Parts<'a> {
    pub blocks: &'a mut [Block],
    /// How many of their lanes are modes.
    pub modes: usize,
    pub bank: &'a ModalBank,
    pub contact: &'a mut Contact,
    /// Whether its microphones are moving or it takes the input force.
    pub gliding: bool,
}

/// One register's worth of modes. `GLIDING` adds moving microphones and the input force.
#[derive(Clone, Copy)]
struct Part<V> {
    x: V,
    v: V,
    cos_less_one: V,
    sin: V,
    heard: [V; 2],
    heard_step: [V; 2],
    octave: [V; 2],
    octave_step: [V; 2],
    input: V,
}

impl<V: Copy> Part<V> {
    /// A part of block `index` of `bowl`, or silence where there is none.
    #[inline(always)]
    fn of<S: Simd<f32s = V>>(
        simd: S,
        bowl: Option<&Option<Parts>>,
        index: usize,
        part: usize,
    ) -> Self {
        if let Some(Some(bowl)) = bowl
            && let Some(block) = bowl.blocks.get(index)
        {
            return Self::load(simd, (block, &bowl.bank.rotations[index]), part);
        }
        let value = Lanes::default().part(simd, 0);
        Self {
            x: value,
            v: value,
            cos_less_one: value,
            sin: value,
            heard: [value; 2],
            heard_step: [value; 2],
            octave: [value; 2],
            octave_step: [value; 2],
            input: value,
        }
    }

    #[inline(always)]
    fn load<S: Simd<f32s = V>>(
        simd: S,
        (block, rotation): (&Block, &Rotation),
        part: usize,
    ) -> Self {
        Self {
            x: block.x.part(simd, part),
            v: block.v.part(simd, part),
            cos_less_one: rotation.cos_less_one.part(simd, part),
            sin: rotation.sin.part(simd, part),
            heard: [block.heard[0].part(simd, part), block.heard[1].part(simd, part)],
            heard_step: [
                block.heard_step[0].part(simd, part),
                block.heard_step[1].part(simd, part),
            ],
            octave: [block.octave[0].part(simd, part), block.octave[1].part(simd, part)],
            octave_step: [
                block.octave_step[0].part(simd, part),
                block.octave_step[1].part(simd, part),
            ],
            input: block.input.part(simd, part),
        }
    }

    #[inline(always)]
    fn store<S: Simd<f32s = V>, const GLIDING: bool>(
        self,
        simd: S,
        block: &mut Block,
        part: usize,
    ) {
        block.x.set_part(simd, part, self.x);
        block.v.set_part(simd, part, self.v);
        if GLIDING {
            let [left, right] = self.heard;
            block.heard[0].set_part(simd, part, left);
            block.heard[1].set_part(simd, part, right);
            let [left, right] = self.octave;
            block.octave[0].set_part(simd, part, left);
            block.octave[1].set_part(simd, part, right);
        }
    }

    /// The exact damped rotation, written as a change to the state. The loss in a sample can be
    /// two `f32` steps, which a multiplication by cos ωh would round away.
    #[inline(always)]
    fn advance<S: Simd, const GLIDING: bool>(&mut self, input: V, out: &mut [V; 2])
    where
        V: SimdFloat<S, Element = f32>,
    {
        let Self { x, mut v, .. } = *self;
        if GLIDING {
            v = self.input.mul_add(input, v);
            self.heard = [self.heard[0] + self.heard_step[0], self.heard[1] + self.heard_step[1]];
            self.octave =
                [self.octave[0] + self.octave_step[0], self.octave[1] + self.octave_step[1]];
        }
        self.x = x + self.sin.mul_add(v, self.cos_less_one * x);
        self.v = v + self.cos_less_one.mul_sub(v, self.sin * x);
        for (side, out) in out.iter_mut().enumerate() {
            *out = self.octave[side].mul_add(self.x, self.heard[side]).mul_add(self.v, *out);
        }
    }
}

/// Bowls with no stick on them: their modes stay in registers for the whole span.
#[inline(always)]
pub(in crate::engine) fn ring<S: Simd, const GLIDING: bool>(
    simd: S,
    group: &mut [Option<Parts>],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    for index in 0..group.iter().flatten().map(|bowl| bowl.blocks.len()).max().unwrap_or(0) {
        for part in 0..LANES / S::f32s::LEN {
            let mut parts: [_; RINGING_GROUP] = [
                Part::of(simd, group.first(), index, part),
                Part::of(simd, group.get(1), index, part),
                Part::of(simd, group.get(2), index, part),
                Part::of(simd, group.get(3), index, part),
            ];
            for (bus, &input) in bus.iter_mut().zip(input) {
                let mut out = load_bus(simd, bus);
                for modes in &mut parts {
                    modes.advance::<S, GLIDING>(S::f32s::splat(simd, input), &mut out);
                }
                store_bus(simd, bus, out);
            }
            for (modes, bowl) in parts.iter().zip(group.iter_mut().flatten()) {
                if let Some(block) = bowl.blocks.get_mut(index) {
                    modes.store::<S, GLIDING>(simd, block, part);
                }
            }
        }
    }
}

/// A bowl's modes and their rotations.
type Turning<'a> = (&'a mut [Block], &'a [Rotation]);

/// The normal and friction forces on a bowl, and the input force, each filling a register.
type Forces<V> = [V; 3];

/// Gives a bowl its impulses and advances it, unless `forces` is `None`. Returns each lane's share
/// of the rim's motion at the contact.
#[inline(always)]
fn step<S: Simd, const GLIDING: bool>(
    simd: S,
    (blocks, rotations): &mut Turning,
    forces: Option<Forces<S::f32s>>,
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let zero = S::f32s::splat(simd, 0.0);
    let mut rim = Rim { displacement: zero, radial: zero, tangential: zero };
    for (block, rotation) in blocks.iter_mut().zip(*rotations) {
        for part in 0..LANES / S::f32s::LEN {
            let mut modes = Part::load(simd, (block, rotation), part);
            let mut radial = block.radial.part(simd, part);
            let mut tangential = block.tangential.part(simd, part);
            if let Some([normal, friction, input]) = forces {
                modes.v = tangential.mul_add(friction, radial.mul_add(normal, modes.v));
                modes.advance::<S, GLIDING>(input, out);
                modes.store::<S, GLIDING>(simd, block, part);
                radial += block.radial_step.part(simd, part);
                tangential += block.tangential_step.part(simd, part);
                block.radial.set_part(simd, part, radial);
                block.tangential.set_part(simd, part, tangential);
            }
            rim.displacement =
                (radial * block.per_omega.part(simd, part)).mul_add(modes.x, rim.displacement);
            rim.radial = radial.mul_add(modes.v, rim.radial);
            rim.tangential = tangential.mul_add(modes.v, rim.tangential);
        }
    }
    rim
}

/// One bowl under its stick.
#[inline(always)]
pub(in crate::engine) fn rub_one<S: Simd, const GLIDING: bool>(
    simd: S,
    bowl: &mut Parts,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let zero = S::f32s::splat(simd, 0.0);
    let mut contacts = Lone::gather(simd, bowl.contact, bus.len());
    let mut modes: Turning = (bowl.blocks, &bowl.bank.rotations);
    let mut rim = step::<S, GLIDING>(simd, &mut modes, None, &mut [zero; 2]);
    for (sample, (bus, &input)) in bus.iter_mut().zip(input).enumerate() {
        let summed = Rim {
            displacement: rim.displacement.reduce_sum(),
            radial: rim.radial.reduce_sum(),
            tangential: rim.tangential.reduce_sum(),
        };
        let [normal, friction] = contacts.solve(sample, summed);
        let forces = [
            S::f32s::splat(simd, normal),
            S::f32s::splat(simd, friction),
            S::f32s::splat(simd, input),
        ];
        let mut out = load_bus(simd, bus);
        rim = step::<S, GLIDING>(simd, &mut modes, Some(forces), &mut out);
        store_bus(simd, bus, out);
    }
    contacts.scatter(bowl.contact);
}
