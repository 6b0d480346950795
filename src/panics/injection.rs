//! Panics on request, for testing what happens after one. A release build has none of this.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

/// The message of the one panic that a test can catch and still pass.
pub(super) const EXPECTED: &str = "a test asked for this panic";

#[derive(Debug, Clone, Copy)]
pub(crate) enum Fault {
    Panic,
    /// These two stand for real faults, and must abort the test.
    UnexpectedPanic,
    Allocation,
}

impl Fault {
    #[cfg_attr(not(test), expect(clippy::panic, reason = "that is what was asked for"))]
    pub fn happen(self) {
        match self {
            Self::Panic => panic!("{EXPECTED}"),
            Self::UnexpectedPanic => panic!("an unexpected panic"),
            Self::Allocation => drop(std::hint::black_box(Box::new(0))),
        }
    }
}

struct Request {
    site_and_fault: Mutex<(String, Fault)>,
    /// How many more times it is to happen.
    times: AtomicU32,
}

impl Request {
    const fn none() -> Self {
        Self { site_and_fault: Mutex::new((String::new(), Fault::Panic)), times: AtomicU32::new(0) }
    }

    /// Unit tests share a process, so there each thread has its own. Otherwise all threads share one.
    fn with<T>(act: impl FnOnce(&Self) -> T) -> T {
        static SHARED: Request = Request::none();
        thread_local!(static OWN: Request = const { Request::none() });
        if cfg!(test) { OWN.with(act) } else { act(&SHARED) }
    }
}

/// Injects `fault` the next `times` that `site` is reached. This replaces any earlier request.
/// Returns how many times that one had left.
pub(crate) fn request(site: &str, fault: Fault, times: u32) -> u32 {
    Request::with(|request| {
        let mut wanted = request.site_and_fault.lock().unwrap_or_else(PoisonError::into_inner);
        *wanted = (site.into(), fault);
        request.times.swap(times, SeqCst)
    })
}

/// The fault that is due at `site`, if any.
pub(crate) fn take(site: &str) -> Option<Fault> {
    Request::with(|request| {
        if request.times.load(SeqCst) == 0 {
            return None;
        }
        let wanted = request.site_and_fault.lock().unwrap_or_else(PoisonError::into_inner);
        let one_less = |times: u32| times.checked_sub(1).filter(|_| wanted.0 == site);
        request.times.fetch_update(SeqCst, SeqCst, one_less).ok().map(|_| wanted.1)
    })
}

/// [`request`], for a test that has loaded the built library. `fault` is an index in [`Fault`].
///
/// # Safety
/// `site` is a C string.
#[expect(unsafe_code, reason = "test hosts call in through the C interface")]
#[unsafe(no_mangle)]
unsafe extern "C" fn rimsong_inject(site: *const std::ffi::c_char, fault: u32, times: u32) -> u32 {
    // SAFETY: as above.
    let site = unsafe { std::ffi::CStr::from_ptr(site) }.to_string_lossy();
    let fault = match fault {
        0 => Fault::Panic,
        1 => Fault::UnexpectedPanic,
        _ => Fault::Allocation,
    };
    request(&site, fault, times)
}
