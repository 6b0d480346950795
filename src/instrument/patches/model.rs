//! A body with everything that can be worked out from it before any parameter is known.

use std::collections::HashMap;
use std::sync::Arc;

use super::loudness::Loudness;
use crate::body::{Body, DecayLaw};
use crate::engine::Resonator;
use crate::instrument::character::Character;

/// It never changes, so patches that have the same body share one.
#[derive(Debug)]
pub(in crate::instrument) struct BodyModel {
    pub(in crate::instrument) resonator: Resonator,
    pub(super) loudness: Loudness,
    pub(super) decay_law: DecayLaw,
    /// See [`Character::place_of`].
    pub(in crate::instrument) place: f32,
    /// Whether a rub retunes the sung pair or moves the microphones, as for a captured body.
    pub(in crate::instrument) changes_when_rubbed: bool,
}

impl BodyModel {
    /// This allocates and simulates several strikes, so it is not for the audio thread.
    fn new(body: &Body) -> Arc<Self> {
        let resonator = Resonator::new(body.clone());
        Arc::new(Self {
            loudness: Loudness::beside_bowl_2(&resonator),
            decay_law: body.decay_law(),
            place: Character::place_of(body),
            changes_when_rubbed: body.is_captured()
                || body.modes.iter().any(|mode| mode.mic_width != 1.0),
            resonator,
        })
    }
}

/// Keeps the models of bodies that are still in use, so that editing one body of a set, or one
/// setting, does not work the others out again.
///
/// The key is the body's address. Its entry keeps the body alive, so no other can come to have the same.
#[derive(Debug, Default)]
pub(crate) struct ModelCache(HashMap<usize, (Arc<Body>, Arc<BodyModel>)>);

impl ModelCache {
    /// Forgets the models that no patch has any more.
    pub fn drop_unused(&mut self) {
        self.0.retain(|_, (_, model)| Arc::strong_count(model) > 1);
    }

    pub(super) fn get(&mut self, body: &Arc<Body>) -> Arc<BodyModel> {
        let entry = self.0.entry(Arc::as_ptr(body).addr());
        entry.or_insert_with(|| (body.clone(), BodyModel::new(body))).1.clone()
    }
}
