//! Library pinning, which is the same on Linux and macOS.

use std::ffi::{c_char, c_int, c_void};

/// Keeps this library loaded until the process ends. A file dialog's thread can outlive the plugin.
pub fn pin_library() {
    /// RTLD_LAZY, RTLD_NOLOAD and RTLD_NODELETE.
    const FLAGS: c_int =
        if cfg!(target_os = "macos") { 0x1 | 0x10 | 0x80 } else { 0x1 | 0x4 | 0x1000 };
    unsafe extern "C" {
        /// `Dl_info` is four pointers, and the first is the file's name.
        fn dladdr(address: *const c_void, info: *mut [*const c_char; 4]) -> c_int;
        fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    }
    let mut info = [std::ptr::null(); 4];
    // SAFETY: the address is of our own code, and the name lives while the library is loaded.
    unsafe {
        if dladdr(pin_library as *const c_void, &mut info) != 0 {
            dlopen(info[0], FLAGS);
        }
    }
}
