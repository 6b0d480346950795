//! The set list as the audio thread holds it, so that a program change needs no other thread.

use super::loaded::LoadedPatch;
use super::model::ModelCache;
use crate::instrument::patch::Patch;

/// The most presets in a set list: one for each MIDI program.
pub(crate) const MAX_PROGRAMS: usize = 128;
/// Enough for the current patch, eight old ones that ring on, and three that are fading.
pub(super) const SPARES: usize = 12;

/// A program is played by copying its template into a spare patch, so templates never change.
///
/// The copy drops the spare's references to its earlier bodies. None of those is ever the last, since
/// the [`ModelCache`] holds each model until nothing else does.
#[derive(Debug, Default)]
pub(crate) struct Programs {
    templates: Vec<Option<LoadedPatch>>,
    #[allow(clippy::vec_box, reason = "the audio thread may neither free a box nor make one")]
    spares: Vec<Box<LoadedPatch>>,
    /// The most zones that a template has, and so the room that a spare needs.
    most_zones: usize,
}

impl Programs {
    /// A program that is `None` is a gap, which does nothing.
    pub fn new<'a>(
        list: impl IntoIterator<Item = Option<&'a Patch>>,
        models: &mut ModelCache,
    ) -> Box<Self> {
        let mut load = |patch: &Patch| {
            *LoadedPatch::new(
                &patch.set,
                models,
                patch.values,
                &patch.tuning,
                Default::default(),
                patch.player_keys,
            )
        };
        let templates: Vec<_> = list.into_iter().map(|patch| patch.map(&mut load)).collect();
        let largest = templates.iter().flatten().max_by_key(|template| template.zone_count());
        let spares = largest.map(|largest| vec![Box::new(largest.clone()); SPARES]);
        let most_zones = largest.map_or(0, LoadedPatch::zone_count);
        Box::new(Self { templates, spares: spares.unwrap_or_default(), most_zones })
    }

    pub(in crate::instrument) fn has(&self, program: usize) -> bool {
        matches!(self.templates.get(program), Some(Some(_)))
    }

    /// The program after the one at `position`, or with `forwards` unset the one before. With no
    /// position yet, either is the first.
    pub(in crate::instrument) fn step(
        &self,
        position: Option<usize>,
        forwards: bool,
    ) -> Option<usize> {
        let mut programs = (0..self.templates.len()).filter(|&program| self.has(program));
        match position {
            None => programs.next(),
            Some(position) if forwards => programs.find(|&program| program > position),
            Some(position) => programs.rfind(|&program| program < position),
        }
    }

    /// Whether `patch` could be kept as a spare, and one is missing.
    pub(in crate::instrument) fn wants(&self, patch: &LoadedPatch) -> bool {
        self.most_zones > 0 && self.spares.len() < SPARES && patch.has_room_for(self.most_zones)
    }

    pub(in crate::instrument) fn has_spare(&self) -> bool {
        !self.spares.is_empty()
    }

    /// Takes a patch that it [wants](Programs::wants).
    pub(in crate::instrument) fn keep_spare(&mut self, patch: Box<LoadedPatch>) {
        debug_assert!(self.wants(&patch));
        self.spares.push(patch);
    }

    /// `program` with the player's own settings, tuning and controller map from `current`.
    pub(in crate::instrument) fn copy_of(
        &mut self,
        program: usize,
        current: &LoadedPatch,
    ) -> Option<Box<LoadedPatch>> {
        let template = self.templates.get(program)?.as_ref()?;
        let mut patch = self.spares.pop()?;
        patch.copy_program(template, current);
        Some(patch)
    }
}
