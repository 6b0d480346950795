//! A CAF or M4A file whose sound claims more bytes than there are, which their readers refuse.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};
use std::ops::Range;

/// More than the longest recording that is analysed can take, in bytes.
const MOST_BYTES: u64 = 400 << 20;

/// How a container heads its chunks. Ranges are of bytes within a head.
pub(super) struct Chunks {
    first: u64,
    sound: &'static [u8],
    name: Range<usize>,
    length: Range<usize>,
    head: usize,
    /// The bytes of a chunk that its length leaves out.
    uncounted: u64,
}

pub(super) const CAF: Chunks =
    Chunks { first: 8, sound: b"data", name: 0..4, length: 4..12, head: 12, uncounted: 12 };
pub(super) const M4A: Chunks =
    Chunks { first: 0, sound: b"mdat", name: 4..8, length: 0..4, head: 8, uncounted: 0 };

impl Chunks {
    /// If the sound's length needs mending: the file with it mended, and whether it is cut short.
    pub fn mended(&self, mut file: &File) -> Result<Option<(Vec<u8>, bool)>> {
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
