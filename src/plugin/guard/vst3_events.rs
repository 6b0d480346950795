//! Reads a VST3 block's notes and controllers directly, bypassing the framework. VST3 gives each CC
//! a queue of its own, which loses their order within a sample, so they are sorted back into the
//! order in which a MIDI controller sends them.

use vst3::ComRef;
use vst3::Steinberg::Vst::{self, Event_::EventTypes_ as Kinds};
use vst3::Steinberg::Vst::{
    IEventListTrait, IParamValueQueueTrait, IParameterChangesTrait, ProcessData,
};
use vst3::Steinberg::kResultOk;

use super::vst3_expressions;
use super::vst3_programs::{PROGRAMS, chosen_program};
use crate::instrument::{Event, Expression, Note, read_sysex};
use crate::plugin::inbox::Inbox;
use crate::plugin::shared::SharedState;

/// The framework's hidden parameters: for each channel 128 controllers, then pressure and bend.
const CONTROLS: u32 = 130;
/// VST3's controller number for a program change.
pub(super) const PROGRAM_CHANGE: u32 = 130;
const FIRST_ID: u32 = (1 << 31) - 16 * CONTROLS;

/// The channel and the controller that a hidden parameter stands for.
fn control_of(id: u32) -> Option<(u8, u8)> {
    let place = id.checked_sub(FIRST_ID).filter(|&place| place < 16 * CONTROLS)?;
    Some(((place / CONTROLS) as u8, (place % CONTROLS) as u8))
}

/// The default normalised value of the controller that a hidden parameter stands for.
pub(super) fn resting_value(id: u32) -> Option<f64> {
    Some(match control_of(id)?.1 {
        7 => 100.0 / 127.0,
        10 | 74 => 64.0 / 127.0,
        11 | 98..=101 => 1.0,
        129 => 8192.0 / 16383.0,
        _ => 0.0,
    })
}

/// The order of events that share a sample, earliest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Program,
    Reset,
    /// Part of an RPN or NRPN message. The fields are: whether the channel is not an MPE master;
    /// the channel; which of the sample's messages this is; and 0 for the parameter number, 1 for
    /// the data MSB, 2 for the data LSB or 3 for a step up or down.
    Parameter(bool, u8, u16, u8),
    Controller,
    /// The fine half of a 14-bit controller follows its coarse half.
    FineController,
    Note,
    /// A bend or pressure at a note-off's own sample is for the channel's next note.
    NextNote,
}

pub(super) struct Reader {
    /// Each event with its sort key: its sample, its priority, and its index in the host's order.
    events: Vec<(u32, Priority, usize, Event)>,
}

impl Reader {
    pub fn new() -> Self {
        Self { events: Vec::with_capacity(Inbox::CAPACITY) }
    }

    fn push(&mut self, at: u32, priority: Priority, event: Event) {
        if self.events.len() < Inbox::CAPACITY {
            self.events.push((at, priority, self.events.len(), event));
        }
    }

    /// Posts the events of `block` to the inbox, with their sample offsets clamped to `last`.
    ///
    /// # Safety
    /// The pointers in `block` are null or valid.
    pub unsafe fn read(&mut self, block: &ProcessData, last: u32, shared: &SharedState) {
        let inbox = &shared.inbox;
        // SAFETY: the caller promises that the pointers in `block` are null or valid.
        unsafe {
            self.read_notes(block);
            self.read_controllers(block, shared);
        }
        self.pair_data_with_numbers();
        self.events.sort_unstable_by_key(|&(at, priority, place, _)| (at, priority, place));
        self.events.drain(..).for_each(|(at, .., event)| inbox.post(at.min(last), event));
    }

    unsafe fn read_notes(&mut self, block: &ProcessData) {
        // SAFETY: the list is null or valid, an event is plain data, and its type says which
        // member of its union is filled in.
        unsafe {
            let Some(list) = ComRef::from_raw(block.inputEvents) else { return };
            for index in 0..list.getEventCount() {
                let mut event: Vst::Event = std::mem::zeroed();
                if list.getEvent(index, &mut event) != kResultOk {
                    continue;
                }
                let (at, data) = (event.sampleOffset.max(0) as u32, event.__field0);
                let mut push = |event| self.push(at, Priority::Note, event);
                match event.r#type.into() {
                    Kinds::kNoteOnEvent => {
                        let on = data.noteOn;
                        let note = Note::from_host(on.channel, on.pitch, on.noteId);
                        push(if on.velocity > 0.0 {
                            Event::NoteOn(note, on.velocity)
                        } else {
                            Event::NoteOff(note, 0.0)
                        });
                        if on.tuning != 0.0 {
                            push(Event::Expression(note, Expression::Detune, 0.01 * on.tuning));
                        }
                    }
                    Kinds::kNoteOffEvent => {
                        let off = data.noteOff;
                        push(Event::NoteOff(
                            Note::from_host(off.channel, off.pitch, off.noteId),
                            off.velocity,
                        ));
                    }
                    Kinds::kPolyPressureEvent => {
                        let press = data.polyPressure;
                        push(Event::Expression(
                            Note::from_host(press.channel, press.pitch, press.noteId),
                            Expression::Pressure,
                            press.pressure,
                        ));
                    }
                    Kinds::kDataEvent if data.data.r#type == 0 && !data.data.bytes.is_null() => {
                        let message =
                            std::slice::from_raw_parts(data.data.bytes, data.data.size as usize);
                        read_sysex(message, push);
                    }
                    Kinds::kLegacyMIDICCOutEvent
                        if u32::from(data.midiCCOut.controlNumber) == PROGRAM_CHANGE =>
                    {
                        let (channel, program) =
                            (data.midiCCOut.channel as u8, data.midiCCOut.value as u8 & 127);
                        push(Event::ProgramChange { channel, program })
                    }
                    Kinds::kNoteExpressionValueEvent => {
                        vst3_expressions::translate(data.noteExpressionValue)
                            .into_iter()
                            .for_each(push)
                    }
                    _ => {}
                }
            }
        }
    }

    unsafe fn read_controllers(&mut self, block: &ProcessData, shared: &SharedState) {
        let notes = self.events.len();
        // SAFETY: the changes and each of their queues are null or valid.
        unsafe {
            let Some(changes) = ComRef::from_raw(block.inputParameterChanges) else { return };
            let queues = (0..changes.getParameterCount())
                .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
            for queue in queues {
                if queue.getParameterId() == PROGRAMS {
                    for index in 0..queue.getPointCount() {
                        let (mut at, mut value) = (0, 0.0);
                        if queue.getPoint(index, &mut at, &mut value) == kResultOk
                            && let Some(program) = chosen_program(shared, value)
                        {
                            self.push(at.max(0) as u32, Priority::Program, Event::Program(program));
                        }
                    }
                }
                let Some((channel, number)) = control_of(queue.getParameterId()) else { continue };
                let (mut before, mut round) = (None, 0u16);
                for index in 0..queue.getPointCount() {
                    let (mut at, mut value) = (0, 0.0);
                    if queue.getPoint(index, &mut at, &mut value) != kResultOk {
                        continue;
                    }
                    let (at, value) = (at.max(0) as u32, value as f32);
                    round =
                        if before.replace(at) == Some(at) { round.saturating_add(1) } else { 0 };
                    let ends_note = |&(time, .., event): &(u32, Priority, usize, Event)| {
                        time == at
                            && matches!(event, Event::NoteOff(note, _) if note.channel == Some(channel))
                    };
                    let parameter = |place| {
                        Priority::Parameter(!matches!(channel, 0 | 15), channel, round, place)
                    };
                    let priority = match number {
                        120.. if number < 128 => Priority::Reset,
                        98..=101 => parameter(0),
                        6 => parameter(1),
                        38 => parameter(2),
                        96 | 97 => parameter(3),
                        32..64 => Priority::FineController,
                        74 | 128 | 129 if self.events.iter().take(notes).any(ends_note) => {
                            Priority::NextNote
                        }
                        _ => Priority::Controller,
                    };
                    let event = match number {
                        128 => Event::Pressure { channel, value },
                        129 => Event::bend(channel, (value * 16383.0).round()),
                        _ => Event::Controller { channel, number, value },
                    };
                    self.push(at, priority, event);
                }
            }
        }
    }

    /// Pairs the nth data entry in a sample with the nth RPN or NRPN number there, skipping the
    /// null number 127. An entry with no such number sorts first, and so applies to the number
    /// selected earlier.
    #[expect(clippy::indexing_slicing, reason = "the loop counts the events")]
    fn pair_data_with_numbers(&mut self) {
        for index in 0..self.events.len() {
            let (at, Priority::Parameter(is_member, channel, nth, place @ 1..), ..) =
                self.events[index]
            else {
                continue;
            };
            let chosen = self.events.iter().filter_map(|&(time, priority, _, event)| {
                match (priority, event) {
                    (
                        Priority::Parameter(_, own, round, 0),
                        Event::Controller { number: 98 | 100, value, .. },
                    ) if (time, own) == (at, channel) && value < 0.999 => Some(round),
                    _ => None,
                }
            });
            self.events[index].1 = match chosen.take(usize::from(nth) + 1).last() {
                Some(round) => Priority::Parameter(is_member, channel, round, place),
                None => Priority::Reset,
            };
        }
        // Among data entries that sort first, the LSB must still follow the MSB.
        for (_, priority, order, event) in &mut self.events {
            if *priority == Priority::Reset && matches!(event, Event::Controller { number: 38, .. })
            {
                *order += Inbox::CAPACITY;
            }
        }
    }
}
