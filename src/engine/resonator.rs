//! A body's constants in SIMD lanes. They are built off the audio thread and shared between voices.

use super::lanes::{LANES, Lanes};
use super::tracked::Generation;
use crate::body::{Body, MAX_PAIRS, Radiator};

pub(super) const MAX_BLOCKS: usize = (2 * MAX_PAIRS).div_ceil(LANES);

/// The unlisted modes start at least this many times as high as the body's pitch. A dense cluster any
/// lower would blur the pitch of a body that lists only a few.
const LOWEST_UNLISTED: f64 = 7.0;

/// The constants of sixteen modes. Lanes past the last mode are zero.
#[derive(Debug, Clone, Default)]
pub(super) struct Constants {
    pub order: Lanes,
    /// In turns: the radial shape is cos(jθ - phase) for order j. B's is a quarter more than A's.
    pub phase: Lanes,
    /// -1 for the lower mode of a pair and 1 for the upper.
    pub split_direction: Lanes,
    /// The pair's pitch in hertz, which is the mean of A and B unless the body says otherwise.
    pub centre: Lanes,
    /// The mode's distance from that pitch, in hertz.
    pub offset: Lanes,
    /// Octaves above the lowest pair.
    pub octave: Lanes,
    /// The square root of the pair's frequency over the lowest pair's.
    pub root_ratio: Lanes,
    /// ζω, per second.
    pub decay_rate: Lanes,
    /// One over the square root of the modal mass.
    pub inverse_root_mass: Lanes,
    pub tangential: Lanes,
    /// 1 less the pair's `mic_width`.
    pub mic_narrowing: Lanes,
    /// How much water loads the mode, where (2,0) is 1.
    pub wetting: Lanes,
}

#[derive(Debug, Clone)]
pub(crate) struct Resonator {
    pub body: Body,
    pub(super) blocks: Vec<Constants>,
    /// One for each pair.
    pub(super) radiators: Vec<Radiator>,
    /// The highest pair, and the ratio to it of the frequency at which the unlisted modes start.
    pub(super) top_pair: usize,
    pub(super) top_gap: f32,
    /// Tells a bowl when it is given another resonator than the one it was tuned to.
    pub(super) generation: Generation,
}

impl Resonator {
    pub fn new(body: Body) -> Self {
        let lowest = body.modes.iter().map(|mode| mode.centre()).fold(f64::MAX, f64::min);
        let mut blocks = vec![Constants::default(); (2 * body.modes.len()).div_ceil(LANES)];
        for index in 0..2 * body.modes.len() {
            let (mode, family) = (&body.modes[index / 2], index % 2);
            let block = &mut blocks[index / LANES];
            for (lanes, value) in [
                (&mut block.order, f64::from(mode.order)),
                (
                    &mut block.phase,
                    0.25 * family as f64 + f64::from(mode.order) * mode.angle / 360.0,
                ),
                (
                    &mut block.split_direction,
                    (2.0 * family as f64 - 1.0) * (mode.frequency[1] - mode.frequency[0]).signum(),
                ),
                (&mut block.centre, mode.pitch()),
                (&mut block.offset, mode.frequency[family] - mode.pitch()),
                (&mut block.octave, (mode.centre() / lowest).log2()),
                (&mut block.root_ratio, (mode.centre() / lowest).sqrt()),
                (&mut block.decay_rate, mode.decay_rates()[family]),
                (&mut block.inverse_root_mass, mode.mass.sqrt().recip()),
                (&mut block.mic_narrowing, 1.0 - mode.mic_width),
                (&mut block.tangential, mode.tangential),
                (&mut block.wetting, mode.wetting()),
            ] {
                lanes.0[index % LANES] = value as f32;
            }
        }

        let radiators = body.modes.iter().map(|mode| Radiator::new(&body, mode)).collect();
        let centre = |pair: usize| body.modes[pair].centre();
        let top_pair =
            (0..body.modes.len()).max_by(|&a, &b| centre(a).total_cmp(&centre(b))).unwrap_or(0);
        let top_gap = (LOWEST_UNLISTED * body.pitch() / centre(top_pair)).max(1.0) as f32;
        Self { body, blocks, radiators, top_pair, top_gap, generation: Generation::next() }
    }

    /// The length of the rim, in metres.
    pub fn circumference(&self) -> f32 {
        (std::f64::consts::PI * self.body.diameter) as f32
    }

    /// Whether both bodies have modes of the same orders, so that a ringing bowl can switch between
    /// them.
    pub fn continues(&self, other: &Self) -> bool {
        self.body.modes.iter().map(|mode| mode.order).eq(other
            .body
            .modes
            .iter()
            .map(|mode| mode.order))
    }
}
