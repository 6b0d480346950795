//! Ending on Ctrl+C with no unfinished file left behind.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::files;

/// From now on, an interrupt or a request to stop first removes the files that are being written.
pub(super) fn remove_drafts_on_interrupt() {
    let caught = Arc::new(AtomicUsize::new(0));
    let watched = caught.clone();
    // A signal's handler may do no more than set a flag, so a thread watches that.
    let watch = move || {
        while watched.load(SeqCst) == 0 {
            std::thread::sleep(Duration::from_millis(20));
        }
        files::remove_drafts(|| {
            _ = signal_hook::low_level::emulate_default_handler(watched.load(SeqCst) as i32)
        });
    };
    if std::thread::Builder::new().spawn(watch).is_ok() {
        for signal in [SIGINT, SIGTERM] {
            // Where this fails, the signal ends the program at once as it otherwise would.
            drop(signal_hook::flag::register_usize(signal, caught.clone(), signal as usize));
        }
    }
}
