//! Runs a list of jobs on a few threads, under one progress bar.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::files::{Progress, Result};

/// Each thread holds a recording and its spectrum, so more would cost too much memory.
const MOST_THREADS: usize = 4;
const POLL: Duration = Duration::from_millis(20);

/// The outcome of `work` on each of `jobs`, in their order, while `progress` rises through `shares`.
/// Fails only if it is cancelled.
pub(super) fn map<Job: Sync, Outcome: Send>(
    jobs: &[Job],
    progress: &Progress,
    shares: Range<f32>,
    work: impl Fn(&Job, &Progress) -> Outcome + Sync,
) -> Result<Vec<Outcome>> {
    let parts: Vec<_> = jobs.iter().map(|_| Progress::default()).collect();
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    let mut outcomes = Vec::new();
    thread::scope(|scope| {
        for sender in vec![sender; threads] {
            let (parts, next, work) = (&parts, &next, &work);
            scope.spawn(move || {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
                for index in indices.take_while(|&index| index < jobs.len()) {
                    if parts[index].reach(0.0).is_ok() {
                        _ = sender.send((index, work(&jobs[index], &parts[index])));
                        _ = parts[index].reach(1.0);
                    }
                }
            });
        }
        // A job's own share falls back when it tries again, and the whole must only rise.
        let mut done = 0f32;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(outcome) => outcomes.push(outcome),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            done = done.max(parts.iter().map(Progress::share).sum::<f32>() / jobs.len() as f32);
            if progress.reach(shares.start + done * (shares.end - shares.start)).is_err() {
                parts.iter().for_each(Progress::cancel);
            }
        }
    });
    progress.reach(shares.end)?;
    outcomes.sort_by_key(|(index, _)| *index);
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outcomes_keep_their_order_and_the_bar_ends_full() {
        let (jobs, progress) = (Vec::from_iter(0..50), Progress::default());
        assert_eq!(map(&jobs, &progress, 0.0..1.0, |&job, _| job), Ok(jobs));
        assert_eq!(progress.share(), 1.0);
    }

    #[test]
    fn cancelling_stops_the_running_jobs_and_starts_no_more() {
        let (progress, started) = (Progress::default(), AtomicUsize::new(0));
        let outcome = map(&[(); 500], &progress, 0.0..1.0, |(), own| {
            started.fetch_add(1, Relaxed);
            progress.cancel();
            while own.reach(0.5).is_ok() {
                thread::yield_now();
            }
        });
        assert!(outcome.is_err() && started.into_inner() < 500);
    }
}
