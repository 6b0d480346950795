//! Variety: what makes one key's bowl differ from the next. A key is the same bowl every time.

use super::reference::BOWL_2;
use crate::body::Body;
use crate::engine::Rng;
use crate::panics::Bounded;

/// Each partial's ratio to (2,0), on the four bowls that Inácio et al. measured, is Bowl 2's raised
/// to a power from 1 to about one more than this.
const STRETCHES: f32 = 0.075;
/// The most octaves by which a rim is longer or shorter.
const SIZES: f32 = 0.25;

#[derive(Debug, Clone, Copy)]
pub(super) struct Character {
    key: u8,
    /// From 0 to 1 among the measured bowls.
    stretch: f32,
    /// From -1 to 1.
    size: f32,
}

impl Character {
    pub fn of_key(key: u8) -> Self {
        // Steps of the golden ratio keep the keys of any chord well apart in size.
        let size = 2.0 * (0.5 + (f32::from(key) - 60.0) * 0.381_966).rem_euclid(1.0) - 1.0;
        Self { key, stretch: Rng::new(0x1000 + u32::from(key)).unit(), size }
    }

    /// How much of `variety` this key takes. Key 60 is the body itself.
    pub fn share(self, variety: f32) -> f32 {
        if self.key == 60 { 0.0 } else { variety }
    }

    /// See `Scaling::stretch`. The body stands at `place` among the measured bowls.
    pub fn stretch(self, variety: f32, place: f32) -> f32 {
        STRETCHES * self.share(variety) * (self.stretch - place)
    }

    /// The factor on the rim's length.
    pub fn size(self, variety: f32) -> f32 {
        (SIZES * self.share(variety) * self.size).exp2()
    }

    pub fn rim_seed(self, variety: f32) -> u8 {
        if variety > 0.0 { self.key } else { 60 }
    }

    /// Where `body` stands among the measured bowls by its partials, from 0 to 1.
    #[expect(clippy::indexing_slicing, reason = "the body gives the index of its own pair")]
    pub fn place_of(body: &Body) -> f32 {
        let [low, high] = [2, 3].map(|order| body.modes[body.pair_of_order(order)].centre());
        (((high / low).ln() / BOWL_2.next_ratio.ln() - 1.0) as f32 / STRETCHES).bounded(0.0, 1.0)
    }
}
