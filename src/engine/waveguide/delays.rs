//! The whole-sample delays of sixteen lines.
//!
//! Each line has a ring buffer of its own, which is too slow to read and write a sample at a time.
//! So a span works in a [`History`], with one line a lane. What it will read of the past is
//! transposed into that beforehand, and what it has written is transposed back afterwards.

use fearless_simd::prelude::*;

use crate::engine::bus::MAX_SPAN;
use crate::engine::lanes::{LANES, Lanes};
use crate::engine::transpose::{SIDE, columns};

/// The samples that a line needs besides its longest delay and one more: those that [`Delays::new`] adds to its
/// ring, and the span after the ring in which a read or a write can run past its end.
pub(super) const MOST_PADDING: usize = 2 * MAX_SPAN;

/// The rows that the taps read before a span has written any, and then one row for each sample of the span.
#[derive(Debug, Clone)]
pub(in crate::engine) struct History {
    /// The spare rows keep the same row of several histories out of the same cache set.
    rows: [Lanes; 2 * MAX_SPAN + 9],
}

impl Default for History {
    fn default() -> Self {
        Self { rows: [Lanes::default(); _] }
    }
}

impl History {
    /// What the lines are given at this `sample` of the span.
    #[inline(always)]
    pub(super) fn written(&mut self, sample: usize) -> &mut Lanes {
        &mut self.rows[MAX_SPAN + sample % MAX_SPAN]
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Ring {
    /// Where it starts in the memory.
    start: u32,
    length: u32,
    /// Where in the ring the next sample goes.
    head: u32,
    delay: u32,
    /// How many samples before the head are valid. Older ones are an earlier note's, and are zeroed only
    /// when a longer delay reaches them.
    valid: u32,
}

impl Ring {
    /// Its samples, and the span after them.
    #[inline(always)]
    fn samples<'a>(&self, memory: &'a mut [f32]) -> &'a mut [f32] {
        &mut memory[self.start as usize..][..self.length as usize + MAX_SPAN]
    }

    /// The place of the sample that was written so many `samples` ago.
    #[inline(always)]
    fn behind(&self, samples: u32) -> usize {
        (if self.head < samples { self.head + self.length } else { self.head } - samples) as usize
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Delays {
    rings: [Ring; LANES],
    /// Where each tap is in a [`History`] at the first sample of a span, counted in numbers. Four share a
    /// word, which saves loads and keeps the compiler from unpacking them in vector registers.
    taps: [u64; LANES / 4],
}

impl Delays {
    /// Lays out silent lines that hold so many samples each, from `start` in the memory. It moves `start`
    /// past them.
    pub fn new(sizes: [u32; LANES], start: &mut u32) -> Self {
        let rings = sizes.map(|size| {
            // Writing a whole tile can spoil as many of the oldest samples.
            let length = (size + SIDE as u32).max(MAX_SPAN as u32);
            let ring = Ring { start: *start, length, ..Ring::default() };
            *start += length + MAX_SPAN as u32;
            ring
        });
        Self { rings, taps: Default::default() }
    }

    /// Sets the `delay` of one line, from 1 to one less than its size. If that changes it, this returns the
    /// sample before the one at the new tap.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, delay: u32, memory: &mut [f32]) -> Option<f32> {
        let ring = &mut self.rings[lane];
        if std::mem::replace(&mut ring.delay, delay) == delay {
            return None;
        }
        let tap = (MAX_SPAN.saturating_sub(delay as usize) * LANES + lane) as u64;
        let (word, shift) = (&mut self.taps[lane / 4], 16 * (lane % 4));
        *word = *word & !(0xffff << shift) | tap << shift;
        let samples = ring.samples(memory);
        if delay >= ring.valid {
            // The head has not yet come round, so these lie together at the ring's end.
            samples[ring.behind(delay + 1)..][..(delay + 1 - ring.valid) as usize].fill(0.0);
            ring.valid = delay + 1;
        }
        Some(samples[ring.behind(delay + 1)])
    }

    /// The least and the greatest delay of the eight lines in one `half`.
    #[inline(always)]
    fn range(&self, half: usize) -> [usize; 2] {
        let delays = self.rings.as_chunks::<SIDE>().0[half].map(|ring| ring.delay);
        [delays.into_iter().min(), delays.into_iter().max()]
            .map(|delay| delay.unwrap_or(0) as usize)
    }

    /// Copies what one `half` of the lines will read in so many `samples` to `history`. Returns their least delay.
    #[inline(always)]
    pub fn load<S: Simd>(
        &self,
        simd: S,
        half: usize,
        memory: &mut [f32],
        history: &mut History,
        samples: usize,
    ) -> usize {
        let mut places = [0; SIDE];
        for (place, ring) in places.iter_mut().zip(&self.rings.as_chunks::<SIDE>().0[half]) {
            let from = ring.behind(ring.delay.max(MAX_SPAN as u32));
            if from + MAX_SPAN > ring.length as usize {
                ring.samples(memory).copy_within(..MAX_SPAN, ring.length as usize);
            }
            *place = ring.start as usize + from;
        }
        let mut lines = [&[[0.0; SIDE]; MAX_SPAN / SIDE]; SIDE];
        for (line, place) in lines.iter_mut().zip(places) {
            *line = memory[place..].as_chunks().0.first_chunk().unwrap_or(line);
        }
        let [least, greatest] = self.range(half);
        let end = (MAX_SPAN.saturating_sub(least) + samples).div_ceil(SIDE).min(MAX_SPAN / SIDE);
        for tile in MAX_SPAN.saturating_sub(greatest) / SIDE..end {
            let mut stretches = [&[0.0; SIDE]; SIDE];
            for (stretch, line) in stretches.iter_mut().zip(lines) {
                *stretch = &line[tile];
            }
            let rows = &mut history.rows.as_chunks_mut::<SIDE>().0[tile];
            for (row, lanes) in rows.iter_mut().zip(columns(simd, stretches)) {
                lanes.store_array(row.half_mut(half));
            }
        }
        least
    }

    /// What register `part` of the taps reads at this `sample` of the span.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, history: &History, sample: usize, part: usize) -> S::f32s {
        let rows: &[f32] = bytemuck::cast_slice(&history.rows[sample % MAX_SPAN..][..MAX_SPAN]);
        let words = &self.taps[part * S::f32s::LEN / 4..][..S::f32s::LEN / 4];
        S::f32s::from_fn(
            simd,
            #[inline(always)]
            |lane| rows[(words[lane / 4] >> (16 * (lane % 4))) as usize % (MAX_SPAN * LANES)],
        )
    }

    /// Copies the `samples` that one `half` of the lines has been given from `history` to their rings.
    #[inline(always)]
    pub fn store<S: Simd>(
        &mut self,
        simd: S,
        half: usize,
        memory: &mut [f32],
        history: &History,
        samples: usize,
    ) {
        let rings = &mut self.rings.as_chunks_mut::<SIDE>().0[half];
        let tiles = history.rows[MAX_SPAN..].as_chunks::<SIDE>().0;
        let heads = rings.each_ref().map(|ring| (ring.start + ring.head) as usize);
        for (offset, rows) in (0..samples).step_by(SIDE).zip(tiles) {
            let mut halves = [&[0.0; SIDE]; SIDE];
            for (slot, row) in halves.iter_mut().zip(rows) {
                *slot = row.half(half);
            }
            for (head, stretch) in heads.into_iter().zip(columns(simd, halves)) {
                stretch.store_slice(&mut memory[head + offset..][..SIDE]);
            }
        }
        for ring in rings {
            ring.head += samples as u32;
            ring.valid = (ring.valid + samples as u32).min(ring.length);
            if let Some(past) = ring.head.checked_sub(ring.length) {
                let end = ring.length as usize;
                ring.samples(memory).copy_within(end..end + past as usize, 0);
                ring.head = past;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use proptest::prelude::*;

    use super::*;
    use crate::engine::Cpu;
    use crate::files::fuzz::seeded;

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn each_tap_gives_back_what_was_written_however_the_delays_and_spans_change(
            (_, cpu) in prop::sample::select(Cpu::available()),
            sizes in prop::array::uniform16(prop_oneof![4..80u32, 80..600u32]),
            spans in prop::collection::vec((1..=MAX_SPAN, 0..LANES, 0..1000u32), 1..60),
        ) {
            let (mut end, mut history) = (0, History::default());
            let mut delays = Delays::new(sizes, &mut end);
            prop_assert!(end as usize <= sizes.iter().sum::<u32>() as usize + LANES * MOST_PADDING);
            let (mut memory, mut set, mut now) = (vec![f32::NAN; end as usize], [1; LANES], 0);
            // Each sample names its time from 1 on, and its line. Before the start there is silence.
            let sample = |time: i32, lane: usize| if time < 0 { 0.0 } else { (time + 1) as f32 * 16.0 + lane as f32 };
            (0..LANES).for_each(|lane| _ = delays.set(lane, 1, &mut memory));
            for (samples, lane, delay) in spans {
                set[lane] = 1 + delay % (sizes[lane] - 1);
                if let Some(before) = delays.set(lane, set[lane], &mut memory) {
                    prop_assert_eq!(before, sample(now - set[lane] as i32 - 1, lane));
                }
                let mut heard = Vec::new();
                dispatch!(cpu.0, simd => play(simd, &mut delays, &mut memory, &mut history, samples, |at, taps| {
                    heard.push(taps.0);
                    Lanes(std::array::from_fn(|lane| sample(now + at as i32, lane)))
                }));
                for taps in heard {
                    prop_assert_eq!(taps, std::array::from_fn(|lane| sample(now - set[lane] as i32, lane)));
                    now += 1;
                }
            }
        }
    }

    /// Plays a span, in which `write` is given each sample's index and taps.
    fn play<S: Simd>(
        simd: S,
        delays: &mut Delays,
        memory: &mut [f32],
        history: &mut History,
        samples: usize,
        mut write: impl FnMut(usize, Lanes) -> Lanes,
    ) {
        (0..2).for_each(|half| _ = delays.load(simd, half, memory, history, samples));
        for sample in 0..samples {
            let mut taps = Lanes::default();
            for part in 0..LANES / S::f32s::LEN {
                taps.set_part(simd, part, delays.read(simd, history, sample, part));
            }
            *history.written(sample) = write(sample, taps);
        }
        (0..2).for_each(|half| delays.store(simd, half, memory, history, samples));
    }
}
