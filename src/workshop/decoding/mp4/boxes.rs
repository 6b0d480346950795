//! The boxes that an MP4 file is made of: a length, a four-letter name, and fields or more boxes.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};
use std::ops::Range;

/// No more of one box is read into memory. The index of an hour's video is a few megabytes.
const LARGEST_BOX: u64 = 128 << 20;
/// No more boxes are looked for at the top level of a file.
const MOST_BOXES: usize = 200_000;

/// Big-endian fields, read from the front. Each method gives `None` when the bytes run out.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, bytes: usize) -> Option<&'a [u8]> {
        self.0.split_off(..bytes)
    }

    pub fn number(&mut self, bytes: usize) -> Option<u64> {
        Some(self.take(bytes)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    pub fn after(mut self, bytes: usize) -> Option<Self> {
        self.take(bytes).map(|_| self)
    }

    /// Reads a version and flags, and returns the width of the box's times, in bytes.
    pub fn time_width(&mut self) -> Option<usize> {
        Some(if self.take(4)?[0] == 1 { 8 } else { 4 })
    }

    /// A box's name and the length of its contents, which is `None` if they run to the end.
    fn header(&mut self) -> Option<([u8; 4], Option<u64>)> {
        let (length, name) = (self.number(4)?, self.take(4)?.try_into().ok()?);
        match length {
            0 => Some((name, None)),
            1 => Some((name, Some(self.number(8)?.checked_sub(16)?))),
            _ => Some((name, Some(length.checked_sub(8)?))),
        }
    }

    /// The names and contents of the boxes here, up to the first that is not whole.
    pub fn boxes(mut self) -> impl Iterator<Item = ([u8; 4], Self)> {
        std::iter::from_fn(move || {
            let (name, length) = self.header()?;
            let length = length.map_or(Some(self.0.len()), |length| length.try_into().ok())?;
            Some((name, Self(self.take(length)?)))
        })
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.boxes().filter(move |(own, _)| own == name.as_bytes()).map(|(_, contents)| contents)
    }

    /// The contents of the first box at a path such as `mdia/minf`.
    pub fn find(self, path: &str) -> Option<Self> {
        path.split('/').try_fold(self, |parent, name| parent.all(name).next())
    }
}

/// A box at the top level of a file.
pub(super) struct TopBox {
    pub name: [u8; 4],
    pub start: u64,
    contents: Range<u64>,
}

impl TopBox {
    pub fn read(&self, file: &File) -> Result<Vec<u8>> {
        read(file, self.contents.start, (self.contents.end - self.contents.start).min(LARGEST_BOX))
    }
}

/// Where a file's top-level boxes are.
pub(super) struct Outline {
    pub boxes: Vec<TopBox>,
    pub size: u64,
    /// Whether the file ends inside a box.
    pub is_cut: bool,
    /// Whether the last box states no length, and so would not show a cut.
    pub is_open_ended: bool,
}

impl Outline {
    pub fn of(file: &File) -> Result<Self> {
        let (size, mut start) = (file.metadata()?.len(), 0);
        let mut outline = Self { boxes: Vec::new(), size, is_cut: false, is_open_ended: false };
        while start < size && outline.boxes.len() < MOST_BOXES {
            let bytes = read(file, start, 16)?;
            let mut fields = Fields(&bytes);
            let header = fields.header();
            let is_name = |name: &[u8; 4]| name.iter().all(|&byte| (b' '..=b'~').contains(&byte));
            let Some((name, length)) = header.filter(|(name, _)| is_name(name)) else {
                // Some phones append data of their own, which is no box.
                outline.is_cut = bytes.len() < 8;
                break;
            };
            let first = start + (bytes.len() - fields.0.len()) as u64;
            let end = length.map_or(size, |length| first.saturating_add(length));
            outline.boxes.push(TopBox { name, start, contents: first..end });
            (outline.is_cut, outline.is_open_ended, start) = (end > size, length.is_none(), end);
        }
        Ok(outline)
    }

    pub fn all(&self, name: &[u8; 4]) -> impl Iterator<Item = &TopBox> {
        self.boxes.iter().filter(move |found| found.name == *name)
    }
}

/// Up to `length` bytes from `start`.
pub(super) fn read(mut file: &File, start: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length.min(1 << 16) as usize);
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut bytes).map(|_| bytes)
}
