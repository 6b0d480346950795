//! The built plugin in a real CLAP host. `cargo test` builds it with debug assertions, and that
//! build aborts if it allocates or frees on the audio thread.

use std::collections::VecDeque;
use std::ffi::CString;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use clack_extensions::note_name::{HostNoteName, HostNoteNameImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::*;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use serde_json::Value;

use super::measure::Sound;

pub const LONGEST_BLOCK: usize = 8192;
pub const BARE: &str = "Force=8; Speed=0.3; Rub Dynamics=50; Give=0; Uneven Rim=0; Human Hand=0; \
    Octave=0; Variety=0; Spread=0; Room=0; Level Match=0; Even Playing=off; Soft Pedal=hand; \
    Air=0; Stick Match=0; Mod Wheel=speed";

/// The plugin, which cargo has just built beside this test.
pub fn library() -> std::path::PathBuf {
    let name = format!("{}rimsong{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    std::env::current_exe().unwrap().with_file_name(name)
}

#[expect(unsafe_code, reason = "a host has to trust the library that it loads")]
// SAFETY: this is our own library.
pub static ENTRY: LazyLock<PluginEntry> =
    LazyLock::new(|| unsafe { PluginEntry::load(library()) }.unwrap());

/// How many times the plugin has asked for its values to be read again, and has marked the project dirty. Apart from
/// those, how many times its note names have changed.
#[derive(Default)]
pub struct Notices([AtomicUsize; 2], pub AtomicUsize);

impl HostHandlers for Notices {
    type Shared<'a> = Self;
    type MainThread<'a> = &'a Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostParams>().register::<HostState>().register::<HostNoteName>();
    }
}

impl SharedHandler<'_> for Notices {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostParamsImplShared for Notices {
    fn request_flush(&self) {}
}

impl<'a> MainThreadHandler<'a> for &'a Notices {}

impl HostParamsImplMainThread for &Notices {
    fn rescan(&self, _: ParamRescanFlags) {
        self.0[0].fetch_add(1, SeqCst);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostNoteNameImpl for &Notices {
    fn changed(&self) {
        self.1.fetch_add(1, SeqCst);
    }
}

impl HostStateImpl for &Notices {
    fn mark_dirty(&self) {
        self.0[1].fetch_add(1, SeqCst);
    }
}

/// Pushes an event, given its offset in the block.
type Queued = Box<dyn Fn(u32, &mut EventBuffer)>;

pub struct Daw {
    pub instance: PluginInstance<Notices>,
    processor: Option<StartedPluginAudioProcessor<Notices>>,
    pub rate: f64,
    pub block: usize,
    pub tempo: f64,
    pub beats_in_bar: u16,
    /// While the transport plays, its position in seconds.
    pub position: Option<f64>,
    /// The same in quarter notes, for a host that gives those too.
    pub beats: Option<f64>,
    pub is_counting_in: bool,
    /// Samples into the next run at which new events fall.
    pub delay: usize,
    queue: VecDeque<(usize, Queued)>,
    /// What the side-chain plays next, in both channels.
    pub side_chain: VecDeque<f32>,
    /// The notes that the plugin has reported ended.
    pub ended: Vec<Pckn>,
    /// The parameter values that it has sent.
    pub moved: Vec<ParamValueEvent>,
    pub status: ProcessStatus,
    /// The time that the plugin has spent processing, for the benchmarks.
    pub busy: Duration,
}

pub fn note(channel: u16, key: u16, id: u32) -> Pckn {
    Pckn::new(0u16, channel, key, id)
}

impl Daw {
    /// An active instance at 48 kHz with `settings` such as "Force=3; Stick=felt".
    pub fn new(settings: &str) -> Self {
        Self::at(48_000.0, settings)
    }

    /// The same with format 1's defaults: the papers' bowl and a hand like a motor, in no room.
    pub fn bare(settings: &str) -> Self {
        Self::new(&format!("{BARE}; {settings}"))
    }

    pub fn at(rate: f64, settings: &str) -> Self {
        let host = HostInfo::new("Rimsong tests", "", "", "1").unwrap();
        let instance = PluginInstance::new(
            |_| Notices::default(),
            |notices| notices,
            &ENTRY,
            c"org.rimsong.rimsong",
            &host,
        )
        .unwrap();
        let mut daw = Self {
            instance,
            processor: None,
            rate,
            block: 256,
            tempo: 120.0,
            beats_in_bar: 4,
            position: None,
            beats: None,
            is_counting_in: false,
            delay: 0,
            queue: VecDeque::new(),
            side_chain: VecDeque::new(),
            ended: Vec::new(),
            moved: Vec::new(),
            status: ProcessStatus::Sleep,
            busy: Duration::ZERO,
        };
        daw.activate(rate).set(settings);
        daw
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn activate(&mut self, rate: f64) -> &mut Self {
        self.deactivate();
        self.rate = rate;
        let config = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: LONGEST_BLOCK as u32,
        };
        self.processor =
            Some(self.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap());
        self
    }

    pub fn reset(&mut self) -> &mut Self {
        self.processor.as_mut().unwrap().reset();
        self
    }

    pub fn tail(&mut self) -> TailLength {
        let plugin = self.processor.as_mut().unwrap().plugin_handle();
        plugin.get_extension::<PluginTail>().unwrap().get(&plugin)
    }

    /// Each parameter's name, id and largest host value.
    pub fn params(&mut self) -> Vec<(String, ClapId, f64)> {
        let plugin = self.instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().unwrap();
        let mut buffer = ParamInfoBuffer::new();
        let info = |index| {
            params
                .get_info(&plugin, index, &mut buffer)
                .map(|info| (String::from_utf8_lossy(info.name).into(), info.id, info.max_value))
        };
        (0..params.count(&plugin)).filter_map(info).collect()
    }

    #[track_caller]
    pub fn id(&mut self, name: &str) -> ClapId {
        self.params()
            .iter()
            .find(|param| param.0 == name)
            .unwrap_or_else(|| panic!("no parameter is called {name}"))
            .1
    }

    /// The parameter as the host would show it.
    pub fn shown(&mut self, name: &str) -> String {
        let id = self.id(name);
        let plugin = self.instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().unwrap();
        String::from_utf8_lossy(
            params
                .value_to_text(&plugin, id, params.get_value(&plugin, id).unwrap(), &mut [0; 64])
                .unwrap(),
        )
        .into()
    }

    pub fn send<E: Event + AsRef<UnknownEvent>>(
        &mut self,
        event: impl Fn(u32) -> E + 'static,
    ) -> &mut Self {
        self.queue.push_back((self.delay, Box::new(move |time, buffer| buffer.push(&event(time)))));
        self
    }

    pub fn automate(&mut self, id: ClapId, value: f64) -> &mut Self {
        self.send(move |time| ParamValueEvent::new(time, id, Pckn::match_all(), value))
    }

    #[track_caller]
    pub fn set(&mut self, settings: &str) -> &mut Self {
        for (name, text) in settings.split(';').filter_map(|setting| setting.trim().split_once('='))
        {
            let id = self.id(name);
            let plugin = self.instance.plugin_handle();
            let value = plugin.get_extension::<PluginParams>().unwrap().text_to_value(
                &plugin,
                id,
                &CString::new(text).unwrap(),
            );
            self.automate(id, value.unwrap_or_else(|| panic!("{name} cannot be {text}")));
        }
        self
    }

    pub fn midi(&mut self, message: [u8; 3]) -> &mut Self {
        self.send(move |time| MidiEvent::new(time, 0, message))
    }

    #[expect(unsafe_code, reason = "the event only points to its bytes")]
    pub fn sysex(&mut self, message: &[u8]) -> &mut Self {
        let message: &'static [u8] = message.to_vec().leak();
        // SAFETY: the bytes are never freed.
        self.send(move |time| unsafe { MidiSysExEvent::new(time, 0, message) })
    }

    pub fn on(&mut self, key: u8) -> &mut Self {
        self.midi([0x90, key, 127])
    }

    pub fn off(&mut self, key: u8) -> &mut Self {
        self.midi([0x80, key, 0])
    }

    pub fn cc(&mut self, number: u8, value: u8) -> &mut Self {
        self.midi([0xb0, number, value])
    }

    pub fn start(&mut self, note: Pckn) -> &mut Self {
        self.send(move |time| NoteOnEvent::new(time, note, 1.0))
    }

    /// Plays for `seconds`, and drops the sound.
    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        self.run(seconds);
        self
    }

    pub fn run(&mut self, seconds: f64) -> Sound {
        let length = (seconds * self.rate).round() as usize;
        let mut channels = [vec![0.0; length], vec![0.0; length]];
        let (mut events, mut replies) = (EventBuffer::new(), EventBuffer::with_capacity(2048));
        let (mut inputs, mut outputs) =
            (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
        for from in (0..length).step_by(self.block) {
            let to = length.min(from + self.block);
            let transport = self.transport();
            self.position = self.position.map(|seconds| seconds + (to - from) as f64 / self.rate);
            self.beats =
                self.beats.map(|beats| beats + (to - from) as f64 / self.rate * self.tempo / 60.0);
            events.clear();
            replies.clear();
            while let Some((time, push)) = self.queue.pop_front_if(|(time, _)| *time < to) {
                push((time - from) as u32, &mut events);
            }
            let side: Vec<_> =
                (from..to).map(|_| self.side_chain.pop_front().unwrap_or(0.0)).collect();
            let mut sides = [side.clone(), side];
            let input =
                AudioPortBufferType::f32_input_only(sides.iter_mut().map(InputChannel::variable));
            let output = AudioPortBufferType::f32_output_only(
                channels.iter_mut().map(|channel| &mut channel[from..to]),
            );
            let input =
                inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels: input }]);
            let mut output =
                outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels: output }]);
            let processor = self.processor.as_mut().unwrap();
            let began = Instant::now();
            self.status = processor
                .process(
                    &input,
                    &mut output,
                    &events.as_input(),
                    &mut replies.as_output(),
                    None,
                    Some(&transport),
                )
                .unwrap();
            self.busy += began.elapsed();
            for reply in &replies {
                match reply.as_core_event() {
                    Some(CoreEventSpace::NoteEnd(end)) => self.ended.push(end.pckn()),
                    Some(CoreEventSpace::ParamValue(value)) => self.moved.push(*value),
                    _ => {}
                }
            }
        }
        assert!(self.queue.is_empty(), "an event falls after the end of the run");
        self.delay = 0;
        Sound { rate: self.rate, channels }
    }

    /// Calls the plugin back on the main thread, and takes the counts of [`Notices`].
    pub fn take_notices(&mut self) -> [usize; 2] {
        self.instance.call_on_main_thread_callback();
        self.instance.access_shared_handler(|notices| {
            notices.0.each_ref().map(|count| count.swap(0, SeqCst))
        })
    }

    pub fn transport(&self) -> TransportEvent {
        let playing = TransportFlags::IS_PLAYING | TransportFlags::HAS_SECONDS_TIMELINE;
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: TransportFlags::HAS_TEMPO
                | TransportFlags::HAS_TIME_SIGNATURE
                | self.position.map_or(TransportFlags::empty(), |_| playing)
                | self
                    .beats
                    .map_or(TransportFlags::empty(), |_| TransportFlags::HAS_BEATS_TIMELINE)
                | if self.is_counting_in {
                    TransportFlags::IS_WITHIN_PRE_ROLL
                } else {
                    TransportFlags::empty()
                },
            song_pos_beats: clack_host::utils::BeatTime::from_float(self.beats.unwrap_or(0.0)),
            song_pos_seconds: clack_host::utils::SecondsTime::from_float(
                self.position.unwrap_or(0.0),
            ),
            tempo: self.tempo,
            tempo_inc: 0.0,
            loop_start_beats: Default::default(),
            loop_end_beats: Default::default(),
            loop_start_seconds: Default::default(),
            loop_end_seconds: Default::default(),
            bar_start: Default::default(),
            bar_number: 0,
            time_signature_numerator: self.beats_in_bar,
            time_signature_denominator: 4,
        }
    }

    /// The saved state. On the wire it is JSON after its length.
    pub fn save(&mut self) -> Value {
        serde_json::from_slice(&self.save_bytes()[8..]).unwrap()
    }

    pub fn save_bytes(&mut self) -> Vec<u8> {
        let (plugin, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut bytes).unwrap();
        bytes
    }

    /// Returns whether the plugin took the bytes.
    pub fn load_bytes(&mut self, bytes: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut &bytes[..]).is_ok()
    }

    pub fn load(&mut self, state: &Value) -> &mut Self {
        assert!(self.load_bytes(&framed(state)));
        self
    }

    /// Saves the state, replaces one of its fields and loads it again.
    pub fn load_field(&mut self, field: &str, text: &str) -> &mut Self {
        let mut state = self.wait(0.001).save();
        state["fields"][field] = text.into();
        self.load(&state)
    }
}

/// `state` as a host stores it.
pub fn framed(state: &Value) -> Vec<u8> {
    let json = state.to_string();
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

impl Drop for Daw {
    fn drop(&mut self) {
        self.deactivate();
    }
}
