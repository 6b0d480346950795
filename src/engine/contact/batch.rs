//! The contacts of up to sixteen bowls, one a lane, as an audio-rate loop solves them.

use fearless_simd::{SimdCvtFloat, prelude::*};

use super::extras::Extras;
use super::profile::read_profile;
use super::solver::{FrictionLaws, Rim, Solver};
use super::state::{Contact, ContactDirty, LaneState};
use super::surface::Track;
use super::tip::TipCoefficients;
use crate::engine::lanes::{LANES, Lanes};

#[derive(Debug, Clone, Default)]
pub(in crate::engine) struct ContactBatch {
    solver: Solver<Lanes>,
    extras: Extras<Lanes>,
    track: Track<Lanes>,
    tip: TipCoefficients<Lanes>,
    rim: Rim<Lanes>,
    /// The lanes in use. The rest are zero, and so exert no force.
    count: usize,
    /// Whether any lane is pushed, and whether any has a tip, or a rough or an uneven rim. They only skip
    /// work: in a lane without the feature, its term is exactly zero.
    pushed: bool,
    tipped: bool,
    rough: bool,
    uneven: bool,
    laws: FrictionLaws,
}

impl ContactBatch {
    /// Copies `contacts` into the lanes. If they `are_cached`, they are the same ones as in the
    /// last span, and only their dirty fields are copied.
    #[inline(always)]
    pub fn gather<'a>(&mut self, contacts: impl Iterator<Item = &'a Contact>, are_cached: bool) {
        let (mut count, mut hyperbolic) = (0, 0);
        let [mut pushed, mut tipped, mut rough, mut uneven] = [false; 4];
        for (lane, Contact { lane: contact, .. }) in (0..LANES).zip(contacts) {
            count += 1;
            pushed |= contact.pushed;
            tipped |= contact.has_tip();
            rough |= contact.extras.roughness != 0.0;
            uneven |= contact.track.is_uneven();
            hyperbolic += usize::from(contact.is_hyperbolic());
            let dirty = if are_cached { contact.dirty() } else { ContactDirty::All };
            self.fill_lane(lane, contact, dirty);
        }
        for lane in count..self.count {
            self.fill_lane(lane, &LaneState::default(), ContactDirty::All);
        }
        (self.count, self.pushed, self.rough, self.uneven) = (count, pushed, rough, uneven);
        self.tipped = tipped;
        self.laws = match hyperbolic {
            0 => FrictionLaws::Exponential,
            _ if hyperbolic == count => FrictionLaws::Hyperbolic,
            _ => FrictionLaws::Mixed,
        };
    }

    #[inline(always)]
    fn fill_lane(&mut self, lane: usize, contact: &LaneState, dirty: ContactDirty) {
        self.solver.target_force.0[lane] = contact.solver.target_force;
        self.solver.target_speed.0[lane] = contact.solver.target_speed;
        self.track.samples.0[lane] = contact.track.samples;
        if dirty == ContactDirty::Clean {
            return;
        }
        self.solver.fill_state(lane, &contact.solver);
        if contact.track.is_uneven() || self.track.lap.0[lane] != 0.0 {
            for (all, one) in self.track.fields().into_iter().zip({ contact.track }.fields()) {
                all.0[lane] = *one;
            }
        }
        if dirty == ContactDirty::All || contact.has_extras() || self.pushed || self.rough {
            for (all, one) in self.extras.fields().into_iter().zip({ contact.extras }.fields()) {
                all.0[lane] = *one;
            }
        }
        if dirty == ContactDirty::All {
            self.solver.fill_coefficients(lane, &contact.solver);
            if contact.has_tip() || self.tip.power.0[lane] != 0.0 {
                for (all, one) in self.tip.fields().into_iter().zip({ contact.tip }.fields()) {
                    all.0[lane] = *one;
                }
            }
            self.rim.displacement.0[lane] = contact.rim.displacement;
            self.rim.radial.0[lane] = contact.rim.radial;
            self.rim.tangential.0[lane] = contact.rim.tangential;
        }
    }

    pub fn is_plain(&self) -> bool {
        !(self.rough || self.pushed || self.tipped) && self.laws == FrictionLaws::Exponential
    }

    /// Fills register `part` of `profile` with each rim's height and grip factor, sample by sample.
    #[inline(always)]
    pub fn read_profile<S: Simd>(&self, simd: S, profile: &mut [[Lanes; 2]], part: usize) {
        if self.uneven {
            let track = self.track.map(
                #[inline(always)]
                |lanes| lanes.part(simd, part),
            );
            read_profile::<S>(&track, S::f32s::splat(simd, 0.0), 1.0, profile, part);
        }
    }

    /// The rim's motion at the contacts of register `part`, after the last sample.
    #[inline(always)]
    pub fn rim<S: Simd>(&self, simd: S, part: usize) -> Rim<S::f32s> {
        Rim {
            displacement: self.rim.displacement.part(simd, part),
            radial: self.rim.radial.part(simd, part),
            tangential: self.rim.tangential.part(simd, part),
        }
    }

    #[inline(always)]
    pub fn set_rim<S: Simd>(&mut self, simd: S, part: usize, rim: Rim<S::f32s>) {
        self.rim.displacement.set_part(simd, part, rim.displacement);
        self.rim.radial.set_part(simd, part, rim.radial);
        self.rim.tangential.set_part(simd, part, rim.tangential);
    }

    /// Solves the contacts of register `part` for one sample, given that sample's entry of the
    /// profile. Returns the normal and friction forces, and their sum without the push. `PLAIN` is
    /// faster, but needs every contact to be [plain](Contact::is_plain) and keeps no force statistics.
    #[inline(always)]
    pub fn solve<S: Simd, V, const PLAIN: bool>(
        &mut self,
        part: usize,
        mut rim: Rim<V>,
        [height, patch]: [V; 2],
    ) -> ([V; 2], V)
    where
        V: SimdFloat<S, Element = f32, Bits: SimdInt<S, Element = u32>> + SimdCvtFloat<V::Bits>,
    {
        let simd = height.token();
        let mut grip = V::splat(simd, 1.0);
        if !PLAIN && self.rough {
            rim.displacement += self.extras.with(
                simd,
                part,
                #[inline(always)]
                |extras: &mut Extras<V>| extras.next_bump_height(),
            );
        }
        if self.uneven {
            rim.displacement += height;
            grip = patch;
        }
        let mut solver = self.solver.load::<S, V>(simd, part);
        if !PLAIN && self.tipped {
            let (depth, linear) =
                (solver.position - rim.displacement, [solver.spring, solver.damper]);
            [solver.spring, solver.damper] = self.tip.at_depth(part, depth, solver.period, linear);
        }
        let normal =
            solver.step(rim, grip, if PLAIN { FrictionLaws::Exponential } else { self.laws });
        if !PLAIN {
            solver.record(normal);
        }
        self.solver.store(part, &solver);
        let sum = normal + solver.friction;
        if !PLAIN && self.pushed {
            let [across, along] = self.extras.with(
                simd,
                part,
                #[inline(always)]
                |extras: &mut Extras<V>| extras.next_push(),
            );
            return ([normal + across, solver.friction + along], sum);
        }
        ([normal, solver.friction], sum)
    }

    /// Copies the state back to the gathered contacts, after a span of `samples`.
    #[inline(always)]
    pub fn scatter<'a>(
        &mut self,
        contacts: impl IntoIterator<Item = &'a mut Contact>,
        samples: usize,
    ) {
        for (lane, contact) in (0..LANES).zip(contacts) {
            let contact = contact.lane.write_back();
            self.solver.read_lane(lane, &mut contact.solver);
            contact.rim = Rim {
                displacement: self.rim.displacement.0[lane],
                radial: self.rim.radial.0[lane],
                tangential: self.rim.tangential.0[lane],
            };
            contact.track.samples += samples as i32 as f32;
            if contact.has_extras() {
                for (all, one) in self.extras.fields().into_iter().zip(contact.extras.fields()) {
                    *one = all.0[lane];
                }
            }
        }
    }
}
