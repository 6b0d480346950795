//! The plugin as the framework sees it.

use std::cell::RefCell;
use std::sync::Arc;

use nice_plug::prelude::*;

use super::containment::Activity;
use super::params::with_host_param;
use super::processor::{PersistentState, Processor};
use super::shared::SharedState;
use super::worker::Worker;
use crate::instrument::{MAX_VOICES, MtsClient, Param};
use crate::panics;

pub(super) const CLAP_ID: &str = "org.rimsong.rimsong";

/// A layout with so many channels of output and these side-chain ports.
const fn layout(
    name: &'static str,
    outputs: u32,
    side_chain: &'static [NonZeroU32],
) -> AudioIOLayout {
    let aux_inputs: &[&str] = if side_chain.is_empty() { &[] } else { &["Side-chain"] };
    AudioIOLayout {
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: side_chain,
        names: PortNames { layout: Some(name), aux_inputs, ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

/// The pages that CLAP hosts lay out on a controller's eight knobs.
const REMOTE_PAGES: [(&str, [Param; 8]); 7] = {
    use Param::*;
    [
        ("Play", [Force, Speed, StrikeVelocity, Swell, Gesture, SungMode, Hand, Gain]),
        ("Stick", [Stick, Hardness, Grip, Weight, Roughness, Side, Position, Height]),
        ("Body", [Decay, Brightness, Asymmetry, Hand, Release, MicAngle, MicWidth, Fine]),
        ("Drone", [Drone, DroneKey, Trigger, Force, Speed, Sync, Input, Gain]),
        ("Character", [Give, Unevenness, Human, Octave, Variety, Spread, Room, RoomSize]),
        ("Player", [Player, Pace, Rubs, Intensity, PaceSync, Follow, Seed, Air]),
        ("Motion", [Envelope, EnvelopeTime, EnvelopeSync, Roll, Mallet, Swirl, Water, Hand]),
    ]
};

/// The plugin's editor. It is a parameter so that the plugin need not know the editor's module.
pub(crate) trait EditorFactory: Editor + 'static {
    fn new(shared: Arc<SharedState>) -> Self;
}

pub(crate) struct Rimsong<F: EditorFactory> {
    shared: Arc<SharedState>,
    /// `None` until the first activation.
    processor: Option<Processor>,
    persistent: PersistentState,
    /// On a mono track, the right channel of a block until it is mixed with the left.
    spare_right: Vec<f32>,
    worker: Worker<Self>,
}

thread_local! {
    /// The shared state for the plugin that the framework is about to make on this thread.
    static NEXT_STATE: RefCell<Option<Arc<SharedState>>> = const { RefCell::new(None) };
}

/// Runs `make`, in which the framework makes a plugin, and returns that plugin's shared state too.
pub(super) fn make_and_share<T>(make: impl FnOnce() -> T) -> (T, Arc<SharedState>) {
    let shared = Arc::<SharedState>::default();
    (make_with(shared.clone(), make), shared)
}

/// Runs `make`, in which the framework makes a plugin, and gives that plugin `shared`.
pub(super) fn make_with<T>(shared: Arc<SharedState>, make: impl FnOnce() -> T) -> T {
    NEXT_STATE.set(Some(shared));
    make()
}

impl<F: EditorFactory> Default for Rimsong<F> {
    fn default() -> Self {
        panics::install_hook();
        Self {
            shared: NEXT_STATE.take().unwrap_or_default(),
            processor: None,
            persistent: PersistentState::default(),
            spare_right: Vec::new(),
            worker: Worker::default(),
        }
    }
}

impl<F: EditorFactory> Rimsong<F> {
    fn new_processor(&self, rate: f32) -> Processor {
        let mut processor = Processor::new(&self.shared, rate);
        let instrument = &mut processor.instrument;
        // Hosts activate afresh before a bounce, and a controller sends its set-up only once.
        if let Some(old) = &self.processor {
            instrument.keep_midi_setup(&old.instrument);
        }
        if self.shared.mts_esp.get().is_none()
            && let Some(client) = MtsClient::connect()
        {
            self.shared.mts_esp.get_or_init(|| Arc::new(client));
        }
        instrument.set_mts_source(self.shared.mts_esp.get().map(|client| client.clone() as _));
        processor
    }
}

impl<F: EditorFactory> Plugin for Rimsong<F> {
    const NAME: &'static str = "Rimsong";
    const VENDOR: &'static str = "Rimsong";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    // CLAP hosts save a layout's place in this list, so new ones go at the end.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo with side-chain", 2, &[new_nonzero_u32(2)]),
        layout("Stereo", 2, &[]),
        layout("Mono with stereo side-chain", 1, &[new_nonzero_u32(2)]),
        layout("Mono with side-chain", 1, &[new_nonzero_u32(1)]),
        layout("Mono", 1, &[]),
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // Past this the framework would allocate on the audio thread. It queues a VST3's controllers, though
    // they are not read from there, and MPE chords in long blocks have many.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = F;
    type SysExMessage = ();
    type BackgroundTask = u64;

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        self.worker.task_executor()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.worker.connect(executor);
        Some(F::new(self.shared.clone()))
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let build = || self.new_processor(config.sample_rate);
        let Some(processor) = self.shared.containment.run(Activity::HostCall, build) else {
            return false;
        };
        self.processor = Some(processor);
        let counts = [layout.aux_input_ports.first().copied(), layout.main_output_channels];
        let is_mono = counts.map(|count| count == NonZeroU32::new(1));
        self.shared.set_mono(is_mono);
        self.spare_right = vec![0.0; if is_mono[1] { config.max_buffer_size as usize } else { 0 }];
        context.set_current_voice_capacity(self.shared.owner.params.value(Param::Voices) as u32);
        true
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset(&self.shared);
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(processor), [left, others @ ..]) = (&mut self.processor, buffer.as_slice())
        else {
            return ProcessStatus::Normal;
        };
        let is_mono = others.is_empty();
        let own_right = others.first_mut().map(|right| &mut **right);
        let Some(right) = own_right.or(self.spare_right.get_mut(..left.len())) else {
            return ProcessStatus::Normal;
        };
        let input = aux
            .inputs
            .first()
            .map(Buffer::as_slice_immutable)
            .and_then(|channels| Some([&**channels.first()?, &**channels.last()?]));
        let play =
            || processor.process(&self.shared, &mut self.persistent, context, input, [left, right]);
        // This is for the code between the processor's own contained steps.
        if self.shared.containment.run(Activity::Playing, play).is_none() {
            left.fill(0.0);
            right.fill(0.0);
        }
        if is_mono {
            left.iter_mut().zip(&*right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
        self.shared
            .taps
            .record(processor.instrument.rate(), [left, if is_mono { left } else { right }]);
        // The editor or a loaded Drone can start a note at any time, and the framework has no way to
        // wake a plugin, so the host must never put it to sleep.
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.shared.containment.run(Activity::HostCall, || self.worker.drain());
    }
}

impl<F: EditorFactory> ClapPlugin for Rimsong<F> {
    const CLAP_ID: &'static str = CLAP_ID;
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Singing bowls, glasses and bells played from their physics");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::Instrument,
        ClapFeature::Synthesizer,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: MAX_VOICES as u32,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section("Rimsong", |section| {
            for (name, params) in REMOTE_PAGES {
                section.add_page(name, |page| {
                    for param in params {
                        with_host_param!(self.shared.owner.params.get(param), inner => page.add_param(inner));
                    }
                });
            }
        });
    }
}

impl<F: EditorFactory> Vst3Plugin for Rimsong<F> {
    const VST3_CLASS_ID: [u8; 16] = *b"RimsongBowlSynth";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}
