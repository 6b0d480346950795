//! Standard MIDI Files, read as far as they can be.

use std::ops::RangeInclusive;
use std::path::Path;

use midly::live::LiveEvent;
use midly::{EventIter, Format, MetaMessage, Timing, TrackEventKind};

use crate::files::{self, Error, Result, excerpt};
use crate::project::{Cue, Song};

const LIMIT_MB: u64 = 16;

/// Some of the channels or tracks, which count from 1.
#[derive(Debug, Clone)]
pub(super) struct Selection(Vec<RangeInclusive<usize>>);

impl Selection {
    /// Reads a list such as `1-9,11`, of numbers up to `MOST`.
    pub fn parse<const MOST: usize>(text: &str) -> std::result::Result<Self, String> {
        let number = |text: &str| text.trim().parse().ok().filter(|n| (1..=MOST).contains(n));
        let ranges = text.split(',').map(|part| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let ends = number(first).zip(number(last)).filter(|(first, last)| first <= last);
            ends.map(|(first, last)| first..=last).ok_or_else(|| {
                format!("expected numbers from 1 to {MOST} such as 1-9,11, not `{}`", excerpt(part))
            })
        });
        ranges.collect::<std::result::Result<_, _>>().map(Self)
    }

    fn has(&self, number: usize) -> bool {
        self.0.iter().any(|range| range.contains(&number))
    }
}

/// Which channels and tracks to play. `None` means all.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Parts<'a> {
    pub channels: Option<&'a Selection>,
    pub tracks: Option<&'a Selection>,
}

/// The song, and a warning for each thing wrong with its file.
pub(super) fn load(path: &Path, parts: Parts) -> Result<(Song, Vec<String>)> {
    parse(&files::read_bytes(path, LIMIT_MB)?, parts).map_err(|error| error.in_file(path))
}

/// Reads a variable-length quantity, and returns it with the bytes that follow.
fn variable_length(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (number, rest) = bytes.split_at(bytes.iter().take(4).position(u8::is_ascii)? + 1);
    Some((number.iter().fold(0, |sum, byte| sum << 7 | usize::from(byte & 127)), rest))
}

/// Skips the meta event that opens `bytes`, and returns its delta time with the bytes that follow.
fn skip_meta(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (ticks, [0xff, _, rest @ ..]) = variable_length(bytes)? else { return None };
    let (length, rest) = variable_length(rest)?;
    Some((ticks, rest.get(length..)?))
}

/// Adds a track's events from `tick` on. Returns its last tick, and what is wrong with it.
fn read_track<'a>(
    mut track: EventIter<'a>,
    mut tick: u64,
    mut add: impl FnMut(u64, TrackEventKind<'a>),
) -> (u64, Option<String>) {
    let (mut status, mut has_ended, mut is_padded) = (None, false, false);
    loop {
        let unread = track.unread();
        if has_ended && unread.iter().all(|&byte| byte == 0) {
            is_padded = !unread.is_empty();
            break;
        }
        if let Some(Ok(event)) = track.next() {
            tick += u64::from(event.delta.as_int());
            has_ended = event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack);
            add(tick, event.kind);
        } else if let Some((ticks, rest)) = skip_meta(unread) {
            // Only a meta event that we never use can have a value that is out of range.
            tick += ticks as u64;
            track = EventIter::new(rest);
        } else {
            is_padded |= has_ended;
            break;
        }
        // Many files carry running status past a meta event, though the standard ends it.
        status = track.running_status().or(status);
        *track.running_status_mut() = status;
    }
    let fault = if is_padded {
        Some("has stray bytes after its end, which are left out".into())
    } else {
        (!has_ended).then(|| format!("is cut short or damaged, and is played up to tick {tick}"))
    };
    (tick, fault)
}

/// Whether the chunk that opens `bytes` claims more than there is.
fn overruns(bytes: &[u8]) -> bool {
    let [_, _, _, _, a, b, c, d, ref body @ ..] = *bytes else { return false };
    u32::from_be_bytes([a, b, c, d]) as usize > body.len()
}

fn parse(bytes: &[u8], parts: Parts) -> Result<(Song, Vec<String>)> {
    if !bytes.starts_with(b"MThd") && !bytes.starts_with(b"RIFF") {
        return Err(Error::new("is not a MIDI file: it does not begin with MThd"));
    }
    let damaged = |cause: &str| Error::new(format!("is a damaged or truncated MIDI file: {cause}"));
    let (header, mut tracks) =
        midly::parse(bytes).map_err(|cause| damaged(cause.kind().message()))?;
    let (declared, mut found) = (tracks.size_hint().0, 0);
    let (mut events, mut warnings, mut last, mut is_empty) = (Vec::new(), Vec::new(), 0, true);
    while found < declared
        && let is_cut = overruns(tracks.unread())
        && let Some(Ok(track)) = tracks.next()
    {
        found += 1;
        let is_played = parts.tracks.is_none_or(|tracks| tracks.has(found));
        // Format 2 plays its tracks one after another, and the others all at once.
        let is_sequential = header.format == Format::Sequential;
        let (end, fault) = read_track(track, if is_sequential { last } else { 0 }, |tick, kind| {
            is_empty = false;
            let is_wanted = match kind {
                TrackEventKind::Midi { channel, .. } => {
                    let number = usize::from(channel.as_int()) + 1;
                    is_played && parts.channels.is_none_or(|channels| channels.has(number))
                }
                // Tempo and tuning are for every track that plays at the same time.
                _ => is_played || !is_sequential,
            };
            events.extend(is_wanted.then_some((tick, kind)));
        });
        let fault = fault.or(is_cut.then(|| "is cut short after its last event".into()));
        warnings.extend(fault.map(|fault| format!("track {found} {fault}")));
        if is_played {
            last = last.max(end);
        }
    }
    if found < declared {
        warnings.push(format!("only {found} of its {declared} tracks are there"));
    } else if !tracks.unread().is_empty() {
        warnings.push("what follows its last track is left out".into());
    }
    if is_empty && found.max(1) == warnings.len() {
        return Err(damaged("it ends before its first event"));
    }
    if parts.tracks.is_some_and(|tracks| !(1..=found).any(|number| tracks.has(number))) {
        return Err(Error::new(format!("has none of the tracks chosen: it has {found}")));
    }
    events.sort_by_key(|(tick, _)| *tick);
    Ok((in_seconds(events, header.timing)?, warnings))
}

fn in_seconds(events: Vec<(u64, TrackEventKind)>, timing: Timing) -> Result<Song> {
    let tick_length = |quarter: f64| match timing {
        Timing::Metrical(ticks) => quarter / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => (f64::from(frames.as_f32()) * f64::from(ticks)).recip(),
    };
    if !tick_length(0.5).is_finite() {
        return Err(Error::new("is a damaged MIDI file: its header gives 0 ticks to a beat"));
    }
    let (mut cues, mut time, mut previous, mut quarter) = (Vec::new(), 0.0, 0, 0.5);
    for (tick, kind) in events {
        time += (tick - previous) as f64 * tick_length(quarter);
        previous = tick;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) if microseconds > 0 => {
                quarter = 1e-6 * f64::from(microseconds.as_int());
                cues.push((time, Cue::Tempo(60.0 / quarter)));
            }
            TrackEventKind::Meta(MetaMessage::TimeSignature(upper, halvings, ..)) => {
                cues.push((
                    time,
                    Cue::BarLength(4.0 * f32::from(upper) / f32::from(halvings).exp2()),
                ));
            }
            TrackEventKind::Midi { channel, message } => {
                let mut bytes = [0; 3];
                LiveEvent::Midi { channel, message }
                    .write_std(&mut bytes[..])
                    .map_err(Error::new)?;
                cues.push((time, Cue::Midi(bytes)));
            }
            TrackEventKind::SysEx(message) => cues.push((time, Cue::SysEx(message.into()))),
            _ => {}
        }
    }
    Ok(Song { cues, end: time })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_frame_rate_is_refused() {
        let error = parse(b"MThd\0\0\0\x06\0\0\0\0\x80\x28", Parts::default()).err().unwrap();
        assert!(error.to_string().contains("damaged"), "{error}");
    }

    #[test]
    fn fuzzed_files_are_refused_or_give_cues_in_order() {
        let sample = b"MThd\0\0\0\x06\0\x01\0\x01\0\x60MTrk\0\0\0\x1a\0\xff\x51\x03\x07\xa1\x20\0\x90\x3c\x7f\x60\x3c\0\x10\xe0\0\x50\0\xf0\x01\xf7\0\xff\x2f\0";
        files::fuzz::bytes(&[sample], |bytes| {
            let (song, _) = parse(bytes, Parts::default()).ok()?;
            assert!(song.end.is_finite() && song.cues.is_sorted_by(|a, b| a.0 <= b.0));
            Some(())
        });
    }
}
