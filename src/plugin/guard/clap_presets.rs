//! CLAP's preset discovery, by which a host's own browser lists the factory's presets and the user's.

use std::ffi::{CStr, CString, c_char, c_void};
use std::path::Path;
use std::ptr::null;

use clap_sys::factory::preset_discovery::*;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;

use crate::files::{Error, Result};
use crate::instrument::Patch;
use crate::panics::catch;
use crate::plugin::rimsong::CLAP_ID;
use crate::project::{Library, LibraryItem};

const PROVIDER_ID: &CStr = c"org.rimsong.presets";
const DESCRIPTOR: &clap_preset_discovery_provider_descriptor =
    &clap_preset_discovery_provider_descriptor {
        clap_version: CLAP_VERSION,
        id: PROVIDER_ID.as_ptr(),
        name: c"Rimsong presets".as_ptr(),
        vendor: c"Rimsong".as_ptr(),
    };

pub(super) const FACTORY: &clap_preset_discovery_factory = &clap_preset_discovery_factory {
    count: Some(count),
    get_descriptor: Some(describe),
    create: Some(create),
};

/// `text` for a host. A C string cannot hold a zero, so any is replaced.
pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// # Safety
/// `text` is null or a C string.
unsafe fn given<'a>(what: &str, text: *const c_char) -> Result<&'a str> {
    // SAFETY: as above.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_str().ok()).flatten();
    text.ok_or_else(|| Error::new(format!("the host gave no {what} in UTF-8")))
}

/// The preset that a host names. One of the factory's has its name as its `key`.
///
/// # Safety
/// `location` and `key` are null or C strings.
pub(super) unsafe fn find(kind: u32, location: *const c_char, key: *const c_char) -> Result<Patch> {
    // SAFETY: as above.
    match kind {
        CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => Patch::named(unsafe { given("name", key) }?),
        CLAP_PRESET_DISCOVERY_LOCATION_FILE => {
            Patch::load(Path::new(unsafe { given("path", location) }?))
        }
        _ => Err(Error::new("the host named an unknown kind of location")),
    }
}

// SAFETY, for every function below: the host keeps to CLAP, so its pointers are null or valid, and
// `provider` is one that `create` gave it.

extern "C" fn count(_: *const clap_preset_discovery_factory) -> u32 {
    1
}

extern "C" fn describe(
    _: *const clap_preset_discovery_factory,
    index: u32,
) -> *const clap_preset_discovery_provider_descriptor {
    if index == 0 { DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_preset_discovery_factory,
    indexer: *const clap_preset_discovery_indexer,
    id: *const c_char,
) -> *const clap_preset_discovery_provider {
    extern "C" fn no_extension(
        _: *const clap_preset_discovery_provider,
        _: *const c_char,
    ) -> *const c_void {
        null()
    }
    unsafe extern "C" fn destroy(provider: *const clap_preset_discovery_provider) {
        drop(unsafe { Box::from_raw(provider.cast_mut()) });
    }
    if indexer.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != PROVIDER_ID {
        return null();
    }
    Box::into_raw(Box::new(clap_preset_discovery_provider {
        desc: DESCRIPTOR,
        provider_data: indexer.cast_mut().cast(),
        init: Some(declare),
        destroy: Some(destroy),
        get_metadata: Some(list),
        get_extension: Some(no_extension),
    }))
}

/// Tells the indexer where presets are.
unsafe extern "C" fn declare(provider: *const clap_preset_discovery_provider) -> bool {
    let indexer = unsafe { &*(*provider).provider_data.cast::<clap_preset_discovery_indexer>() };
    let Some((filetype, location)) = indexer.declare_filetype.zip(indexer.declare_location) else {
        return false;
    };
    let toml = clap_preset_discovery_filetype {
        name: c"Rimsong preset".as_ptr(),
        description: c"A body or a set, and the settings to play it with".as_ptr(),
        file_extension: c"toml".as_ptr(),
    };
    let factory = clap_preset_discovery_location {
        flags: CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT,
        name: c"Factory".as_ptr(),
        kind: CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN,
        location: null(),
    };
    unsafe {
        filetype(indexer, &toml);
        location(indexer, &factory);
    }
    // A host watches the folder for new presets, so it must exist before the first is saved.
    let folder = catch(|| Library::of_user().folder(Patch::FOLDER).ok()).ok().flatten();
    if let Some(folder) = folder.as_deref().and_then(Path::to_str) {
        let folder = c_string(folder);
        let yours = clap_preset_discovery_location {
            flags: CLAP_PRESET_DISCOVERY_IS_USER_CONTENT,
            name: c"Yours".as_ptr(),
            kind: CLAP_PRESET_DISCOVERY_LOCATION_FILE,
            location: folder.as_ptr(),
        };
        unsafe { location(indexer, &yours) };
    }
    true
}

/// Describes the factory's presets, or the one in a file.
unsafe extern "C" fn list(
    _: *const clap_preset_discovery_provider,
    kind: clap_preset_discovery_location_kind,
    location: *const c_char,
    receiver: *const clap_preset_discovery_metadata_receiver,
) -> bool {
    let Some(receiver) = (unsafe { receiver.as_ref() }) else { return false };
    if kind == CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN {
        // A receiver that wants no more is no failure.
        let send_all =
            || Patch::factory().iter().all(|patch| unsafe { send(receiver, patch, true) });
        return catch(send_all).is_ok();
    }
    let found = catch(|| unsafe { find(kind, location, null()) });
    match found.unwrap_or_else(|details| Err(Error::internal(details))) {
        Ok(patch) => _ = unsafe { send(receiver, &patch, false) },
        Err(error) => {
            let message = c_string(&error.to_string());
            if let Some(report) = receiver.on_error {
                unsafe { report(receiver, 0, message.as_ptr()) };
            }
            return false;
        }
    }
    true
}

/// Returns whether the receiver wants more.
unsafe fn send(
    receiver: &clap_preset_discovery_metadata_receiver,
    patch: &Patch,
    is_factory: bool,
) -> bool {
    let [name, description, category, id] =
        [&patch.name, &patch.description, &patch.category.to_lowercase(), CLAP_ID].map(c_string);
    let key = if is_factory { name.as_ptr() } else { null() };
    let plugin = clap_universal_plugin_id { abi: c"clap".as_ptr(), id: id.as_ptr() };
    let flags = if is_factory {
        CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT
    } else {
        CLAP_PRESET_DISCOVERY_IS_USER_CONTENT
    };
    unsafe {
        if !receiver.begin_preset.is_some_and(|begin| begin(receiver, name.as_ptr(), key)) {
            return false;
        }
        receiver.add_plugin_id.into_iter().for_each(|add| add(receiver, &plugin));
        receiver.set_flags.into_iter().for_each(|set| set(receiver, flags));
        for (tell, text) in
            [(receiver.set_description, description), (receiver.add_feature, category)]
        {
            tell.filter(|_| !text.is_empty())
                .into_iter()
                .for_each(|tell| tell(receiver, text.as_ptr()));
        }
    }
    true
}
