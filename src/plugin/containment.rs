//! One instance's record of the panics that were caught on their way to the host.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crossbeam::queue::ArrayQueue;
use nice_plug::util::permit_alloc;
use nice_plug_egui::RepaintNotifier;

use crate::panics;

/// What the plugin was doing when it panicked.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Activity {
    Playing,
    Saving,
    Loading,
    /// Any other call from the host.
    HostCall,
    Editor,
}

/// It never locks, so the audio thread can use it too.
pub(crate) struct Containment {
    count: AtomicU64,
    /// The newest panic and its details, until an editor shows them.
    unshown: ArrayQueue<(Activity, String)>,
    repaint: RepaintNotifier,
}

impl Containment {
    pub fn new(repaint: RepaintNotifier) -> Self {
        Self { count: AtomicU64::new(0), unshown: ArrayQueue::new(1), repaint }
    }

    /// Runs `work`. If it panics, this records that and returns `None`, and the audio thread resets its
    /// voices.
    #[inline]
    pub fn run<T>(&self, activity: Activity, work: impl FnOnce() -> T) -> Option<T> {
        panics::catch(work).map_err(|details| self.record(activity, details)).ok()
    }

    #[cold]
    pub fn record(&self, activity: Activity, details: String) {
        self.count.fetch_add(1, SeqCst);
        permit_alloc(|| drop(self.unshown.force_push((activity, details))));
        self.repaint.request_repaint();
    }

    /// How many panics there have been.
    pub fn count(&self) -> u64 {
        self.count.load(SeqCst)
    }

    /// What to tell the user of the newest panic, once.
    pub fn take_message(&self) -> Option<String> {
        let (activity, details) = self.unshown.pop()?;
        let what_happened = match activity {
            Activity::Playing => "while playing, and stopped its notes. Your project is unharmed",
            Activity::Saving => "while saving, so its sound was not saved. Please save again",
            Activity::Loading => "while opening a sound. Your project keeps the one that it had",
            Activity::HostCall => {
                "while answering the host, and stopped its notes. Your project is unharmed"
            }
            Activity::Editor => "in its window, and stopped its notes. Your project is unharmed",
        };
        Some(format!("Rimsong had an internal error {what_happened}. For a bug report: {details}"))
    }
}
