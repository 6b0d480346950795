//! All that Rimsong relies on in nice-plug's internals, which its API does not promise. Each test is one such
//! thing, tried on a bare plugin with no guard, and says what must change if an upgrade makes it fail.

#![expect(unsafe_code, reason = "the framework's wrappers are called as a host would call them")]
// SAFETY, throughout: every pointer is to a local, or to a wrapper, that outlives the call.

use std::cell::RefCell;
use std::ptr::{null, null_mut};
use std::sync::{Arc, Mutex, mpsc};

use clack_host::events::event_types::{ParamValueEvent, TransportEvent};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::{ClapId, EventBuffer, Pckn};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::clap_process;
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;
use nice_plug::wrapper::{clap, vst3 as vst3_wrapper};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use crate::support::daw::Daw;

#[derive(Params)]
struct Knobs {
    #[id = "force"]
    force: FloatParam,
}

/// What the plugin that was last made on a thread has seen.
#[derive(Default)]
struct Log {
    /// Each span's length, Force and position in seconds.
    spans: Vec<(usize, f32, Option<f64>)>,
    executor: Option<AsyncExecutor<Bare>>,
}

thread_local! {
    static LOG: RefCell<Option<Log>> = const { RefCell::new(None) };
}

struct Bare(Arc<Knobs>);

impl Default for Bare {
    fn default() -> Self {
        LOG.set(Some(Log::default()));
        Self(Arc::new(Knobs {
            force: FloatParam::new("Force", 0.0, FloatRange::Linear { min: 0.0, max: 1.0 }),
        }))
    }
}

fn take_log() -> Log {
    LOG.replace(Some(Log::default())).expect("no plugin was made on this thread")
}

impl Plugin for Bare {
    const NAME: &'static str = "Bare";
    const VENDOR: &'static str = "";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = "1";
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_output_channels: NonZeroU32::new(1),
        aux_input_ports: &[new_nonzero_u32(2)],
        ..AudioIOLayout::const_default()
    }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = (u32, mpsc::Sender<(u32, std::thread::ThreadId)>);

    fn params(&self) -> Arc<dyn Params> {
        self.0.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|(number, done)| done.send((number, std::thread::current().id())).unwrap())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<()> {
        LOG.with_borrow_mut(|log| log.as_mut().unwrap().executor = Some(executor));
        Some(())
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl nice_plug::prelude::ProcessContext<Self>,
    ) -> ProcessStatus {
        let span = (buffer.samples(), self.0.force.value(), context.transport().pos_seconds);
        util::permit_alloc(|| LOG.with_borrow_mut(|log| log.as_mut().unwrap().spans.push(span)));
        ProcessStatus::Normal
    }
}

impl ClapPlugin for Bare {
    const CLAP_ID: &'static str = "bare";
    const CLAP_DESCRIPTION: Option<&'static str> = None;
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[];
}

impl Vst3Plugin for Bare {
    const VST3_CLASS_ID: [u8; 16] = [1; 16];
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[];
}

fn bare_clap() -> (Arc<clap::Wrapper<Bare>>, clap_plugin) {
    extern "C" fn no_extension(
        _: *const clap_host,
        _: *const std::ffi::c_char,
    ) -> *const std::ffi::c_void {
        null()
    }
    extern "C" fn ignore(_: *const clap_host) {}
    let host = clap_host {
        get_extension: Some(no_extension),
        request_callback: Some(ignore),
        ..unsafe { std::mem::zeroed() }
    };
    let wrapper = unsafe { clap::Wrapper::<Bare>::new(Box::leak(Box::new(host))) };
    let plugin = *wrapper.clap_plugin.borrow();
    (wrapper, plugin)
}

/// The spans in which a bare CLAP plays 1000 samples at 1 kHz with these `events`.
fn spans_of(events: &EventBuffer) -> Vec<(usize, f32, Option<f64>)> {
    let ((_wrapper, plugin), mut samples, events) =
        (bare_clap(), [[0f32; 1000]; 3], events.as_input());
    let mut channels = samples.each_mut().map(|channel| channel.as_mut_ptr());
    let bus = |channels: &mut [*mut f32]| clap_audio_buffer {
        data32: channels.as_mut_ptr(),
        channel_count: channels.len() as u32,
        ..unsafe { std::mem::zeroed() }
    };
    unsafe {
        assert!(plugin.init.unwrap()(&plugin) && plugin.activate.unwrap()(&plugin, 1e3, 1, 1000));
        let block = clap_process {
            frames_count: 1000,
            audio_inputs: &bus(&mut channels[1..]),
            audio_outputs: &mut bus(&mut channels[..1]),
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            in_events: events.as_raw(),
            ..std::mem::zeroed()
        };
        plugin.process.unwrap()(&plugin, &block);
    }
    take_log().spans
}

/// `HostParams::id_of` for the id `force`.
const FORCE: u32 = 97_618_667;

/// `rimsong.rs` hands each plugin its shared state through a thread-local.
#[test]
fn a_wrapper_makes_its_plugin_at_once_on_the_calling_thread() {
    let _clap = bare_clap();
    assert!(LOG.take().is_some());
    let _vst3 = vst3_wrapper::Wrapper::<Bare>::new();
    assert!(LOG.take().is_some());
}

/// `HostParams::id_of` repeats the hash, to read modulation and to report what MIDI has moved.
#[test]
fn a_parameters_number_is_a_hash_of_its_id_by_31() {
    let mut info: ParameterInfo = unsafe { std::mem::zeroed() };
    unsafe { vst3_wrapper::Wrapper::<Bare>::new().getParameterInfo(0, &mut info) };
    assert_eq!(
        [info.id, "force".bytes().fold(0, |hash, byte| 31 * hash + u32::from(byte))],
        [FORCE; 2]
    );
}

/// `params.rs` tells its own writes from the host's by a thread-local, and tells the host only of changes.
#[test]
fn the_internal_setter_calls_back_at_once_and_only_for_a_change() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let (log, thread) = (calls.clone(), std::thread::current().id());
    let param = FloatParam::new("", 0.0, FloatRange::Linear { min: 0.0, max: 4.0 }).with_callback(
        Arc::new(move |value| log.lock().unwrap().push((value, std::thread::current().id()))),
    );
    assert_eq!(
        [3.0, 3.0].map(|value| unsafe { param._internal_set_plain_value(value) }),
        [true, false]
    );
    unsafe { param._internal_set_normalized_value(0.25) };
    assert_eq!(*calls.lock().unwrap(), [(3.0, thread), (1.0, thread)]);
}

/// `guard/clap.rs` gives the host a copy of the plugin's table, and leaks one reference for `destroy`.
#[test]
fn a_copy_of_a_claps_table_works_and_its_destroy_releases_one_reference() {
    let (wrapper, copy) = bare_clap();
    let watched = Arc::downgrade(&wrapper);
    assert_eq!(Arc::into_raw(wrapper).cast(), copy.plugin_data.cast_const());
    assert_eq!(watched.strong_count(), 1);
    unsafe { copy.destroy.unwrap()(&copy) };
    assert_eq!(watched.strong_count(), 0);
}

/// `guard/clap.rs` calls these without looking for null.
#[test]
fn a_clap_has_every_function_that_the_guard_passes_on() {
    use clap_sys::ext::{gui::*, note_ports::*, params::*};
    let (_wrapper, plugin) = bare_clap();
    let extension =
        |id: &std::ffi::CStr| unsafe { plugin.get_extension.unwrap()(&plugin, id.as_ptr()) };
    unsafe {
        let params = extension(CLAP_EXT_PARAMS).cast::<clap_plugin_params>().as_ref().unwrap();
        let gui = extension(CLAP_EXT_GUI).cast::<clap_plugin_gui>().as_ref().unwrap();
        let ports =
            extension(CLAP_EXT_NOTE_PORTS).cast::<clap_plugin_note_ports>().as_ref().unwrap();
        assert!(params.count.is_some() && params.get_info.is_some() && params.flush.is_some());
        assert!(gui.create.is_some() && gui.destroy.is_some() && ports.get.is_some());
    }
    assert!(plugin.deactivate.is_some() && plugin.on_main_thread.is_some());
}

/// `inbox.rs` counts the spans' samples to place its events, and `guard/clap_lists.rs` hides an event by
/// moving it to another space.
#[test]
fn a_block_is_played_in_order_and_split_only_at_values_of_claps_own_space() {
    let value =
        |time, value| ParamValueEvent::new(time, ClapId::new(FORCE), Pckn::match_all(), value);
    let (mut events, mut foreign) = (EventBuffer::new(), value(600, 1.0));
    unsafe {
        (*(&raw mut foreign).cast::<clap_sys::events::clap_event_header>()).space_id = u16::MAX
    };
    [value(300, 0.5), foreign].iter().for_each(|event| events.push(event));
    assert_eq!(spans_of(&events), [(300, 0.0, None), (700, 0.5, None)]);
}

/// `rewind` in `guard/clap_lists.rs` takes this offset out beforehand. If it is mended, remove that.
#[test]
fn a_transport_events_own_time_is_added_to_its_position() {
    let (mut daw, mut events) = (Daw::new(""), EventBuffer::new());
    daw.position = Some(8.0);
    events.push(&TransportEvent {
        header: EventHeader::new_core(250, EventFlags::empty()),
        ..daw.transport()
    });
    assert_eq!(spans_of(&events), [(250, 0.0, None), (750, 0.0, Some(8.25))]);
}

/// `guard/vst3_events.rs` reads a VST3's controllers by these numbers.
#[test]
fn a_vst3s_controllers_are_the_parameters_just_under_2_to_the_31() {
    let wrapper = vst3_wrapper::Wrapper::<Bare>::new();
    for (channel, number) in [(0, 0), (3, 64), (15, 129)] {
        let mut id = 0;
        unsafe { wrapper.getMidiControllerAssignment(0, channel, number, &mut id) };
        assert_eq!(id, (1 << 31) - 16 * 130 + 130 * channel as u32 + number as u32);
    }
}

/// `Guard::setBusArrangements` gives the side-chain's arrangement twice. If this is mended, once will do.
#[test]
fn a_vst3s_side_chain_is_read_from_the_place_after_its_own() {
    let (wrapper, mut mono) = (vst3_wrapper::Wrapper::<Bare>::new(), SpeakerArr::kMono);
    let mut takes = |mut inputs: [SpeakerArrangement; 2]| unsafe {
        wrapper.setBusArrangements(inputs.as_mut_ptr(), 1, &mut mono, 1) == kResultOk
    };
    assert_eq!([takes([SpeakerArr::kStereo, 0]), takes([0, SpeakerArr::kStereo])], [false, true]);
}

/// `guard/vst3_block.rs` passes on a block that cannot be played in this way, with no list of events.
#[test]
fn a_vst3_block_with_no_outputs_is_not_played() {
    let wrapper = vst3_wrapper::Wrapper::<Bare>::new();
    let mut setup = ProcessSetup {
        processMode: 0,
        symbolicSampleSize: 0,
        maxSamplesPerBlock: 64,
        sampleRate: 48e3,
    };
    unsafe {
        wrapper.setupProcessing(&mut setup);
        assert_eq!(
            wrapper.process(&mut ProcessData { inputEvents: null_mut(), ..std::mem::zeroed() }),
            kResultOk
        );
    }
    assert_eq!(take_log().spans, []);
}

/// `Registration::end` in `guard/vst3_frame.rs` releases this reference. If the framework comes to release it
/// too, that is a double release, and `Registration` must go.
#[cfg(target_os = "linux")]
#[test]
fn a_vst3_views_run_loop_handler_keeps_one_reference_to_itself() {
    use vst3::Steinberg::IPlugViewTrait;
    let (wrapper, frame) = (
        vst3_wrapper::Wrapper::<Bare>::new(),
        vst3::ComWrapper::new(crate::support::vst3_frame::Frame::default()),
    );
    unsafe {
        let view = vst3::ComPtr::from_raw(wrapper.createView(ViewType::kEditor)).unwrap();
        view.setFrame(frame.as_com_ref().unwrap().as_ptr());
        let (handler, _) = frame.handlers.borrow_mut().pop().unwrap();
        view.setFrame(null_mut());
        drop(view);
        let unknown = handler.into_raw().cast::<vst3::Steinberg::FUnknown>();
        assert_eq!(((*(*unknown).vtbl).release)(unknown), 1, "references left after the host's");
    }
}

/// `worker.rs` knows by a marker that every earlier task has been run.
#[test]
fn all_instances_background_tasks_run_in_order_on_one_thread() {
    let instances =
        [(); 2].map(|()| (vst3_wrapper::Wrapper::<Bare>::new(), take_log().executor.unwrap()));
    let (done, finished) = mpsc::channel();
    (0..20).for_each(|number| {
        instances[number as usize % 2].1.execute_background((number, done.clone()))
    });
    let finished: Vec<_> = finished.iter().take(20).collect();
    assert!((0..).zip(&finished).all(|(number, &task)| task == (number, finished[0].1)));
    // The worker may still hold the last instance, and must not be the one to drop it.
    std::mem::forget(instances);
}

/// `panics/catch.rs` reads this count and aborts, so that a panic, which allocates, can be told apart.
#[cfg(debug_assertions)]
#[test]
fn an_allocation_in_a_block_is_counted_and_does_not_abort() {
    let before = nice_assert_no_alloc::violation_count();
    nice_assert_no_alloc::assert_no_alloc(|| std::hint::black_box(Box::new(1)));
    assert!(nice_assert_no_alloc::violation_count() > before);
}

/// Three things need a display, so they are held by version. `editor/window/thread.rs` waits for a thread that
/// baseview does not join, `editor/platform/linux.rs` selects Present events before baseview does, and
/// `editor/window/open_window.rs` and `guard/vst3_view.rs` keep the window's size and scale themselves. After an
/// upgrade run `cargo xtask check-hosts`, and then change these numbers.
#[test]
fn the_windowing_crates_are_those_that_were_read() {
    let lock: toml::Table = include_str!("../../../Cargo.lock").parse().unwrap();
    let version = |name: &str| {
        let packages = lock["package"].as_array().unwrap();
        packages.iter().find(|one| one["name"].as_str() == Some(name)).unwrap()["version"].as_str()
    };
    assert_eq!(["baseview", "nice-plug-egui"].map(version), [Some("0.4.2"), Some("0.6.0")]);
}
