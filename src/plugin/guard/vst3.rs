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

use super::buffers::LONGEST_BLOCK;
use super::forward::forward;
use super::vst3_block::{self, Prepared};
use super::vst3_events::{PROGRAM_CHANGE, resting_value};
use super::vst3_programs::{self as programs, PROGRAMS};
use super::vst3_view::View;
use super::{keyswitches, vst3_expressions, vst3_host, vst3_state};
use crate::instrument::{MAX_PROGRAMS, Param};
use crate::panics::Bounded;
use crate::panics::lock;
use crate::plugin::containment::Activity;
use crate::plugin::params::HostParams;
use crate::plugin::rimsong::{EditorFactory, Rimsong, make_and_share};
use crate::plugin::saving;
use crate::plugin::shared::SharedState;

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
        IKeyswitchController,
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

    fn contain(&self, call: impl FnOnce() -> tresult) -> tresult {
        self.shared.containment.run(Activity::HostCall, call).unwrap_or(kInternalError)
    }

    fn takes_programs_from(&self, channel: i32) -> bool {
        let channel = u8::try_from(channel).ok().filter(|&channel| channel < 16);
        channel.is_some_and(|channel| {
            self.shared.owner.snapshot().controllers().takes_programs_from(channel)
        })
    }

    fn close_view(&self) {
        // Closing calls the host, which may call back, so the lock is released first.
        let view = lock(&self.view).take();
        view.into_iter().for_each(|view| view.close());
    }
}

/// A host may let go of an instance with its editor still open, or still active.
impl<F: EditorFactory> Drop for Guard<F> {
    fn drop(&mut self) {
        self.contain(|| {
            self.close_view();
            self.shared.owner.host.connect(None);
            // SAFETY: it takes no pointer.
            unsafe { self.inner.setActive(0) }
        });
    }
}

/// Calls `write` on a host's `answer`, or refuses the call if there is none to fill in.
fn fill<T>(answer: Option<&mut T>, write: impl FnOnce(&mut T)) -> tresult {
    answer.map(write).map_or(kInvalidArgument, |()| kResultOk)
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
        self.contain(|| unsafe {
            self.inner.setBusArrangements(padded.as_mut_ptr(), input_count, outputs, output_count)
        })
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let is_single = |setup: &&ProcessSetup| unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) } == kResultOk;
        let Some(checked) = unsafe { setup.as_ref() }.filter(is_single) else {
            return kResultFalse;
        };
        let longest = checked.maxSamplesPerBlock.bounded(0, LONGEST_BLOCK as i32);
        self.prepared.store(Some(Box::new(Prepared::new(longest as usize))));
        let mut setup = ProcessSetup { maxSamplesPerBlock: longest, ..*checked };
        self.contain(|| unsafe { self.inner.setupProcessing(&mut setup) })
    }

    unsafe fn process(&self, given: *mut ProcessData) -> tresult {
        let Some(given) = (unsafe { given.as_ref() }) else { return kInvalidArgument };
        let Some(mut prepared) = self.prepared.take() else { return kNotInitialized };
        let is_active = self.is_active.load(SeqCst);
        let play = || unsafe { prepared.play(&self.inner, &self.shared, given, is_active) };
        let outcome = self.shared.containment.run(Activity::Playing, play).unwrap_or_else(|| {
            unsafe { vst3_block::zero_output(given) };
            kResultOk
        });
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
        let outcome = self.contain(|| unsafe { self.inner.setActive(state) });
        self.is_active.store(state != 0 && outcome == kResultOk, SeqCst);
        outcome
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let is_loaded =
            vst3_state::read_state(stream).is_some_and(|bytes| saving::load(&self.shared, bytes));
        if is_loaded { kResultOk } else { kResultFalse }
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        saving::save(&self.shared)
            .and_then(|mut bytes| vst3_state::write_all(stream, &mut bytes))
            .map_or(kResultFalse, |()| kResultOk)
    }

    forward! { inner: IComponentTrait;
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
    }
}

impl<F: EditorFactory> IEditControllerTrait for Guard<F> {
    /// The framework waits for the same value to come through `process`, which may have stopped.
    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        if id == PROGRAMS {
            return kResultOk;
        }
        self.contain(|| {
            let outcome = unsafe { self.inner.setParamNormalized(id, value) };
            if let Some(param) = HostParams::with_id(id) {
                self.shared.set_if_stalled(param, value as f32);
                if param == Param::Keyswitches && value.is_finite() {
                    // Only this thread may tell the host, which will then read them at once.
                    let owner = &self.shared.owner;
                    owner.params.set_normalised(param, value as f32);
                    owner
                        .keyswitch_notice()
                        .into_iter()
                        .for_each(|notice| owner.host.notify(notice));
                }
            }
            outcome
        })
    }

    /// The framework's hidden MIDI controller parameters default to 0 but read as 0.5. After
    /// loading a session Ardour takes that for a change, and sends 0.5 to every controller.
    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        if id == PROGRAMS {
            return programs::normalised(programs::reported_program(&self.shared));
        }
        resting_value(id).unwrap_or_else(|| unsafe { self.inner.getParamNormalized(id) })
    }

    /// The program's parameter comes after all of the framework's.
    unsafe fn getParameterCount(&self) -> int32 {
        unsafe { self.inner.getParameterCount() + 1 }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        value: ParamValue,
        text: *mut String128,
    ) -> tresult {
        if id != PROGRAMS {
            return self.contain(|| unsafe { self.inner.getParamStringByValue(id, value, text) });
        }
        unsafe { self.getProgramName(PROGRAMS as i32, programs::program_at(value) as i32, text) }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match id {
            PROGRAMS => programs::program_at(value) as f64,
            _ => unsafe { self.inner.normalizedParamToPlain(id, value) },
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match id {
            PROGRAMS => programs::normalised(value as usize).min(1.0),
            _ => unsafe { self.inner.plainParamToNormalized(id, value) },
        }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let own = unsafe { self.inner.getParameterCount() };
        if index >= own {
            return fill(
                unsafe { info.as_mut() }.filter(|_| index == own),
                programs::describe_parameter,
            );
        }
        let outcome = self.contain(|| unsafe { self.inner.getParameterInfo(index, info) });
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| outcome == kResultOk) {
            info.defaultNormalizedValue =
                resting_value(info.id).unwrap_or(info.defaultNormalizedValue);
        }
        outcome
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let host = unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        self.shared.owner.host.connect(host.map(vst3_host::notifier));
        self.contain(|| unsafe { self.inner.setComponentHandler(handler) })
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        let create = || unsafe { ComPtr::from_raw(self.inner.createView(name)) };
        let Some(Some(inner)) = self.shared.containment.run(Activity::Editor, create) else {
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
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
    }
}

impl<F: EditorFactory> IPluginBaseTrait for Guard<F> {
    /// Releases every interface of the host's. The editor goes first, since it may have a gesture to end.
    unsafe fn terminate(&self) -> tresult {
        self.contain(|| unsafe {
            self.close_view();
            self.setComponentHandler(null_mut());
            self.inner.terminate()
        })
    }

    forward! { inner: IPluginBaseTrait;
        fn initialize(context: *mut FUnknown) -> tresult;
    }
}

impl<F: EditorFactory> IMidiMappingTrait for Guard<F> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        if bus == 0 && number as u32 == PROGRAM_CHANGE {
            return self.contain(|| match self.takes_programs_from(channel.into()) {
                true => fill(unsafe { id.as_mut() }, |id| *id = PROGRAMS),
                false => kResultFalse,
            });
        }
        self.contain(|| unsafe { self.inner.getMidiControllerAssignment(bus, channel, number, id) })
    }
}

impl<F: EditorFactory> IKeyswitchControllerTrait for Guard<F> {
    unsafe fn getKeyswitchCount(&self, bus: int32, _: int16) -> int32 {
        if bus == 0 { keyswitches::all(&self.shared).count() as i32 } else { 0 }
    }

    unsafe fn getKeyswitchInfo(
        &self,
        bus: int32,
        _: int16,
        index: int32,
        info: *mut KeyswitchInfo,
    ) -> tresult {
        let found = keyswitches::all(&self.shared).nth(index as usize).filter(|_| bus == 0);
        let Some(found) = found else { return kInvalidArgument };
        fill(unsafe { info.as_mut() }, |info| *info = keyswitches::for_vst3(found))
    }
}

impl<F: EditorFactory> INoteExpressionControllerTrait for Guard<F> {
    unsafe fn getNoteExpressionCount(&self, bus: int32, _: int16) -> int32 {
        if bus == 0 { vst3_expressions::OFFERED.len() as i32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        _: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let offer = vst3_expressions::OFFERED.get(index as usize).filter(|_| bus == 0);
        let Some(&offer) = offer else { return kInvalidArgument };
        fill(unsafe { info.as_mut() }, |info| vst3_expressions::describe(offer, info))
    }

    forward! { inner: INoteExpressionControllerTrait;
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
    /// The root unit, which holds the programs, comes before the framework's groups.
    unsafe fn getUnitCount(&self) -> int32 {
        unsafe { self.inner.getUnitCount() + 1 }
    }

    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        match index {
            0 => fill(unsafe { info.as_mut() }, programs::describe_root_unit),
            _ => self.contain(|| unsafe { self.inner.getUnitInfo(index.saturating_sub(1), info) }),
        }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        fill(unsafe { info.as_mut() }.filter(|_| index == 0), programs::describe_list)
    }

    unsafe fn getProgramName(
        &self,
        list: ProgramListID,
        index: int32,
        name: *mut String128,
    ) -> tresult {
        let is_known = list == PROGRAMS as i32 && (0..MAX_PROGRAMS as i32).contains(&index);
        self.contain(|| {
            fill(unsafe { name.as_mut() }.filter(|_| is_known), |name| {
                programs::copy_name(&programs::program_name(&self.shared, index as usize), name)
            })
        })
    }

    /// A host finds the program list for a MIDI channel through this.
    unsafe fn getUnitByBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        bus: int32,
        channel: int32,
        id: *mut UnitID,
    ) -> tresult {
        let event_input =
            (MediaTypes_::kEvent as MediaType, BusDirections_::kInput as BusDirection, 0);
        self.contain(|| {
            match (media, direction, bus) == event_input && self.takes_programs_from(channel) {
                true => fill(unsafe { id.as_mut() }, |id| *id = kRootUnitId),
                false => kResultFalse,
            }
        })
    }

    forward! { inner: IUnitInfoTrait;
        fn getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(id: UnitID) -> tresult;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}

impl<F: EditorFactory> IInfoListenerTrait for Guard<F> {
    forward! { inner: IInfoListenerTrait;
        fn setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
