//! The voices: which note plays which bowl, and each bowl's life.

mod allocator;
mod claims;
mod knock;
mod played_note;
mod pool;
mod slur;
mod voice;
mod waiting;

pub(super) use allocator::Allocator;
pub(crate) use pool::MAX_VOICES;
pub(super) use voice::{Health, Scene};
