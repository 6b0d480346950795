//! A glide at constant speed from one key's pitch to another's.

use crate::panics::Bounded;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Portamento {
    /// How far the pitch is from its key, in octaves.
    pub offset: f32,
    /// In octaves a second.
    speed: f32,
}

impl Portamento {
    /// A quicker one would knock the rim against the stick.
    const SHORTEST: f32 = 0.01;

    pub fn new(offset: f32, seconds: f32) -> Self {
        Self { offset, speed: offset.abs() / seconds.max(Self::SHORTEST) }
    }

    pub fn advance(&mut self, step: f32) {
        self.offset -= self.offset.bounded(-self.speed * step, self.speed * step);
    }
}
