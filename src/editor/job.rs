//! A cancellable background job, so that long work blocks neither the window nor the audio.

use std::sync::Arc;
use std::thread::JoinHandle;

use crate::files::{Error, Progress, Result};
use crate::panics;

pub struct Job<T> {
    progress: Arc<Progress>,
    /// `None` once it has been joined. The error is why the system could not start it.
    thread: Option<std::io::Result<JoinHandle<Result<T>>>>,
}

impl<T: Send + 'static> Job<T> {
    /// If `work` panics, its result is an error that says so.
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Arc::new(Progress::default());
        let shared = progress.clone();
        // A unit test's request for a panic belongs to the thread that starts the job.
        #[cfg(test)]
        let fault = panics::injection::take("job");
        let run = move || {
            #[cfg(test)]
            fault.into_iter().for_each(panics::injection::Fault::happen);
            work(&shared)
        };
        let contained =
            || panics::catch(run).unwrap_or_else(|details| Err(Error::internal(details)));
        let thread = std::thread::Builder::new().name("rimsong-job".into()).spawn(contained);
        Self { progress, thread: Some(thread) }
    }

    /// The fraction of the work that is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress.share()
    }

    pub fn is_finished(&self) -> bool {
        !matches!(&self.thread, Some(Ok(thread)) if !thread.is_finished())
    }

    /// Once the job in `slot` is done, empties `slot` and returns the result. Until then it
    /// requests repaints, so that it is polled again.
    pub fn poll(slot: &mut Option<Self>, ctx: &egui::Context) -> Option<Result<T>> {
        if !slot.as_ref()?.is_finished() {
            ctx.request_repaint_after_secs(0.03);
            return None;
        }
        ctx.request_repaint();
        match slot.take()?.thread.take()? {
            // The thread has caught its own panics.
            Ok(thread) => thread.join().ok(),
            Err(cause) => Some(Err(Error::new(format!("the work could not be started: {cause}")))),
        }
    }
}

/// Dropping a job cancels it and joins its thread, because the host may then unload our code.
impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
        if let Some(Ok(thread)) = self.thread.take() {
            drop(thread.join());
        }
    }
}
