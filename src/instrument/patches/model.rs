//! A body with everything that can be worked out from it before any parameter is known.

use std::sync::Arc;

use super::loudness::Loudness;
use crate::body::Body;
use crate::engine::Resonator;
use crate::instrument::character::Character;

/// It never changes, so patches that have the same body share one.
#[derive(Debug)]
pub(crate) struct BodyModel {
    pub(in crate::instrument) resonator: Resonator,
    pub(super) loudness: Loudness,
    /// See [`Character::place_of`].
    pub(in crate::instrument) place: f32,
    /// Whether a rub retunes the sung pair or moves the microphones, as for a captured body.
    pub(in crate::instrument) changes_when_rubbed: bool,
}

impl BodyModel {
    /// This allocates and simulates several strikes, so it is not for the audio thread.
    pub fn new(body: &Body) -> Arc<Self> {
        let resonator = Resonator::new(body.clone());
        Arc::new(Self {
            loudness: Loudness::beside_bowl_2(&resonator),
            place: Character::place_of(body),
            changes_when_rubbed: (body.modes.iter())
                .any(|mode| mode.sings.is_some() || mode.mic_width != 1.0),
            resonator,
        })
    }
}
