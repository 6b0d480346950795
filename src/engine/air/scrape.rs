//! The scrape of a rubbing stick: the contact force through the mean response of the unlisted modes.
//!
//! Many close modes respond together as a plate does, whose velocity follows the force. The filter is
//! that flat response, kept away from the sung tone below and from the Nyquist frequency above.

use std::f32::consts::PI;

use fearless_simd::{f32x4, prelude::*};

use super::Air;
use crate::engine::lanes::{LANES, Lanes};

/// The corners of the first-order sections, in hertz: three high-passes and a low-pass.
const CORNERS: [f32; 4] = [2500.0, 2500.0, 5000.0, 12_000.0];
/// Added to each section's input, so that a steady force never decays into denormal numbers.
const FLOOR: f32 = 1e-15;

/// The last input, and the last output of each section.
type State<V> = [V; 1 + CORNERS.len()];

/// The mean response of the unlisted modes to a rubbing stick.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ScrapeResponse {
    /// In metres per second for each newton.
    pub mobility: f32,
    /// In metres per second. The knocks of a bouncing stick are hundreds of times the force of its
    /// scrape, and are clipped here.
    pub ceiling: f32,
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct Scrape {
    state: State<f32>,
    poles: [f32; CORNERS.len()],
    /// The factor that gives each section a gain of 1 in its pass band.
    normalisation: f32,
    /// The left and right gain on the filter's output.
    gains: [f32; 2],
    /// From 0 to 1: how much of its scrape the stick makes.
    contact: f32,
    /// Where the filter's output is clipped, after `contact`.
    ceiling: f32,
}

/// Filters one sample of `force`.
#[inline(always)]
fn step<S: Simd, V: SimdFloat<S, Element = f32>>(
    state: &mut State<V>,
    poles: [V; 4],
    force: V,
) -> V {
    let [last, a, b, c, d] = *state;
    let first = a.mul_add(poles[0], force - last + FLOOR);
    let second = b.mul_add(poles[1], first - a + FLOOR);
    let third = c.mul_add(poles[2], second - b + FLOOR);
    let fourth = d.mul_add(poles[3], third + c);
    *state = [force, first, second, third, fourth];
    fourth
}

impl Scrape {
    pub fn new(period: f32) -> Self {
        // The bilinear transform, with each corner kept under the Nyquist frequency.
        let tangents = CORNERS.map(|hertz| (PI * (hertz * period).min(0.4)).tan());
        Self {
            state: State::default(),
            poles: tangents.map(|tangent| (1.0 - tangent) / (1.0 + tangent)),
            normalisation: tangents[3]
                / tangents.iter().map(|tangent| 1.0 + tangent).product::<f32>(),
            gains: [0.0; 2],
            contact: 0.0,
            ceiling: 0.0,
        }
    }

    /// Forgets the force of the last stick.
    pub fn clear(&mut self) {
        (self.state, self.contact) = (State::default(), 0.0);
    }

    /// Sets the response, and the left and right gain after it. The scrape is faint and noisy, so steps
    /// in its level go unheard.
    pub fn set(&mut self, response: ScrapeResponse, gains: [f32; 2]) {
        let mobility = response.mobility * self.normalisation;
        // The bus holds twice the output.
        self.gains = gains.map(|gain| 2.0 * gain * mobility);
        self.ceiling = response.ceiling / mobility.max(1e-20);
    }

    pub fn set_contact(&mut self, contact: f32) {
        self.contact = contact;
    }

    pub fn fade(&mut self, share: f32) {
        self.gains = self.gains.map(|gain| gain * share);
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.gains != [0.0; 2]
    }

    #[inline(always)]
    pub(super) fn render<S: Simd>(&mut self, simd: S, forces: &[f32], bus: &mut [[Lanes; 2]]) {
        let (mut state, mut poles) = ([f32x4::splat(simd, 0.0); 5], [f32x4::splat(simd, 0.0); 4]);
        for (lanes, &value) in
            state.iter_mut().chain(&mut poles).zip(self.state.iter().chain(&self.poles))
        {
            *lanes = f32x4::splat(simd, value);
        }
        let (gains, ceiling) = (self.gains, self.ceiling);
        for (bus, &force) in bus.iter_mut().zip(forces) {
            let sound = step(&mut state, poles, f32x4::splat(simd, force));
            let sound = (sound * self.contact).min(ceiling).max(-ceiling)[0];
            bus[0].0[0] += sound * gains[0];
            bus[1].0[0] += sound * gains[1];
        }
        self.state = state.map(|lanes| lanes[0]);
    }
}

/// [`Scrape::render`] for a batch of bowls, one a lane.
#[inline(always)]
pub(super) fn render_batch<S: Simd>(
    simd: S,
    group: &mut [Option<impl AsMut<Air>>],
    forces: &[[Lanes; 2]],
    bus: &mut [[Lanes; 2]],
) {
    let (mut states, mut gains) = (State::<Lanes>::default(), [Lanes::default(); 2]);
    let (mut contacts, mut ceilings) = (Lanes::default(), Lanes::default());
    let mut poles = [S::f32s::splat(simd, 0.0); 4];
    for (lane, air) in (0..LANES).zip(group.iter_mut().flatten().map(AsMut::as_mut)) {
        let scrape = &air.scrape;
        states.iter_mut().zip(scrape.state).for_each(|(all, one)| all.0[lane] = one);
        gains.iter_mut().zip(scrape.gains).for_each(|(all, one)| all.0[lane] = one);
        (contacts.0[lane], ceilings.0[lane]) = (scrape.contact, scrape.ceiling);
        if lane == 0 {
            for (all, one) in poles.iter_mut().zip(scrape.poles) {
                *all = S::f32s::splat(simd, one);
            }
        }
    }
    for part in 0..group.len().min(LANES).div_ceil(S::f32s::LEN) {
        let mut state = [S::f32s::splat(simd, 0.0); 5];
        for (register, all) in state.iter_mut().zip(&states) {
            *register = all.part(simd, part);
        }
        let gains = [gains[0].part(simd, part), gains[1].part(simd, part)];
        let (contact, ceiling) = (contacts.part(simd, part), ceilings.part(simd, part));
        for (bus, [force, _]) in bus.iter_mut().zip(forces) {
            let sound = step(&mut state, poles, force.part(simd, part));
            let sound = (sound * contact).min(ceiling).max(-ceiling);
            for (side, gain) in bus.iter_mut().zip(gains) {
                side.set_part(simd, 0, sound.mul_add(gain, side.part(simd, 0)));
            }
        }
        for (all, register) in states.iter_mut().zip(state) {
            all.set_part(simd, part, register);
        }
    }
    for (lane, air) in (0..LANES).zip(group.iter_mut().flatten().map(AsMut::as_mut)) {
        // A scrape that is off keeps its state, as it would in a batch where all are off.
        if air.scrape.is_on() {
            air.scrape.state = states.each_ref().map(|all| all.0[lane]);
        }
    }
}
