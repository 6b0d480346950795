//! A cancellable background job, so that long work blocks neither the window nor the audio.

use std::sync::Arc;
use std::thread::JoinHandle;

use crate::files::Progress;

pub struct Job<T> {
    progress: Arc<Progress>,
    thread: Option<JoinHandle<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let progress = Arc::new(Progress::default());
        let shared = progress.clone();
        Self {
            progress,
            thread: std::thread::Builder::new()
                .name("rimsong-job".into())
                .spawn(move || work(&shared))
                .ok(),
        }
    }

    /// The fraction of the work that is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress.share()
    }

    /// Once the job in `slot` is done, empties `slot` and returns the result. Until then it
    /// requests repaints, so that it is polled again. A job that could not start or that panicked
    /// has no result.
    pub fn poll(slot: &mut Option<Self>, ctx: &egui::Context) -> Option<T> {
        if slot.as_ref()?.thread.as_ref().is_some_and(|thread| !thread.is_finished()) {
            ctx.request_repaint_after_secs(0.03);
            return None;
        }
        ctx.request_repaint();
        slot.take()?.thread.take()?.join().ok()
    }
}

/// Dropping a job cancels it and joins its thread, because the host may then unload our code.
impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
        if let Some(thread) = self.thread.take() {
            drop(thread.join());
        }
    }
}
