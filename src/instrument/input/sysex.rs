//! The System Exclusive messages of the MIDI Tuning Standard.

use super::event::Event;

const EVERY_CHANNEL: u16 = u16::MAX;
/// The bytes of a dump's name.
const NAME: usize = 16;

/// The first four fields of [`Event::Retune`].
type Change = (u16, u8, f32, bool);

/// Hands `take` each event in `message`, which may have its F0 and F7 or not. Every device, bank
/// and tuning program is heeded, and checksums are not: senders disagree on how to make them.
pub(crate) fn read_sysex(message: &[u8], mut take: impl FnMut(Event)) {
    let message = message.strip_prefix(&[0xf0]).unwrap_or(message);
    let message = message.strip_suffix(&[0xf7]).unwrap_or(message);
    let &[header @ (0x7e | 0x7f), _, 8, kind, ref data @ ..] = message else { return };
    if !data.is_ascii() {
        return;
    }
    let take = |(channels, key, pitch, in_every_octave): Change| {
        take(Event::Retune { channels, key, pitch, in_every_octave, is_real_time: header == 0x7f })
    };
    let after = |skipped: usize| data.get(skipped..).unwrap_or_default();
    match (kind, data) {
        (1, _) => bulk(after(1 + NAME), take),
        (4, _) => bulk(after(2 + NAME), take),
        (2, [_, count, changes @ ..]) | (7, [_, _, count, changes @ ..]) => {
            let changes = changes.as_chunks().0.iter().take((*count).into());
            changes.filter_map(|&[key, pitch @ ..]: &[u8; 4]| retune(key, pitch)).for_each(take);
        }
        (5 | 6, _) => octave(EVERY_CHANNEL, after(2 + NAME), usize::from(kind - 4), take),
        (8 | 9, &[high, middle, low, ..]) => {
            let channels = u16::from(high) << 14 | u16::from(middle) << 7 | u16::from(low);
            octave(channels, after(3), usize::from(kind - 7), take);
        }
        _ => {}
    }
}

fn bulk(pitches: &[u8], take: impl FnMut(Change)) {
    let keys = (0..128).zip(pitches.as_chunks().0);
    keys.filter_map(|(key, &pitch)| retune(key, pitch)).for_each(take);
}

/// A pitch is a key and fourteen bits of a semitone. All ones means no change.
fn retune(key: u8, bytes: [u8; 3]) -> Option<Change> {
    let [semitone, high, low] = bytes.map(f32::from);
    let pitch = semitone + (high * 128.0 + low) / 16384.0;
    (bytes != [127; 3]).then_some((EVERY_CHANNEL, key, pitch, false))
}

/// Twelve offsets from equal temperament, from C up, of `width` bytes each.
fn octave(channels: u16, offsets: &[u8], width: usize, mut take: impl FnMut(Change)) {
    let Some(offsets) = offsets.get(..12 * width) else { return };
    for (key, bytes) in (0..).zip(offsets.chunks(width)) {
        let offset = match *bytes {
            [high, low] => (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0,
            [cents] => (f32::from(cents) - 64.0) / 100.0,
            _ => return,
        };
        take((channels, key, f32::from(key) + offset, true));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzzed_messages_give_only_events_that_can_be_played() {
        let single = b"\xf0\x7f\x7f\x08\x02\0\x01\x45\x45\x40\0\xf7";
        let scale = b"\xf0\x7e\x7f\x08\x08\x03\x7f\x7f@A@B@C@D@E@F\xf7";
        crate::files::fuzz::bytes(&[single, scale], |bytes| {
            let mut found = None;
            read_sysex(bytes, |event| found = Some(event.checked().unwrap()));
            found.map(drop)
        });
    }
}
