//! Keeps the removal of an instance from aborting the host.
//!
//! The framework has one worker thread for all instances. If it meets a task whose instance is
//! gone it stops, and the last instance to go then panics. So before an instance can go, we wait
//! until the worker has passed every task that the instance has queued.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use nice_plug::prelude::{AsyncExecutor, Plugin, TaskExecutor};

const TIMEOUT: Duration = Duration::from_secs(2);
/// A full queue drops a task without saying so, so the marker is posted again this often.
const RETRY: Duration = Duration::from_millis(20);
/// The worker holds the instance for a moment after its task has returned.
const LET_GO: Duration = Duration::from_millis(2);

pub(crate) struct Worker<P: Plugin> {
    executor: Option<AsyncExecutor<P>>,
    posted: u64,
    /// The newest marker that the worker has reached.
    reached: Arc<AtomicU64>,
}

impl<P: Plugin> Default for Worker<P> {
    fn default() -> Self {
        Self { executor: None, posted: 0, reached: Arc::default() }
    }
}

impl<P: Plugin<BackgroundTask = u64>> Worker<P> {
    pub fn connect(&mut self, executor: AsyncExecutor<P>) {
        self.executor = Some(executor);
    }

    pub fn task_executor(&self) -> TaskExecutor<P> {
        let reached = self.reached.clone();
        Box::new(move |marker| reached.store(marker, Ordering::Release))
    }

    pub fn drain(&mut self) {
        let Some(executor) = &self.executor else { return };
        let began = Instant::now();
        while began.elapsed() < TIMEOUT {
            // Each try has a new number, so that no repeat is left in the queue behind the last.
            self.posted += 1;
            executor.execute_background(self.posted);
            let tried = Instant::now();
            while tried.elapsed() < RETRY {
                if self.reached.load(Ordering::Acquire) == self.posted {
                    return thread::sleep(LET_GO);
                }
                thread::sleep(Duration::from_micros(200));
            }
        }
    }
}
