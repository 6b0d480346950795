//! The parts of a sound that are too large for parameters, ready for the audio thread.

use super::input::{ControllerMap, Pitches, Tuning};
use crate::body::Body;
use crate::engine::Resonator;

/// Built and dropped off the audio thread, which only swaps one for another.
#[derive(Debug)]
pub(crate) struct Assets {
    pub(super) resonator: Resonator,
    pub(super) pitches: Pitches,
    pub(super) controllers: ControllerMap,
}

impl Assets {
    pub fn new(body: &Body, tuning: &Tuning, controllers: ControllerMap) -> Box<Self> {
        Box::new(Self {
            resonator: Resonator::new(body.clone()),
            pitches: tuning.pitches(),
            controllers,
        })
    }
}
