//! Sorts bowls into groups for the audio-rate loops, which only step what [`Bowl`] has set up.

use fearless_simd::dispatch;

use super::bowl::Bowl;
use super::bus::{MAX_SPAN, mix_down};
use super::contact::{Ahead, Group};
use super::lanes::{Cpu, LANES, Lanes};
use super::medium::Work;
use super::modal::{Lodging, Parts, RINGING_GROUP, is_usual, ring, rub, rub_one};
use super::modes::Block;
use super::waveguide;

/// Steps bowls and mixes what their microphones hear.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    cpu: Cpu,
    /// Left and right for each sample, still spread over the lanes. Zero between calls.
    bus: [[Lanes; 2]; MAX_SPAN],
    room: Workroom,
}

/// What the loops for bowls under sticks work in.
#[derive(Debug, Clone)]
struct Workroom {
    lodging: Lodging,
    lone: Box<Group>,
    ahead: Box<Ahead>,
    records: bool,
}

impl Kernel {
    pub fn new(cpu: Cpu) -> Self {
        let room = Workroom {
            lodging: Lodging::new(),
            lone: Box::default(),
            ahead: Box::new([Default::default(); MAX_SPAN]),
            records: false,
        };
        Self { cpu, bus: [[Lanes::default(); 2]; MAX_SPAN], room }
    }

    /// Says whether anyone will call [`Bowl::take_contact_record`], which is otherwise incomplete.
    pub fn keep_records(&mut self, records: bool) {
        self.room.records = records;
    }

    /// Renders `input.len()` samples of `bowls` into `left` and `right`. `input` is a force in
    /// newtons for the bowls that listen to it.
    pub fn render<'a>(
        &mut self,
        bowls: impl Iterator<Item = &'a mut Bowl>,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let (cpu, room, bus) = (self.cpu, &mut self.room, &mut self.bus[..input.len()]);
        room.lodging.begin_span();
        let (mut rubbed, mut ringing) = (Rubbed::default(), Ringing::default());
        for bowl in bowls {
            match bowl.work() {
                Work::Waveguides(guides, blocks, contact) => {
                    dispatch!(cpu.0, simd => waveguide::run(simd, guides, blocks, contact, (&mut room.lone, &mut room.ahead), input, bus))
                }
                Work::Rubbed(bowl) => {
                    rubbed.bowls[rubbed.count] = Some(bowl);
                    rubbed.count += 1;
                    if rubbed.count == LANES {
                        rubbed.step(cpu, room, input, bus);
                    }
                }
                Work::Ringing(modes) => {
                    let (has_octaves, gliding) = (modes.has_octaves, modes.gliding());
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
            rubbed.step(cpu, room, input, bus);
        }
        if ringing.count > 0 {
            ringing.step(cpu, input, bus);
        }
        dispatch!(cpu.0, simd => mix_down(simd, &mut self.bus, &mut left[..input.len()], &mut right[..input.len()]));
    }
}

/// Bowls under sticks, which wait to be stepped together.
#[derive(Default)]
struct Rubbed<'a> {
    bowls: [Option<Parts<'a>>; LANES],
    count: usize,
}

impl Rubbed<'_> {
    fn step(&mut self, cpu: Cpu, room: &mut Workroom, input: &[f32], bus: &mut [[Lanes; 2]]) {
        let group = &mut self.bowls[..std::mem::take(&mut self.count)];
        // With so few, most of each register would be empty.
        if group.len() <= 3 {
            for bowl in group.iter_mut().flatten() {
                let lone = (&mut *room.lone, &mut *room.ahead);
                if bowl.modes.gliding() {
                    dispatch!(cpu.0, simd => rub_one::<_, true, false>(simd, bowl, lone, input, bus));
                } else if !room.records && is_usual(bowl) {
                    dispatch!(cpu.0, simd => rub_one::<_, false, true>(simd, bowl, lone, input, bus));
                } else {
                    dispatch!(cpu.0, simd => rub_one::<_, false, false>(simd, bowl, lone, input, bus));
                }
            }
        } else {
            let level = if group.len() <= 8 { cpu.for_eight() } else { cpu.0 };
            dispatch!(level, simd => rub(simd, group, (&mut room.lodging, &mut room.ahead), room.records, input, bus));
        }
    }
}

/// The same for the blocks of bowls that only ring.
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
