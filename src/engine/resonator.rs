//! A body laid out for the engine. It is built off the audio thread and shared by all voices.

use super::lanes::{LANES, Lanes};
use crate::body::{Body, MAX_PAIRS, Radiator};

pub(super) const MAX_BLOCKS: usize = (2 * MAX_PAIRS).div_ceil(LANES);

/// The constants of sixteen modes. Lanes past the last mode are zero.
#[derive(Debug, Clone, Default)]
pub(super) struct Constants {
    pub order: Lanes,
    /// In turns: the mode moves as the cosine of jθ less this. B's is a quarter more than A's.
    pub phase: Lanes,
    /// Which way the mode goes when its pair is parted further: -1 or 1.
    pub outwards: Lanes,
    /// The mean frequency of the pair, in hertz.
    pub centre: Lanes,
    /// The mode's distance from that mean, in hertz.
    pub offset: Lanes,
    /// Octaves above the lowest pair.
    pub octave: Lanes,
    /// The root of its ratio to that pair.
    pub root: Lanes,
    /// ζω, per second.
    pub decay_rate: Lanes,
    /// One over the root of the modal mass.
    pub lightness: Lanes,
    pub tangential: Lanes,
    /// How much water loads the mode, where (2,0) is 1.
    pub wetting: Lanes,
}

#[derive(Debug, Clone)]
pub(crate) struct Resonator {
    pub body: Body,
    pub(super) blocks: Vec<Constants>,
    /// One for each pair.
    pub(super) radiators: Vec<Radiator>,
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
                    &mut block.outwards,
                    (2.0 * family as f64 - 1.0) * (mode.frequency[1] - mode.frequency[0]).signum(),
                ),
                (&mut block.centre, mode.centre()),
                (&mut block.offset, mode.frequency[family] - mode.centre()),
                (&mut block.octave, (mode.centre() / lowest).log2()),
                (&mut block.root, (mode.centre() / lowest).sqrt()),
                (&mut block.decay_rate, mode.decay_rates()[family]),
                (&mut block.lightness, mode.mass.sqrt().recip()),
                (&mut block.tangential, mode.tangential),
                (&mut block.wetting, mode.wetting()),
            ] {
                lanes.0[index % LANES] = value as f32;
            }
        }

        let radiators = body.modes.iter().map(|mode| Radiator::new(&body, mode)).collect();
        Self { body, blocks, radiators }
    }

    /// The length of the rim, in metres.
    pub fn circumference(&self) -> f32 {
        (std::f64::consts::PI * self.body.diameter) as f32
    }

    /// Whether a bowl ringing as `other` can carry on as this body, mode for mode.
    pub fn continues(&self, other: &Self) -> bool {
        self.body.modes.iter().map(|mode| mode.order).eq(other
            .body
            .modes
            .iter()
            .map(|mode| mode.order))
    }
}
