//! The parts of a sound that are too large for parameters, ready for the audio thread.

use super::character::Character;
use super::input::{ControllerMap, Pitches, Tuning};
use super::loudness::Loudness;
use crate::body::Body;
use crate::engine::Resonator;

/// Built and dropped off the audio thread, which only swaps one for another.
#[derive(Debug)]
pub(crate) struct Assets {
    pub(super) resonator: Resonator,
    pub(super) loudness: Loudness,
    /// See [`Character::place_of`].
    pub(super) place: f32,
    pub(super) pitches: Pitches,
    pub(super) controllers: ControllerMap,
}

impl Assets {
    pub fn new(body: &Body, tuning: &Tuning, controllers: ControllerMap) -> Box<Self> {
        let resonator = Resonator::new(body.clone());
        Box::new(Self {
            loudness: Loudness::beside_bowl_2(&resonator),
            resonator,
            place: Character::place_of(body),
            pitches: tuning.pitches(),
            controllers,
        })
    }
}
