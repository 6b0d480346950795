//! Where each group of rubbed bowls stays from one span to the next.
//!
//! A bowl always gets its motion back after a span, so this is only a copy. It is used again for as
//! long as the same bowls come back unchanged, which spares turning them into rows.

use std::ops::Range;

use super::rotation::Parts;
use super::rows::{Needs, Row, Stale};
use crate::engine::contact::Group;
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::resonator::MAX_BLOCKS;

/// Any more groups than this share the last place.
const PLACES: usize = 4;

#[derive(Debug, Clone, Default)]
struct Place {
    /// The ticket of its first lane. Those of the others follow on.
    ticket: u64,
    /// How many bowls it has, what they need, and which rows. `None` once others have taken those.
    booking: Option<(usize, Needs, Range<usize>)>,
    contacts: Group,
    octave_shares: [Lanes; 2],
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct Lodging {
    /// Room for the largest body, or for several groups of a smaller one.
    rows: Box<[Row]>,
    places: Box<[Place]>,
    /// The groups and rows taken so far in this span, and the tickets ever given out.
    groups: usize,
    taken: usize,
    tickets: u64,
}

/// A group's place for a span.
pub(super) struct Stay<'a> {
    pub rows: &'a mut [Row],
    pub contacts: &'a mut Group,
    /// Each bowl's [`Modes::octave_shares`](crate::engine::modes::Modes).
    pub octave_shares: &'a [Lanes; 2],
    pub needs: Needs,
    pub stale: Stale,
}

impl Lodging {
    pub fn new() -> Self {
        Self {
            rows: vec![Row::default(); MAX_BLOCKS * LANES].into(),
            places: vec![Place::default(); PLACES].into(),
            groups: 0,
            taken: 0,
            tickets: 0,
        }
    }

    pub fn begin_span(&mut self) {
        (self.groups, self.taken) = (0, 0);
    }

    #[inline]
    pub(super) fn admit(&mut self, group: &mut [Option<Parts>]) -> Stay<'_> {
        let index = self.groups.min(PLACES - 1);
        let (mut needs, mut is_kept, mut stale) = (Needs::default(), true, Stale::Nothing);
        for (ticket, bowl) in (self.places[index].ticket..).zip(group.iter_mut().flatten()) {
            needs.modes = needs.modes.max(bowl.modes.count);
            needs.has_octaves |= bowl.modes.has_octaves;
            needs.gliding |= bowl.modes.gliding();
            is_kept &= bowl.modes.ticket == Some(ticket);
            if std::mem::take(&mut bowl.modes.is_retuned) {
                stale = Stale::Tuning;
            } else if bowl.contact.elapsed() == 0.0 {
                stale = stale.max(Stale::Steps);
            }
        }
        let start = if self.taken + needs.rows() <= self.rows.len() { self.taken } else { 0 };
        let rows = start..start + needs.rows();
        (self.groups, self.taken) = (self.groups + 1, rows.end);
        let booking = Some((group.len(), needs, rows.clone()));
        is_kept &= self.places[index].booking == booking;
        if !is_kept {
            stale = Stale::All;
            for place in &mut self.places {
                place
                    .booking
                    .take_if(|(.., theirs)| theirs.start < rows.end && rows.start < theirs.end);
            }
            let place = &mut self.places[index];
            (place.ticket, place.booking) = (self.tickets, booking);
            for (lane, bowl) in (0..LANES).zip(group.iter_mut().flatten()) {
                bowl.modes.ticket = Some(self.tickets);
                self.tickets += 1;
                for (all, share) in place.octave_shares.iter_mut().zip(bowl.modes.octave_shares) {
                    all.0[lane] = share;
                }
            }
        }
        let Place { contacts, octave_shares, .. } = &mut self.places[index];
        Stay { rows: &mut self.rows[rows], contacts, octave_shares, needs, stale }
    }
}
