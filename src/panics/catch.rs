//! Catching a panic as text, and failing any test in which one is caught.

use std::any::Any;
use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use nice_assert_no_alloc::permit_alloc;

/// Where this is 1, a caught panic aborts the process. `.cargo/config.toml` sets it for all the tests.
const ABORT_ON_PANIC: &str = "RIMSONG_ABORT_ON_PANIC";
/// The most characters of a panic's message that are kept.
const LONGEST_MESSAGE: usize = 200;

thread_local! {
    /// The file and line of this thread's last panic, which only a panic hook is told.
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Installs a hook that records each panic's location for [`catch`]. Call it after the framework has set its own
/// hook, which it does as the library is loaded.
pub(crate) fn install_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let with_backtrace = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            permit_alloc(|| {
                let location = info.location().map(|location| {
                    // The whole path would name the folders of whoever built the plugin.
                    let parts: Vec<_> = location.file().split(['/', '\\']).collect();
                    let file = parts[parts.len().saturating_sub(2)..].join("/");
                    format!("{file}:{}", location.line())
                });
                // A thread that is ending has no thread-locals left.
                _ = LOCATION.try_with(|slot| slot.set(location));
                if cfg!(debug_assertions) {
                    with_backtrace(info);
                } else {
                    // Reading a backtrace's symbols would hold the audio thread up for many blocks.
                    nice_plug::nice_error!("Rimsong {info}");
                }
            });
        }));
    });
}

/// Runs `work`. If it panics, the error has the message and the location.
///
/// Whatever `work` was changing may be left half changed, so the caller must reset or discard it.
#[inline]
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    abort_if_audio_thread_allocated();
    let outcome = panic::catch_unwind(AssertUnwindSafe(work)).map_err(caught);
    abort_if_audio_thread_allocated();
    outcome
}

#[cold]
fn caught(payload: Box<dyn Any + Send>) -> String {
    // The panic itself has allocated, and that is no fault of its own.
    #[cfg(debug_assertions)]
    nice_assert_no_alloc::reset_violation_count();
    permit_alloc(move || {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let mut details =
            message.replace('\n', " ").chars().take(LONGEST_MESSAGE).collect::<String>();
        if let Ok(Some(location)) = LOCATION.try_with(Cell::take) {
            details += &format!(" ({location})");
        }
        if must_abort(message) {
            abort(&format!("a panic was caught in a test: {details}"));
        }
        details
    })
}

fn must_abort(message: &str) -> bool {
    #[cfg(any(test, debug_assertions))]
    if message == super::injection::EXPECTED {
        return false;
    }
    let _ = message;
    cfg!(test) || std::env::var_os(ABORT_ON_PANIC).is_some_and(|value| value == "1")
}

/// In a debug build, the framework counts each allocation that is made during a block.
///
/// For a backtrace of one, take `warn_debug` out of Cargo.toml and the two uses of the count out of this
/// file. The allocation itself then aborts.
#[inline(always)]
fn abort_if_audio_thread_allocated() {
    #[cfg(debug_assertions)]
    if nice_assert_no_alloc::violation_count() > 0 {
        abort("the audio thread allocated or freed memory");
    }
}

fn abort(reason: &str) -> ! {
    // A test harness would keep the text of `eprintln!`, and lose it with the process.
    _ = writeln!(std::io::stderr(), "Rimsong aborts, because {reason}");
    std::process::abort()
}
