//! Sorts bowls into groups for the audio-rate loops, which only step what [`Bowl`] has set up.

use fearless_simd::dispatch;

use super::bowl::Bowl;
use super::bus::{MAX_SPAN, mix_down};
use super::lanes::{Cpu, LANES, Lanes};
use super::medium::Work;
use super::modal::{Parts, RINGING_GROUP, Rows, ring, rub, rub_one};
use super::waveguide;

/// Steps bowls and mixes what their microphones hear.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    cpu: Cpu,
    /// Left and right for each sample, still spread over the lanes. Zero between calls.
    bus: [[Lanes; 2]; MAX_SPAN],
    rows: Rows,
}

impl Kernel {
    pub fn new(cpu: Cpu) -> Self {
        Self { cpu, bus: [[Lanes::default(); 2]; MAX_SPAN], rows: Rows::new() }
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
        let (cpu, bus) = (self.cpu.0, &mut self.bus[..input.len()]);
        let mut touched: [Option<Parts>; LANES] = Default::default();
        let mut ringing: [Option<Parts>; RINGING_GROUP] = Default::default();
        let (mut touching, mut rung) = (0, 0);
        for bowl in bowls.map(|bowl| Some(bowl.work())).chain([None]) {
            let last = bowl.is_none();
            match bowl {
                Some(Work::Waveguides(guides, blocks, contact)) => {
                    dispatch!(cpu, simd => waveguide::run(simd, guides, blocks, contact, input, bus))
                }
                Some(Work::Rubbed(bowl)) => {
                    touched[touching] = Some(bowl);
                    touching += 1;
                }
                Some(Work::Ringing(bowl)) => {
                    ringing[rung] = Some(bowl);
                    rung += 1;
                }
                None => {}
            }
            if touching == LANES || (last && touching > 0) {
                let group = &mut touched[..std::mem::take(&mut touching)];
                // With so few, most of each register would be empty.
                if group.len() == 1
                    || group.len() <= 3 && group.iter().flatten().any(|bowl| bowl.modes > 2 * LANES)
                {
                    for bowl in group.iter_mut().flatten() {
                        if bowl.gliding {
                            dispatch!(cpu, simd => rub_one::<_, true>(simd, bowl, input, bus));
                        } else {
                            dispatch!(cpu, simd => rub_one::<_, false>(simd, bowl, input, bus));
                        }
                    }
                } else {
                    let level = if group.len() <= 8 { self.cpu.for_eight() } else { cpu };
                    dispatch!(level, simd => rub(simd, group, &mut self.rows, input, bus));
                }
            }
            if rung == RINGING_GROUP || (last && rung > 0) {
                let group = &mut ringing[..std::mem::take(&mut rung)];
                if group.iter().flatten().any(|bowl| bowl.gliding) {
                    dispatch!(cpu, simd => ring::<_, true>(simd, group, input, bus));
                } else {
                    dispatch!(cpu, simd => ring::<_, false>(simd, group, input, bus));
                }
            }
        }
        dispatch!(cpu, simd => mix_down(simd, bus, left, right));
    }
}
