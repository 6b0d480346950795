//! The recurrence of one mode, shared by all the modal loops.

use fearless_simd::{f32x16, prelude::*};

use crate::engine::air::Air;
use crate::engine::contact::{Contact, Rim};
use crate::engine::lanes::{loss, quarter_sine};
use crate::engine::modes::{Block, Modes};

/// The largest decay in nepers a sample. Beyond it, [`Block::x`] would lose its precision.
const MAX_DECAY: f32 = 4.0;

/// The state that the rubbing loops need of one bowl.
pub(in crate::engine) struct RubbedBowl<'a> {
    pub modes: &'a mut Modes,
    pub contact: &'a mut Contact,
    pub air: &'a mut Air,
}

impl AsMut<Air> for RubbedBowl<'_> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut Air {
        self.air
    }
}

/// Sets the frequencies of `block` in `turns` a sample and its `decays` in nepers a sample.
/// Amplitude and phase are preserved.
#[inline(always)]
pub(in crate::engine) fn tune<S: Simd>(block: &mut Block, turns: f32x16<S>, decays: f32x16<S>) {
    let (simd, lost) = (turns.token(), loss(decays.min(MAX_DECAY)));
    // Half angles keep cos ωh - 1 precise for the lowest notes.
    let half_turns = (turns * 0.5).min(0.249);
    let (half_sin, half_cos) = (quarter_sine(half_turns), quarter_sine(-half_turns + 0.25));
    let (cos_less_one, sin) = (half_sin * half_sin * -2.0, half_sin * half_cos * 2.0);
    // Correct for the rounding in sin² + cos², or the highest notes would be out of tune.
    let excess = half_sin.mul_add(half_sin, half_cos.mul_sub(half_cos, 1.0));
    let cos_less_one = cos_less_one - cos_less_one * excess;
    let (half_restoring, sine) =
        (lost.mul_add(cos_less_one, lost + cos_less_one), lost.mul_add(sin, sin));

    let ([velocity, _], ratio) = (block.motion(simd), sine / block.sine.get(simd));
    let x = block.x.get(simd) / ratio;
    block.x.set(x);
    block.v.set(half_restoring.mul_add(x, velocity));
    for gains in block.octave.iter_mut().chain(&mut block.octave_step) {
        gains.set(gains.get(simd) * ratio);
    }
    block.sine.set(sine);
    block.restoring.set(half_restoring * 2.0);
    block.leak.set(lost * (-lost - 2.0));
}

/// Advances a register of modes by a sample, and returns twice their velocity.
///
/// This is the exact damped rotation in two multiplications. The loss in one sample can be as small
/// as two `f32` steps, which multiplying the state by r would round away, so it is taken from the
/// much larger `x`.
#[inline(always)]
pub(super) fn advance<S: Simd, V: SimdFloat<S, Element = f32>>(
    x: &mut V,
    v: &mut V,
    restoring: V,
    leak: V,
) -> V {
    let old = std::mem::replace(x, *x + *v);
    let between = old.mul_add(leak, *v);
    *v = restoring.mul_add(*x, between);
    between + *v
}

/// Adds the motion of modes to that of the `rim` at the contact.
#[inline(always)]
pub(super) fn add_to_rim<S: Simd, V: SimdFloat<S, Element = f32>>(
    rim: &mut Rim<V>,
    [x, velocity]: [V; 2],
    [radial, tangential]: [V; 2],
    to_displacement: V,
) {
    rim.displacement = (radial * to_displacement).mul_add(x, rim.displacement);
    rim.radial = radial.mul_add(velocity, rim.radial);
    rim.tangential = tangential.mul_add(velocity, rim.tangential);
}
