//! The set list as the audio thread holds it, so that a program change needs no other thread.

use std::sync::Arc;

use super::bank::SPARES;
use super::loaded::{LoadedPatch, Template};
use super::model::ModelCache;
use super::zone::Zone;
use crate::body::BodySet;
use crate::instrument::patch::Patch;

/// The most presets in a set list: one for each MIDI program.
pub(crate) const MAX_PROGRAMS: usize = 128;

/// A program is played by copying its template into a spare patch, so templates never change.
///
/// The copy drops the spare's references to its earlier bodies. None of those is ever the last, since
/// the [`ModelCache`] holds each model until nothing else does.
#[derive(Debug, Default)]
pub(crate) struct Programs {
    templates: Vec<Option<Template>>,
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
        let mut built = Vec::<(&BodySet, Arc<[Zone]>)>::new();
        let mut largest = None::<Box<LoadedPatch>>;
        let mut template = |patch: &'a Patch| {
            let known = built.iter().find(|(set, _)| **set == patch.set);
            let zones = known.map(|(_, zones)| zones.clone()).unwrap_or_else(|| {
                let loaded = LoadedPatch::new(patch, Default::default(), models);
                if largest.as_ref().is_none_or(|other| other.zone_count() < loaded.zone_count()) {
                    largest = Some(loaded.clone());
                }
                let zones = loaded.into_zones();
                built.push((&patch.set, zones.clone()));
                zones
            });
            let Patch { values, voicing, player_keys, envelope, .. } = *patch;
            Template { values, voicing, player_keys, envelope, zones }
        };
        let templates = list.into_iter().map(|patch| patch.map(&mut template)).collect();
        let most_zones = largest.as_ref().map_or(0, |largest| largest.zone_count());
        let spares = largest.map(|largest| vec![largest; SPARES]);
        Box::new(Self { templates, spares: spares.unwrap_or_default(), most_zones })
    }

    pub(in crate::instrument) fn has(&self, program: usize) -> bool {
        matches!(self.templates.get(program), Some(Some(_)))
    }

    /// The programs that have a sound, in order.
    pub(in crate::instrument) fn numbers(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.templates.len()).filter(|&program| self.has(program))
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

    /// `program` with the parameters that presets leave alone, and the tuning and controller map from `current`.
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
