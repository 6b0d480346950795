//! What `render` plays: a Standard MIDI File, one note, or the built-in piece.

use std::path::Path;

use midly::live::LiveEvent;
use midly::{Format, MetaMessage, Timing, TrackEventKind};

use crate::files::{self, Error, Result};
use crate::instrument::Param;

const LIMIT_MB: u64 = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cue {
    Midi([u8; 3]),
    /// In quarter notes a minute.
    Tempo(f64),
    Set(Param, f32),
}

pub(super) struct Song {
    /// In order of time, which is in seconds.
    pub cues: Vec<(f64, Cue)>,
    pub end: f64,
}

impl Song {
    /// From notes given as start, seconds held, key and velocity.
    pub fn of_notes(notes: &[(f64, f64, u8, u8)]) -> Self {
        let on_and_off = |&(start, held, key, velocity)| {
            [(start, Cue::Midi([0x90, key, velocity])), (start + held, Cue::Midi([0x80, key, 0]))]
        };
        let mut cues: Vec<(f64, Cue)> = notes.iter().flat_map(on_and_off).collect();
        cues.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { end: cues.last().map_or(0.0, |cue| cue.0), cues }
    }

    /// One bowl struck and then made to sing, a chord that gathers under it and leans into the mod
    /// wheel, taps above that, and a hand that slowly stills them all.
    pub fn built_in() -> Self {
        let mut song = Self::of_notes(&[
            (0.0, 0.02, 62, 110),
            (2.0, 9.5, 62, 105),
            (5.5, 10.0, 50, 100),
            (7.5, 8.0, 57, 85),
            (9.0, 0.02, 81, 60),
            (9.6, 0.02, 76, 75),
            (11.5, 4.0, 66, 70),
            (12.6, 0.02, 74, 85),
            (13.4, 0.02, 69, 65),
            (15.8, 0.02, 86, 55),
        ]);
        let wheel =
            |step: u8| (11.0 + 0.1 * f64::from(step), Cue::Midi([0xb0, 1, step.min(44 - step)]));
        song.cues.extend((0..=44).map(wheel));
        song.end = 18.0;
        song.cues.push((song.end, Cue::Set(Param::Hand, 36.0)));
        song.cues.sort_by(|a, b| a.0.total_cmp(&b.0));
        song
    }

    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&files::read_bytes(path, LIMIT_MB)?).map_err(|error| error.in_file(path))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if !bytes.starts_with(b"MThd") && !bytes.starts_with(b"RIFF") {
            return Err(Error::new("is not a MIDI file: it does not begin with MThd"));
        }
        let damaged =
            |cause: &str| Error::new(format!("is a damaged or truncated MIDI file: {cause}"));
        let unreadable = |cause: midly::Error| damaged(cause.kind().message());
        let (header, mut tracks) = midly::parse(bytes).map_err(unreadable)?;
        // Format 2 plays its tracks one after another, and the others all at once.
        let (mut events, mut last) = (Vec::new(), 0);
        for number in 1..=tracks.size_hint().0 {
            let mut track = tracks
                .next()
                .ok_or_else(|| damaged(&format!("track {number} is missing")))?
                .map_err(unreadable)?;
            let mut tick = if header.format == Format::Sequential { last } else { 0 };
            let mut status = None;
            while let Some(event) = track.next() {
                let event = event.map_err(|cause| {
                    damaged(&format!(
                        "in track {number} after tick {tick}, {}",
                        cause.kind().message()
                    ))
                })?;
                // Many files carry running status past a meta event, though the standard ends it.
                status = track.running_status().or(status);
                *track.running_status_mut() = status;
                tick += u64::from(event.delta.as_int());
                events.push((tick, event.kind));
            }
            last = last.max(tick);
        }
        events.sort_by_key(|(tick, _)| *tick);
        let tick_length = |quarter: f64| match header.timing {
            Timing::Metrical(ticks) => quarter / f64::from(ticks.as_int()),
            Timing::Timecode(frames, ticks) => {
                (f64::from(frames.as_f32()) * f64::from(ticks)).recip()
            }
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
                TrackEventKind::Midi { channel, message } => {
                    let mut bytes = [0; 3];
                    LiveEvent::Midi { channel, message }
                        .write_std(&mut bytes[..])
                        .map_err(Error::new)?;
                    cues.push((time, Cue::Midi(bytes)));
                }
                _ => {}
            }
        }
        Ok(Self { cues, end: time })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_frame_rate_is_refused() {
        let error = Song::parse(b"MThd\0\0\0\x06\0\0\0\0\x80\x28").err().unwrap();
        assert!(error.to_string().contains("damaged"), "{error}");
    }

    #[test]
    fn fuzzed_files_are_refused_or_give_cues_in_order() {
        let sample = b"MThd\0\0\0\x06\0\x01\0\x01\0\x60MTrk\0\0\0\x1a\0\xff\x51\x03\x07\xa1\x20\0\x90\x3c\x7f\x60\x3c\0\x10\xe0\0\x50\0\xf0\x01\xf7\0\xff\x2f\0";
        files::fuzz::bytes(&[sample], |bytes| {
            let song = Song::parse(bytes).ok()?;
            assert!(song.end.is_finite() && song.cues.is_sorted_by(|a, b| a.0 <= b.0));
            Some(())
        });
    }
}
