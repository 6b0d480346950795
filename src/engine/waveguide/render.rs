//! The audio-rate loop of the banded waveguides.
//!
//! Only the rim's tangential motion acts back on the stick (Serafin et al., eq. 2). Radially the
//! stick meets a rigid wall, and the normal force is fed forward into the lines.

use fearless_simd::{f32x16, prelude::*, u32x16};

use super::lines::{Bank, WIDTH, Waveguides};
use crate::engine::air::Air;
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{Contact, ContactBatch, ProfileBuffer, Rim, SingleContact};
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::modes::Block;

/// Added to every wave, so that one that dies away never reaches denormal numbers. The band-pass
/// filters keep it from being heard.
const FLOOR: f32 = 1e-18;

/// Advances each line's position by a sample, wrapping at the line's end.
#[inline(always)]
fn next<S: Simd>(simd: S, bank: &Bank, places: [u32; LANES]) -> [u32; LANES] {
    let [start, end, places] = [
        u32x16::load_array(simd, bank.start),
        u32x16::load_array(simd, bank.end),
        u32x16::load_array(simd, places) + 1,
    ];
    places.simd_eq(end).select(start, places).to_array()
}

/// Reads each line's tap. The reads are unrolled so that they stay in registers: loading a vector
/// from scalar stores would stall on store forwarding.
#[inline(always)]
#[rustfmt::skip]
fn read(bank: &Bank, memory: &[f32]) -> [f32; LANES] {
    let at = |lane: usize| memory[bank.tap[lane] as usize];
    let [a, b, c, d, e, f, g, h] = if bank.half_full {
        [0.0; 8]
    } else {
        [at(8), at(9), at(10), at(11), at(12), at(13), at(14), at(15)]
    };
    [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7), a, b, c, d, e, f, g, h]
}

/// Reads each line through its fractional delay, loss and band-pass. Returns the waves that arrive
/// at the junction.
#[inline(always)]
fn read_junction<S: Simd>(simd: S, bank: &mut Bank, memory: &[f32]) -> f32x16<S> {
    let tap = f32x16::load_array(simd, read(bank, memory));
    bank.tap = next(simd, bank, bank.tap);
    let delayed = bank
        .fraction
        .get(simd)
        .mul_add(tap - bank.all_pass[1].get(simd), bank.all_pass[0].get(simd));
    bank.all_pass[0].set(tap);
    bank.all_pass[1].set(delayed);

    // The loss comes before the filter, which smooths its steps from tick to tick.
    let damped = bank.loop_loss.get(simd).mul_add(delayed, delayed);

    // A state-variable filter, whose gain at its centre stays 1 however its coefficients round.
    let (tangent, [band, low]) =
        (bank.tangent.get(simd), [bank.band_pass[0].get(simd), bank.band_pass[1].get(simd)]);
    let rise =
        tangent * bank.feedback_gain.get(simd) * (damped - (tangent + WIDTH).mul_add(band, low));
    let passed = band + rise;
    bank.band_pass[0].set(passed + rise);
    bank.band_pass[1].set((tangent * 2.0).mul_add(passed, low));
    bank.displacement.set(tangent.mul_add(passed, low) * -WIDTH);
    let wave = passed * -WIDTH;
    bank.arrived[1] = bank.arrived[0];
    bank.arrived[0].set(wave);
    wave
}

/// Writes the waves that leave the junction into the lines.
#[inline(always)]
fn write_junction<S: Simd>(bank: &mut Bank, memory: &mut [f32], waves: f32x16<S>) {
    let all = waves.to_array();
    for lane in 0..LANES / 2 {
        memory[bank.head[lane] as usize] = all[lane];
    }
    if !bank.half_full {
        for lane in LANES / 2..LANES {
            memory[bank.head[lane] as usize] = all[lane];
        }
    }
    bank.head = next(waves.token(), bank, bank.head);
}

/// Steps one bowl's waveguides and contact for a span, and adds its sound to `bus`.
#[inline(always)]
pub(in crate::engine) fn render<S: Simd>(
    simd: S,
    guides: &mut Waveguides,
    blocks: &mut [Block],
    (contact, air): (&mut Contact, &mut Air),
    (batch, profile): (&mut ContactBatch, &mut ProfileBuffer),
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let touching = contact.is_touching();
    let mut contacts = SingleContact::gather(simd, contact, bus.len(), batch, profile);
    let memory = guides.memory.samples();
    for (sample, ((bus, &input), residual)) in
        bus.iter_mut().zip(input).zip(&mut guides.residual).enumerate()
    {
        let (mut along, mut forces, residual) =
            (f32x16::splat(simd, 0.0), [0.0; 2], std::mem::take(residual));
        for (bank, block) in guides.banks.iter_mut().zip(blocks.iter()) {
            along = read_junction(simd, bank, memory).mul_add(block.tangential.get(simd), along);
        }
        if touching {
            let rim = Rim { displacement: 0.0, radial: 0.0, tangential: 2.0 * along.reduce_sum() };
            let [normal, friction] = contacts.solve::<false>(sample, rim.narrow(simd));
            forces = [normal[0], friction[0]];
        }
        let mut out = load_bus(simd, bus);
        for (bank, block) in guides.banks.iter_mut().zip(blocks.iter_mut()) {
            let (radial, tangential) = (block.radial.get(simd), block.tangential.get(simd));
            let push = radial * forces[0]
                + tangential * forces[1]
                + block.input.get(simd) * input
                + bank.residual_gain.get(simd) * residual;
            let waves = push.mul_add(bank.coupling.get(simd), bank.arrived[0].get(simd) + FLOOR);
            write_junction(bank, memory, waves);
            if touching {
                block.radial.set(radial + block.radial_step.get(simd));
                block.tangential.set(tangential + block.tangential_step.get(simd));
            }
            let displacement = bank.displacement.get(simd);
            for (side, out) in out.iter_mut().enumerate() {
                let pickup = block.pickup[side].get(simd) + block.pickup_step[side].get(simd);
                let octave = block.octave[side].get(simd) + block.octave_step[side].get(simd);
                block.pickup[side].set(pickup);
                block.octave[side].set(octave);
                let mut gains = Lanes::default();
                gains.set(octave.mul_add(displacement, pickup) * 2.0);
                for part in 0..LANES / S::f32s::LEN {
                    *out = gains.part(simd, part).mul_add(bank.arrived[0].part(simd, part), *out);
                }
            }
        }
        store_bus(simd, bus, out);
    }
    // The rest of the engine reads a mode as a phasor, which two samples of its wave give.
    for (bank, block) in guides.banks.iter().zip(blocks) {
        let (tangent, newer, older) =
            (bank.tangent.get(simd), bank.arrived[0].get(simd), bank.arrived[1].get(simd));
        let (sin, cos) = (
            tangent * 2.0 / (tangent * tangent + 1.0),
            (-tangent * tangent + 1.0) / (tangent * tangent + 1.0),
        );
        let next = newer * cos * 2.0 - older;
        block.v.set(next);
        block.x.set((newer - next * cos) / sin);
    }
    if touching {
        air.render(simd, contacts.forces(), bus);
    }
    contacts.scatter(contact, bus.len());
}
