//! Sorts bowls into batches for the audio-rate loops, and mixes their output.

use std::cmp::Reverse;

use fearless_simd::dispatch;

use super::backend::Job;
use super::batching::{MAX_BOWLS, MIN_BATCH, batch_lengths, longest_batch};
use super::bowl::Bowl;
use super::bus::{MAX_SPAN, mix_down};
use super::contact::{ContactBatch, ProfileBuffer};
use super::lanes::{Cpu, Lanes};
use super::modal::{
    RINGING_GROUP, RubbedBowl, TransposeCache, fits_fast_path, ring, rub_batch, rub_single,
};
use super::modes::Block;
use super::resonator::MAX_BLOCKS;
use super::waveguide::{self, GUIDED_GROUP, GuidedBowl, History};
use crate::panics::injection_site;

/// Steps bowls and mixes their microphone signals.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    cpu: Cpu,
    /// Left and right for each sample, not yet summed over the lanes. Zero between calls.
    bus: [[Lanes; 2]; MAX_SPAN],
    scratch: Scratch,
}

/// Working memory for the loops that solve contacts.
#[derive(Debug, Clone)]
struct Scratch {
    cache: TransposeCache,
    /// For contacts that are not kept in `cache`.
    single: Box<ContactBatch>,
    profile: Box<ProfileBuffer>,
    /// One for each block of the waveguides that are stepped together.
    histories: Box<[History]>,
    /// See [`Kernel::keep_force_stats`].
    records: bool,
}

impl Kernel {
    pub fn new(cpu: Cpu) -> Self {
        let scratch = Scratch {
            cache: TransposeCache::new(),
            single: Box::default(),
            profile: Box::new([Default::default(); MAX_SPAN]),
            histories: vec![History::default(); MAX_BLOCKS.max(GUIDED_GROUP)].into(),
            records: false,
        };
        Self { cpu, bus: [[Lanes::default(); 2]; MAX_SPAN], scratch }
    }

    /// Turns on the force statistics that [`Bowl::take_force_stats`] returns. They are
    /// incomplete otherwise, since the fastest loops skip them.
    pub fn keep_force_stats(&mut self, records: bool) {
        self.scratch.records = records;
    }

    /// Discards what a call to [`Kernel::render`] that panicked has mixed.
    pub fn clear(&mut self) {
        self.bus = [[Lanes::default(); 2]; MAX_SPAN];
    }

    /// Renders `input.len()` samples of `bowls` into `left` and `right`. `input` is a force in
    /// newtons on the bowls that [take it](Bowl::take_input).
    pub fn render<'a>(
        &mut self,
        bowls: impl Iterator<Item = &'a mut Bowl>,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let (cpu, scratch, bus) = (self.cpu, &mut self.scratch, &mut self.bus[..input.len()]);
        scratch.cache.begin_span();
        let (mut rubbed, mut ringing, mut guided) =
            (Rubbed::new(cpu), Ringing::default(), Guided::default());
        for bowl in bowls {
            if bowl.air.upper.rings_freely() {
                dispatch!(cpu.0, simd => bowl.air.upper.render(simd, std::iter::repeat(0.0), bus));
            }
            match bowl.job() {
                Job::Waveguides(bowl)
                    if bowl.contact.is_touching() && bowl.modes.blocks.len() == 1 =>
                {
                    guided.bowls[guided.count] = Some(bowl);
                    guided.count += 1;
                    if guided.count == GUIDED_GROUP {
                        guided.step(cpu, scratch, input, bus);
                    }
                }
                // Beside more lines than one block's, the contact costs little.
                Job::Waveguides(bowl) => scratch.guide(cpu, &mut [Some(bowl)], input, bus),
                Job::Rubbed(bowl) => {
                    rubbed.push(bowl);
                    if rubbed.is_full() {
                        rubbed.step(cpu, scratch, input, bus);
                    }
                }
                Job::Ringing(modes) => {
                    let (has_octaves, gliding) = (modes.has_octaves(), modes.gliding());
                    for block in modes.edit() {
                        ringing.blocks[ringing.count] = Some(block);
                        ringing.count += 1;
                        ringing.has_octaves |= has_octaves;
                        ringing.gliding |= gliding;
                        if ringing.count == RINGING_GROUP {
                            ringing.step(cpu, input, bus);
                        }
                    }
                }
            }
        }
        if rubbed.count > 0 {
            rubbed.step(cpu, scratch, input, bus);
        }
        guided.step(cpu, scratch, input, bus);
        if ringing.count > 0 {
            ringing.step(cpu, input, bus);
        }
        injection_site("render");
        dispatch!(cpu.0, simd => mix_down(simd, &mut self.bus, &mut left[..input.len()], &mut right[..input.len()]));
    }
}

/// Rubbed bowls that are queued to be stepped together.
struct Rubbed<'a> {
    bowls: [Option<RubbedBowl<'a>>; MAX_BOWLS],
    count: usize,
    /// The first bowl's number of modes, and whether any other's differs.
    modes: usize,
    is_mixed: bool,
    cpu: Cpu,
}

impl<'a> Rubbed<'a> {
    #[inline]
    fn new(cpu: Cpu) -> Self {
        Self { bowls: [const { None }; MAX_BOWLS], count: 0, modes: 0, is_mixed: false, cpu }
    }

    #[inline]
    fn push(&mut self, bowl: RubbedBowl<'a>) {
        if self.count == 0 {
            (self.modes, self.is_mixed) = (bowl.modes.count, false);
        }
        self.is_mixed |= bowl.modes.count != self.modes;
        self.bowls[self.count] = Some(bowl);
        self.count += 1;
    }

    /// Bowls of one size go as soon as they fill a batch. Mixed sizes wait to be sorted.
    #[inline]
    fn is_full(&self) -> bool {
        self.count == if self.is_mixed { MAX_BOWLS } else { longest_batch(self.cpu, self.modes) }
    }

    fn step(&mut self, cpu: Cpu, scratch: &mut Scratch, input: &[f32], bus: &mut [[Lanes; 2]]) {
        let bowls = &mut self.bowls[..std::mem::take(&mut self.count)];
        if !self.is_mixed {
            return scratch.rub(cpu, bowls, input, bus);
        }
        let size = |bowl: &Option<RubbedBowl>| bowl.as_ref().map_or(0, |bowl| bowl.modes.count);
        // A stable sort may allocate.
        bowls.sort_unstable_by_key(|bowl| Reverse(size(bowl)));
        let (mut sizes, mut start) = ([0; MAX_BOWLS], 0);
        sizes.iter_mut().zip(&*bowls).for_each(|(slot, bowl)| *slot = size(bowl));
        for length in batch_lengths(cpu, &sizes[..bowls.len()]) {
            scratch.rub(cpu, &mut bowls[start..start + length], input, bus);
            start += length;
        }
    }
}

impl Scratch {
    /// Steps waveguides: as one batch if there are enough, and otherwise singly.
    fn guide(
        &mut self,
        cpu: Cpu,
        bowls: &mut [Option<GuidedBowl>],
        input: &[f32],
        bus: &mut [[Lanes; 2]],
    ) {
        if bowls.len() >= MIN_BATCH {
            let scratch = (&mut *self.single, &mut *self.profile, &mut *self.histories);
            return dispatch!(cpu.0, simd => waveguide::render_batch(simd, bowls, scratch, input, bus));
        }
        for bowl in bowls.iter_mut().flatten() {
            let scratch = (&mut *self.single, &mut *self.profile, &mut *self.histories);
            dispatch!(cpu.0, simd => waveguide::render(simd, bowl, scratch, input, bus));
        }
    }

    /// Steps up to sixteen rubbed bowls: as one batch if there are enough, and otherwise singly.
    fn rub(
        &mut self,
        cpu: Cpu,
        bowls: &mut [Option<RubbedBowl>],
        input: &[f32],
        bus: &mut [[Lanes; 2]],
    ) {
        if bowls.len() < MIN_BATCH {
            for bowl in bowls.iter_mut().flatten() {
                let scratch = (&mut *self.single, &mut *self.profile);
                if bowl.modes.gliding() {
                    dispatch!(cpu.0, simd => rub_single::<_, true, false>(simd, bowl, scratch, input, bus));
                } else if !self.records && fits_fast_path(bowl) {
                    dispatch!(cpu.0, simd => rub_single::<_, false, true>(simd, bowl, scratch, input, bus));
                } else {
                    dispatch!(cpu.0, simd => rub_single::<_, false, false>(simd, bowl, scratch, input, bus));
                }
            }
        } else {
            let level = if bowls.len() <= 8 { cpu.for_eight_lanes() } else { cpu.0 };
            let (scratch, records) = ((&mut self.cache, &mut *self.profile), self.records);
            dispatch!(level, simd => rub_batch(simd, bowls, scratch, records, input, bus));
        }
    }
}

/// Waveguides under sticks that are queued to be stepped together.
#[derive(Default)]
struct Guided<'a> {
    bowls: [Option<GuidedBowl<'a>>; GUIDED_GROUP],
    count: usize,
}

impl Guided<'_> {
    fn step(&mut self, cpu: Cpu, scratch: &mut Scratch, input: &[f32], bus: &mut [[Lanes; 2]]) {
        scratch.guide(cpu, &mut self.bowls[..std::mem::take(&mut self.count)], input, bus);
    }
}

/// The blocks of freely ringing bowls that are queued to be stepped together.
#[derive(Default)]
struct Ringing<'a> {
    blocks: [Option<&'a mut Block>; RINGING_GROUP],
    count: usize,
    has_octaves: bool,
    gliding: bool,
}

impl Ringing<'_> {
    fn step(&mut self, cpu: Cpu, input: &[f32], bus: &mut [[Lanes; 2]]) {
        let group = &mut self.blocks;
        match (self.has_octaves, self.gliding) {
            (_, true) => dispatch!(cpu.0, simd => ring::<_, true, true>(simd, group, input, bus)),
            (true, _) => dispatch!(cpu.0, simd => ring::<_, true, false>(simd, group, input, bus)),
            _ => dispatch!(cpu.0, simd => ring::<_, false, false>(simd, group, input, bus)),
        }
        *self = Self::default();
    }
}
