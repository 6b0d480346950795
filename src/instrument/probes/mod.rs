//! Ways to look into an instrument, or to play one in order to measure it.

mod audition;
#[cfg(feature = "bench")]
mod change;
mod regimes;
mod snapshot;

pub(crate) use audition::AUDITION;
pub(crate) use regimes::Trial;
pub(crate) use snapshot::{Rubbing, Snapshot};
