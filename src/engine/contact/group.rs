//! The contacts of a group of bowls, one a lane, for as long as an audio-rate loop runs.

use fearless_simd::{SimdCvtFloat, prelude::*};

use super::extras::Extras;
use super::solver::{Rim, Solver};
use super::surface::Track;
use super::touch::Contact;

pub(in crate::engine) struct Group<V> {
    solver: Solver<V>,
    extras: Extras<V>,
    track: Track<V>,
    /// Whether any stick is pushed, and whether any rim is rough or uneven.
    pushed: bool,
    rough: bool,
    uneven: bool,
    /// All sticks that are not fading agree on this.
    hyperbolic: bool,
}

impl<V> Group<V> {
    #[inline(always)]
    pub fn gather<'a, S: Simd>(zero: V, contacts: impl IntoIterator<Item = &'a Contact>) -> Self
    where
        V: SimdFloat<S, Element = f32>,
    {
        let mut contacts = contacts.into_iter().peekable();
        // Lanes start as copies of the first stick, which fills in whatever all sticks share.
        let first = contacts.peek().map_or_else(Solver::default, |contact| contact.solver);
        let mut group = Self {
            solver: first.map(
                #[inline(always)]
                |&value| V::splat(zero.token(), value),
            ),
            extras: Extras {
                along: [zero; 2],
                across: [zero; 2],
                turn: [zero; 2],
                bump: [zero; 2],
                roughness: zero,
            },
            track: Track::splat(&Track::default(), zero),
            uneven: false,
            pushed: false,
            rough: false,
            hyperbolic: false,
        };
        for (lane, contact) in contacts.enumerate() {
            group.solver.fill_lane(lane, &contact.solver);
            group.hyperbolic |= contact.hyperbolic;
            if contact.track.is_uneven() {
                group.uneven = true;
                let mut own = contact.track;
                for (all, one) in group.track.fields().into_iter().zip(own.fields()) {
                    all[lane] = *one;
                }
            }
            if contact.has_extras() {
                group.pushed |= contact.pushed;
                group.rough |= contact.extras.roughness != 0.0;
                let mut own = contact.extras;
                for (all, one) in group.extras.fields().into_iter().zip(own.fields()) {
                    all[lane] = *one;
                }
            }
        }
        group
    }

    /// Solves the contacts for one sample. Returns the forces across and along the rim.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, rim: Rim<V>) -> [V; 2]
    where
        V: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<V::Bits>,
    {
        let unevenness = if self.uneven { Some(self.track.read()) } else { None };
        self.solve_on(rim, unevenness)
    }

    /// The same where the rim's height and the factor on its grip have been read already.
    #[inline(always)]
    pub(super) fn solve_on<S: Simd>(
        &mut self,
        mut rim: Rim<V>,
        unevenness: Option<[V; 2]>,
    ) -> [V; 2]
    where
        V: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<V::Bits>,
    {
        if self.rough {
            rim.displacement += self.extras.surface();
        }
        let mut grip = V::splat(rim.radial.token(), 1.0);
        if let Some([height, patch]) = unevenness {
            rim.displacement += height;
            grip = patch;
        }
        self.solver.step(rim, grip, self.hyperbolic);
        if self.pushed {
            let [across, along] = self.extras.push();
            return [self.solver.normal + across, self.solver.friction + along];
        }
        [self.solver.normal, self.solver.friction]
    }

    /// Copies back what has changed, to the contacts that were gathered.
    #[inline(always)]
    pub fn scatter<'a, S: Simd>(&mut self, contacts: impl IntoIterator<Item = &'a mut Contact>)
    where
        V: SimdFloat<S, Element = f32>,
    {
        for (lane, contact) in contacts.into_iter().enumerate() {
            self.solver.read_lane(lane, &mut contact.solver);
            contact.track.place = self.track.place[lane];
            if contact.has_extras() {
                for (all, one) in self.extras.fields().into_iter().zip(contact.extras.fields()) {
                    *one = all[lane];
                }
            }
        }
    }

    /// The same for a group of one, with its last normal force too: only a bowl alone is ever traced.
    #[inline(always)]
    pub(super) fn scatter_one<S: Simd>(mut self, contact: &mut Contact)
    where
        V: SimdFloat<S, Element = f32>,
    {
        contact.solver.normal = self.solver.normal[0];
        self.scatter([contact]);
    }
}
