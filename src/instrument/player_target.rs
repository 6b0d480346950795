//! Carries out the Player's events on the voices.

use super::input::{Event, Note, PlayerAction};
use super::patches::{LoadedPatch, PatchBank};
use super::player::{Ringing, Target};
use super::renderer::Renderer;
use super::voices::{self, Allocator};

/// One thing that the Player did.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PlayerGesture {
    pub sample: u64,
    pub key: u8,
    pub action: PlayerAction,
    /// The [`pattern_phase`] of that key just before.
    pub pattern_phase: Option<f32>,
}

/// How far round the vibration pattern has turned with the stick that travels on `key`, from 0 to 1. After a whole
/// cycle the microphones face the same part of it again.
pub(super) fn pattern_phase(voices: &Allocator, patches: &mut PatchBank, key: u8) -> Option<f32> {
    let (_, voice) = voices.pool.live().find(|(_, voice)| {
        voice.played.note.key == Some(key) && voice.exciter.stroke.is_rubbing()
    })?;
    let zone = patches.get(voice.played.patch).zone(voice.played.zone);
    let cycles = 2.0 * zone.sung.order * voice.bowl.stick_angle() as f32;
    zone.stick.travels.then(|| cycles.rem_euclid(1.0))
}

pub(super) struct PlayerTarget<'a> {
    pub voices: &'a mut Allocator,
    pub patches: &'a mut PatchBank,
    pub renderer: &'a mut Renderer,
    /// Where its gestures are noted, if anywhere, and the present sample.
    pub log: (Option<&'a mut Vec<PlayerGesture>>, u64),
}

impl Target for PlayerTarget<'_> {
    fn send(&mut self, event: Event) {
        if let (Event::Player { key, action }, (Some(log), sample)) = (event, &mut self.log) {
            let pattern_phase = pattern_phase(self.voices, self.patches, key);
            log.push(PlayerGesture { sample: *sample, key, action, pattern_phase });
        }
        let (pool, dirty) = (&mut self.voices.pool, &mut self.renderer.dirty);
        match event {
            Event::Player { key, action } => {
                voices::follow_player(self.voices, self.patches, key, action);
                match action {
                    PlayerAction::Move(_) => dirty.force_or_speed = true,
                    _ => dirty.all = true,
                }
            }
            Event::FadePlayerBowls => {
                pool.stop(|played| played.is_from_player && !played.holds.any());
                if pool.live().next().is_none() {
                    self.renderer.output.room.mute();
                }
            }
            Event::ReleaseLongNotes { seconds, limit } => {
                for played in pool.notes().filter(|played| played.holds.by_keyboard()) {
                    played.held_for += seconds;
                    if played.held_for > limit {
                        played.release();
                        dirty.all = true;
                    }
                }
                pool.forget_waiting(|played| !played.holds.key);
            }
            _ => {
                self.voices.handle(self.patches, event);
                dirty.all = true;
            }
        }
    }

    fn patch(&self) -> &LoadedPatch {
        &self.patches.current
    }

    fn ringing(&mut self) -> Ringing {
        Ringing::of(&self.voices.pool, self.patches)
    }

    fn find_note(&mut self, note: Note) -> Option<Note> {
        self.voices.pool.notes().map(|played| played.note).find(|&whole| note.matches(whole))
    }
}
