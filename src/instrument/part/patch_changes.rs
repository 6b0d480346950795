//! Changing the instrument's patch, editing it, and choosing programs of the set list.

use super::Instrument;
use crate::instrument::parameters::Param;
use crate::instrument::patches::{LoadedPatch, Programs};
use crate::instrument::set_list::Position;

impl Instrument {
    /// Plays `program` of the set list and returns it, if there is one.
    pub(crate) fn choose_program(&mut self, program: usize) -> Option<usize> {
        let patch = self.set_list.choose(program, &mut self.patches, &mut self.voices.pool)?;
        self.load_patch(patch);
        Some(program)
    }

    /// Takes another set list, and returns the old one for another thread to drop.
    pub(crate) fn swap_programs(&mut self, programs: Box<Programs>) -> Box<Programs> {
        std::mem::replace(&mut self.set_list.programs, programs)
    }

    pub(crate) fn set_position(&mut self, position: Position) {
        self.set_list.position = position;
    }

    pub(crate) fn playing_program(&self) -> Option<usize> {
        self.set_list.position.playing()
    }

    /// Makes `patch` the one that new notes play, and leaves the sounding voices on theirs. The caller
    /// must empty [`Instrument::take_unused_patch`] first, which is what leaves room for it.
    ///
    /// On a program of the set list, an earlier patch that is just the same is used in its place.
    pub(crate) fn load_patch(&mut self, patch: Box<LoadedPatch>) {
        self.prepare_for_map(&patch.controllers);
        let old = &self.patches.current;
        let (before, room) = (*old.settings.targets(), old.values()[Param::Room]);
        if patch.pitches() != old.pitches() {
            self.voices.forget_sysex_tuning();
        }
        self.patches.push(patch);
        let has_returned = self.playing_program().is_some() && self.patches.return_to_earlier();
        let LoadedPatch { knobs, settings, .. } = &mut *self.patches.current;
        for &param in Param::ALL {
            let value = self.modulation.apply(param, knobs[param]);
            settings.set_unmodulated(param, self.modulation.place_of_knob(param, knobs[param]));
            if value != settings.targets()[param] {
                settings.set(param, value);
            }
        }
        if !has_returned {
            settings.snap();
        }
        // There is one room for all patches, and a jump in its mix would click.
        settings.smooth_from(Param::Room, room);
        let pool = &mut self.voices.pool;
        while let Some(surplus) = self.patches.surplus(|id| pool.hold_on(id)) {
            pool.stop(|played| played.patch == surplus);
        }
        self.voices.reset_seed();
        self.voices.reset_repeats();
        self.with_player(|player, target| player.restart(target));
        self.renderer.dirty.all = true;
        self.go_idle_if_silent();
        for &param in Param::ALL {
            if self.value(param) != before[param] {
                self.follow_midi_setting(param);
            }
        }
    }

    /// Whether `edited` has the current patch's voicing and a body for each of its own, so that voices can follow it.
    pub(crate) fn can_edit_to(&self, edited: &LoadedPatch) -> bool {
        let layout = |patch: &LoadedPatch| (patch.zone_count(), patch.settings.voicing());
        layout(&self.patches.current) == layout(edited)
    }

    /// Gives the current patch the bodies, tuning and controller map of `edited`, and its voices
    /// follow. `edited` is left with the old ones, for another thread to drop.
    pub(crate) fn edit_patch(&mut self, edited: &mut LoadedPatch) {
        self.prepare_for_map(&edited.controllers);
        let (id, patch) = (self.patches.current.id, &mut *self.patches.current);
        if patch.pitches() != edited.pitches() {
            self.voices.forget_sysex_tuning();
        }
        patch.take_edit(edited);
        self.renderer.dirty.all = true;
        // A bit for each zone.
        let mut has_other_modes = 0u128;
        let voices = self.voices.pool.active_mut().iter_mut();
        for voice in voices.filter(|voice| voice.played.patch == id) {
            let (new, old) = (patch.zone(voice.played.zone), edited.zone(voice.played.zone));
            if new.resonator().continues(old.resonator()) {
                voice.body_changed(new.pitch_offset - old.pitch_offset);
            } else {
                has_other_modes |= 1 << voice.played.zone;
            }
        }
        self.voices.restart_bowls(patch, |zone| has_other_modes >> zone & 1 == 1);
    }

    /// How many patches it holds besides the current one.
    pub(crate) fn old_patches(&self) -> usize {
        self.patches.old().count()
    }

    /// Takes out an old patch that no voice plays any more, for another thread to drop.
    pub(crate) fn take_unused_patch(&mut self) -> Option<Box<LoadedPatch>> {
        self.set_list.reclaim(&mut self.patches, &self.voices.pool);
        self.patches.take_old(|patch| !self.voices.pool.uses(patch.id))
    }
}
