//! Progress reporting and cancellation for a long job.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;

use super::{Error, Result};

#[derive(Debug, Default)]
pub(crate) struct Progress {
    share: AtomicF32,
    cancelled: AtomicBool,
}

impl Progress {
    /// Reports that `share` of the work is done. Fails once the job has been cancelled.
    pub fn reach(&self, share: f32) -> Result<()> {
        self.share.store(share, Relaxed);
        if self.cancelled.load(Relaxed) { Err(Error::new("cancelled")) } else { Ok(()) }
    }

    pub fn share(&self) -> f32 {
        self.share.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}
