//! What happens to the sum of the bowls.

mod limiter;
mod room;

pub(super) use limiter::Limiter;
pub(super) use room::Room;
