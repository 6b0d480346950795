//! Smoothing at the tick rate.

/// A value that follows its target through two low-pass stages. With one, a jump would start at
/// full speed, and that corner is heard as a tick.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Glide {
    between: f32,
    pub value: f32,
}

impl Glide {
    pub fn at(value: f32) -> Self {
        Self { between: value, value }
    }

    /// Moves each stage `share` of its way, and lands exactly once it is as good as there.
    #[inline]
    pub fn follow(&mut self, target: f32, share: f32) -> f32 {
        if self.value == target && self.between == target {
            return target;
        }
        self.between += (target - self.between) * share;
        self.value += (self.between - self.value) * share;
        if (self.value - target).abs().max((self.between - target).abs())
            <= 1e-5 * target.abs().max(1.0)
        {
            *self = Self::at(target);
        }
        self.value
    }
}

/// The share of its way that a stage with time constant `time` moves in `step`, both in seconds.
pub(super) fn share(step: f32, time: f32) -> f32 {
    step / (step + time)
}
