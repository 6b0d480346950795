//! Telling a file's container by its first bytes, and opening its audio track.

use std::fs::File;
use std::io::{BufReader, Cursor, ErrorKind, Read, Seek};
use std::path::Path;

use opus_pure::OggOpusReader;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::codec::{Codec, PROGRAM_CONFIG};
use super::opus::{self, Opus};
use super::refusal::{self, unreadable, unsupported};
use super::stream::{StopReason, Stream, first_readable, untimed_packet};
use super::{caf, mp4, wave};
use crate::files::{Error, Result};

/// Formats that we can name but not read: the offset of the magic bytes, those bytes, and the name.
const UNSUPPORTED: [(usize, &[u8], &str); 16] = [
    (0, b"\x30\x26\xb2\x75", "WMA or WMV"),
    (0, b"#!AMR", "AMR"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b".snd", "Sun audio"),
    (0, b".RMF", "RealAudio"),
    (0, b"DSD ", "DSD"),
    (0, b"MThd", "a MIDI file"),
    (0, b"\x0b\x77", "Dolby Digital"),
    (0, b"\0\0\x01\xba", "an MPEG program stream"),
    (0, b"FLV\x01", "Flash video"),
    (4, b"ftypheic", "a HEIC picture"),
    (4, b"ftypavif", "an AVIF picture"),
    (8, b"AVI ", "AVI"),
    (28, b"Speex", "Speex"),
];
/// Containers that state their own length, and are read with seeking.
const INDEXED: [(usize, &[u8], &str); 5] = [
    (0, b"FORM", "AIFF"),
    (0, b"caff", "CAF"),
    (0, b"fLaC", "FLAC"),
    (0, b"OggS", "Ogg"),
    (0, b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
];

/// Enough of a file to tell its container, in bytes.
const HEAD: u64 = 1024;

pub(super) fn open(path: &Path) -> Result<Stream> {
    let (mut file, mut head) = (File::open(path).map_err(unreadable)?, Vec::new());
    file.by_ref().take(HEAD).read_to_end(&mut head).map_err(unreadable)?;
    file.rewind().map_err(unreadable)?;
    let find = |magics: &[(usize, &[u8], &'static str)]| {
        let has = |at: usize, magic: &[u8]| head.get(at..at + magic.len()) == Some(magic);
        magics.iter().find(|(at, magic, _)| has(*at, magic)).map(|(_, _, name)| *name)
    };
    if let Some(name) = find(&UNSUPPORTED) {
        return Err(unsupported(name));
    }
    if mp4::begins(&head) {
        return mp4::open(file);
    }
    if let Some(opus_head) = opus::unusual_ogg_head(&head) {
        return ogg_opus(file, opus_head);
    }
    if let Some(layout) = wave::Layout::of(&head) {
        let explained = |fault: Fault| explain(fault, Some("WAV"));
        let plain = layout.to_plain_wav(file).map_err(|cause| explained(cause.into()))?;
        let reader = probe(ReadOnlySource::new(plain.bytes)).map_err(explained)?;
        return Ok(Stream { is_cut: plain.is_cut, ..audio_track(reader, path)? });
    }
    // An ADTS header has 0 for its channel configuration in these three bits.
    if matches!(head[..], [0xff, second, third, fourth, ..] if second & 0xf6 == 0xf0 && third & 1 == 0 && fourth >> 6 == 0)
    {
        return Err(refusal::unsupported_codec(PROGRAM_CONFIG));
    }
    let name = find(&INDEXED);
    if name.is_none() && is_transport_stream(&head) {
        return Err(unsupported("an MPEG transport stream (TS, MTS or M2TS)"));
    }
    if let Some([bits, stored]) = caf::padded_pcm(&head).filter(|_| name == Some("CAF")) {
        return Err(unsupported(&format!("CAF with samples of {bits} bits stored in {stored}")));
    }
    if name == Some("CAF")
        && let Some((bytes, is_cut)) = caf::repaired(&file).map_err(unreadable)?
    {
        let reader = probe(Cursor::new(bytes)).map_err(|fault| explain(fault, name))?;
        return Ok(Stream { is_cut, ..audio_track(reader, path)? });
    }
    if name.is_some()
        && let Ok(reader) = probe(file)
    {
        return audio_track(reader, path);
    }
    // Given a way to seek, the MP3 and AAC readers guess a length and then trim to it, and the
    // others look for an end that may be missing.
    let source = ReadOnlySource::new(File::open(path).map_err(unreadable)?);
    audio_track(probe(source).map_err(|fault| explain(fault, name))?, path)
}

/// Its packets begin with a "G" and have 188 bytes, to which camcorders add four in front.
fn is_transport_stream(head: &[u8]) -> bool {
    [(0, 188), (4, 192)]
        .iter()
        .any(|(first, step)| (0..5).all(|packet| head.get(first + packet * step) == Some(&b'G')))
}

fn ogg_opus(file: File, head: &[u8]) -> Result<Stream> {
    let (codec, size) = (Opus::new(Some(head), 0)?, file.metadata().map_err(unreadable)?.len());
    let mut position = file.try_clone().map_err(unreadable)?;
    let mut reader = OggOpusReader::new(BufReader::new(file))
        .map_err(|_| Error::new("is Ogg, but its header is incomplete or damaged"))?;
    let mut has_ended = false;
    Ok(Stream::new(Codec::Opus(codec), move || match reader.read_packet() {
        Ok(Some(packet)) => {
            has_ended = packet.end_of_stream;
            Ok(Some(untimed_packet(packet.data)))
        }
        _ if has_ended => Err(StopReason::Whole),
        Err(_) if position.stream_position().is_ok_and(|at| at < size) => Err(StopReason::Damaged),
        _ => Err(StopReason::Cut),
    }))
}

/// The default audio track, or else the first whose codec is supported.
fn audio_track(mut reader: Box<dyn FormatReader>, path: &Path) -> Result<Stream> {
    let tracks = reader.default_track(TrackType::Audio).into_iter().chain(reader.tracks());
    let opened = tracks.filter_map(|track| {
        let codec = Codec::of(track.codec_params.as_ref()?.audio()?);
        Some(codec.map(|codec| (codec, track.id, track.num_frames)))
    });
    let format = reader.format_info().short_name;
    let (codec, id, promised) = first_readable(opened, || {
        match (format == "matroska").then(|| matroska_audio_codec(path)).flatten() {
            Some(name) => refusal::unsupported_codec(&format!("the codec \"{name}\"")),
            None => refusal::no_audio_track(),
        }
    })?;
    // Some readers end even a whole file with an error, so the stated length decides.
    let is_whole_at_eof = match format {
        "ogg" => false,
        // A browser's recorder writes neither a length nor an end.
        "matroska" => reader.media_info().duration.is_none_or(|length| length.is_zero()),
        _ => promised.is_some_and(|frames| frames > 0),
    };
    let next_packet = move || match reader.next_packet() {
        Ok(Some(packet)) => Ok((packet.track_id == id).then_some(packet)),
        Ok(None) | Err(Fault::ResetRequired) => Err(StopReason::Whole),
        Err(Fault::IoError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => {
            Err(if is_whole_at_eof { StopReason::Whole } else { StopReason::Cut })
        }
        Err(_) => Err(StopReason::Damaged),
    };
    Ok(Stream { promised, ..Stream::new(codec, next_packet) })
}

/// The first audio codec that a Matroska file's header names. Symphonia does not say whether a
/// track in a codec that it does not know is sound or picture.
fn matroska_audio_codec(path: &Path) -> Option<String> {
    let mut header = Vec::new();
    File::open(path).ok()?.take(1 << 16).read_to_end(&mut header).ok()?;
    (0..header.len()).find_map(|at| {
        // A CodecID element is 0x86, and then its length with the top bit set.
        let [0x86, length @ 0x84..=0xa0, rest @ ..] = &header[at..] else { return None };
        let name = rest.get(..usize::from(length & 0x7f))?;
        (name.starts_with(b"A_") && name.iter().all(u8::is_ascii_graphic))
            .then(|| name.escape_ascii().to_string())
    })
}

fn probe(source: impl MediaSource + 'static) -> std::result::Result<Box<dyn FormatReader>, Fault> {
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        Default::default(),
        Default::default(),
    )
}

/// Says why a file that looks like `format` did not open.
fn explain(fault: Fault, format: Option<&str>) -> Error {
    match (fault, format) {
        (Fault::IoError(cause), _) if cause.kind() != ErrorKind::UnexpectedEof => {
            Error::new(format!("cannot be read: {cause}"))
        }
        (_, None) => refusal::unknown_format(),
        (Fault::IoError(_), Some(format)) => {
            Error::new(format!("is {format}, but is cut short before any of its sound"))
        }
        (Fault::Unsupported(_), Some("WAV")) => {
            unsupported("WAV with an unusual codec or number of channels")
        }
        (Fault::Unsupported(_), Some(format)) => {
            unsupported(&format!("{format} that is incomplete or has an unusual codec"))
        }
        (_, Some(format)) => Error::new(format!("is {format}, but its header is damaged")),
    }
}
