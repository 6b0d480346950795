//! Playing with no keyboard: Drone, Trigger and the pointer, which all play the drone key.

use super::{Allocator, voice_limit};
use crate::instrument::assets::Assets;
use crate::instrument::input::{Note, Pointing};
use crate::instrument::parameters::Param;
use crate::instrument::settings::Settings;
use crate::instrument::voices::claims;
use crate::instrument::voices::played_note::{Holds, PlayedNote};

/// A click has no velocity of its own.
const POINTER_VELOCITY: f32 = 0.8;

fn drone_note(settings: &Settings) -> Note {
    Note { key: Some(settings.values[Param::DroneKey] as u8), ..Note::default() }
}

impl Allocator {
    pub(super) fn point(
        &mut self,
        assets: &Assets,
        settings: &Settings,
        angle: f32,
        action: Pointing,
    ) {
        let (note, pointer) = (drone_note(settings), matches!(action, Pointing::Rub(_)));
        let begins = !self.pool.active().iter().any(|voice| voice.played.holds.pointer);
        if action == Pointing::Strike || (pointer && begins) {
            let holds = Holds { pointer, ..Holds::default() };
            self.play_from_panel(assets, settings, POINTER_VELOCITY, holds, !pointer);
        }
        let click = PlayedNote::new(note, POINTER_VELOCITY, Holds::default(), self.serial);
        let struck = claims::ringing_bowl(&self.pool, &click, &self.channels, &settings.values)
            .filter(|_| action == Pointing::Strike);
        for (index, voice) in self.pool.active_mut().iter_mut().enumerate() {
            let played = &mut voice.played;
            match action {
                Pointing::Rub(speed) if played.holds.pointer => {
                    played.pointed = Some((angle, speed))
                }
                Pointing::Strike if struck == Some(index) => played.pointed = Some((angle, 0.0)),
                Pointing::Release => played.holds.pointer = false,
                _ => {}
            }
        }
    }

    /// Follows Drone and Trigger.
    pub(super) fn follow_panel(&mut self, assets: &Assets, settings: &Settings, triggered: bool) {
        let (note, values) = (drone_note(settings), &settings.values);
        let (drone, trigger) = (values.is_on(Param::Drone), values.is_on(Param::Trigger));
        let (mut droning, mut held) = (false, 0);
        for voice in self.pool.active_mut() {
            let (on_key, holds) = (voice.played.note.key == note.key, &mut voice.played.holds);
            holds.drone &= drone && on_key;
            holds.trigger &= trigger;
            droning |= holds.drone;
            held += usize::from(holds.any());
        }
        // The drone waits for a voice, and never takes one from under a key.
        if drone && !droning && held < voice_limit(settings) {
            self.play_from_panel(assets, settings, 1.0, Holds { drone, ..Holds::default() }, false);
        }
        if triggered {
            self.play_from_panel(
                assets,
                settings,
                1.0,
                Holds { trigger, ..Holds::default() },
                true,
            );
        }
    }

    /// Plays the drone key, with no channel.
    fn play_from_panel(
        &mut self,
        assets: &Assets,
        settings: &Settings,
        velocity: f32,
        holds: Holds,
        strikes: bool,
    ) {
        let Some(played) = self.admit(assets, drone_note(settings), velocity, holds) else {
            return;
        };
        match claims::ringing_bowl(&self.pool, &played, &self.channels, &settings.values) {
            Some(index) => self.replay(settings, index, played, strikes),
            None => _ = self.pool.start(assets, settings, played, strikes, voice_limit(settings)),
        }
    }
}
