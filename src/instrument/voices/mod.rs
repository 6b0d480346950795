//! The voices: which note plays which bowl, and each bowl's life.

mod allocator;
mod knock;
mod played_note;
mod pool;
mod voice;

pub(super) use allocator::Allocator;
pub(crate) use pool::MAX_VOICES;
pub(super) use voice::{Health, Scene};
