//! Divides rubbed bowls of different sizes into the cheapest batches.
//!
//! A batch steps every lane through as many modes as its largest bowl has. So bowls of like size go
//! together, and a bowl much larger than the rest is stepped by itself.

use super::lanes::{Cpu, LANES};

/// The most bowls that are divided at once.
pub(super) const MAX_BOWLS: usize = 64;
/// Fewer bowls than this are stepped singly, since most of each register would be empty.
pub(super) const MIN_BATCH: usize = 4;

/// The rows of sixteen bowls fit a first-level data cache of 32 KB up to this many modes, and those of eight up
/// to twice as many.
const MODES_IN_CACHE: usize = 32;

/// The most bowls of so many `modes` that one batch should have.
#[inline]
pub(super) fn longest_batch(cpu: Cpu, modes: usize) -> usize {
    if modes > MODES_IN_CACHE && cpu.width() < LANES { LANES / 2 } else { LANES }
}

/// The time that one sample takes for so many `bowls` together, of which the largest has `modes`,
/// with registers of `width` lanes. These are nanoseconds measured on a Zen 4 for 3 to 40 pairs.
/// Only their ratios matter. There, a register of sixteen lanes costs as much as two of eight.
fn cost(bowls: usize, modes: usize, width: usize) -> f32 {
    let is_narrow = width < 8;
    if bowls == 1 {
        let (contact, per_block) = if is_narrow { (31.0, 19.5) } else { (20.0, 8.3) };
        return contact + per_block * modes.div_ceil(LANES) as f32;
    }
    let (per_mode, per_cache_miss) = if is_narrow { (4.7, 6.7) } else { (2.8, 9.5) };
    let misses = modes.saturating_sub(MODES_IN_CACHE * LANES / bowls.next_multiple_of(8));
    let per_register = 30.0 + per_mode * modes as f32 + per_cache_miss * misses as f32;
    10.0 + per_register * bowls.div_ceil(width.min(8)) as f32
}

/// Takes each bowl's number of modes, largest first, and returns the length of each batch in turn.
/// A length of 1 is a bowl stepped singly.
pub(super) fn batch_lengths(cpu: Cpu, modes: &[usize]) -> impl Iterator<Item = usize> + use<> {
    let (count, width) = (modes.len(), cpu.width());
    // The least cost of all the bowls from each one on, and the first batch that achieves it.
    let (mut least, mut first) = ([0.0; MAX_BOWLS + 1], [0; MAX_BOWLS + 1]);
    for start in (0..count).rev() {
        (least[start], first[start]) = (cost(1, modes[start], width) + least[start + 1], 1);
        // A spare lane costs nothing to fill, so only full registers are worth trying.
        for lanes in (width.min(8)..=LANES).step_by(width.min(8)) {
            let length = lanes.min(count - start);
            let total = cost(length, modes[start], width) + least[start + length];
            if length >= MIN_BATCH && total < least[start] {
                (least[start], first[start]) = (total, length as u8);
            }
        }
    }
    let mut start = 0;
    std::iter::from_fn(move || {
        let length = usize::from(first[start]);
        start += length;
        (length > 0).then_some(length)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_large_bowl_is_kept_out_of_a_batch_of_small_ones() {
        let mut modes = [14; 16];
        modes[0] = 80;
        for (name, cpu) in Cpu::available() {
            assert_eq!(batch_lengths(cpu, &modes).collect::<Vec<_>>(), [1, 15], "{name}");
        }
    }

    #[test]
    fn every_bowl_is_in_one_batch_that_a_loop_can_step() {
        for (name, cpu) in Cpu::available() {
            for count in 0..=MAX_BOWLS {
                let modes: Vec<_> = (1..=count).rev().map(|pairs| 2 * pairs).collect();
                let lengths: Vec<_> = batch_lengths(cpu, &modes).collect();
                assert_eq!(lengths.iter().sum::<usize>(), count, "{name}");
                let is_valid = |&length| length == 1 || (MIN_BATCH..=LANES).contains(&length);
                assert!(lengths.iter().all(is_valid), "{name}: {lengths:?}");
            }
        }
    }
}
