//! The audio-rate loops. They only step what [`Bowl`] has set up.

use fearless_simd::{dispatch, f32x4, prelude::*};

use super::bowl::{Block, Bowl};
use super::contact::Rim;
use super::lanes::{Cpu, LANES, Lanes};
use super::sticks::{gather, scatter, solve};
use super::waveguide;

/// The most samples that one call may render.
pub(crate) const MAX_SPAN: usize = 64;

/// Bowls that only ring are stepped this many at a time, to keep the processor's pipeline full.
const RINGING_GROUP: usize = 4;

/// Steps bowls and mixes what their microphones hear.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    cpu: Cpu,
    /// Left and right for each sample, still spread over the lanes. Zero between calls.
    bus: [[Lanes; 2]; MAX_SPAN],
}

impl Kernel {
    pub fn new(cpu: Cpu) -> Self {
        Self { cpu, bus: [[Lanes::default(); 2]; MAX_SPAN] }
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
        let width = dispatch!(cpu, simd => width(simd));
        let mut touched: [Option<&mut Bowl>; LANES] = Default::default();
        let mut ringing: [Option<&mut Bowl>; RINGING_GROUP] = Default::default();
        let (mut touching, mut rung) = (0, 0);
        for bowl in bowls.map(Some).chain([None]) {
            let last = bowl.is_none();
            match bowl {
                Some(bowl) if bowl.guides.in_use() => {
                    dispatch!(cpu, simd => waveguide::run(simd, bowl, input, bus))
                }
                Some(bowl) if bowl.touching => {
                    touched[touching] = Some(bowl);
                    touching += 1;
                }
                Some(bowl) => {
                    ringing[rung] = Some(bowl);
                    rung += 1;
                }
                None => {}
            }
            if touching == width || (last && touching > 0) {
                let group = &mut touched[..std::mem::take(&mut touching)];
                let gliding = group.iter().flatten().any(|bowl| bowl.gliding());
                match (group, gliding) {
                    ([Some(bowl)], false) => {
                        dispatch!(cpu, simd => rub_one::<_, false>(simd, bowl, input, bus))
                    }
                    ([Some(bowl)], true) => {
                        dispatch!(cpu, simd => rub_one::<_, true>(simd, bowl, input, bus))
                    }
                    (group, false) => {
                        dispatch!(cpu, simd => rub::<_, false>(simd, group, input, bus))
                    }
                    (group, true) => {
                        dispatch!(cpu, simd => rub::<_, true>(simd, group, input, bus))
                    }
                }
            }
            if rung == RINGING_GROUP || (last && rung > 0) {
                let group = &mut ringing[..std::mem::take(&mut rung)];
                if group.iter().flatten().any(|bowl| bowl.gliding()) {
                    dispatch!(cpu, simd => ring::<_, true>(simd, group, input, bus));
                } else {
                    dispatch!(cpu, simd => ring::<_, false>(simd, group, input, bus));
                }
            }
        }
        dispatch!(cpu, simd => mix_down(simd, bus, left, right));
    }
}

#[inline(always)]
fn width<S: Simd>(_: S) -> usize {
    S::f32s::LEN
}

/// One register's worth of modes. `GLIDING` adds moving microphones and the input force.
#[derive(Clone, Copy)]
struct Part<V> {
    x: V,
    v: V,
    cos_less_one: V,
    sin: V,
    heard: [V; 2],
    heard_step: [V; 2],
    input: V,
}

impl<V> Part<V> {
    #[inline(always)]
    fn load<S: Simd<f32s = V>>(simd: S, block: &Block, part: usize) -> Self {
        Self {
            x: block.x.part(simd, part),
            v: block.v.part(simd, part),
            cos_less_one: block.cos_less_one.part(simd, part),
            sin: block.sin.part(simd, part),
            heard: [block.heard[0].part(simd, part), block.heard[1].part(simd, part)],
            heard_step: [
                block.heard_step[0].part(simd, part),
                block.heard_step[1].part(simd, part),
            ],
            input: block.input.part(simd, part),
        }
    }

    #[inline(always)]
    fn store<S: Simd<f32s = V>, const GLIDING: bool>(
        self,
        simd: S,
        block: &mut Block,
        part: usize,
    ) {
        block.x.set_part(simd, part, self.x);
        block.v.set_part(simd, part, self.v);
        if GLIDING {
            let [left, right] = self.heard;
            block.heard[0].set_part(simd, part, left);
            block.heard[1].set_part(simd, part, right);
        }
    }

    /// The exact damped rotation, written as a change to the state. The loss in a sample can be
    /// two `f32` steps, which a multiplication by cos ωh would round away.
    #[inline(always)]
    fn advance<S: Simd, const GLIDING: bool>(&mut self, input: V, out: &mut [V; 2])
    where
        V: SimdFloat<S, Element = f32>,
    {
        let Self { x, mut v, .. } = *self;
        if GLIDING {
            v = self.input.mul_add(input, v);
            self.heard = [self.heard[0] + self.heard_step[0], self.heard[1] + self.heard_step[1]];
        }
        self.x = x + self.sin.mul_add(v, self.cos_less_one * x);
        self.v = v + self.cos_less_one.mul_sub(v, self.sin * x);
        *out = [self.heard[0].mul_add(self.v, out[0]), self.heard[1].mul_add(self.v, out[1])];
    }
}

#[inline(always)]
pub(super) fn load_bus<S: Simd>(simd: S, bus: &[Lanes; 2]) -> [S::f32s; 2] {
    [bus[0].part(simd, 0), bus[1].part(simd, 0)]
}

#[inline(always)]
pub(super) fn store_bus<S: Simd>(simd: S, bus: &mut [Lanes; 2], out: [S::f32s; 2]) {
    bus[0].set_part(simd, 0, out[0]);
    bus[1].set_part(simd, 0, out[1]);
}

/// Bowls with no stick on them: their modes stay in registers for the whole span.
#[inline(always)]
fn ring<S: Simd, const GLIDING: bool>(
    simd: S,
    group: &mut [Option<&mut Bowl>],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let silent = Block::default();
    for index in 0..group.iter().flatten().map(|bowl| bowl.blocks.len()).max().unwrap_or(0) {
        for part in 0..LANES / S::f32s::LEN {
            let mut parts = [Part::load(simd, &silent, 0); RINGING_GROUP];
            for (modes, bowl) in parts.iter_mut().zip(group.iter().flatten()) {
                *modes = Part::load(simd, bowl.blocks.get(index).unwrap_or(&silent), part);
            }
            for (bus, &input) in bus.iter_mut().zip(input) {
                let mut out = load_bus(simd, bus);
                for modes in &mut parts {
                    modes.advance::<S, GLIDING>(S::f32s::splat(simd, input), &mut out);
                }
                store_bus(simd, bus, out);
            }
            for (modes, bowl) in parts.iter().zip(group.iter_mut().flatten()) {
                if let Some(block) = bowl.blocks.get_mut(index) {
                    modes.store::<S, GLIDING>(simd, block, part);
                }
            }
        }
    }
}

/// The normal and friction forces on a bowl, and the input force, each filling a register.
type Forces<V> = [V; 3];

/// Gives a bowl its impulses and advances it, unless `forces` is `None`. Returns each lane's share
/// of the rim's motion at the contact.
#[inline(always)]
fn step<S: Simd, const GLIDING: bool>(
    simd: S,
    blocks: &mut [Block],
    forces: Option<Forces<S::f32s>>,
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let zero = S::f32s::splat(simd, 0.0);
    let mut rim = Rim { displacement: zero, radial: zero, tangential: zero };
    for block in blocks {
        for part in 0..LANES / S::f32s::LEN {
            let mut modes = Part::load(simd, block, part);
            let mut radial = block.radial.part(simd, part);
            let mut tangential = block.tangential.part(simd, part);
            if let Some([normal, friction, input]) = forces {
                modes.v = tangential.mul_add(friction, radial.mul_add(normal, modes.v));
                modes.advance::<S, GLIDING>(input, out);
                modes.store::<S, GLIDING>(simd, block, part);
                radial += block.radial_step.part(simd, part);
                tangential += block.tangential_step.part(simd, part);
                block.radial.set_part(simd, part, radial);
                block.tangential.set_part(simd, part, tangential);
            }
            rim.displacement =
                (radial * block.per_omega.part(simd, part)).mul_add(modes.x, rim.displacement);
            rim.radial = radial.mul_add(modes.v, rim.radial);
            rim.tangential = tangential.mul_add(modes.v, rim.tangential);
        }
    }
    rim
}

/// Halves `a` and `b` by adding neighbours, and packs both into one register.
///
/// With a `RUN` of 1 the neighbours are lanes, and each group of four lanes keeps to itself, which
/// the processor does fastest. With a `RUN` of 4 they are those groups. The compiler turns each
/// half of the sum into a single shuffle.
#[inline(always)]
fn fold<S: Simd, const RUN: usize>(a: S::f32s, b: S::f32s) -> S::f32s {
    every_other::<S, RUN, 0>(a, b) + every_other::<S, RUN, 1>(a, b)
}

#[inline(always)]
fn every_other<S: Simd, const RUN: usize, const FIRST: usize>(a: S::f32s, b: S::f32s) -> S::f32s {
    S::f32s::from_fn(
        a.token(),
        #[inline(always)]
        |lane| {
            let span = if RUN == 1 { 4 } else { S::f32s::LEN };
            let (start, within) = (lane / span * span, lane % span);
            let source = (within / RUN * 2 + FIRST) * RUN + within % RUN;
            if source < span { a[start + source] } else { b[start + source - span] }
        },
    )
}

#[inline(always)]
fn fold_rims<S: Simd, const RUN: usize>(a: Rim<S::f32s>, b: Rim<S::f32s>) -> Rim<S::f32s> {
    Rim {
        displacement: fold::<S, RUN>(a.displacement, b.displacement),
        radial: fold::<S, RUN>(a.radial, b.radial),
        tangential: fold::<S, RUN>(a.tangential, b.tangential),
    }
}

/// Steps every bowl of a group. Returns the motion at their contacts, one bowl a lane.
#[inline(always)]
fn step_group<S: Simd, const GLIDING: bool>(
    simd: S,
    bowls: &mut [&mut [Block]; LANES],
    count: usize,
    forces: Option<(&[Lanes; 2], S::f32s)>,
    out: &mut [S::f32s; 2],
) -> Rim<S::f32s> {
    let none = step::<S, GLIDING>(simd, &mut [], None, out);
    macro_rules! bowl {
        ($lane:expr) => {{
            let own = match forces {
                Some(([normal, friction], input)) => Some([
                    S::f32s::splat(simd, normal.0[$lane]),
                    S::f32s::splat(simd, friction.0[$lane]),
                    input,
                ]),
                None => None,
            };
            step::<S, GLIDING>(simd, bowls[$lane], own, out)
        }};
    }
    macro_rules! four {
        ($first:expr) => {
            if count > $first {
                let two = fold_rims::<S, 1>(bowl!($first), bowl!($first + 1));
                fold_rims::<S, 1>(two, fold_rims::<S, 1>(bowl!($first + 2), bowl!($first + 3)))
            } else {
                none
            }
        };
    }
    match S::f32s::LEN {
        4 => four!(0),
        8 => fold_rims::<S, 4>(four!(0), four!(4)),
        _ => fold_rims::<S, 4>(
            fold_rims::<S, 4>(four!(0), four!(4)),
            fold_rims::<S, 4>(four!(8), four!(12)),
        ),
    }
}

/// Up to a register's width of bowls under their sticks.
#[inline(always)]
fn rub<S: Simd, const GLIDING: bool>(
    simd: S,
    group: &mut [Option<&mut Bowl>],
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let zero = S::f32s::splat(simd, 0.0);
    let count = group.len();
    let (mut contact, mut extras, used) = gather(zero, group);
    let mut bowls: [&mut [Block]; LANES] = Default::default();
    for (blocks, bowl) in bowls.iter_mut().zip(group.iter_mut().flatten()) {
        *blocks = &mut bowl.blocks;
    }
    let mut rim = step_group::<S, GLIDING>(simd, &mut bowls, count, None, &mut [zero; 2]);
    let mut forces = [Lanes::default(); 2];
    for (bus, &input) in bus.iter_mut().zip(input) {
        store_bus(simd, &mut forces, solve(&mut contact, &mut extras, used, rim));
        let mut out = load_bus(simd, bus);
        let input = S::f32s::splat(simd, input);
        rim = step_group::<S, GLIDING>(simd, &mut bowls, count, Some((&forces, input)), &mut out);
        store_bus(simd, bus, out);
    }
    scatter(contact, extras, group);
}

/// One bowl alone, where the time goes in waiting for each result and narrow registers wait least.
#[inline(always)]
fn rub_one<S: Simd, const GLIDING: bool>(
    simd: S,
    bowl: &mut Bowl,
    input: &[f32],
    bus: &mut [[Lanes; 2]],
) {
    let zero = S::f32s::splat(simd, 0.0);
    let (mut contact, mut extras, used) = gather(f32x4::splat(simd, 0.0), &mut [Some(bowl)]);
    let mut rim = step::<S, GLIDING>(simd, &mut bowl.blocks, None, &mut [zero; 2]);
    for (bus, &input) in bus.iter_mut().zip(input) {
        let summed = Rim {
            displacement: f32x4::splat(simd, rim.displacement.reduce_sum()),
            radial: f32x4::splat(simd, rim.radial.reduce_sum()),
            tangential: f32x4::splat(simd, rim.tangential.reduce_sum()),
        };
        let [normal, friction] = solve(&mut contact, &mut extras, used, summed);
        let forces = [
            S::f32s::splat(simd, normal[0]),
            S::f32s::splat(simd, friction[0]),
            S::f32s::splat(simd, input),
        ];
        let mut out = load_bus(simd, bus);
        rim = step::<S, GLIDING>(simd, &mut bowl.blocks, Some(forces), &mut out);
        store_bus(simd, bus, out);
    }
    scatter(contact, extras, &mut [Some(bowl)]);
    // Only a bowl alone is ever traced, so a group need not copy these back.
    (bowl.contact.normal, bowl.contact.friction) = (contact.normal[0], contact.friction[0]);
}

/// Sums the lanes of each sample, and clears the bus for the next call.
#[inline(always)]
fn mix_down<S: Simd>(simd: S, bus: &mut [[Lanes; 2]], left: &mut [f32], right: &mut [f32]) {
    for ((bus, left), right) in bus.iter_mut().zip(left).zip(right) {
        let out = load_bus(simd, bus);
        (*left, *right) = (out[0].reduce_sum(), out[1].reduce_sum());
        store_bus(simd, bus, [S::f32s::splat(simd, 0.0); 2]);
    }
}
