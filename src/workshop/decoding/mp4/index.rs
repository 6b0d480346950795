//! Where in the file a track's packets lie, from its sample table and then from any fragments.

use std::ops::Range;

use super::super::stream::StopReason;
use super::boxes::Fields;

/// More than the longest analysed recording needs, and a bound on what a false count can cost.
const MOST_PACKETS: usize = 1 << 20;
/// PCM has no packets of its own, so it is read this many frames at a time.
const PCM_FRAMES: u64 = 4096;

pub(super) struct Index {
    /// Byte offsets in the file.
    pub packets: Vec<Range<u64>>,
    /// Why packets were left out, if any were.
    pub early_stop: Option<StopReason>,
    /// The bytes in one frame, if the sound is PCM.
    frame_bytes: Option<u64>,
}

/// The methods that add packets give `None` when the index ends early, and keep those before.
impl Index {
    pub fn new(frame_bytes: Option<u64>) -> Self {
        Self { packets: Vec::new(), early_stop: None, frame_bytes }
    }

    /// Adds `count` samples of `size` bytes each from `start`, and returns where they end.
    fn add(&mut self, start: u64, count: u64, size: u64) -> Option<u64> {
        let end = start.checked_add(count.checked_mul(size)?)?;
        let step = self.frame_bytes.map_or(size, |bytes| bytes * PCM_FRAMES);
        let mut at = start;
        while at < end {
            if self.packets.len() == MOST_PACKETS {
                self.early_stop = Some(StopReason::Long);
                return None;
            }
            let next = at.saturating_add(step).min(end);
            self.packets.push(at..next);
            at = next;
        }
        Some(end)
    }

    /// Adds the samples of an `stbl` box, which lists chunks of samples that lie side by side.
    pub fn add_table(&mut self, stbl: Fields) -> Option<()> {
        let (offsets, width) = match stbl.find("stco") {
            Some(offsets) => (offsets, 4),
            None => (stbl.find("co64")?, 8),
        };
        let (mut offsets, mut runs) = (offsets.after(4)?, stbl.find("stsc")?.after(8)?);
        let (common_size, mut left, mut sizes) = sample_sizes(stbl)?;
        let entries: Vec<_> = stbl.find("stsd")?.after(8)?.boxes().take(256).collect();
        let mut per_chunk = 0;
        for chunk in 1..=offsets.number(4)? {
            // A run is its first chunk, the samples in each chunk, and their sample entry.
            if { runs }.number(4).is_some_and(|first| first <= chunk) {
                runs.take(4)?;
                per_chunk = runs.number(4)?;
                let entry = entries.get((runs.number(4)? as usize).saturating_sub(1))?;
                if *entry != entries[0] {
                    self.early_stop = Some(StopReason::Changed);
                    return None;
                }
            }
            let (mut at, count) = (offsets.number(width)?, per_chunk.min(left));
            left -= count;
            match (common_size, self.frame_bytes) {
                (0, _) => {
                    for _ in 0..count {
                        at = self.add(at, 1, sizes.next()?)?;
                    }
                }
                // QuickTime may give the size of a PCM frame as 1, or as that of one channel.
                (size, frame_bytes) => {
                    _ = self.add(at, count, size.max(frame_bytes.unwrap_or(0)))?
                }
            }
        }
        (left == 0).then_some(())
    }

    /// Adds the samples of track `id` in the `moof` box that begins at the offset `start`.
    /// `default_size` gives a track's sample size for when the fragment states none.
    pub fn add_fragment(
        &mut self,
        moof: Fields,
        start: u64,
        id: u64,
        default_size: impl Fn(u64) -> Option<u64>,
    ) -> Option<()> {
        // Unless it says otherwise, a track's data follows that of the track before it.
        let mut at = start;
        for traf in moof.all("traf") {
            let mut header = traf.find("tfhd")?;
            let (flags, track) = (header.number(4)?, header.number(4)?);
            let base = match flags {
                _ if flags & 1 != 0 => header.number(8)?,
                _ if flags & 0x2_0000 != 0 => start,
                _ => at,
            };
            // These are a sample entry and a duration.
            header.take(bytes_of(flags & 0xa))?;
            let size = if flags & 0x10 != 0 { header.number(4) } else { default_size(track) };
            at = base;
            for mut run in traf.all("trun") {
                let (flags, count) = (run.number(4)?, run.number(4)?);
                if flags & 1 != 0 {
                    at = base.checked_add_signed((run.number(4)? as i32).into())?;
                }
                // These are the first sample's flags.
                run.take(bytes_of(flags & 4))?;
                let mut add = |count: u64, size: u64| {
                    at = if track == id {
                        self.add(at, count, size)?
                    } else {
                        at.checked_add(count * size)?
                    };
                    Some(())
                };
                if flags & 0x200 == 0 {
                    add(count, size?)?;
                    continue;
                }
                for _ in 0..count {
                    // A sample's duration comes before its size, and its flags and time after.
                    run.take(bytes_of(flags & 0x100))?;
                    add(1, run.number(4)?)?;
                    run.take(bytes_of(flags & 0xc00))?;
                }
            }
        }
        Some(())
    }
}

/// The size that all the samples of an `stbl` box share or else 0, their number, and each one's own size.
fn sample_sizes(stbl: Fields<'_>) -> Option<(u64, u64, impl Iterator<Item = u64>)> {
    let (mut table, is_compact) = match stbl.find("stsz") {
        Some(table) => (table.after(4)?, false),
        None => (stbl.find("stz2")?.after(4)?, true),
    };
    let (first, count) = (table.number(4)?, table.number(4)?);
    // The compact table gives the bits of each entry in place of a common size.
    let (common, bits) = if is_compact { (0, first & 0xff) } else { (first, 32) };
    let mut halves = table.0.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(u64::from);
    let size = move || (0..bits / 4).try_fold(0, |size, _| Some(size << 4 | halves.next()?));
    matches!(bits, 4 | 8 | 16 | 32).then(|| (common, count, std::iter::from_fn(size)))
}

/// The bytes taken by the optional 32-bit fields that `flags` announce.
fn bytes_of(flags: u64) -> usize {
    4 * flags.count_ones() as usize
}
