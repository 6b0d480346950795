//! Presents WAV, RF64, BW64 and Wave64 files as a plain WAV whose header states the true data
//! length.

use std::fs::File;
use std::io::{Chain, Cursor, ErrorKind, Read, Result, Seek, SeekFrom, Take};
use std::ops::Range;

/// A stated length from here up is a placeholder, written by a program that could not seek back.
const UNKNOWN: u64 = 0x7000_0000;
const LARGEST_FORMAT: u64 = 1024;
/// The tag that begins a `fmt ` chunk with a mask of speakers, and that mask's place.
const EXTENSIBLE: [u8; 2] = [0xfe, 0xff];
const CHANNEL_MASK: Range<usize> = 20..24;
const PCM: u16 = 1;
const FLOAT: u16 = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// WAV, and also RF64 and BW64, whose `ds64` chunk holds the length.
    Riff,
    /// Its chunks have 16-byte names and 8-byte lengths, which count those 24 bytes too.
    Wave64,
}

pub(super) struct PlainWav {
    pub bytes: Chain<Cursor<Vec<u8>>, Take<File>>,
    pub is_cut: bool,
}

fn bytes<const N: usize>(file: &mut File) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// Rewrites a `fmt ` chunk that is valid, but that the reader would refuse.
fn simplify(format: &mut Vec<u8>) {
    let is_extensible = format.starts_with(&EXTENSIBLE);
    // The speakers do not matter, and the reader refuses masks such as SPEAKER_ALL.
    format
        .get_mut(CHANNEL_MASK)
        .filter(|_| is_extensible)
        .into_iter()
        .for_each(|mask| mask.fill(0));
    let field = |at: usize| Some(u16::from_le_bytes([*format.get(at)?, *format.get(at + 1)?]));
    let (Some(codec), Some(channels @ 1..), Some(frame), Some(bits)) =
        (field(if is_extensible { 24 } else { 0 }), field(2), field(12), field(14))
    else {
        return;
    };
    if !matches!(codec, PCM | FLOAT) {
        return;
    }
    // A sample of 12 or 20 bits fills the top of its bytes, so it reads as one that fills them all.
    let stored = (frame / channels).saturating_mul(8);
    if codec == PCM && (bits..=32).contains(&stored) && frame % channels == 0 {
        format[14..16].copy_from_slice(&stored.to_le_bytes());
    }
    // Nothing after the first 16 bytes is needed for these two codecs.
    if !is_extensible {
        format.truncate(16);
    }
}

impl Layout {
    pub fn of(head: &[u8]) -> Option<Self> {
        match (head.get(..4)?, head.get(8..12)?) {
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Some(Self::Riff),
            (b"riff", _) if head.get(24..28)? == b"wave" => Some(Self::Wave64),
            _ => None,
        }
    }

    /// The name and length of the chunk that begins here.
    fn chunk(self, file: &mut File) -> Result<([u8; 4], u64)> {
        let name = bytes(file)?;
        if self == Self::Riff {
            return Ok((name, u32::from_le_bytes(bytes(file)?).into()));
        }
        bytes::<12>(file)?;
        Ok((name, u64::from_le_bytes(bytes(file)?).saturating_sub(24)))
    }

    pub fn to_plain_wav(self, mut file: File) -> Result<PlainWav> {
        let size = file.metadata()?.len();
        let (mut next, alignment) = if self == Self::Riff { (12, 2) } else { (40, 8) };
        let (mut format, mut long_length, mut data) = (Vec::new(), None, None);
        while next < size && (format.is_empty() || data.is_none()) {
            file.seek(SeekFrom::Start(next))?;
            let (name, length) = self.chunk(&mut file)?;
            let start = file.stream_position()?;
            match &name {
                b"fmt " => _ = (&file).take(length.min(LARGEST_FORMAT)).read_to_end(&mut format)?,
                b"ds64" => {
                    bytes::<8>(&mut file)?;
                    long_length = Some(u64::from_le_bytes(bytes(&mut file)?));
                }
                b"data" => data = Some((start, long_length.unwrap_or(length))),
                _ => {}
            }
            next = start + length.min(size).next_multiple_of(alignment);
        }
        let (start, stated) = data.ok_or(ErrorKind::UnexpectedEof)?;
        let (present, is_known) = (size - start, (1..UNKNOWN).contains(&stated));
        let length = if is_known { stated } else { UNKNOWN }.min(present);
        simplify(&mut format);
        let (format_length, data_length) = (format.len() as u32, length as u32);
        format.resize(format.len().next_multiple_of(2), 0);
        let header = [
            &b"RIFF"[..],
            &(20 + format.len() as u32 + data_length).to_le_bytes(),
            b"WAVEfmt ",
            &format_length.to_le_bytes(),
            &format,
            b"data",
            &data_length.to_le_bytes(),
        ];
        file.seek(SeekFrom::Start(start))?;
        let bytes = Cursor::new(header.concat()).chain(file.take(length));
        Ok(PlainWav { bytes, is_cut: is_known && stated > present })
    }
}
