//! A small VST3 host, for the calls that ready-made ones cannot make.

#![expect(unsafe_code, reason = "a host calls a plugin through raw COM pointers")]
// SAFETY, throughout: the library is our own, and every pointer given to it outlives the call.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ops::Range;
use std::path::Path;
use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

pub const RATE: f64 = 48_000.0;
pub const BLOCK: usize = 512;

/// One parameter's points in a block: samples and values.
struct Queue(ParamID, RefCell<Vec<(i32, f64)>>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: int32, at: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (*at, *value) = self.1.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, at: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.1.borrow_mut().push((at, value));
        kResultOk
    }
}

struct Lists(RefCell<Vec<ComWrapper<Queue>>>, Vec<Event>);

impl Class for Lists {
    type Interfaces = (IParameterChanges, IEventList);
}

impl IParameterChangesTrait for Lists {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.borrow().len() as i32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0.borrow()[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        self.0.borrow_mut().push(ComWrapper::new(Queue(unsafe { *id }, RefCell::default())));
        unsafe { self.getParameterData(self.getParameterCount() - 1) }
    }
}

impl IEventListTrait for Lists {
    unsafe fn getEventCount(&self) -> int32 {
        self.1.len() as i32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        unsafe { *event = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// A host's stream, which may be one that moves little at a time, or fails.
pub struct Stream {
    pub bytes: RefCell<Vec<u8>>,
    pub place: Cell<usize>,
    /// The most bytes that one call moves.
    pub step: usize,
    /// Calls fail once it has moved this many bytes.
    pub limit: usize,
}

impl Stream {
    pub fn of(bytes: &[u8]) -> Self {
        Self {
            bytes: bytes.to_vec().into(),
            place: Cell::new(0),
            step: usize::MAX,
            limit: usize::MAX,
        }
    }

    /// Moves on by as much of `wanted` as it can, and has `copy` move the bytes at those places.
    unsafe fn advance(
        &self,
        wanted: usize,
        count: *mut int32,
        copy: impl FnOnce(Range<usize>),
    ) -> tresult {
        let from = self.place.get();
        let length = wanted.min(self.step).min(self.limit.saturating_sub(from));
        copy(from..from + length);
        self.place.set(from + length);
        unsafe { *count = length as i32 };
        if from < self.limit { kResultOk } else { kInternalError }
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, into: *mut c_void, most: int32, count: *mut int32) -> tresult {
        let bytes = self.bytes.borrow();
        let wanted = (bytes.len() - self.place.get()).min(most as usize);
        unsafe {
            self.advance(wanted, count, |places| {
                bytes[places.clone()].as_ptr().copy_to(into.cast(), places.len())
            })
        }
    }

    unsafe fn write(&self, from: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let mut bytes = self.bytes.borrow_mut();
        unsafe {
            self.advance(length as usize, count, |places| {
                bytes.extend(std::slice::from_raw_parts(from.cast::<u8>(), places.len()))
            })
        }
    }

    unsafe fn seek(&self, by: int64, mode: int32, place: *mut int64) -> tresult {
        let origin = [0, self.place.get(), self.bytes.borrow().len()][mode as usize];
        self.place.set(origin.strict_add_signed(by as isize));
        if place.is_null() { kResultOk } else { unsafe { self.tell(place) } }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        unsafe { *place = self.place.get() as i64 };
        kResultOk
    }
}

/// The ways in which a host may give a bus, or leave it out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bus {
    Whole,
    Mono,
    NullChannels,
    NullTable,
    /// A count of none, with a list that is not null and must not be read.
    Uncounted,
    NullList,
}

impl Bus {
    pub const ALL: [Self; 6] = [
        Self::Whole,
        Self::Mono,
        Self::NullChannels,
        Self::NullTable,
        Self::Uncounted,
        Self::NullList,
    ];

    /// The channel count and table for `channels`, which it may set to null.
    pub fn table(self, channels: &mut [*mut f32; 2]) -> (u32, *mut *mut f32) {
        if self == Self::NullChannels {
            *channels = [null_mut(); 2];
        }
        (
            if self == Self::Mono { 1 } else { 2 },
            if self == Self::NullTable { null_mut() } else { channels.as_mut_ptr() },
        )
    }

    /// The count and list of buses for `bus`.
    pub fn list<T>(self, bus: &mut T) -> (u32, *mut T) {
        match self {
            Self::Uncounted => (0, std::ptr::dangling_mut()),
            Self::NullList => (0, null_mut()),
            _ => (1, bus),
        }
    }
}

pub struct Vst3 {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    /// Samples into the next block at which new events fall.
    pub delay: i32,
    /// The parameter values that the plugin has sent.
    pub moved: Vec<(ParamID, f64)>,
    /// While the transport plays, its position in seconds.
    pub position: Option<f64>,
    points: Vec<Queue>,
    events: Vec<Event>,
}

impl Vst3 {
    /// An instance that is not yet set up.
    pub fn open(library: &Path) -> Self {
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(library).unwrap()));
            let entry =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(entry.unwrap()()).unwrap();
            let (mut class, mut made): (PClassInfo, _) = (std::mem::zeroed(), null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            assert_eq!(
                factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut made),
                kResultOk
            );
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            component.initialize(null_mut());
            let (processor, controller) = (component.cast().unwrap(), component.cast().unwrap());
            Self {
                component,
                processor,
                controller,
                delay: 0,
                moved: Vec::new(),
                position: None,
                points: Vec::new(),
                events: Vec::new(),
            }
        }
    }

    pub fn set_up(&mut self, rate: f64) -> &mut Self {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: BLOCK as i32,
            sampleRate: rate,
        };
        assert_eq!(unsafe { self.processor.setupProcessing(&mut setup) }, kResultOk);
        self
    }

    pub fn set_active(&mut self, on: bool) -> &mut Self {
        unsafe { self.component.setActive(on.into()) };
        self
    }

    pub fn set_processing(&mut self, on: bool) -> &mut Self {
        unsafe { self.processor.setProcessing(on.into()) };
        self
    }

    pub fn start(&mut self) -> &mut Self {
        self.set_up(RATE).set_active(true).set_processing(true)
    }

    pub fn use_side_chain(&mut self, on: bool) -> &mut Self {
        assert_eq!(unsafe { self.component.activateBus(0, 0, 0, on.into()) }, kResultOk);
        self
    }

    /// Offers the first `count` of `inputs` with a stereo output. Returns whether they were taken.
    pub fn arrange(&mut self, mut inputs: [SpeakerArrangement; 2], count: i32) -> bool {
        let list = if count == 0 { null_mut() } else { inputs.as_mut_ptr() };
        unsafe {
            self.processor.setBusArrangements(list, count, &mut { SpeakerArr::kStereo }, 1)
                == kResultOk
        }
    }

    pub fn tail(&self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    pub fn id(&self, name: &str) -> ParamID {
        let info = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            self.controller.getParameterInfo(index, &mut info);
            info
        };
        let is_named = |info: &ParameterInfo| {
            info.title.iter().copied().take_while(|&unit| unit != 0).eq(name.encode_utf16())
        };
        (0..unsafe { self.controller.getParameterCount() }).map(info).find(is_named).unwrap().id
    }

    pub fn value(&self, name: &str) -> f64 {
        unsafe { self.controller.getParamNormalized(self.id(name)) }
    }

    /// Moves a parameter as the host's own knob does, outside any block.
    pub fn turn(&mut self, name: &str, value: f64) -> &mut Self {
        unsafe { self.controller.setParamNormalized(self.id(name), value) };
        self
    }

    pub fn automate(&mut self, id: ParamID, value: f64) -> &mut Self {
        // Queues in the order of their ids, as many hosts keep them.
        let place =
            self.points.binary_search_by_key(&id, |queue| queue.0).unwrap_or_else(|place| {
                self.points.insert(place, Queue(id, RefCell::default()));
                place
            });
        self.points[place].1.get_mut().push((self.delay, value));
        self
    }

    /// Takes settings such as "Force=3; Stick=felt".
    pub fn set(&mut self, settings: &str) -> &mut Self {
        for (name, text) in settings.split(';').filter_map(|setting| setting.trim().split_once('='))
        {
            let (id, mut value) = (self.id(name), 0.0);
            let mut text: Vec<_> = text.encode_utf16().chain([0]).collect();
            assert_eq!(
                unsafe { self.controller.getParamValueByString(id, text.as_mut_ptr(), &mut value) },
                kResultOk
            );
            self.automate(id, value);
        }
        self
    }

    fn event(&mut self, kind: Event_::EventTypes, data: Event__type0) -> &mut Self {
        self.events.push(Event {
            busIndex: 0,
            sampleOffset: self.delay,
            ppqPosition: 0.0,
            flags: 0,
            r#type: kind as u16,
            __field0: data,
        });
        self
    }

    pub fn note_on(
        &mut self,
        channel: i16,
        pitch: i16,
        velocity: f32,
        id: i32,
        cents: f32,
    ) -> &mut Self {
        let on = NoteOnEvent { channel, pitch, tuning: cents, velocity, length: 0, noteId: id };
        self.event(Event_::EventTypes_::kNoteOnEvent, Event__type0 { noteOn: on })
    }

    pub fn express(&mut self, id: i32, kind: NoteExpressionTypeID, value: f64) -> &mut Self {
        let expression = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
        self.event(
            Event_::EventTypes_::kNoteExpressionValueEvent,
            Event__type0 { noteExpressionValue: expression },
        )
    }

    pub fn sysex(&mut self, bytes: &'static [u8]) -> &mut Self {
        let data = DataEvent { size: bytes.len() as u32, r#type: 0, bytes: bytes.as_ptr() };
        self.event(Event_::EventTypes_::kDataEvent, Event__type0 { data })
    }

    /// Sends a MIDI message as a host would: notes as events, the rest through mapped parameters.
    pub fn midi(&mut self, [status, first, second]: [u8; 3]) -> &mut Self {
        let (channel, share) = (i16::from(status & 15), |byte: u8| f64::from(byte) / 127.0);
        let (number, value) = match status >> 4 {
            9 => return self.note_on(channel, first.into(), share(second) as f32, -1, 0.0),
            8 => {
                let off = NoteOffEvent {
                    channel,
                    pitch: first.into(),
                    velocity: share(second) as f32,
                    noteId: -1,
                    tuning: 0.0,
                };
                return self
                    .event(Event_::EventTypes_::kNoteOffEvent, Event__type0 { noteOff: off });
            }
            11 => (first, share(second)),
            12 => (130, share(first)),
            13 => (128, share(first)),
            14 => (129, (f64::from(second) * 128.0 + f64::from(first)) / 16383.0),
            _ => return self,
        };
        let (mapping, mut id) = (self.controller.cast::<IMidiMapping>().unwrap(), 0);
        let found =
            unsafe { mapping.getMidiControllerAssignment(0, channel, number.into(), &mut id) };
        // Only a program change may be left out.
        assert!(found == kResultOk || number == 130);
        if found == kResultOk { self.automate(id, value) } else { self }
    }

    /// One block, with its buses given in these ways.
    pub fn block(&mut self, samples: usize, input: Bus, output: Bus) -> [Vec<f32>; 2] {
        let queues = self.points.drain(..).map(ComWrapper::new).collect();
        let lists = ComWrapper::new(Lists(RefCell::new(queues), std::mem::take(&mut self.events)));
        let replies = ComWrapper::new(Lists(RefCell::default(), Vec::new()));
        let mut sounds = [(); 2].map(|()| [vec![0f32; samples], vec![0.0; samples]]);
        let [mut heard, mut played] =
            sounds.each_mut().map(|sound| sound.each_mut().map(|side| side.as_mut_ptr()));
        let bus = |(count, table): (u32, _)| AudioBusBuffers {
            numChannels: count as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: table },
        };
        let (mut inputs, mut outputs) =
            (bus(input.table(&mut heard)), bus(output.table(&mut played)));
        let ((input_count, inputs), (output_count, outputs)) =
            (input.list(&mut inputs), output.list(&mut outputs));
        let mut context = self.position.map(|seconds| {
            use ProcessContext_::StatesAndFlags_::*;
            ProcessContext {
                state: (kPlaying | kTempoValid | kProjectTimeMusicValid | kTimeSigValid) as _,
                sampleRate: RATE,
                projectTimeSamples: (seconds * RATE).round() as i64,
                projectTimeMusic: 2.0 * seconds,
                tempo: 120.0,
                timeSigNumerator: 4,
                timeSigDenominator: 4,
                ..unsafe { std::mem::zeroed() }
            }
        });
        self.position = self.position.map(|seconds| seconds + samples as f64 / RATE);
        let mut data = ProcessData {
            processMode: 0,
            symbolicSampleSize: 0,
            numSamples: samples as i32,
            numInputs: input_count as i32,
            numOutputs: output_count as i32,
            inputs,
            outputs,
            inputParameterChanges: lists.as_com_ref().unwrap().as_ptr(),
            outputParameterChanges: replies.as_com_ref().unwrap().as_ptr(),
            inputEvents: lists.as_com_ref().unwrap().as_ptr(),
            outputEvents: null_mut(),
            processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
        };
        unsafe { self.processor.process(&mut data) };
        self.delay = 0;
        for queue in replies.0.take() {
            self.moved.extend(queue.1.take().into_iter().map(|(_, value)| (queue.0, value)));
        }
        let [_, played] = sounds;
        played
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::of(&[]));
        assert_eq!(
            unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) },
            kResultOk
        );
        stream.bytes.take()
    }

    pub fn load(&mut self, state: &[u8]) -> &mut Self {
        assert!(self.try_load(state));
        self
    }

    pub fn try_load(&mut self, state: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream::of(state));
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }
}
