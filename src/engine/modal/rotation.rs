//! What a sample does to a mode, whichever loop steps it.

use fearless_simd::{f32x16, prelude::*};

use crate::engine::contact::{Contact, Rim};
use crate::engine::lanes::{loss, quarter_sine};
use crate::engine::modes::{Block, Modes};

/// A mode loses no more than this many nepers in a sample, or [`Block::x`] would outgrow its precision.
const FASTEST_DECAY: f32 = 4.0;

/// What the loops need of one bowl.
pub(in crate::engine) struct Parts<'a> {
    pub modes: &'a mut Modes,
    pub contact: &'a mut Contact,
}

/// Tunes the modes of `block` to `turns` a sample, with these `decays` a sample. Their motion stays.
#[inline(always)]
pub(in crate::engine) fn tune<S: Simd>(block: &mut Block, turns: f32x16<S>, decays: f32x16<S>) {
    let (simd, lost) = (turns.token(), loss(decays.min(FASTEST_DECAY)));
    // Half angles keep cos ωh - 1 precise for the lowest notes.
    let half_turns = (turns * 0.5).min(0.249);
    let (half_sin, half_cos) = (quarter_sine(half_turns), quarter_sine(-half_turns + 0.25));
    let (cos_less_one, sin) = (half_sin * half_sin * -2.0, half_sin * half_cos * 2.0);
    // The highest notes are in tune only if the two sines' rounding is taken out.
    let excess = half_sin.mul_add(half_sin, half_cos.mul_sub(half_cos, 1.0));
    let cos_less_one = cos_less_one - cos_less_one * excess;
    let (half_pull, sine) =
        (lost.mul_add(cos_less_one, lost + cos_less_one), lost.mul_add(sin, sin));

    let ([velocity, _], ratio) = (block.motion(simd), sine / block.sine.get(simd));
    let x = block.x.get(simd) / ratio;
    block.x.set(x);
    block.v.set(half_pull.mul_add(x, velocity));
    for gains in block.octave.iter_mut().chain(&mut block.octave_step) {
        gains.set(gains.get(simd) * ratio);
    }
    block.sine.set(sine);
    block.pull.set(half_pull * 2.0);
    block.leak.set(lost * (-lost - 2.0));
}

/// Advances a register of modes by a sample, and returns twice their velocity.
///
/// This is the exact damped rotation in two multiplications. A sample's loss can be two `f32`
/// steps, which a factor on the state would round away, so it comes from the far larger `x`.
#[inline(always)]
pub(super) fn advance<S: Simd, V: SimdFloat<S, Element = f32>>(
    x: &mut V,
    v: &mut V,
    pull: V,
    leak: V,
) -> V {
    let old = std::mem::replace(x, *x + *v);
    let between = old.mul_add(leak, *v);
    *v = pull.mul_add(*x, between);
    between + *v
}

/// Adds the motion of modes to that of the `rim` at the contact.
#[inline(always)]
pub(super) fn feel<S: Simd, V: SimdFloat<S, Element = f32>>(
    rim: &mut Rim<V>,
    [x, velocity]: [V; 2],
    [radial, tangential]: [V; 2],
    travel: V,
) {
    rim.displacement = (radial * travel).mul_add(x, rim.displacement);
    rim.radial = radial.mul_add(velocity, rim.radial);
    rim.tangential = tangential.mul_add(velocity, rim.tangential);
}
