//! A table with an entry for each MIDI channel.

use std::ops::{Index, IndexMut};

/// It is indexed by the low four bits of a channel's number, so no number is out of range.
#[derive(Debug, Clone, Default)]
pub(in crate::instrument) struct PerChannel<T>(pub [T; 16]);

#[expect(clippy::indexing_slicing, reason = "four bits are under 16")]
impl<T> Index<u8> for PerChannel<T> {
    type Output = T;

    fn index(&self, channel: u8) -> &T {
        &self.0[usize::from(channel & 15)]
    }
}

#[expect(clippy::indexing_slicing, reason = "four bits are under 16")]
impl<T> IndexMut<u8> for PerChannel<T> {
    fn index_mut(&mut self, channel: u8) -> &mut T {
        &mut self.0[usize::from(channel & 15)]
    }
}
