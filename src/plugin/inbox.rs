//! The one way by which a host's events reach the instrument, and whether the host is processing at all.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crossbeam::queue::ArrayQueue;

use crate::instrument::Event;

/// A host that has sent no block for this many milliseconds has stopped.
const STALL: u64 = 250;

/// Only the audio thread posts and takes, but at two depths of one call from the host.
pub(crate) struct Inbox {
    /// Each with the sample at which it is due, counted like `played`.
    events: ArrayQueue<(u64, Event)>,
    played: AtomicU64,
    born: Instant,
    /// Milliseconds after that, and `STALL` more, when the last block began.
    last_block: AtomicU64,
}

impl Default for Inbox {
    fn default() -> Self {
        Self {
            events: ArrayQueue::new(Self::CAPACITY),
            played: AtomicU64::new(0),
            born: Instant::now(),
            last_block: AtomicU64::new(0),
        }
    }
}

impl Inbox {
    pub const CAPACITY: usize = 16_384;

    /// Posts an event for `offset` samples into the coming block. They must come in order.
    ///
    /// The last quarter of the room is kept from bends, pressures and expressions. So a flood of those cannot
    /// push out a note or a pedal.
    pub fn post(&self, offset: u32, event: Event) {
        if event.is_note_stream(|_| true) && self.events.len() > Self::CAPACITY / 4 * 3 {
            return;
        }
        self.events.force_push((self.played.load(Relaxed) + u64::from(offset), event));
    }

    /// The next event among the coming `samples`, and its offset. `held` keeps one that is not yet due.
    pub fn take(&self, held: &mut Option<(u64, Event)>, samples: usize) -> Option<(usize, Event)> {
        if held.is_none() && !self.events.is_empty() {
            *held = self.events.pop();
        }
        let offset = held.as_ref()?.0.saturating_sub(self.played.load(Relaxed)) as usize;
        held.take_if(|_| offset < samples).map(|(_, event)| (offset, event))
    }

    pub fn advance(&self, samples: usize) {
        self.played.store(self.played.load(Relaxed) + samples as u64, Relaxed);
    }

    /// It grows for as long as blocks are played.
    pub fn samples_played(&self) -> u64 {
        self.played.load(Relaxed)
    }

    fn now(&self) -> u64 {
        self.born.elapsed().as_millis() as u64 + STALL
    }

    pub fn note_block(&self) {
        self.last_block.store(self.now(), Relaxed);
    }

    pub fn is_stalled(&self) -> bool {
        self.now() >= self.last_block.load(Relaxed) + STALL
    }
}
