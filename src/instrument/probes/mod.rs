//! Ways to look into an instrument, or to play one in order to measure it.

#[cfg(feature = "bench")]
mod change;
mod regimes;
mod snapshot;
mod test_strike;

pub(crate) use regimes::Trial;
pub(crate) use snapshot::{BodyMotion, Rubbing, Snapshot};
pub(crate) use test_strike::TEST_STRIKE;
