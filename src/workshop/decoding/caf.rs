//! What is wrong with a CAF file that its reader would refuse: an audio chunk that claims more bytes than there
//! are, which is repaired, or samples that do not fill their bytes.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};

/// The most bytes that are read, which is more than the longest analysed recording needs.
const MOST_BYTES: u64 = 400 << 20;
const FIRST_CHUNK: u64 = 8;
/// A chunk begins with a 4-byte name and an 8-byte length, which leaves both out.
const HEADER: u64 = 12;

/// The file's bytes with the audio chunk's length corrected, and whether the file is truncated.
/// `None` if it needs no repair.
pub(super) fn repaired(mut file: &File) -> Result<Option<(Vec<u8>, bool)>> {
    let (size, mut at) = (file.metadata()?.len(), FIRST_CHUNK);
    while at + HEADER <= size.min(MOST_BYTES) {
        let (mut name, mut length) = ([0; 4], [0; 8]);
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(&mut name)?;
        file.read_exact(&mut length)?;
        let (start, length) = (at + HEADER, u64::from_be_bytes(length));
        if &name == b"data" && length > size - start {
            let mut bytes = Vec::new();
            file.rewind()?;
            file.take(MOST_BYTES).read_to_end(&mut bytes)?;
            let present = (bytes.len() as u64 - start).to_be_bytes();
            bytes[at as usize + 4..start as usize].copy_from_slice(&present);
            // A CAF that was streamed states its length as -1.
            return Ok(Some((bytes, length != u64::MAX)));
        }
        at = start + length.min(size);
    }
    file.rewind().map(|()| None)
}

/// The bits of each PCM sample and the bits that it is stored in, if the file that begins with `head` has padding.
pub(super) fn padded_pcm(head: &[u8]) -> Option<[u32; 2]> {
    // The first chunk describes the sound. Its fields follow the sample rate and the codec's name.
    let field =
        |index: usize| Some(u32::from_be_bytes(*head.get(32 + 4 * index..)?.first_chunk()?));
    let (packet, channels, bits) = (field(1)?, field(3)?, field(4)?);
    let stored = packet.checked_div(channels)?.saturating_mul(8);
    (head.get(28..32)? == b"lpcm" && (1..stored).contains(&bits)).then_some([bits, stored])
}
