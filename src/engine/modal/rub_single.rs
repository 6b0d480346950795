//! The audio-rate loop for one rubbed bowl, one mode a lane.
//!
//! The contact and the modes depend on each other in every sample, so a plain loop is bound by
//! latency. This one is pipelined: the modes run a sample behind and predict the rim's unforced
//! motion while the contact is solved, and the response to the new force is added afterwards.

use fearless_simd::{f32x4, prelude::*};

use super::horizontal_sum::{broadcast, horizontal_sums};
use super::register::Register;
use super::rotation::{RubbedBowl, add_to_rim};
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{ContactBatch, ProfileBuffer, Rim, SingleContact};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;

#[inline(always)]
fn sum_lanes<S: Simd>(simd: S, rim: Rim<S::f32s>) -> Rim<f32x4<S>> {
    let [displacement, radial, tangential] =
        horizontal_sums(simd, [rim.displacement, rim.radial, rim.tangential]);
    Rim { displacement, radial, tangential }
}

/// The change that one newton makes to the next sample's motion at the contact, at a touch of 1.
/// `displacement` and `radial` answer the normal force, and `tangential` the friction. Each pair is
/// averaged round the rim, which errs by no more than its A differs from its B.
#[inline(always)]
fn response<S: Simd>(simd: S, blocks: &[Block]) -> Rim<f32x4<S>> {
    let mut sums = Rim::still(S::f32s::splat(simd, 0.0));
    for block in blocks {
        for part in 0..LANES / S::f32s::LEN {
            let (radial, tangential) =
                (block.peak_shapes[0].part(simd, part), block.peak_shapes[1].part(simd, part));
            let velocity = block.restoring.part(simd, part) + 2.0;
            sums.displacement += radial * radial * block.to_displacement.part(simd, part);
            sums.radial += radial * radial * velocity;
            sums.tangential += tangential * tangential * velocity;
        }
    }
    sum_lanes(simd, sums).map(
        #[inline(always)]
        |sum| sum * 0.5,
    )
}

/// Applies `forces`, if any, and advances the bowl a sample. Returns each lane's predicted motion
/// at the contact one sample later, under `input` but no contact force.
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
            add_to_rim(
                &mut rim,
                modes.unforced_motion(),
                shapes,
                block.to_displacement.part(simd, part),
            );
        }
    }
    if let Some((_, bus)) = forces {
        store_bus(simd, bus, out);
    }
    rim
}

/// Whether [`rub_single`] may be `FAST`: one block of modes, no ramps and a plain contact.
pub(in crate::engine) fn fits_fast_path(bowl: &RubbedBowl) -> bool {
    let modes = &bowl.modes;
    modes.blocks.len() == 1
        && !modes.gliding()
        && modes.touch.is_steady()
        && bowl.contact.is_plain()
}

/// Steps one rubbed bowl. `FAST` needs [`fits_fast_path`], and keeps no force statistics.
#[inline(always)]
pub(in crate::engine) fn rub_single<S: Simd, const GLIDING: bool, const FAST: bool>(
    simd: S,
    bowl: &mut RubbedBowl,
    (batch, profile): (&mut ContactBatch, &mut ProfileBuffer),
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let (touch, blocks) = (bowl.modes.touch, bowl.modes.edit());
    let blocks = if FAST { &mut blocks[..1] } else { blocks };
    let mut rim = bowl.contact.rim().narrow(simd);
    let (response, steady) = (response(simd, blocks), touch.at(0.0) * touch.at(0.0));
    let mut contact = SingleContact::gather(simd, bowl.contact, bus.len(), batch, profile);
    let (mut forces, mut elapsed) = ([S::f32s::splat(simd, 0.0); 3], bowl.contact.elapsed());
    for (sample, &input) in input.iter().enumerate() {
        let free = match sample.checked_sub(1) {
            Some(last) => step::<S, GLIDING>(simd, blocks, Some((forces, &mut bus[last])), input),
            None => step::<S, GLIDING>(simd, blocks, None, input),
        };
        let touch_squared = if FAST { steady } else { touch.at(elapsed) * touch.at(elapsed + 1.0) };
        elapsed += 1.0;
        let [normal, friction] = contact.solve::<FAST>(sample, rim);
        // Summing after the solve keeps the sum off its critical path.
        let free = sum_lanes(simd, free);
        rim = Rim {
            displacement: (response.displacement * touch_squared)
                .mul_add(normal, free.displacement),
            radial: (response.radial * touch_squared).mul_add(normal, free.radial),
            tangential: response.tangential.mul_add(friction, free.tangential),
        };
        forces = [broadcast(simd, normal), broadcast(simd, friction), S::f32s::splat(simd, input)];
    }
    if let Some(bus) = bus.last_mut() {
        step::<S, GLIDING>(simd, blocks, Some((forces, bus)), 0.0);
    }
    bowl.air.render(simd, contact.forces(), bus);
    contact.scatter(bowl.contact, bus.len());
    bowl.contact.set_rim(rim.map(|lanes| lanes[0]));
}
