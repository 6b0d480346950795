//! The CLAP side.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use clack_extensions::gui::{
    GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window,
};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::PluginState;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_host::events::event_types::{NoteChokeEvent, NoteEndEvent, NoteOnEvent, ParamValueEvent};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::process::StoppedPluginAudioProcessor;

use crate::Format;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 512;

static WANTS_CALLBACK: AtomicBool = AtomicBool::new(false);
static STALLED: AtomicBool = AtomicBool::new(false);
static STOPPING: AtomicBool = AtomicBool::new(false);
static PRESSES_KEY: AtomicBool = AtomicBool::new(false);
static ENDS_NOTES: AtomicBool = AtomicBool::new(false);

/// What the side-chain plays next, and all that the plugin has played. Left and right alternate in both.
static SIDE_CHAIN: Mutex<VecDeque<f32>> = Mutex::new(VecDeque::new());
static OUTPUT: Mutex<Vec<f32>> = Mutex::new(Vec::new());

/// Plays a stereo WAV file of floats into the side-chain.
pub fn feed_side_chain(path: &str) {
    let samples: Vec<f32> =
        hound::WavReader::open(path).unwrap().samples().map(Result::unwrap).collect();
    SIDE_CHAIN.lock().unwrap().extend(samples);
}

/// Writes the output so far as bare floats.
pub fn write_output(path: &str) {
    let samples = OUTPUT.lock().unwrap().clone();
    std::fs::write(path, samples.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
}

/// From now on, each block starts a note and chokes the last, so that notes end all the time.
pub fn end_a_note_in_every_block() {
    ENDS_NOTES.store(true, SeqCst);
}

struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>().register::<HostParams>().register::<HostState>();
    }
}

impl MainThreadHandler<'_> for Host {}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        WANTS_CALLBACK.store(true, SeqCst);
    }
}

impl HostParamsImplShared for Host {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for Host {
    fn rescan(&self, _: ParamRescanFlags) {}

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostStateImpl for Host {
    fn mark_dirty(&self) {
        println!("dirty");
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        println!("resize {} {}", size.width, size.height);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

/// Plays at about the real pace. Like a DAW, it stops once a silent plugin lets it.
fn play(processor: StoppedPluginAudioProcessor<Host>) -> StoppedPluginAudioProcessor<Host> {
    let mut processor = processor.start_processing().unwrap();
    let (mut inputs, mut outputs) =
        (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
    let (mut side_chain, mut sound) = ([[0.0f32; BLOCK]; 2], [[0.0f32; BLOCK]; 2]);
    let (mut replies, mut was_sounding) = (EventBuffer::with_capacity(2048), false);
    let mut id = 0;
    while !STOPPING.load(SeqCst) {
        thread::sleep(Duration::from_secs_f64(BLOCK as f64 / RATE));
        if STALLED.load(SeqCst) {
            continue;
        }
        let mut waiting = SIDE_CHAIN.lock().unwrap();
        (0..2 * BLOCK).for_each(|index| {
            side_chain[index % 2][index / 2] = waiting.pop_front().unwrap_or(0.0)
        });
        drop(waiting);
        let channels =
            AudioPortBufferType::f32_input_only(side_chain.iter_mut().map(InputChannel::variable));
        let input = inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels =
            AudioPortBufferType::f32_output_only(sound.iter_mut().map(|side| &mut side[..]));
        let mut output = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        replies.clear();
        let mut events = EventBuffer::new();
        if PRESSES_KEY.swap(false, SeqCst) {
            events.push(&NoteOnEvent::new(0, Pckn::new(0u16, 0u16, 60u16, 0u32), 0.8));
        }
        if ENDS_NOTES.load(SeqCst) {
            let note = |id: u32| Pckn::new(0u16, 0u16, 60u16, id);
            events.push(&NoteChokeEvent::new(0, note(id)));
            id += 1;
            events.push(&NoteOnEvent::new(0, note(id), 0.5));
        }
        let status = processor
            .process(&input, &mut output, &events.as_input(), &mut replies.as_output(), None, None)
            .unwrap();
        for reply in &replies {
            match reply.as_core_event() {
                Some(CoreEventSpace::ParamGestureBegin(_)) => println!("begin"),
                Some(CoreEventSpace::ParamValue(event)) => println!("value {}", event.value()),
                Some(CoreEventSpace::ParamGestureEnd(_)) => println!("end"),
                _ => {}
            }
        }
        let has = |kind: u16| replies.iter().any(|reply| reply.header().type_id() == kind);
        if has(NoteEndEvent::TYPE_ID) && has(ParamValueEvent::TYPE_ID) {
            let is_sorted = replies.iter().map(|reply| reply.header().time()).is_sorted();
            println!("sorted {is_sorted}");
        }
        OUTPUT.lock().unwrap().extend((0..2 * BLOCK).map(|index| sound[index % 2][index / 2]));
        let sounding = sound.as_flattened().iter().any(|&sample| sample != 0.0);
        if std::mem::replace(&mut was_sounding, sounding) != sounding {
            println!("{}", if sounding { "sound" } else { "silence" });
        }
        if !sounding && status != ProcessStatus::Continue {
            break;
        }
    }
    processor.stop_processing()
}

pub struct Clap {
    instance: PluginInstance<Host>,
    audio: Option<thread::JoinHandle<StoppedPluginAudioProcessor<Host>>>,
}

impl Clap {
    #[expect(unsafe_code, reason = "a host has to trust the library that it loads")]
    pub fn new(bundle: &str) -> Self {
        // SAFETY: the checks pass our own bundle.
        let entry = unsafe { PluginEntry::load(bundle) }.unwrap();
        let info = HostInfo::new("Rimsong checks", "", "", "1").unwrap();
        let mut instance =
            PluginInstance::<Host>::new(|_| Host, |_| Host, &entry, c"org.rimsong.rimsong", &info)
                .unwrap();
        let config = PluginAudioConfiguration {
            sample_rate: RATE,
            min_frames_count: 1,
            max_frames_count: BLOCK as u32,
        };
        let processor = instance.activate(|_, _| (), config).unwrap();
        Self { instance, audio: Some(thread::spawn(|| play(processor))) }
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        STOPPING.store(true, SeqCst);
        self.instance.deactivate(self.audio.take().unwrap().join().unwrap());
    }
}

impl Format for Clap {
    #[expect(unsafe_code, reason = "the plugin has to trust the window")]
    fn open(&mut self, window: u64, scale: Option<f64>) -> Option<[u32; 2]> {
        let plugin = self.instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().unwrap();
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).ok()?;
        // A real host makes a window of its own between these calls.
        thread::sleep(Duration::from_millis(100));
        if let Some(scale) = scale {
            gui.set_scale(&plugin, scale).unwrap();
        }
        let size = gui.get_size(&plugin).unwrap();
        // SAFETY: the checks keep the window until this program has ended.
        unsafe {
            let window = if cfg!(windows) {
                Window::from_win32_hwnd(window as _)
            } else {
                Window::from_x11_handle(window as _)
            };
            gui.set_parent(&plugin, window).unwrap();
        }
        gui.show(&plugin).unwrap();
        Some([size.width, size.height])
    }

    fn play(&mut self) {
        PRESSES_KEY.store(true, SeqCst);
    }

    fn close(&mut self) {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginGui>().unwrap().destroy(&plugin);
    }

    fn resize(&mut self, [width, height]: [u32; 2]) -> [u32; 2] {
        let plugin = self.instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().unwrap();
        let size = gui.adjust_size(&plugin, GuiSize { width, height }).unwrap();
        gui.set_size(&plugin, size).unwrap();
        [size.width, size.height]
    }

    fn stall(&mut self) {
        STALLED.store(true, SeqCst);
    }

    fn save(&mut self) -> Vec<u8> {
        let (plugin, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut bytes).unwrap();
        bytes.split_off(8)
    }

    fn load(&mut self, state: &[u8]) {
        let (plugin, bytes) =
            (self.instance.plugin_handle(), [&(state.len() as u64).to_le_bytes(), state].concat());
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut &bytes[..]).unwrap();
    }

    fn idle(&mut self) {
        if WANTS_CALLBACK.swap(false, SeqCst) {
            self.instance.call_on_main_thread_callback();
        }
    }
}
