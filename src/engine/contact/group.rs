//! The contacts of up to sixteen bowls, one a lane, as an audio-rate loop solves them.

use fearless_simd::{SimdCvtFloat, prelude::*};

use super::extras::Extras;
use super::profile::read_ahead;
use super::solver::{Rim, Solver};
use super::surface::Track;
use super::touch::{Contact, News};
use crate::engine::lanes::{LANES, Lanes};

#[derive(Debug, Clone, Default)]
pub(in crate::engine) struct Group {
    solver: Solver<Lanes>,
    extras: Extras<Lanes>,
    track: Track<Lanes>,
    rim: Rim<Lanes>,
    /// The lanes in use. The rest are zero, and so exert no force.
    count: usize,
    /// Whether any stick is pushed, and whether any rim is rough or uneven.
    pushed: bool,
    rough: bool,
    uneven: bool,
    /// All sticks that are not fading agree on this.
    hyperbolic: bool,
}

impl Group {
    /// Takes up `contacts`. If they `are_kept`, they are the ones that it last had, and only what can
    /// have changed is read.
    #[inline(always)]
    pub fn gather<'a>(&mut self, contacts: impl Iterator<Item = &'a Contact>, are_kept: bool) {
        let mut count = 0;
        let [mut pushed, mut rough, mut uneven, mut hyperbolic] = [false; 4];
        for (lane, contact) in (0..LANES).zip(contacts) {
            count += 1;
            pushed |= contact.pushed;
            rough |= contact.extras.roughness != 0.0;
            uneven |= contact.track.is_uneven();
            hyperbolic |= contact.hyperbolic;
            self.fill_lane(lane, contact, if are_kept { contact.news } else { News::Stick });
        }
        for lane in count..self.count {
            self.fill_lane(lane, &Contact::new(0.0), News::Stick);
        }
        (self.count, self.pushed, self.rough) = (count, pushed, rough);
        (self.uneven, self.hyperbolic) = (uneven, hyperbolic);
    }

    #[inline(always)]
    fn fill_lane(&mut self, lane: usize, contact: &Contact, news: News) {
        self.solver.wanted_force.0[lane] = contact.solver.wanted_force;
        self.solver.wanted_speed.0[lane] = contact.solver.wanted_speed;
        self.track.samples.0[lane] = contact.track.samples;
        if news == News::None {
            return;
        }
        self.solver.fill_moving(lane, &contact.solver);
        if contact.track.is_uneven() || self.track.lap.0[lane] != 0.0 {
            for (all, one) in self.track.fields().into_iter().zip({ contact.track }.fields()) {
                all.0[lane] = *one;
            }
        }
        if news == News::Stick || contact.has_extras() || self.pushed || self.rough {
            for (all, one) in self.extras.fields().into_iter().zip({ contact.extras }.fields()) {
                all.0[lane] = *one;
            }
        }
        if news == News::Stick {
            self.solver.fill_fixed(lane, &contact.solver);
            self.rim.displacement.0[lane] = contact.rim.displacement;
            self.rim.radial.0[lane] = contact.rim.radial;
            self.rim.tangential.0[lane] = contact.rim.tangential;
        }
    }

    pub fn is_plain(&self) -> bool {
        !(self.rough || self.pushed || self.hyperbolic)
    }

    /// Fills `part` of `ahead` with each rim's height and the factor on its grip, sample by sample.
    #[inline(always)]
    pub fn read_ahead<S: Simd>(&self, simd: S, ahead: &mut [[Lanes; 2]], part: usize) {
        if self.uneven {
            let track = self.track.map(
                #[inline(always)]
                |lanes| lanes.part(simd, part),
            );
            read_ahead::<S>(&track, S::f32s::splat(simd, 0.0), 1.0, ahead, part);
        }
    }

    /// The motion under the sticks of one register, as the last sample left it.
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

    /// Solves one register's contacts for one sample, given what was read ahead for it. Returns the
    /// forces across and along the rim. `PLAIN` is quicker, for contacts that all
    /// [are so](Contact::is_plain), but keeps no record.
    #[inline(always)]
    pub fn solve<S: Simd, V, const PLAIN: bool>(
        &mut self,
        part: usize,
        mut rim: Rim<V>,
        [height, patch]: [V; 2],
    ) -> [V; 2]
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
                |extras: &mut Extras<V>| extras.surface(),
            );
        }
        if self.uneven {
            rim.displacement += height;
            grip = patch;
        }
        let mut solver = self.solver.load::<S, V>(simd, part);
        let normal = solver.step(rim, grip, !PLAIN && self.hyperbolic);
        if !PLAIN {
            solver.record(normal);
        }
        self.solver.store(part, &solver);
        if !PLAIN && self.pushed {
            let [across, along] = self.extras.with(
                simd,
                part,
                #[inline(always)]
                |extras: &mut Extras<V>| extras.push(),
            );
            return [normal + across, solver.friction + along];
        }
        [normal, solver.friction]
    }

    /// Copies back what so many `samples` have changed, to the contacts that were gathered.
    #[inline(always)]
    pub fn scatter<'a>(
        &mut self,
        contacts: impl IntoIterator<Item = &'a mut Contact>,
        samples: usize,
    ) {
        for (lane, contact) in (0..LANES).zip(contacts) {
            self.solver.read_lane(lane, &mut contact.solver);
            contact.rim = Rim {
                displacement: self.rim.displacement.0[lane],
                radial: self.rim.radial.0[lane],
                tangential: self.rim.tangential.0[lane],
            };
            contact.track.samples += samples as i32 as f32;
            contact.news = News::None;
            if contact.has_extras() {
                for (all, one) in self.extras.fields().into_iter().zip(contact.extras.fields()) {
                    *one = all.0[lane];
                }
            }
        }
    }
}
