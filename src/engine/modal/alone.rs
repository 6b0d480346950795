//! The audio-rate loop for one rubbed bowl, one mode a lane.
//!
//! Each contact waits for the modes and they wait for it, with the processor mostly idle. So the
//! modes run a sample behind: they say where the rim would go with no new force, while the contact
//! finds that force, and its share of the rim's motion is added after.

use fearless_simd::{f32x4, prelude::*};

use super::across::{three_sums, widen};
use super::register::Register;
use super::rotation::{Parts, feel};
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{Ahead, Group, Lone, Rim};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;

#[inline(always)]
fn total<S: Simd>(simd: S, rim: Rim<S::f32s>) -> Rim<f32x4<S>> {
    let [displacement, radial, tangential] =
        three_sums(simd, [rim.displacement, rim.radial, rim.tangential]);
    Rim { displacement, radial, tangential }
}

/// What a newton at full touch adds to the next sample's motion at the contact: across the rim for
/// the first two, and along it for the last. Each pair counts as its mean round the rim, from which
/// it strays by no more than its A differs from its B.
#[inline(always)]
fn response<S: Simd>(simd: S, blocks: &[Block]) -> Rim<f32x4<S>> {
    let mut sums = Rim::still(S::f32s::splat(simd, 0.0));
    for block in blocks {
        for part in 0..LANES / S::f32s::LEN {
            let (radial, tangential) =
                (block.crests[0].part(simd, part), block.crests[1].part(simd, part));
            let velocity = block.pull.part(simd, part) + 2.0;
            sums.displacement += radial * radial * block.travel.part(simd, part);
            sums.radial += radial * radial * velocity;
            sums.tangential += tangential * tangential * velocity;
        }
    }
    total(simd, sums).map(
        #[inline(always)]
        |sum| sum * 0.5,
    )
}

/// With `forces`, gives a bowl those normal and friction impulses and advances it. Returns the
/// motion of each mode at its contact a sample later still, were the stick to do nothing with the `input`.
#[inline(always)]
fn step<S: Simd, const GLIDING: bool>(
    simd: S,
    blocks: &mut [Block],
    forces: Option<([S::f32s; 3], &mut [Lanes; 2])>,
    input: f32,
) -> Rim<S::f32s> {
    let zero = S::f32s::splat(simd, 0.0);
    let mut rim = Rim::still(zero);
    let mut out = if let Some((_, bus)) = &forces { load_bus(simd, bus) } else { [zero; 2] };
    for block in blocks {
        for part in 0..LANES / S::f32s::LEN {
            let mut modes = Register::load(simd, block, part);
            let mut shapes = [block.radial.part(simd, part), block.tangential.part(simd, part)];
            let steps =
                [block.radial_step.part(simd, part), block.tangential_step.part(simd, part)];
            if let Some(([normal, friction, input], _)) = forces {
                modes.v = shapes[1].mul_add(friction, shapes[0].mul_add(normal, modes.v));
                modes.advance::<S, true, GLIDING>(input, &mut out);
                modes.store::<S, GLIDING>(simd, block, part);
                shapes = [shapes[0] + steps[0], shapes[1] + steps[1]];
                block.radial.set_part(simd, part, shapes[0]);
                block.tangential.set_part(simd, part, shapes[1]);
            }
            if GLIDING {
                modes.v = block.input.part(simd, part).mul_add(input, modes.v);
            }
            let shapes = [shapes[0] + steps[0], shapes[1] + steps[1]];
            feel(&mut rim, modes.coasted(), shapes, block.travel.part(simd, part));
        }
    }
    if let Some((_, bus)) = forces {
        store_bus(simd, bus, out);
    }
    rim
}

/// Whether `bowl` is a settled rub on a body of one block, which [`rub_one`] can be told.
pub(in crate::engine) fn is_usual(bowl: &Parts) -> bool {
    let modes = &bowl.modes;
    modes.blocks.len() == 1
        && !modes.gliding()
        && modes.touch.is_steady()
        && bowl.contact.is_plain()
}

/// One bowl under its stick. A `USUAL` one keeps no record of its contact.
#[inline(always)]
pub(in crate::engine) fn rub_one<S: Simd, const GLIDING: bool, const USUAL: bool>(
    simd: S,
    bowl: &mut Parts,
    (group, ahead): (&mut Group, &mut Ahead),
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let (touch, blocks) = (bowl.modes.touch, bowl.modes.edit());
    let blocks = if USUAL { &mut blocks[..1] } else { blocks };
    let mut rim = bowl.contact.rim.narrow(simd);
    let (response, steady) = (response(simd, blocks), touch.at(0.0) * touch.at(0.0));
    let mut contact = Lone::gather(simd, bowl.contact, bus.len(), group, ahead);
    let (mut forces, mut elapsed) = ([S::f32s::splat(simd, 0.0); 3], bowl.contact.elapsed());
    for (sample, &input) in input.iter().enumerate() {
        let free = match sample.checked_sub(1) {
            Some(last) => step::<S, GLIDING>(simd, blocks, Some((forces, &mut bus[last])), input),
            None => step::<S, GLIDING>(simd, blocks, None, input),
        };
        let felt = if USUAL { steady } else { touch.at(elapsed) * touch.at(elapsed + 1.0) };
        elapsed += 1.0;
        let [normal, friction] = contact.solve::<USUAL>(sample, rim);
        // Summed any sooner, it would stand in the way of the solve.
        let free = total(simd, free);
        rim = Rim {
            displacement: (response.displacement * felt).mul_add(normal, free.displacement),
            radial: (response.radial * felt).mul_add(normal, free.radial),
            tangential: response.tangential.mul_add(friction, free.tangential),
        };
        forces = [widen(simd, normal), widen(simd, friction), S::f32s::splat(simd, input)];
    }
    if let Some(bus) = bus.last_mut() {
        step::<S, GLIDING>(simd, blocks, Some((forces, bus)), 0.0);
    }
    contact.scatter(bowl.contact, bus.len());
    bowl.contact.rim = rim.map(|lanes| lanes[0]);
}
