//! The CLAP entry point, and a wrapper that checks each host call before passing it to the
//! framework.

use std::cell::{Cell, UnsafeCell};
use std::ffi::{CStr, c_char, c_void};
use std::marker::PhantomData;
use std::ptr::null;
use std::sync::{Arc, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::note_name::{CLAP_EXT_NOTE_NAME, clap_note_name, clap_plugin_note_name};
use clap_sys::ext::note_ports::*;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::preset_load::*;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::buffers::{LONGEST_BLOCK, Silence, stereo};
use super::clap_host::Host;
use super::clap_lists::{CheckedInput, OrderedOutput};
use super::{clap_events, clap_presets, clap_streams, keyswitches};
use crate::files::Error;
use crate::panics::catch;
use crate::plugin::containment::Activity;
use crate::plugin::host_link::Notice;
use crate::plugin::rimsong::{EditorFactory, Rimsong, make_and_share};
use crate::plugin::saving;
use crate::plugin::shared::SharedState;

/// Calls a function of one of the framework's tables, all of which are filled in.
macro_rules! call {
    ($table:expr, $function:ident($($arg:expr),*)) => {
        // SAFETY: the framework's own function gets its own plugin, and the host's arguments.
        unsafe { $table.$function.unwrap_unchecked()($($arg),*) }
    };
}

/// The host holds a pointer to `plugin`, which has the same `plugin_data` as the framework's
/// plugin. So the framework's functions that are not replaced here work on either.
#[repr(C)]
struct Guard {
    plugin: clap_plugin,
    inner: clap_plugin,
    host: Arc<Host>,
    shared: Arc<SharedState>,
    /// Written on activation and read while active, which CLAP never lets overlap.
    silence: UnsafeCell<Silence>,
    /// In hertz. It is written and read as `silence` is.
    rate: Cell<f64>,
    /// Used only on the main thread.
    is_active: Cell<bool>,
    has_editor: Cell<bool>,
    gui: OnceLock<clap_plugin_gui>,
    note_ports: OnceLock<clap_plugin_note_ports>,
    params: OnceLock<clap_plugin_params>,
}

impl Guard {
    /// # Safety
    /// `plugin` came from [`create`], and has not been destroyed.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: `plugin` is the first field of this `repr(C)` struct.
        unsafe { &*plugin.cast() }
    }

    /// One of the framework's extensions, which must be of type `T` and always offered.
    fn extension<T: Copy>(&self, id: &CStr) -> T {
        let table = call!(self.inner, get_extension(&self.inner, id.as_ptr()));
        // SAFETY: callers ask only for extensions that the framework offers, with their own types.
        unsafe { *table.cast() }
    }
}

pub(crate) const fn entry<F: EditorFactory>() -> clap_plugin_entry {
    extern "C" fn init<F: EditorFactory>(_: *const c_char) -> bool {
        nice_plug::wrapper::setup_logger::<Rimsong<F>>();
        true
    }
    extern "C" fn deinit() {}
    unsafe extern "C" fn get_factory<F: EditorFactory>(id: *const c_char) -> *const c_void {
        // SAFETY: an id is null or a C string.
        let id = if id.is_null() { c"" } else { unsafe { CStr::from_ptr(id) } };
        if id == CLAP_PLUGIN_FACTORY_ID {
            std::ptr::from_ref(Factory::<F>::TABLE).cast()
        } else if id == CLAP_PRESET_DISCOVERY_FACTORY_ID
            || id == CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT
        {
            std::ptr::from_ref(clap_presets::FACTORY).cast()
        } else {
            null()
        }
    }
    clap_plugin_entry {
        clap_version: clap_sys::version::CLAP_VERSION,
        init: Some(init::<F>),
        deinit: Some(deinit),
        get_factory: Some(get_factory::<F>),
    }
}

struct Factory<F>(PhantomData<F>);

impl<F: EditorFactory> Factory<F> {
    const TABLE: &clap_plugin_factory = &clap_plugin_factory {
        get_plugin_count: Some(Self::count),
        get_plugin_descriptor: Some(Self::describe),
        create_plugin: Some(create::<F>),
    };

    fn descriptor() -> &'static PluginDescriptor {
        static DESCRIPTOR: OnceLock<PluginDescriptor> = OnceLock::new();
        DESCRIPTOR.get_or_init(PluginDescriptor::for_plugin::<Rimsong<F>>)
    }

    extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
        1
    }

    extern "C" fn describe(
        _: *const clap_plugin_factory,
        index: u32,
    ) -> *const clap_plugin_descriptor {
        if index == 0 { Self::descriptor().clap_plugin_descriptor() } else { null() }
    }
}

// SAFETY, for every function below: the host keeps to CLAP, so its pointers are null or valid, and
// `plugin` is one that `create` gave it.

unsafe extern "C" fn create<F: EditorFactory>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    if host.is_null()
        || id.is_null()
        || unsafe { CStr::from_ptr(id) } != Factory::<F>::descriptor().clap_id()
    {
        return null();
    }
    let make = || make_and_share(|| unsafe { Wrapper::<Rimsong<F>>::new(host) });
    let Ok((wrapper, shared)) = catch(make) else { return null() };
    let inner = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    let plugin = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        process: Some(process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..inner
    };
    let host = Arc::new(Host::new(host));
    let linked = host.clone();
    shared.owner.host.connect(Some(Arc::new(move |notice| linked.notify(notice))));
    let guard = Guard {
        plugin,
        inner,
        host,
        shared,
        silence: UnsafeCell::default(),
        rate: Cell::new(1.0),
        is_active: Cell::new(false),
        has_editor: Cell::new(false),
        gui: OnceLock::new(),
        note_ports: OnceLock::new(),
        params: OnceLock::new(),
    };
    Box::into_raw(Box::new(guard)).cast()
}

/// Closes the editor first: one that outlived its plugin could not end its gestures, and would
/// panic.
unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    unsafe {
        destroy_editor(plugin);
        deactivate(plugin);
    }
    let guard = unsafe { Box::from_raw(plugin.cast::<Guard>().cast_mut()) };
    guard.shared.owner.host.connect(None);
    call!(guard.inner, destroy(&guard.inner));
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    let Guard { inner, host, .. } = unsafe { Guard::of(plugin) };
    call!(inner, on_main_thread(plugin));
    host.on_main_thread();
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate: f64,
    least: u32,
    most: u32,
) -> bool {
    let guard = unsafe { Guard::of(plugin) };
    let most = most.min(LONGEST_BLOCK);
    guard.is_active.set(call!(guard.inner, activate(plugin, rate, least.min(most), most)));
    // With no room for a block, none reaches the framework, which would panic at one while inactive.
    let longest = if guard.is_active.get() { most as usize } else { 0 };
    unsafe { *guard.silence.get() = Silence::new(longest) };
    guard.rate.set(rate);
    guard.is_active.get()
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    let guard = unsafe { Guard::of(plugin) };
    if guard.is_active.take() {
        call!(guard.inner, deactivate(plugin));
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    given: *const clap_process,
) -> clap_process_status {
    let guard = unsafe { Guard::of(plugin) };
    let Some(given) = (unsafe { given.as_ref() }) else { return CLAP_PROCESS_ERROR };
    let status = guard.shared.containment.run(Activity::Playing, || unsafe { play(plugin, given) });
    // With this status the host discards the output, which may not have been written.
    status.unwrap_or(CLAP_PROCESS_ERROR)
}

unsafe fn play(plugin: *const clap_plugin, given: &clap_process) -> clap_process_status {
    let guard = unsafe { Guard::of(plugin) };
    guard.shared.inbox.note_block();
    let channels = |buses: *const clap_audio_buffer, count: u32, least| unsafe {
        let bus = buses.as_ref().filter(|_| count > 0)?;
        stereo(bus.data32, bus.channel_count as usize, least)
    };
    let silence = unsafe { &*guard.silence.get() }.channels(given.frames_count as usize);
    let [inputs, outputs] = guard.shared.channel_counts();
    let output = channels(given.audio_outputs, given.audio_outputs_count, outputs);
    let (Some(silence), Some(mut output), 1..) = (silence, output, given.frames_count) else {
        unsafe { flush(plugin, given.in_events, given.out_events) };
        return CLAP_PROCESS_CONTINUE;
    };
    let mut input = channels(given.audio_inputs, given.audio_inputs_count, 1).unwrap_or(silence);
    let bus = |channels: &mut [*mut f32; 2], count: usize| clap_audio_buffer {
        data32: channels.as_mut_ptr(),
        data64: std::ptr::null_mut(),
        channel_count: count as u32,
        latency: 0,
        constant_mask: 0,
    };
    let ordered = OrderedOutput::new(given.out_events);
    let events = CheckedInput::new(given.in_events, given.frames_count, guard.rate.get());
    let checked = clap_process {
        in_events: events.list(),
        out_events: ordered.list(),
        audio_inputs: &bus(&mut input, inputs),
        audio_outputs: &mut bus(&mut output, outputs),
        audio_inputs_count: 1,
        audio_outputs_count: 1,
        ..*given
    };
    unsafe {
        (*given.audio_outputs).constant_mask = 0;
        clap_events::post(given.in_events, given.frames_count - 1, &guard.shared.inbox);
    }
    let status = call!(guard.inner, process(plugin, &checked));
    if unsafe {
        clap_events::report_moved(
            &guard.shared.owner.params,
            ordered.list(),
            given.frames_count - 1,
        )
    } {
        guard.host.notify(Notice::Values);
    }
    guard.shared.owner.keyswitch_notice().into_iter().for_each(|notice| guard.host.notify(notice));
    status
}

/// Sets parameters at once. Any other events wait for the start of the next block.
unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    let guard = unsafe { Guard::of(plugin) };
    let params: clap_plugin_params = guard.extension(CLAP_EXT_PARAMS);
    unsafe { clap_events::post(input, 0, &guard.shared.inbox) };
    let (input, output) = (CheckedInput::new(input, 0, 1.0), OrderedOutput::new(output));
    call!(params, flush(plugin, input.list(), output.list()));
    guard.shared.owner.keyswitch_notice().into_iter().for_each(|notice| guard.host.notify(notice));
}

unsafe extern "C" fn count_note_names(plugin: *const clap_plugin) -> u32 {
    keyswitches::all(&unsafe { Guard::of(plugin) }.shared).count() as u32
}

unsafe extern "C" fn note_name(
    plugin: *const clap_plugin,
    index: u32,
    name: *mut clap_note_name,
) -> bool {
    let found = keyswitches::all(&unsafe { Guard::of(plugin) }.shared).nth(index as usize);
    let found = found.filter(|_| !name.is_null());
    found.map(|one| unsafe { name.write(keyswitches::for_clap(one)) }).is_some()
}

/// The framework would panic at the index just past the last parameter.
unsafe extern "C" fn parameter_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    let params: clap_plugin_params = unsafe { Guard::of(plugin) }.extension(CLAP_EXT_PARAMS);
    index < call!(params, count(plugin)) && call!(params, get_info(plugin, index, info))
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    let Some(stream) = (unsafe { stream.as_ref() }) else { return false };
    let bytes = saving::save(&unsafe { Guard::of(plugin) }.shared);
    bytes.and_then(|bytes| unsafe { clap_streams::write_state(stream, &bytes) }).is_some()
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    let guard = unsafe { Guard::of(plugin) };
    let bytes = unsafe { stream.as_ref().and_then(|stream| clap_streams::read_state(stream)) };
    let is_loaded = bytes.is_some_and(|bytes| saving::load(&guard.shared, bytes));
    if is_loaded {
        guard.host.rescan();
    }
    is_loaded
}

/// Loads a preset that the host's browser has found through [`clap_presets`].
unsafe extern "C" fn load_preset(
    plugin: *const clap_plugin,
    kind: u32,
    location: *const c_char,
    key: *const c_char,
) -> bool {
    let Guard { host, shared, .. } = unsafe { Guard::of(plugin) };
    let open = || {
        unsafe { clap_presets::find(kind, location, key) }
            .and_then(|patch| saving::open_preset(shared, &patch))
    };
    let found = shared.containment.run(Activity::Loading, open);
    let found = found.unwrap_or_else(|| Err(Error::new("Rimsong had an internal error")));
    let listener = [CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT]
        .into_iter()
        .find_map(|id| unsafe { host.extension(id).cast::<clap_host_preset_load>().as_ref() });
    match &found {
        Ok(()) => {
            if let Some(loaded) = listener.and_then(|listener| listener.loaded) {
                unsafe { loaded(host.pointer, kind, location, key) };
            }
        }
        Err(error) => {
            let message = clap_presets::c_string(&error.to_string());
            if let Some(report) = listener.and_then(|listener| listener.on_error) {
                unsafe { report(host.pointer, kind, location, key, 0, message.as_ptr()) };
            }
        }
    }
    found.is_ok()
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    /// Reports an infinite tail, since a bowl with no damping rings for ever. It never changes, so
    /// the host never needs notifying.
    extern "C" fn endless(_: *const clap_plugin) -> u32 {
        u32::MAX
    }
    static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(endless) };
    static PRESET_LOAD: clap_plugin_preset_load =
        clap_plugin_preset_load { from_location: Some(load_preset) };
    static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
    static NOTE_NAMES: clap_plugin_note_name =
        clap_plugin_note_name { count: Some(count_note_names), get: Some(note_name) };
    if id.is_null() {
        return null();
    }
    let (guard, name) = unsafe { (Guard::of(plugin), CStr::from_ptr(id)) };
    if name == CLAP_EXT_TAIL {
        std::ptr::from_ref(&TAIL).cast()
    } else if name == CLAP_EXT_PRESET_LOAD || name == CLAP_EXT_PRESET_LOAD_COMPAT {
        std::ptr::from_ref(&PRESET_LOAD).cast()
    } else if name == CLAP_EXT_NOTE_NAME {
        std::ptr::from_ref(&NOTE_NAMES).cast()
    } else if name == CLAP_EXT_STATE {
        std::ptr::from_ref(&STATE).cast()
    } else if name == CLAP_EXT_PARAMS {
        let table = || clap_plugin_params {
            get_info: Some(parameter_info),
            flush: Some(flush),
            ..guard.extension(name)
        };
        std::ptr::from_ref(guard.params.get_or_init(table)).cast()
    } else if name == CLAP_EXT_GUI {
        let table = || clap_plugin_gui {
            create: Some(create_editor),
            destroy: Some(destroy_editor),
            ..guard.extension(name)
        };
        std::ptr::from_ref(guard.gui.get_or_init(table)).cast()
    } else if name == CLAP_EXT_NOTE_PORTS {
        let table = || clap_plugin_note_ports { get: Some(note_port), ..guard.extension(name) };
        std::ptr::from_ref(guard.note_ports.get_or_init(table)).cast()
    } else {
        call!(guard.inner, get_extension(plugin, id))
    }
}

unsafe extern "C" fn note_port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    let ports: clap_plugin_note_ports = unsafe { Guard::of(plugin) }.extension(CLAP_EXT_NOTE_PORTS);
    let found = !info.is_null() && call!(ports, get(plugin, index, is_input, info));
    if found {
        unsafe { (*info).supported_dialects |= CLAP_NOTE_DIALECT_MIDI_MPE };
    }
    found
}

/// The framework would panic in a host that has no `clap.gui` of its own.
unsafe extern "C" fn create_editor(
    plugin: *const clap_plugin,
    api: *const c_char,
    floats: bool,
) -> bool {
    let guard = unsafe { Guard::of(plugin) };
    if guard.host.extension(CLAP_EXT_GUI).is_null() {
        return false;
    }
    let gui: clap_plugin_gui = guard.extension(CLAP_EXT_GUI);
    let made = call!(gui, create(plugin, api, floats));
    guard.has_editor.set(made || guard.has_editor.get());
    made
}

unsafe extern "C" fn destroy_editor(plugin: *const clap_plugin) {
    let guard = unsafe { Guard::of(plugin) };
    if guard.has_editor.take() {
        let gui: clap_plugin_gui = guard.extension(CLAP_EXT_GUI);
        call!(gui, destroy(plugin));
    }
}
