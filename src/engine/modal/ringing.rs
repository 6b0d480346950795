//! The audio-rate loop for bowls with no stick on them, one mode a lane.

use fearless_simd::prelude::*;

use super::register::Register;
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;

/// Blocks are stepped this many at a time, to keep the processor's pipeline full.
pub(in crate::engine) const RINGING_GROUP: usize = 4;

/// Steps freely ringing blocks, which stay in registers for the whole span.
#[inline(always)]
pub(in crate::engine) fn ring<S: Simd, const OCTAVES: bool, const GLIDING: bool>(
    simd: S,
    group: &mut [Option<&mut Block>; RINGING_GROUP],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    for part in 0..LANES / S::f32s::LEN {
        let mut parts = [Register::load(simd, &Block::STILL, part); RINGING_GROUP];
        for (modes, block) in parts.iter_mut().zip(&*group) {
            *modes = Register::load(simd, block.as_deref().unwrap_or(&Block::STILL), part);
        }
        for (bus, &input) in bus.iter_mut().zip(input) {
            let mut out = load_bus(simd, bus);
            for modes in &mut parts {
                modes.advance::<S, OCTAVES, GLIDING>(S::f32s::splat(simd, input), &mut out);
            }
            store_bus(simd, bus, out);
        }
        for (modes, block) in parts.iter().zip(&mut *group) {
            if let Some(block) = block {
                modes.store::<S, GLIDING>(simd, block, part);
            }
        }
    }
}
