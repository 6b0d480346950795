//! The voices: which note plays which bowl, and each bowl's life.

#[expect(clippy::indexing_slicing, reason = "each index has just come from the pool")]
mod allocator;
mod claims;
mod keyswitches;
mod panel;
#[expect(clippy::indexing_slicing, reason = "each slot is a place in `Param::POLYPHONIC`")]
mod played_note;
#[expect(
    clippy::indexing_slicing,
    reason = "`active` never passes the pool's length, nor an index `active`"
)]
mod pool;
mod voice;
mod waiting;

pub(super) use allocator::Allocator;
pub(super) use panel::{follow_drone_and_trigger, follow_player, follow_pointer, hand_drone_over};
pub(crate) use pool::MAX_VOICES;
pub(super) use pool::{POOL, Pool};
pub(super) use voice::{Health, Voice, VoiceContext};
