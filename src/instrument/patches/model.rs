//! A body with everything that can be worked out from it before any parameter is known.

use std::sync::Arc;

use super::loudness::Loudness;
use crate::body::{Body, BodySet};
use crate::engine::Resonator;
use crate::instrument::character::Character;

/// It never changes, so patches that have the same body share one.
#[derive(Debug)]
pub(in crate::instrument) struct BodyModel {
    pub(in crate::instrument) resonator: Resonator,
    pub(super) loudness: Loudness,
    /// The pitch of the pair that each choice of Sung Partial picks, in hertz.
    pub(super) sung_pitches: [f32; 3],
    /// A bell's strike note in hertz: half the frequency of its nominal, (4,0).
    pub(super) strike_note: f32,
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
            sung_pitches: [0, 1, 2].map(|up| body.modes[body.sung_pair(up)].pitch() as f32),
            strike_note: 0.5 * body.modes[body.pair_of_order(4)].centre() as f32,
            place: Character::place_of(body),
            changes_when_rubbed: body.is_captured()
                || body.modes.iter().any(|mode| mode.mic_width != 1.0),
            resonator,
        })
    }
}

/// Keeps the models of bodies that are still in use, so that editing one body of a set, or one
/// setting, does not work the others out again.
#[derive(Debug, Default)]
pub(crate) struct ModelCache(Vec<(Arc<Body>, Arc<BodyModel>)>);

impl ModelCache {
    /// Works out any model of `set` that is missing, and forgets those that no patch has any more.
    pub fn prepare(&mut self, set: &BodySet) {
        let wanted: Vec<_> = set.members().iter().map(|member| self.get(&member.body)).collect();
        self.0.retain(|(_, model)| Arc::strong_count(model) > 1);
        drop(wanted);
    }

    pub(super) fn get(&mut self, body: &Arc<Body>) -> Arc<BodyModel> {
        // The entry keeps its body alive, so no other body can come to have the same address.
        let known = self.0.iter().position(|(other, _)| Arc::ptr_eq(other, body));
        let index = known.unwrap_or_else(|| {
            self.0.push((body.clone(), BodyModel::new(body)));
            self.0.len() - 1
        });
        self.0[index].1.clone()
    }
}
