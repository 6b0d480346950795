//! Playing with no keyboard: Drone, Trigger, the Player and the editor's pointer.

use super::allocator::Allocator;
use super::claims;
use super::played_note::{Holds, PlayedNote};
use super::voice::Voice;
use crate::instrument::input::{Note, PlayerAction, PointerAction};
use crate::instrument::parameters::{Param, Values};
use crate::instrument::patches::{LoadedPatch, PatchBank};

/// A click has no velocity of its own.
const POINTER_VELOCITY: f32 = 0.8;

fn drone_note(values: &Values) -> Note {
    Note { key: Some(values[Param::DroneKey] as u8), ..Note::default() }
}

/// The note that the pointer plays, and its zone. In a set it plays the root key of one `body`.
fn pointed_note(patch: &mut LoadedPatch, body: u8) -> (Note, u8) {
    if patch.zone_count() == 1 {
        return (drone_note(patch.values()), 0);
    }
    let body = body.min((patch.zone_count() - 1) as u8);
    (Note { key: Some(patch.zone(body).root.key), ..Note::default() }, body)
}

/// Plays the current patch with no channel: its drone key, or the `pointed` note and zone.
fn play(
    voices: &mut Allocator,
    patches: &mut PatchBank,
    pointed: Option<(Note, u8)>,
    velocity: f32,
    holds: Holds,
) {
    let (patch, strikes) = (&mut *patches.current, !(holds.drone || holds.pointer));
    let note = pointed.map_or(drone_note(patch.values()), |(note, _)| note);
    let Some(mut played) = voices.new_note(patch, note, velocity, holds) else { return };
    played.zone = pointed.map_or(played.zone, |(_, zone)| zone);
    sound(voices, patches, played, strikes);
}

/// Plays the ringing bowl of `played` again, or starts one if there is none.
fn sound(voices: &mut Allocator, patches: &mut PatchBank, played: PlayedNote, strikes: bool) {
    let patch = &mut *patches.current;
    match claims::ringing_bowl(&voices.pool, &played, &voices.channels, patch.values()) {
        Some(index) => voices.retrigger(patch, index, played, strikes),
        None => _ = voices.start(patches, played, strikes),
    }
}

/// Follows a gesture of the Player on `key`.
pub(in crate::instrument) fn follow_player(
    voices: &mut Allocator,
    patches: &mut PatchBank,
    key: u8,
    action: PlayerAction,
) {
    let note = Note { key: Some(key), ..Note::default() };
    let (velocity, pointed, rub) = match action {
        PlayerAction::Strike { velocity, angle } => (velocity, Some((angle, 0.0)), None),
        PlayerAction::Rub(rub) => (1.0, None, Some(rub)),
        PlayerAction::Move(_) | PlayerAction::Lift => {
            let rub = if let PlayerAction::Move(rub) = action { Some(rub) } else { None };
            for played in voices
                .pool
                .notes()
                .filter(|played| played.holds.player && played.note.key == note.key)
            {
                (played.holds.player, played.rub) = (rub.is_some(), rub);
            }
            return;
        }
    };
    let (holds, patch) = (Holds { player: true, ..Holds::default() }, patches.current.id);
    // Like the drone, the Player never takes a voice from under a key.
    if voices.has_unheld_voice(patches, patch)
        && let Some(played) = voices.new_note(&patches.current, note, velocity, holds)
    {
        sound(
            voices,
            patches,
            PlayedNote { pointed, rub, is_from_player: true, ..played },
            rub.is_none(),
        );
    }
}

/// Follows the editor's pointer, which is `angle` turns round the rim of one `body` of the set.
pub(in crate::instrument) fn follow_pointer(
    voices: &mut Allocator,
    patches: &mut PatchBank,
    body: u8,
    angle: f32,
    action: PointerAction,
) {
    let pointer = matches!(action, PointerAction::Rub(_));
    let (note, zone) = pointed_note(&mut patches.current, body);
    let begins = !voices.pool.active().iter().any(|voice| voice.played.holds.pointer);
    if action == PointerAction::Strike || (pointer && begins) {
        play(
            voices,
            patches,
            Some((note, zone)),
            POINTER_VELOCITY,
            Holds { pointer, ..Holds::default() },
        );
    }
    let (id, values) = (patches.current.id, patches.current.values());
    let click =
        PlayedNote { zone, ..PlayedNote::new(note, id, POINTER_VELOCITY, Holds::default()) };
    let struck = claims::ringing_bowl(&voices.pool, &click, &voices.channels, values);
    for (index, Voice { played, .. }) in voices.pool.active_mut().iter_mut().enumerate() {
        match action {
            PointerAction::Rub(speed) if played.holds.pointer => {
                played.pointed = Some((angle, speed))
            }
            PointerAction::Strike if struck == Some(index) => played.pointed = Some((angle, 0.0)),
            PointerAction::Release => played.holds.pointer = false,
            _ => {}
        }
    }
}

/// Starts and lifts the drone, and strikes if Trigger `has_turned_on`.
pub(in crate::instrument) fn follow_drone_and_trigger(
    voices: &mut Allocator,
    patches: &mut PatchBank,
    has_turned_on: bool,
) {
    let (current, values) = (patches.current.id, patches.current.values());
    let (drone, trigger) = (values.is_on(Param::Drone), values.is_on(Param::Trigger));
    let (key, mut is_droning) = (drone_note(values).key, false);
    for Voice { played, .. } in voices.pool.active_mut() {
        let is_current = played.patch == current;
        played.holds.drone &= drone && (played.note.key == key || !is_current);
        played.holds.trigger &= trigger;
        is_droning |= played.holds.drone && is_current;
    }
    if drone && !is_droning {
        keep_one_old_drone(voices);
        // The drone waits for a voice, and never takes one from under a key.
        if voices.has_unheld_voice(patches, current) {
            play(voices, patches, None, 1.0, Holds { drone, ..Holds::default() });
        }
    }
    if has_turned_on {
        play(voices, patches, None, 1.0, Holds { trigger, ..Holds::default() });
    }
}

/// In a run of quick changes, the drone that was singing goes on, and those that were still swelling
/// to take over from it are faded. Otherwise they would crowd it out and leave a gap.
fn keep_one_old_drone(voices: &mut Allocator) {
    let is_drone = |voice: &Voice| voice.played.holds.drone;
    let voices = voices.pool.active_mut();
    let oldest =
        voices.iter().filter(|voice| is_drone(voice)).map(|voice| voice.played.patch).min();
    for voice in voices.iter_mut().filter(|voice| is_drone(voice)) {
        match Some(voice.played.patch) == oldest {
            true => {}
            false if voice.played.holds.by_keyboard() => voice.played.holds.drone = false,
            false => voice.fade_out(),
        }
    }
}

/// After a change of patch the old drone is rubbed on until the new one has had its Swell time. This
/// lifts the old one's stick once that is so, and returns whether it did.
pub(in crate::instrument) fn hand_drone_over(voices: &mut Allocator, patches: &PatchBank) -> bool {
    let (current, swell) = (patches.current.id, patches.current.values()[Param::Swell]);
    let is_swelling = |(_, voice): (usize, &Voice)| {
        voice.played.holds.drone && voice.exciter.phrasing.age() < swell
    };
    if patches.old().next().is_none() || voices.pool.live_in(current).any(is_swelling) {
        return false;
    }
    let mut has_lifted = false;
    for voice in voices.pool.active_mut().iter_mut().filter(|voice| voice.played.patch != current) {
        has_lifted |= std::mem::take(&mut voice.played.holds.drone);
    }
    has_lifted
}
