//! A VST3 wrapper that checks each host call before passing it to the framework.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::buffers::{Silence, stereo};
use super::forward::forward;
use super::vst3_events::{Reader, resting_value};
use super::vst3_view::View;
use crate::plugin::asset_store::lock;
use crate::plugin::host_link::Rescan;
use crate::plugin::params::HostParams;
use crate::plugin::rimsong::{EditorFactory, Rimsong, make_and_share};
use crate::plugin::shared::SharedState;

/// What `process` needs, made when the host sets processing up.
struct Prepared {
    silence: Silence,
    events: Reader,
}

pub(super) struct Guard<F: EditorFactory> {
    inner: Wrapper<Rimsong<F>>,
    shared: Arc<SharedState>,
    /// The audio thread takes this out for each block and puts it back, so it needs no lock.
    prepared: AtomicCell<Option<Box<Prepared>>>,
    is_active: AtomicBool,
    /// The newest view, which the audio thread never locks.
    view: Mutex<Option<ComWrapper<View>>>,
}

impl<F: EditorFactory> Class for Guard<F> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
        IInfoListener,
    );
}

impl<F: EditorFactory> Guard<F> {
    pub fn new() -> Self {
        let (inner, shared) = make_and_share(Wrapper::new);
        Self {
            inner,
            shared,
            prepared: AtomicCell::new(None),
            is_active: AtomicBool::new(false),
            view: Mutex::default(),
        }
    }
}

/// A host may let go of an instance with its editor still open, or still active.
impl<F: EditorFactory> Drop for Guard<F> {
    fn drop(&mut self) {
        if let Some(view) = lock(&self.view).take() {
            view.close();
        }
        self.shared.host.connect(None);
        // SAFETY: it takes no pointer.
        unsafe { self.inner.setActive(0) };
    }
}

// SAFETY, for every method below: the host keeps to VST3, so its pointers are null or valid.

impl<F: EditorFactory> IAudioProcessorTrait for Guard<F> {
    /// The framework's index for the side-chain is off by one, and it refuses a null pointer for an
    /// empty list.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let first = unsafe { inputs.as_ref() }.filter(|_| input_count > 0);
        let mut padded = [first.copied().unwrap_or(0); 2];
        unsafe {
            self.inner.setBusArrangements(padded.as_mut_ptr(), input_count, outputs, output_count)
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let is_single = |setup: &&ProcessSetup| unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) } == kResultOk;
        let Some(checked) = unsafe { setup.as_ref() }.filter(is_single) else {
            return kResultFalse;
        };
        let silence = Silence::new(checked.maxSamplesPerBlock.max(0) as usize);
        self.prepared.store(Some(Box::new(Prepared { silence, events: Reader::new() })));
        unsafe { self.inner.setupProcessing(setup) }
    }

    unsafe fn process(&self, given: *mut ProcessData) -> tresult {
        let Some(given) = (unsafe { given.as_ref() }) else { return kInvalidArgument };
        let Some(mut prepared) = self.prepared.take() else { return kNotInitialized };
        let inbox = &self.shared.inbox;
        inbox.note_block();
        let channels = |buses: *mut AudioBusBuffers, count: int32, least| unsafe {
            let bus = buses.as_ref().filter(|_| count > 0)?;
            stereo(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, least)
        };
        let bus = |channels: &mut [*mut f32; 2]| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let plays = given.numSamples > 0 && self.is_active.load(SeqCst);
        let silence = prepared.silence.channels(given.numSamples as usize).filter(|_| plays);
        // Given no outputs, the framework applies parameter changes and renders nothing.
        let flush = ProcessData {
            numInputs: 0,
            numOutputs: 0,
            inputs: null_mut(),
            outputs: null_mut(),
            inputEvents: null_mut(),
            ..*given
        };
        let outcome = match silence.zip(channels(given.outputs, given.numOutputs, 2)) {
            Some((silence, mut output)) => unsafe {
                prepared.events.read(given, given.numSamples as u32 - 1, inbox);
                let mut input = channels(given.inputs, given.numInputs, 1).unwrap_or(silence);
                (*given.outputs).silenceFlags = 0;
                self.inner.process(&mut ProcessData {
                    numInputs: 1,
                    numOutputs: 1,
                    inputs: &mut bus(&mut input),
                    outputs: &mut bus(&mut output),
                    ..flush
                })
            },
            None => unsafe {
                prepared.events.read(given, 0, inbox);
                self.inner.process(&mut ProcessData { numSamples: 0, ..flush })
            },
        };
        self.prepared.store(Some(prepared));
        outcome
    }

    /// A bowl with no damping rings for ever, and hosts ask before anything has been played.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }

    forward! { inner: IAudioProcessorTrait;
        fn getBusArrangement(direction: BusDirection, index: int32, found: *mut SpeakerArrangement) -> tresult;
        fn canProcessSampleSize(size: int32) -> tresult;
        fn getLatencySamples() -> uint32;
        fn setProcessing(state: TBool) -> tresult;
    }
}

impl<F: EditorFactory> IComponentTrait for Guard<F> {
    unsafe fn setActive(&self, state: TBool) -> tresult {
        let outcome = unsafe { self.inner.setActive(state) };
        self.is_active.store(state != 0 && outcome == kResultOk, SeqCst);
        outcome
    }

    forward! { inner: IComponentTrait;
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
    }
}

impl<F: EditorFactory> IEditControllerTrait for Guard<F> {
    /// The framework waits for the same value to come through `process`, which may have stopped.
    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let outcome = unsafe { self.inner.setParamNormalized(id, value) };
        if let Some(param) = HostParams::with_id(id) {
            self.shared.set_if_stalled(param, value as f32);
        }
        outcome
    }

    /// The framework's hidden MIDI controller parameters default to 0 but read as 0.5. After
    /// loading a session Ardour takes that for a change, and sends 0.5 to every controller.
    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        resting_value(id).unwrap_or_else(|| unsafe { self.inner.getParamNormalized(id) })
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let outcome = unsafe { self.inner.getParameterInfo(index, info) };
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| outcome == kResultOk) {
            info.defaultNormalizedValue =
                resting_value(info.id).unwrap_or(info.defaultNormalizedValue);
        }
        outcome
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let rescan = unsafe { ComRef::from_raw(handler) }.map(|handler| {
            let handler = handler.to_com_ptr();
            let restart = move || unsafe {
                handler.restartComponent(RestartFlags_::kParamValuesChanged);
            };
            Arc::new(restart) as Rescan
        });
        self.shared.host.connect(rescan);
        unsafe { self.inner.setComponentHandler(handler) }
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        let Some(inner) = (unsafe { ComPtr::from_raw(self.inner.createView(name)) }) else {
            return null_mut();
        };
        let view = View::wrap(inner, self.shared.clone());
        let pointer = view.to_com_ptr::<IPlugView>().map_or(null_mut(), ComPtr::into_raw);
        *lock(&self.view) = Some(view);
        pointer
    }

    forward! { inner: IEditControllerTrait;
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }
}

impl<F: EditorFactory> IPluginBaseTrait for Guard<F> {
    forward! { inner: IPluginBaseTrait;
        fn initialize(context: *mut FUnknown) -> tresult;
        fn terminate() -> tresult;
    }
}

impl<F: EditorFactory> IMidiMappingTrait for Guard<F> {
    forward! { inner: IMidiMappingTrait;
        fn getMidiControllerAssignment(bus: int32, channel: int16, number: CtrlNumber, id: *mut ParamID) -> tresult;
    }
}

impl<F: EditorFactory> INoteExpressionControllerTrait for Guard<F> {
    forward! { inner: INoteExpressionControllerTrait;
        fn getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        fn getNoteExpressionInfo(bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo) -> tresult;
        fn getNoteExpressionStringByValue(bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, text: *mut String128) -> tresult;
        fn getNoteExpressionValueByString(bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut NoteExpressionValue) -> tresult;
    }
}

impl<F: EditorFactory> IProcessContextRequirementsTrait for Guard<F> {
    forward! { inner: IProcessContextRequirementsTrait;
        fn getProcessContextRequirements() -> uint32;
    }
}

impl<F: EditorFactory> IUnitInfoTrait for Guard<F> {
    forward! { inner: IUnitInfoTrait;
        fn getUnitCount() -> int32;
        fn getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        fn getProgramListCount() -> int32;
        fn getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        fn getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        fn getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(id: UnitID) -> tresult;
        fn getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, id: *mut UnitID) -> tresult;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}

impl<F: EditorFactory> IInfoListenerTrait for Guard<F> {
    forward! { inner: IInfoListenerTrait;
        fn setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
