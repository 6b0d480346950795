//! Telling a file's container by its first bytes, and opening it.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read, Seek};
use std::path::Path;

use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::{FORMATS, chunk_repair, unsupported, wave};
use crate::files::{Error, Result};

/// Formats that we can name but not read: the offset of the magic bytes, those bytes, and the name.
const UNSUPPORTED: [(usize, &[u8], &str); 12] = [
    (0, b"\x30\x26\xb2\x75", "WMA"),
    (0, b"#!AMR", "AMR"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b".snd", "Sun audio"),
    (0, b".RMF", "RealAudio"),
    (0, b"DSD ", "DSD"),
    (0, b"MThd", "a MIDI file"),
    (0, b"\x0b\x77", "Dolby Digital"),
    (8, b"AVI ", "AVI"),
    (28, b"Speex", "Speex"),
];
/// Containers that state their own length, and are read with seeking.
const INDEXED: [(usize, &[u8], &str); 6] = [
    (0, b"FORM", "AIFF"),
    (0, b"caff", "CAF"),
    (0, b"fLaC", "FLAC"),
    (0, b"OggS", "Ogg"),
    (0, b"\x1a\x45\xdf\xa3", "WebM"),
    (4, b"ftyp", "M4A"),
];

pub(super) struct Container {
    pub reader: Box<dyn FormatReader>,
    /// Whether the header alone shows that the file is cut short.
    pub is_cut: bool,
}

impl Container {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |cause: std::io::Error| Error::new(format!("cannot be read: {cause}"));
        let (mut file, mut head) = (File::open(path).map_err(unreadable)?, Vec::new());
        file.by_ref().take(40).read_to_end(&mut head).map_err(unreadable)?;
        file.rewind().map_err(unreadable)?;
        let find = |magics: &[(usize, &[u8], &'static str)]| {
            let has = |at: usize, magic: &[u8]| head.get(at..at + magic.len()) == Some(magic);
            magics.iter().find(|(at, magic, _)| has(*at, magic)).map(|(_, _, name)| *name)
        };
        if let Some(name) = find(&UNSUPPORTED) {
            return Err(unsupported(name));
        }
        if let Some(layout) = wave::Layout::of(&head) {
            let explained = |fault: Fault| explain(fault, Some("WAV"));
            let plain = layout.to_plain_wav(file).map_err(|cause| explained(cause.into()))?;
            let reader = probe(ReadOnlySource::new(plain.bytes)).map_err(explained)?;
            return Ok(Self { reader, is_cut: plain.is_cut });
        }
        let name = find(&INDEXED);
        let chunks = match name {
            Some("CAF") => Some(chunk_repair::CAF),
            Some("M4A") => Some(chunk_repair::M4A),
            _ => None,
        };
        if let Some(chunks) = chunks
            && let Some((bytes, is_cut)) = chunks.repaired(&file).map_err(unreadable)?
        {
            let reader = probe(Cursor::new(bytes)).map_err(|fault| explain(fault, name))?;
            return Ok(Self { reader, is_cut });
        }
        if name.is_some()
            && let Ok(reader) = probe(file)
        {
            return Ok(Self { reader, is_cut: false });
        }
        // Given a way to seek, the MP3 and AAC readers guess a length and then trim to it, and the
        // others look for an end that may be missing.
        let stream = ReadOnlySource::new(File::open(path).map_err(unreadable)?);
        Ok(Self { reader: probe(stream).map_err(|fault| explain(fault, name))?, is_cut: false })
    }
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
        (_, None) => Error::new(format!("is not a recording in a supported format: {FORMATS}")),
        (_, Some("M4A")) => {
            Error::new("is an M4A file whose index is damaged, or was lost when it was cut short")
        }
        (Fault::IoError(_), Some(format)) => {
            Error::new(format!("is {format}, but is cut short before any of its sound"))
        }
        (Fault::Unsupported(_), Some(format)) => {
            unsupported(&format!("{format} that is incomplete or has an unusual codec"))
        }
        (_, Some(format)) => Error::new(format!("is {format}, but its header is damaged")),
    }
}
