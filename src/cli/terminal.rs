//! Standard output, and progress bars.

use std::io::Write;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::files::{Error, Progress, Result};

/// Prints to standard output. A reader that has gone, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("standard output cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Says on standard error what was wrong with `file`, though it could be used.
pub(super) fn warn(file: &std::path::Path, warning: &str) {
    eprintln!("warning: {}: {warning}", file.display());
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&serde_json::to_string(value).map_err(Error::new)?)
}

/// Runs `work` with a bar that follows it.
pub(super) fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let (bar, followed) = (progress(100), Progress::default());
    let (running, ended) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let followed = &followed;
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((100.0 * followed.share()) as u64);
            }
        });
        let _running = running;
        work(followed)
    })
}

/// A bar on standard error, drawn only if that is a terminal, and cleared when it is dropped.
pub(super) fn progress(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}
