//! Repairs a CAF or M4A file whose audio chunk claims more bytes than there are, which the decoders
//! would refuse.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};
use std::ops::Range;

/// The most bytes that are read, which is more than the longest analysed recording needs.
const MOST_BYTES: u64 = 400 << 20;

/// The layout of a container's chunk headers. Ranges are byte offsets within a header.
pub(super) struct ChunkLayout {
    first: u64,
    sound: &'static [u8],
    name: Range<usize>,
    length: Range<usize>,
    head: usize,
    /// The bytes of a chunk that its length leaves out.
    uncounted: u64,
}

pub(super) const CAF: ChunkLayout =
    ChunkLayout { first: 8, sound: b"data", name: 0..4, length: 4..12, head: 12, uncounted: 12 };
pub(super) const M4A: ChunkLayout =
    ChunkLayout { first: 0, sound: b"mdat", name: 4..8, length: 0..4, head: 8, uncounted: 0 };

impl ChunkLayout {
    /// The file's bytes with the audio chunk's length corrected, and whether the file is truncated.
    /// `None` if it needs no repair.
    pub fn repaired(&self, mut file: &File) -> Result<Option<(Vec<u8>, bool)>> {
        let (size, mut at, mut head) = (file.metadata()?.len(), self.first, vec![0; self.head]);
        while at + self.head as u64 <= size.min(MOST_BYTES) {
            file.seek(SeekFrom::Start(at))?;
            file.read_exact(&mut head)?;
            let length =
                head[self.length.clone()].iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
            let whole = length.saturating_add(self.uncounted);
            if head[self.name.clone()] == *self.sound && whole > size - at {
                let mut bytes = Vec::new();
                file.rewind()?;
                file.take(MOST_BYTES).read_to_end(&mut bytes)?;
                let present = (bytes.len() as u64 - at - self.uncounted).to_be_bytes();
                bytes[at as usize..][self.length.clone()]
                    .copy_from_slice(&present[8 - self.length.len()..]);
                // A CAF that was streamed states its length as -1.
                return Ok(Some((bytes, length != u64::MAX)));
            }
            at = if whole < self.head as u64 { size } else { at + whole.min(size) };
        }
        file.rewind().map(|()| None)
    }
}
