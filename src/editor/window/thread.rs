//! Waits for the thread that a window has under X11.
//!
//! As it closes a window, baseview joins that thread only if the thread answers one last request, which it
//! seldom does. The thread then closes OpenGL and the display after the host's call has returned, and a host
//! that exits or unloads us meanwhile would crash.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A graphics driver that hangs must not hang the host too.
const TIMEOUT: Duration = Duration::from_secs(5);

/// baseview keeps the thread's handle to itself, so this holds the thread's folder in `/proc`. It stays
/// empty on other systems, where a window runs on the host's thread.
#[derive(Clone, Default)]
pub struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    /// Records the calling thread as the window's.
    pub fn set_to_current(&self) {
        if cfg!(target_os = "linux")
            && let Ok(folder) = std::fs::canonicalize("/proc/thread-self")
        {
            self.0.get_or_init(|| folder);
        }
    }

    pub fn wait_until_ended(&self) {
        let (Some(folder), began) = (self.0.get(), Instant::now()) else { return };
        while folder.exists() && began.elapsed() < TIMEOUT {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
