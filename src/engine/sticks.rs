//! The sticks of a group of bowls, one a lane, for as long as the kernel runs.

use fearless_simd::{SimdCvtFloat, prelude::*};

use super::bowl::Bowl;
use super::contact::{Contact, Extras, Rim};

/// Solves the contacts for one sample. Returns the forces across and along the rim.
#[inline(always)]
pub(super) fn solve<S: Simd, V>(
    contact: &mut Contact<V>,
    extras: &mut Extras<V>,
    [pushed, rough, hyperbolic]: [bool; 3],
    mut rim: Rim<V>,
) -> [V; 2]
where
    V: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<V::Bits>,
{
    if rough {
        rim.displacement += extras.surface();
    }
    contact.step(rim, hyperbolic);
    if pushed {
        let [across, along] = extras.push();
        return [contact.normal + across, contact.friction + along];
    }
    [contact.normal, contact.friction]
}

/// Loads the sticks of `bowls`, one a lane. Also tells whether any is pushed, whether any is rough,
/// and whether friction is hyperbolic, which all that are not fading agree on.
#[inline(always)]
pub(super) fn gather<S: Simd, V: SimdFloat<S, Element = f32>>(
    zero: V,
    bowls: &mut [Option<&mut Bowl>],
) -> (Contact<V>, Extras<V>, [bool; 3]) {
    // Lanes start as copies of the first stick, which fills in whatever all sticks share.
    let first = bowls.iter().flatten().next().map_or_else(Contact::default, |bowl| bowl.contact);
    let mut contact = first.map(
        #[inline(always)]
        |&value| V::splat(zero.token(), value),
    );
    let mut extras = Extras {
        along: [zero; 2],
        across: [zero; 2],
        turn: [zero; 2],
        bump: [zero; 2],
        roughness: zero,
    };
    let mut used = [false, false, bowls.iter().flatten().any(|bowl| bowl.hyperbolic)];
    for (lane, bowl) in bowls.iter_mut().flatten().enumerate() {
        contact.fill_lane(lane, &bowl.contact);
        let own = [bowl.pushed, bowl.extras.roughness != 0.0];
        if own != [false; 2] {
            used = [used[0] | own[0], used[1] | own[1], used[2]];
            for (all, one) in extras.fields().into_iter().zip(bowl.extras.fields()) {
                all[lane] = *one;
            }
        }
    }
    (contact, extras, used)
}

#[inline(always)]
pub(super) fn scatter<S: Simd, V: SimdFloat<S, Element = f32>>(
    contact: Contact<V>,
    mut extras: Extras<V>,
    bowls: &mut [Option<&mut Bowl>],
) {
    for (lane, bowl) in bowls.iter_mut().flatten().enumerate() {
        contact.read_lane(lane, &mut bowl.contact);
        if bowl.pushed || bowl.extras.roughness != 0.0 {
            for (all, one) in extras.fields().into_iter().zip(bowl.extras.fields()) {
                *one = all[lane];
            }
        }
    }
}
