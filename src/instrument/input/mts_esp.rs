//! A client of MTS-ESP, through the shared library that its masters install.

#![expect(unsafe_code, reason = "MTS-ESP is a C library, found at run time")]

use std::ffi::{CStr, c_char};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use libloading::Library;

use super::retuning::MtsSource;

/// Names a library to use in place of the installed one.
const OVERRIDE: &str = "RIMSONG_MTS_LIBRARY";

type Filter = unsafe extern "C" fn(key: c_char, channel: c_char) -> bool;

/// Older libraries have none of these.
#[derive(Debug)]
struct PerChannel {
    is_used: unsafe extern "C" fn(c_char) -> bool,
    table: unsafe extern "C" fn(c_char) -> *const f64,
    filters: Filter,
}

/// Registered for as long as it lives.
#[derive(Debug)]
pub(crate) struct MtsClient {
    has_master: unsafe extern "C" fn() -> bool,
    /// The frequencies of 128 keys, in memory that the master writes.
    table: unsafe extern "C" fn() -> *const f64,
    filters: Option<Filter>,
    scale_name: Option<unsafe extern "C" fn() -> *const c_char>,
    per_channel: Option<PerChannel>,
    deregister: Option<unsafe extern "C" fn()>,
    /// Keeps those functions loaded.
    _library: Library,
}

fn installed() -> Option<PathBuf> {
    if cfg!(windows) {
        Some(PathBuf::from(std::env::var_os("CommonProgramFiles")?).join("MTS-ESP\\LIBMTS.dll"))
    } else if cfg!(target_os = "macos") {
        Some("/Library/Application Support/MTS-ESP/libMTS.dylib".into())
    } else {
        Some("/usr/local/lib/libMTS.so".into())
    }
}

/// # Safety
/// `T` is the type of the function called `name`.
unsafe fn find<T: Copy>(library: &Library, name: &str) -> Option<T> {
    // SAFETY: as above.
    unsafe { library.get::<T>(name.as_bytes()) }.ok().map(|symbol| *symbol)
}

// SAFETY, for every block below: the library's functions have the types that MTS-ESP publishes,
// and may be called from any thread. Keys are under 128 and channels under 16, or -1 for none.

impl MtsClient {
    /// `None` if the library is not installed.
    pub fn connect() -> Option<Self> {
        let path = std::env::var_os(OVERRIDE).map(PathBuf::from).or_else(installed)?;
        unsafe {
            let library = Library::new(path).ok()?;
            let per_channel = || {
                Some(PerChannel {
                    is_used: find(&library, "MTS_UseMultiChannelTuning")?,
                    table: find(&library, "MTS_GetMultiChannelTuningTable")?,
                    filters: find(&library, "MTS_ShouldFilterNoteMultiChannel")?,
                })
            };
            let register: Option<unsafe extern "C" fn()> = find(&library, "MTS_RegisterClient");
            let client = Self {
                has_master: find(&library, "MTS_HasMaster")?,
                table: find(&library, "MTS_GetTuningTable")?,
                filters: find(&library, "MTS_ShouldFilterNote"),
                scale_name: find(&library, "MTS_GetScaleName"),
                per_channel: per_channel(),
                deregister: find(&library, "MTS_DeregisterClient"),
                _library: library,
            };
            if let Some(register) = register {
                register();
            }
            Some(client)
        }
    }

    fn has_master(&self) -> bool {
        unsafe { (self.has_master)() }
    }

    /// The functions for `channel`, if the master tunes it apart from the rest.
    fn own(&self, channel: Option<u8>) -> Option<(&PerChannel, c_char)> {
        let own = self.per_channel.as_ref().zip(channel.map(|channel| channel as c_char));
        own.filter(|&(own, channel)| unsafe { (own.is_used)(channel) })
    }

    fn with_scale_name<T>(&self, read: impl FnOnce(&CStr) -> T) -> Option<T> {
        self.has_master().then(|| {
            let name = self.scale_name.map(|name| unsafe { name() }).filter(|name| !name.is_null());
            read(name.map_or(c"", |name| unsafe { CStr::from_ptr(name) }))
        })
    }

    /// The name of the master's scale, while there is a master.
    pub fn scale_name(&self) -> Option<String> {
        self.with_scale_name(|name| name.to_string_lossy().into_owned())
    }

    /// A number that changes with [`MtsClient::scale_name`], for a thread that may not allocate.
    pub fn scale_stamp(&self) -> Option<u64> {
        self.with_scale_name(|name| {
            let mut hasher = DefaultHasher::new();
            name.hash(&mut hasher);
            hasher.finish()
        })
    }
}

impl MtsSource for MtsClient {
    fn hertz(&self, channel: Option<u8>, key: u8) -> Option<f64> {
        if !self.has_master() {
            return None;
        }
        let own = self.own(channel).map(|(own, channel)| unsafe { (own.table)(channel) });
        let table =
            own.filter(|table| !table.is_null()).unwrap_or_else(|| unsafe { (self.table)() });
        (!table.is_null()).then(|| unsafe { table.add(usize::from(key & 127)).read_volatile() })
    }

    fn filters(&self, channel: Option<u8>, key: u8) -> bool {
        let number = channel.unwrap_or(u8::MAX) as c_char;
        self.has_master()
            && (self.own(channel).map(|(own, _)| own.filters).or(self.filters))
                .is_some_and(|filters| unsafe { filters(key as c_char, number) })
    }
}

impl Drop for MtsClient {
    fn drop(&mut self) {
        if let Some(deregister) = self.deregister {
            unsafe { deregister() };
        }
    }
}
