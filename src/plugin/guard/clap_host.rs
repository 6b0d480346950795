//! A CLAP host, as any thread may call it.

use std::ffi::{CStr, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use clap_sys::ext::note_name::{CLAP_EXT_NOTE_NAME, clap_host_note_name};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

use crate::plugin::host_link::Notice;

pub(super) struct Host {
    /// It is not null, and the host outlives the plugin.
    pub pointer: *const clap_host,
    /// What the next callback on the main thread must tell it.
    must_rescan: AtomicBool,
    must_mark_dirty: AtomicBool,
    must_read_note_names: AtomicBool,
}

// SAFETY: `request_callback` is the only call made off the main thread, which CLAP allows from any.
unsafe impl Send for Host {}
unsafe impl Sync for Host {}

// SAFETY, for every block below: the pointer is valid, and each extension has the type that its id names.
impl Host {
    pub fn new(pointer: *const clap_host) -> Self {
        Self {
            pointer,
            must_rescan: false.into(),
            must_mark_dirty: false.into(),
            must_read_note_names: false.into(),
        }
    }

    pub fn extension(&self, id: &CStr) -> *const c_void {
        unsafe {
            (*self.pointer).get_extension.map_or(null(), |get| get(self.pointer, id.as_ptr()))
        }
    }

    /// Asks for a callback on the main thread, in which to give the notice.
    pub fn notify(&self, notice: Notice) {
        match notice {
            Notice::Values => self.must_rescan.store(true, SeqCst),
            Notice::Modified => self.must_mark_dirty.store(true, SeqCst),
            Notice::Keyswitches => self.must_read_note_names.store(true, SeqCst),
            Notice::ProgramNames | Notice::ProgramChannel => return,
        }
        unsafe { (*self.pointer).request_callback.map(|request| request(self.pointer)) };
    }

    pub fn on_main_thread(&self) {
        if self.must_rescan.swap(false, SeqCst) {
            self.rescan();
        }
        if self.must_read_note_names.swap(false, SeqCst) {
            let names = unsafe {
                self.extension(CLAP_EXT_NOTE_NAME).cast::<clap_host_note_name>().as_ref()
            };
            if let Some(changed) = names.and_then(|names| names.changed) {
                unsafe { changed(self.pointer) };
            }
        }
        if self.must_mark_dirty.swap(false, SeqCst) {
            let state =
                unsafe { self.extension(CLAP_EXT_STATE).cast::<clap_host_state>().as_ref() };
            state
                .and_then(|state| state.mark_dirty)
                .into_iter()
                .for_each(|mark| unsafe { mark(self.pointer) });
        }
    }

    /// This is for the main thread alone.
    pub fn rescan(&self) {
        let params = unsafe { self.extension(CLAP_EXT_PARAMS).cast::<clap_host_params>().as_ref() };
        if let Some(rescan) = params.and_then(|params| params.rescan) {
            unsafe { rescan(self.pointer, CLAP_PARAM_RESCAN_VALUES) };
        }
    }
}
