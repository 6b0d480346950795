//! A song as a Standard MIDI File of one track.

use midly::live::LiveEvent;
use midly::{Arena, Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::song::{Cue, Song};
use crate::files::{Error, Result};

const TICKS_PER_BEAT: u16 = 960;

/// The time signature of a bar of so many quarter notes, in the longest notes that fill it.
fn time_signature(beats: f32) -> MetaMessage<'static> {
    let count = |halvings: u8| beats * f32::from(1u8 << halvings) / 4.0;
    let halvings = (2..6).find(|&halvings| count(halvings).fract() == 0.0).unwrap_or(6);
    MetaMessage::TimeSignature(count(halvings) as u8, halvings, 24, 8)
}

impl Song {
    /// Its messages, tempos and time signatures, in a track of this `name`.
    pub(super) fn to_file(&self, name: &str) -> Result<Vec<u8>> {
        let (arena, mut track) = (Arena::new(), Vec::new());
        let (mut seconds, mut beats, mut tempo, mut last_tick) = (0.0, 0.0, 120.0, 0);
        let mut add = |time: f64, kind| {
            beats += (time - std::mem::replace(&mut seconds, time)) * tempo / 60.0;
            if let TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) = kind {
                tempo = 6e7 / f64::from(microseconds.as_int());
            }
            let tick = (beats * f64::from(TICKS_PER_BEAT)).round() as u64;
            let delta = tick.saturating_sub(std::mem::replace(&mut last_tick, tick));
            track.push(TrackEvent { delta: (delta as u32).into(), kind });
        };
        add(0.0, TrackEventKind::Meta(MetaMessage::TrackName(name.as_bytes())));
        for (time, cue) in &self.cues {
            let kind = match *cue {
                Cue::Midi(ref message) => {
                    LiveEvent::parse(message).map_err(Error::new)?.as_track_event(&arena)
                }
                Cue::Tempo(tempo) => TrackEventKind::Meta(MetaMessage::Tempo(
                    ((6e7 / tempo).round() as u32).min(0xff_ffff).into(),
                )),
                Cue::BarLength(beats) => TrackEventKind::Meta(time_signature(beats)),
                Cue::SysEx(_) | Cue::Set(..) => continue,
            };
            add(*time, kind);
        }
        add(
            self.cues.last().map_or(self.end, |(time, _)| time.max(self.end)),
            TrackEventKind::Meta(MetaMessage::EndOfTrack),
        );
        let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into()));
        let mut bytes = Vec::new();
        Smf { header, tracks: vec![track] }.write_std(&mut bytes).map_err(Error::new)?;
        Ok(bytes)
    }
}
