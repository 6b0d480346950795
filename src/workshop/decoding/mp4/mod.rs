//! Reads the sound of MP4, M4A, MOV and 3GP files, and nothing of their other tracks.
//!
//! Symphonia's reader refuses a whole file over one video or metadata track that it cannot parse,
//! reads every video frame, and takes QuickTime's big-endian PCM for little-endian.

mod boxes;
mod index;
mod sample_entry;

use std::collections::HashMap;
use std::fs::File;
use std::ops::Range;

use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;

use super::codec::{Codec, EARLY_MPEG};
use super::refusal::{
    damaged_codec_header, no_audio_track, unreadable, unsupported, unsupported_codec,
};
use super::stream::{NextPacket, StopReason, Stream, first_readable, untimed_packet};
use crate::files::{Error, Result};
use boxes::{Fields, Outline};
use index::Index;
use sample_entry::SampleEntry;

/// No codec that we read has a longer packet, in bytes.
const LARGEST_PACKET: u64 = 16 << 20;
/// Sound before an edit is decoded and dropped, so an edit that starts later than this, in seconds,
/// is ignored.
const LATEST_EDIT: f64 = 600.0;
/// No more audio tracks are tried.
const MOST_TRACKS: usize = 16;

/// Whether a file that begins with `start` is of this family. Old QuickTime files have no `ftyp`.
pub(super) fn begins(start: &[u8]) -> bool {
    match start.get(4..8) {
        Some(b"ftyp" | b"mdat") => true,
        // Text can have these words here too, but not after a zero.
        Some(b"moov" | b"wide" | b"free" | b"skip") => start[0] == 0,
        _ => false,
    }
}

pub(super) fn open(file: File) -> Result<Stream> {
    let outline = Outline::of(&file).map_err(unreadable)?;
    let Some(moov) = outline.all(b"moov").next() else {
        return Err(if outline.is_cut || outline.is_open_ended {
            lost_index()
        } else {
            Error::new("has no index, without which its sound cannot be found")
        });
    };
    let is_index_cut =
        outline.is_cut && outline.boxes.last().is_some_and(|last| last.name == *b"moov");
    let bytes = moov.read(&file).map_err(unreadable)?;
    let movie = Movie { file: &file, outline: &outline, moov: Fields(&bytes) };
    let mut tracks: Vec<_> = movie
        .moov
        .all("trak")
        .filter(|&trak| handler(trak) == Some(b"soun"))
        .take(MOST_TRACKS)
        .collect();
    // The lowest flag marks the tracks that a player plays.
    tracks.sort_by_key(|trak| {
        trak.find("tkhd").and_then(|mut tkhd| tkhd.number(4)).map(|flags| !flags & 1)
    });
    first_readable(tracks.into_iter().map(|trak| movie.stream(trak)), || {
        if is_index_cut {
            lost_index()
        } else if movie.moov.find("cmov").is_some() {
            unsupported("a QuickTime movie with a compressed index")
        } else if movie.is_index_intact() {
            no_audio_track()
        } else {
            damaged_index()
        }
    })
}

fn lost_index() -> Error {
    Error::new("is cut short, and has lost the index without which its sound cannot be found")
}

fn damaged_index() -> Error {
    Error::new("has a damaged index, so its sound cannot be found")
}

/// The kind of a track, such as `soun` or `vide`.
fn handler(trak: Fields<'_>) -> Option<&[u8]> {
    trak.find("mdia/hdlr")?.after(8)?.take(4)
}

/// The field after the two dates of a header: a timescale in `mvhd` and `mdhd`, an id in `tkhd`.
fn after_dates(mut header: Fields) -> Option<u64> {
    let width = header.time_width()?;
    header.after(2 * width)?.number(4).filter(|&number| number > 0)
}

struct Movie<'a> {
    file: &'a File,
    outline: &'a Outline,
    moov: Fields<'a>,
}

impl Movie<'_> {
    /// Whether the boxes fill the index and every track has a kind, so that none can be hidden.
    fn is_index_intact(&self) -> bool {
        let filled: usize = self.moov.boxes().map(|(_, contents)| contents.0.len() + 8).sum();
        self.moov.find("mvhd").is_some()
            && filled + 8 >= self.moov.0.len()
            && self.moov.all("trak").all(|trak| handler(trak).is_some())
    }

    fn stream(&self, trak: Fields) -> Result<Stream> {
        let timescale = trak.find("mdia/mdhd").and_then(after_dates).ok_or_else(damaged_index)?;
        let stbl = trak.find("mdia/minf/stbl").ok_or_else(damaged_index)?;
        // The lowest flag of a data reference says that the data is in this file.
        let reference =
            trak.find("mdia/minf/dinf/dref").and_then(|dref| dref.after(8)?.boxes().next());
        if reference.is_some_and(|(_, data)| matches!(data.0, [_, _, _, 0, _, ..])) {
            return Err(Error::new("only refers to sound that is kept in another file"));
        }
        let entry = stbl.find("stsd").and_then(|stsd| SampleEntry::read(stsd, timescale));
        let (params, frame_bytes) = match entry.ok_or_else(damaged_codec_header)? {
            SampleEntry::Supported { params, frame_bytes } => (params, frame_bytes),
            SampleEntry::Unsupported(name) => return Err(unsupported_codec(&name)),
        };
        let codec = Codec::of(&params)?;
        let mut index = Index::new(frame_bytes);
        let is_whole = index.add_table(stbl).is_some() && self.add_fragments(trak, &mut index)?;
        let may_be_cut = self.outline.is_cut || self.outline.is_open_ended;
        let end = index.early_stop.unwrap_or(match is_whole {
            _ if self.outline.is_cut && self.is_fragmented() => StopReason::Cut,
            true => StopReason::Whole,
            false => StopReason::Damaged,
        });
        let Some(first) = index.packets.first() else {
            return Err(match end {
                StopReason::Whole => Error::new("has an audio track with no sound in it"),
                StopReason::Cut => Error::new("is cut short before any of its sound"),
                _ => damaged_index(),
            });
        };
        // All three layers of MPEG audio share one number here, so a frame's header must tell.
        if params.codec == CODEC_ID_MP3
            && let Ok([0xff, second]) = boxes::read(self.file, first.start, 2).as_deref()
            && second & 4 != 0
        {
            return Err(unsupported_codec(EARLY_MPEG));
        }
        let mut reader = PacketReader {
            file: self.file.try_clone().map_err(unreadable)?,
            packets: index.packets.into_iter(),
            size: self.outline.size,
            unread: self.outline.size,
            past_the_end: if may_be_cut { StopReason::Cut } else { StopReason::Damaged },
            end,
        };
        let mut stream = Stream::new(codec, move || reader.next());
        if let Some(played) = self.edit(trak, timescale) {
            stream.played = played;
        }
        Ok(stream)
    }

    fn is_fragmented(&self) -> bool {
        self.moov.find("mvex").is_some()
    }

    /// Returns whether every fragment could be added.
    fn add_fragments(&self, trak: Fields, index: &mut Index) -> Result<bool> {
        let Some(mvex) = self.moov.find("mvex") else { return Ok(true) };
        let Some(id) = trak.find("tkhd").and_then(after_dates) else { return Ok(false) };
        let size = |trex: Fields| Some((trex.after(4)?.number(4)?, trex.after(16)?.number(4)?));
        let sizes: HashMap<_, _> = mvex.all("trex").filter_map(size).collect();
        for moof in self.outline.all(b"moof") {
            let bytes = moof.read(self.file).map_err(unreadable)?;
            let default_size = |track| sizes.get(&track).copied();
            if index.add_fragment(Fields(&bytes), moof.start, id, default_size).is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The seconds of the track that are played, if its edit list names a single stretch. That is
    /// how an encoder hides its delay, and how a phone trims a clip.
    fn edit(&self, trak: Fields, timescale: u64) -> Option<Range<f64>> {
        let mut list = trak.find("edts/elst")?;
        let (width, mut stretches) = (list.time_width()?, Vec::new());
        for _ in 0..list.number(4)?.min(16) {
            let (length, start) = (list.number(width)?, list.number(width)?);
            list.take(4)?;
            // A start of -1 stands for a pause.
            if start >> (8 * width - 1) == 0 {
                stretches.push((start, length));
            }
        }
        let [(start, length)] = stretches[..] else { return None };
        let start = start as f64 / timescale as f64;
        let length = match length {
            1.. if !self.is_fragmented() => {
                length as f64 / after_dates(self.moov.find("mvhd")?)? as f64
            }
            _ => f64::INFINITY,
        };
        (start <= LATEST_EDIT).then_some(start..start + length)
    }
}

struct PacketReader {
    file: File,
    packets: std::vec::IntoIter<Range<u64>>,
    size: u64,
    /// Packets do not overlap, so together they are no longer than the file.
    unread: u64,
    /// What a packet beyond the end of the file means.
    past_the_end: StopReason,
    end: StopReason,
}

impl PacketReader {
    fn next(&mut self) -> NextPacket {
        let Range { start, end } = self.packets.next().ok_or(self.end)?;
        if end > self.size {
            return Err(self.past_the_end);
        }
        let length = end - start;
        if length > self.unread.min(LARGEST_PACKET) {
            return Err(StopReason::Damaged);
        }
        self.unread -= length;
        let data = boxes::read(&self.file, start, length).map_err(|_| StopReason::Damaged)?;
        Ok(Some(untimed_packet(data)))
    }
}
