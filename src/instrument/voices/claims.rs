//! Which sounding bowl, if any, a new note may take. One note never ends another, and never
//! takes a bowl of another patch.

use super::played_note::PlayedNote;
use super::pool::Pool;
use super::voice::Voice;
use crate::instrument::input::Channels;
use crate::instrument::parameters::{Gesture, Param, Values};
use crate::instrument::patches::Zone;

/// A bowl bent further than this, in semitones, is no longer its key's.
const FURTHEST_BEND: f32 = 0.5;
/// A strike replaces a ring that is up to this many times as loud.
const LOUDER: f32 = 1.5;

fn newest<'a>(voices: impl Iterator<Item = (usize, &'a Voice)>) -> Option<usize> {
    voices
        .max_by_key(|(_, voice)| (voice.played.holds.key, voice.played.serial))
        .map(|(index, _)| index)
}

/// Whether the bowl of `old`, whose key is up, is also that of the same key in `new`. Each channel
/// has its own bowls. So has each MPE note, which may yet bend, unless the zone `shares` them.
fn is_same_bowl(old: &PlayedNote, new: &PlayedNote, channels: &Channels, shares: bool) -> bool {
    let (from, to) = (old.channel(), new.channel());
    let is_shared =
        shares && !old.holds.by_keyboard() && channels.player(from) == channels.player(to);
    let has_no_channel = old.note.channel.is_none() || new.note.channel.is_none();
    old.note.key == new.note.key
        && (from == to || has_no_channel || is_shared)
        && old.own_bend().abs().max(new.own_bend().abs()) < FURTHEST_BEND
}

/// The ringing bowl that `new` would play again. A key that is down on another channel, or with
/// another id, is another finger.
pub(super) fn ringing_bowl(
    pool: &Pool,
    new: &PlayedNote,
    channels: &Channels,
    values: &Values,
) -> Option<usize> {
    newest(pool.live_in(new.patch).filter(|(_, Voice { played: old, .. })| {
        if old.zone != new.zone && !(old.holds.key && old.note == new.note) {
            false
        } else if old.holds.key {
            old.note == new.note || (new.note.channel.is_none() && old.note.key == new.note.key)
        } else {
            // A damped strike takes a bowl of its own, and leaves the ring of its key alone.
            new.articulation.hand() <= old.articulation.hand()
                && is_same_bowl(old, new, channels, !values.is_on(Param::Even))
        }
    }))
}

/// The one bowl that the channel of `new` plays in mono and legato.
pub(super) fn mono_voice(pool: &Pool, new: &PlayedNote, channels: &Channels) -> Option<usize> {
    let channel = new.channel();
    newest(pool.live_in(new.patch).filter(|(_, Voice { played, .. })| {
        played.note.channel.is_some_and(|own| channels.player(own) == channels.player(channel))
            && !played.holds.by_panel()
    }))
}

/// The bowl that sounds `key` on the channel of `new`, which Portamento Control has named.
pub(super) fn portamento_source(pool: &Pool, new: &PlayedNote, key: u8) -> Option<usize> {
    newest(pool.live_in(new.patch).filter(|(_, Voice { played, .. })| {
        (played.note.channel, played.note.key) == (new.note.channel, Some(key))
            && !played.holds.by_panel()
    }))
}

/// Whether the strike of `new` is enough to stand in for the ring of `old`, which is in `zone`.
pub(super) fn outweighs(new: &PlayedNote, old: &Voice, zone: &Zone) -> bool {
    if new.would_disturb(&old.played, &zone.values) {
        false
    } else if zone.aids.strikes_are_accents {
        old.ring_velocity(zone).is_some_and(|ring| ring <= LOUDER * new.strike_velocity(zone))
    } else {
        old.remaining_velocity() <= LOUDER * new.velocity
    }
}

/// Whether the strike of `new` on a still bowl should fade `old`, which is in `zone` of the same patch. On the ringing bowl itself it
/// would add to the ring or cancel it, by the phase that it happened to meet.
pub(super) fn replaces(new: &PlayedNote, old: &Voice, channels: &Channels, zone: &Zone) -> bool {
    let holds = old.played.holds;
    old.played.serial < new.serial
        && !(holds.key || holds.by_panel())
        && is_same_bowl(&old.played, new, channels, new.gesture(&zone.values) == Gesture::Strike)
        && outweighs(new, old, zone)
}
