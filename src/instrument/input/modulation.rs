//! A host's modulation of parameters, which moves what is played and leaves the knobs where they are.

use crate::instrument::parameters::{Param, Values};

/// For each parameter, an offset along its control, whose whole range is 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Modulation(pub Values);

impl Default for Modulation {
    fn default() -> Self {
        Self(Values::from_fn(|_| 0.0))
    }
}

impl Modulation {
    /// The value to play for a `knob` at this value.
    #[inline]
    pub fn apply(&self, param: Param, knob: f32) -> f32 {
        self.place_of_knob(param, knob)
            .map_or(knob, |place| param.spec().range.value_at(place + self.0[param]))
    }

    /// The normalised value of `knob`, while the parameter is modulated.
    #[inline]
    pub fn place_of_knob(&self, param: Param, knob: f32) -> Option<f32> {
        (self.0[param] != 0.0).then(|| param.spec().range.normalise(knob))
    }
}
