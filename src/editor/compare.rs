//! A and B, two sounds to compare, and Vary, a random step from the present one. Each is an undo step.

use std::sync::Arc;

use super::context::EditorContext;
use crate::engine::Rng;
use crate::instrument::Param;
use crate::plugin::{Change, Comparison, lock};

impl EditorContext {
    pub fn comparison(&self) -> Comparison {
        lock(&self.shared.history).comparison.clone()
    }

    /// Stores the present sound as the one that is not being played.
    fn store_as_other(&mut self, is_on_b: bool) {
        let after = Comparison { is_on_b, other: Some(Arc::new(self.patch())) };
        let replaced = std::mem::replace(&mut lock(&self.shared.history).comparison, after.clone());
        let before = self.undo_step.comparison.take().map_or(replaced, |[before, _]| before);
        self.undo_step.comparison = Some([before, after]);
    }

    /// Goes from A to B, or from B to A. B begins as a copy of A.
    pub fn switch_sides(&mut self) {
        let Comparison { is_on_b, other } = self.comparison();
        self.store_as_other(!is_on_b);
        if let Some(patch) = other {
            // A project saves only the side that is being played.
            if patch.set != self.body_set() {
                self.keep_recent_if_unsaved();
            }
            self.change(
                Change::NewPatch,
                |contents| contents.take_sound(&patch),
                &patch.preset_values(),
            );
        }
    }

    pub fn copy_to_other_side(&mut self) {
        let is_on_b = self.comparison().is_on_b;
        self.store_as_other(is_on_b);
        self.show_info(if is_on_b { "Copied B to A." } else { "Copied A to B." }.into());
    }

    pub fn vary(&mut self, rng: &mut Rng) {
        let before = self.values();
        let after = before.varied(&self.body_set(), rng);
        let moved = Param::ALL.iter().filter(|&&param| after[param] != before[param]);
        let values: Vec<_> = moved.map(|&param| (param, after[param])).collect();
        self.change(Change::Edit, |_| {}, &values);
    }
}
