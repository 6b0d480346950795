//! A delay line that is read and written a span at a time, and always as one contiguous slice.

use std::ops::Range;

use crate::engine::MAX_SPAN;

/// The samples that every write copies.
const SHORT: usize = MAX_SPAN / 2;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Span(pub [f32; MAX_SPAN]);

impl Default for Span {
    fn default() -> Self {
        Self([0.0; MAX_SPAN])
    }
}

/// Room for two taps that are up to a span apart.
pub(super) type Window = [f32; 2 * MAX_SPAN];

#[derive(Debug, Clone)]
pub(super) struct Line {
    /// A ring buffer of whole ticks, followed by a copy of its start.
    memory: Box<[f32]>,
    /// The ring begins on a cache line, which makes writes quicker.
    ring: Range<usize>,
    copied: usize,
    /// Where this tick begins.
    head: usize,
}

impl Line {
    /// It reaches `longest` samples back, to two taps that are at most `apart`.
    pub fn new(longest: usize, apart: usize, tick: usize) -> Self {
        const CACHE_LINE: usize = 64;
        // A write can be of a whole span, which spoils as many of the oldest samples.
        let copied = MAX_SPAN + apart;
        let length = (longest + copied).next_multiple_of(tick);
        let memory: Box<[f32]> = vec![0.0; CACHE_LINE + length + 2 * MAX_SPAN].into();
        let start = memory.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        Self { memory, ring: start..start + length, copied, head: start }
    }

    pub fn clear(&mut self) {
        self.memory.fill(0.0);
    }

    /// Moves on by a `tick`.
    pub fn advance(&mut self, tick: usize) {
        self.head =
            if self.head + tick == self.ring.end { self.ring.start } else { self.head + tick };
    }

    /// For a span `offset` into the tick: what was written from so many samples `back` on. The
    /// window is valid for a span plus the distance between the taps.
    #[inline(always)]
    pub fn read(&self, offset: usize, back: usize) -> &Window {
        let start = (self.head + offset).wrapping_sub(back);
        let has_wrapped = (start as isize) < self.ring.start as isize;
        let start =
            if has_wrapped { start.wrapping_add(self.ring.end - self.ring.start) } else { start };
        self.memory.get(start..).and_then(<[f32]>::first_chunk).unwrap_or(&[0.0; _])
    }

    /// Writes so many `samples` at `offset` into the tick. The rest of `span` is copied too, and is
    /// overwritten before it is read.
    #[inline(always)]
    pub fn write(&mut self, offset: usize, span: &Span, samples: usize) {
        let (now, copied) = (self.head + offset, self.ring.start..self.ring.start + self.copied);
        let room = &mut self.memory[now..now + MAX_SPAN];
        // The lengths are constants, so neither copy compiles to a call of `memcpy`.
        let (near, far) = room.split_at_mut(SHORT);
        near.copy_from_slice(&span.0[..SHORT]);
        if samples > SHORT {
            far.copy_from_slice(&span.0[SHORT..]);
        }
        if now < copied.end || now + MAX_SPAN > self.ring.end {
            self.memory.copy_within(copied, self.ring.end);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::files::fuzz::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn both_taps_give_back_what_was_written_however_the_ring_wraps(
            tick in prop::sample::select(vec![4usize, 16, 64, 512]),
            (beyond, apart, span) in (0..700usize, 0..20usize, 1..=MAX_SPAN),
        ) {
            let delay = tick + beyond;
            let (mut line, mut now) = (Line::new(delay + apart, apart, tick), 0);
            while now < 4000 {
                let offset = now % tick;
                let count = span.min(tick - offset);
                // Each sample is its own number from 1 on, and past the span's end there is rubbish.
                for (place, &heard) in line.read(offset, delay + apart)[..count + apart].iter().enumerate() {
                    prop_assert_eq!(heard, (now + place + 1).saturating_sub(delay + apart) as f32);
                }
                let number = |place| if place < count { (now + place + 1) as f32 } else { -1.0 };
                line.write(offset, &Span(std::array::from_fn(number)), count);
                now += count;
                if now % tick == 0 {
                    line.advance(tick);
                }
            }
        }
    }
}
