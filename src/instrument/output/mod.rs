//! What happens to the sum of the bowls.

mod leveller;
mod limiter;
mod line;
mod room;

pub(super) use leveller::Leveller;
pub(super) use limiter::Limiter;
pub(super) use room::Room;
