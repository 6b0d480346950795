//! Asks a debug build of the plugin to panic. `src/panics/injection.rs` is the other side.

use std::ffi::{CString, c_char};
use std::path::Path;

#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code, reason = "the tests that abort are for Unix"))]
pub enum Fault {
    Panic,
    UnexpectedPanic,
    Allocation,
}

/// Has `fault` happen the next so many `times` that the loaded `library` reaches `site`, in any instance.
/// Returns how many times the last request had left.
#[expect(unsafe_code, reason = "it is a call into the library")]
pub fn inject(library: &Path, site: &str, fault: Fault, times: u32) -> u32 {
    type Inject = unsafe extern "C" fn(*const c_char, u32, u32) -> u32;
    let site = CString::new(site).unwrap();
    // SAFETY: the library is our own, and its function is of that type.
    unsafe {
        let library = libloading::Library::new(library).unwrap();
        library.get::<Inject>(b"rimsong_inject").unwrap()(site.as_ptr(), fault as u32, times)
    }
}
