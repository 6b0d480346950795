//! The voices: which note plays which bowl, and each bowl's life.

mod allocator;
mod claims;
mod panel;
mod played_note;
mod pool;
mod voice;
mod waiting;

pub(super) use allocator::Allocator;
pub(super) use panel::{follow_drone_and_trigger, follow_pointer, hand_drone_over};
pub(crate) use pool::MAX_VOICES;
pub(super) use pool::{POOL, Pool};
pub(super) use voice::{Health, Voice, VoiceContext};
