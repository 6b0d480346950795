//! Ways to look into an instrument, or to play one in order to measure it.

#[cfg(feature = "bench")]
#[expect(clippy::expect_used, reason = "only the benchmarks call this")]
mod change;
#[cfg(any(test, feature = "fuzz"))]
#[allow(clippy::expect_used, clippy::indexing_slicing, reason = "only the fuzzer calls this")]
mod fuzz;
mod regimes;
#[expect(
    clippy::indexing_slicing,
    reason = "it has room for the most bodies and pairs that a file may have"
)]
mod snapshot;
mod test_strike;

pub(crate) use regimes::Trial;
pub(crate) use snapshot::{BodyMotion, EnvelopeNote, Rubbing, Snapshot};
pub(crate) use test_strike::TEST_STRIKE;
