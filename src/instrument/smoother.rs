//! Smoothing at the tick rate.

/// A value that follows its target through two one-pole low-pass stages. With one stage, a jump
/// would start at full speed, and that corner is heard as a tick.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Smoother {
    first_stage: f32,
    pub value: f32,
}

impl Smoother {
    pub fn at(value: f32) -> Self {
        Self { first_stage: value, value }
    }

    /// Takes one step towards `target`, and lands on it exactly once the error is negligible.
    #[inline]
    pub fn follow(&mut self, target: f32, coefficient: f32) -> f32 {
        if self.value == target && self.first_stage == target {
            return target;
        }
        self.first_stage += (target - self.first_stage) * coefficient;
        self.value += (self.first_stage - self.value) * coefficient;
        if (self.value - target).abs().max((self.first_stage - target).abs())
            <= 1e-5 * target.abs().max(1.0)
        {
            *self = Self::at(target);
        }
        self.value
    }
}

/// The coefficient of a one-pole low-pass with time constant `time`, stepped every `step`. Both are
/// in seconds.
pub(super) fn coefficient(step: f32, time: f32) -> f32 {
    step / (step + time)
}
