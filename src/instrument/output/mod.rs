//! What happens to the sum of the bowls.

mod limiter;

pub(super) use limiter::Limiter;
