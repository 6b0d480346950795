//! The audio-rate loops of the banded waveguides.
//!
//! Only the rim's tangential motion acts back on the stick (Serafin et al., eq. 2). Radially the
//! stick meets a rigid wall, and the normal force is fed forward into the lines.
//!
//! Solving a contact is bound by latency, so work that does not need its forces comes straight after it.

use fearless_simd::{f32x8, prelude::*};

use super::delays::History;
use super::junction::Junction;
use super::lines::Waveguides;
use crate::engine::air::{self, Air};
use crate::engine::bus::{load_bus, store_bus};
use crate::engine::contact::{Contact, ContactBatch, ProfileBuffer, Rim, SingleContact};
use crate::engine::lanes::Lanes;
use crate::engine::modes::Modes;
use crate::engine::transpose::{SIDE, sums};

/// The most bowls whose contacts are solved together.
pub(in crate::engine) const GUIDED_GROUP: usize = SIDE;

/// The parts of a bowl that these loops step.
pub(in crate::engine) struct GuidedBowl<'a> {
    pub guides: &'a mut Waveguides,
    pub modes: &'a mut Modes,
    pub contact: &'a mut Contact,
    pub air: &'a mut Air,
}

impl AsMut<Air> for GuidedBowl<'_> {
    fn as_mut(&mut self) -> &mut Air {
        self.air
    }
}

/// Working memory. It has a history for each block of modes of the bowls that are stepped.
type Scratch<'a> = (&'a mut ContactBatch, &'a mut ProfileBuffer, &'a mut [History]);

/// Steps one bowl's waveguides and contact for a span, and adds its sound to `bus`.
#[inline(always)]
pub(in crate::engine) fn render<S: Simd>(
    simd: S,
    GuidedBowl { guides, modes, contact, air }: &mut GuidedBowl,
    (batch, profile, mut histories): Scratch,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let (touching, samples) = (contact.is_touching(), bus.len());
    let mut contacts = SingleContact::gather(simd, contact, samples, batch, profile);
    let mut junction = Junction::<false>::begin(simd, guides, modes, &mut histories, samples);
    let (reads_early, mut ahead) = (touching && junction.can_read_early, None);
    for (sample, (&input, bus)) in input.iter().zip(&mut *bus).enumerate() {
        let along = match ahead.take() {
            Some(along) => along,
            None => junction.read::<S, false>(simd, sample).reduce_sum(),
        };
        let mut forces = None;
        if touching {
            let rim = Rim { displacement: 0.0, radial: 0.0, tangential: 2.0 * along };
            let [normal, friction] = contacts.solve::<false>(sample, rim.narrow(simd));
            forces = Some([normal[0], friction[0]]);
        }
        let mut out = load_bus(simd, bus);
        junction.listen(simd, &mut out);
        store_bus(simd, bus, out);
        if reads_early && sample + 1 < samples {
            ahead = Some(junction.read::<S, true>(simd, sample + 1).reduce_sum());
        }
        junction.drive(simd, sample, forces, input);
    }
    junction.end(simd, samples);
    if touching {
        air.render(simd, contacts.forces(), bus);
    }
    contacts.scatter(contact, samples);
}

/// [`render`] for up to [`GUIDED_GROUP`] bowls under sticks, each of one block of modes. Their contacts are
/// solved one a lane.
#[inline(always)]
pub(in crate::engine) fn render_batch<S: Simd>(
    simd: S,
    bowls: &mut [Option<GuidedBowl>],
    (contacts, profile, mut histories): Scratch,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let (samples, zero) = (bus.len(), f32x8::splat(simd, 0.0));
    let profile = &mut profile[..samples];
    contacts.gather(bowls.iter().flatten().map(|bowl| &*bowl.contact), false);
    for part in 0..GUIDED_GROUP.div_ceil(S::f32s::LEN) {
        contacts.read_profile(simd, profile, part);
    }
    let (mut junctions, mut terms) =
        ([const { None }; GUIDED_GROUP], [Lanes::default(); GUIDED_GROUP]);
    for (slot, bowl) in junctions.iter_mut().zip(bowls.iter_mut().flatten()) {
        *slot =
            Some(Junction::<true>::begin(simd, bowl.guides, bowl.modes, &mut histories, samples));
    }
    for (sample, ((&input, bus), [heights, grips])) in
        input.iter().zip(&mut *bus).zip(&mut *profile).enumerate()
    {
        for (junction, terms) in junctions.iter_mut().zip(&mut terms) {
            let Some(junction) = junction else { break };
            terms.set_part(simd, 0, junction.read::<S, false>(simd, sample));
        }
        let mut along = sums(simd, terms.each_ref().map(|terms| terms.half(0)));
        if S::f32s::LEN > SIDE {
            along += sums(simd, terms.each_ref().map(|terms| terms.half(1)));
        }
        let rim = Rim { tangential: along + along, ..Rim::still(zero) };
        let (forces, sum) =
            contacts.solve::<S, _, false>(0, rim, [heights.chunk(simd, 0), grips.chunk(simd, 0)]);
        heights.set_chunk(0, sum);
        let mut out = load_bus(simd, bus);
        for junction in junctions.iter_mut().map_while(Option::as_mut) {
            junction.listen(simd, &mut out);
        }
        store_bus(simd, bus, out);
        let [normals, frictions] = [forces[0].to_array(), forces[1].to_array()];
        for (lane, junction) in junctions.iter_mut().map_while(Option::as_mut).enumerate() {
            junction.drive(simd, sample, Some([normals[lane], frictions[lane]]), input);
        }
    }
    for junction in junctions.iter_mut().flatten() {
        junction.end(simd, samples);
    }
    air::render_batch(simd, bowls, profile, bus);
    contacts.scatter(bowls.iter_mut().flatten().map(|bowl| &mut *bowl.contact), samples);
}
