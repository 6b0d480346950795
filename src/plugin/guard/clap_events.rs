//! The CLAP events that the framework would lose, panic on, or send out of order.

use std::cell::{Cell, UnsafeCell};

use clap_sys::events::*;
use clap_sys::process::clap_process;

use crate::instrument::{Event, Expression, Note, read_sysex};
use crate::panics::Bounded;
use crate::plugin::inbox::Inbox;

fn note(channel: i16, key: i16, id: i32) -> Note {
    Note { channel: channel.try_into().ok(), key: key.try_into().ok(), id: (id >= 0).then_some(id) }
}

/// A note, an expression or a MIDI message.
///
/// # Safety
/// `event` is valid, and as long as its type says.
unsafe fn translate(event: *const clap_event_header) -> Option<Event> {
    // SAFETY: each cast is to the type that the header names.
    unsafe {
        match (*event).type_ {
            kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
                let event = &*event.cast::<clap_event_note>();
                let note = note(event.channel, event.key, event.note_id);
                Some(match kind {
                    CLAP_EVENT_NOTE_ON => Event::NoteOn(note, event.velocity as f32),
                    CLAP_EVENT_NOTE_OFF => Event::NoteOff(note, event.velocity as f32),
                    _ => Event::Choke(note),
                })
            }
            CLAP_EVENT_NOTE_EXPRESSION => {
                let event = &*event.cast::<clap_event_note_expression>();
                let value = event.value as f32;
                let (expression, value) = match event.expression_id {
                    CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
                    CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
                    CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value),
                    CLAP_NOTE_EXPRESSION_EXPRESSION => (Expression::Level, value),
                    CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Brightness, value),
                    CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
                    _ => return None,
                };
                Some(Event::Expression(
                    note(event.channel, event.key, event.note_id),
                    expression,
                    value,
                ))
            }
            CLAP_EVENT_MIDI => Event::from_midi((*event.cast::<clap_event_midi>()).data),
            _ => None,
        }
    }
}

/// Posts the block's SysEx straight to the inbox. The framework would make every event large enough
/// to hold a message, and a tuning dump is 400 bytes.
///
/// The framework drops the notes and controllers of a block that it does not play, so unless the block
/// `is_played` those are posted too, for the start of the next.
///
/// # Safety
/// The pointers in `block` are null or valid.
pub(super) unsafe fn post(block: &clap_process, is_played: bool, inbox: &Inbox) {
    let last = if is_played { block.frames_count - 1 } else { 0 };
    // SAFETY: the list and its events are null or valid, and each event is of the type that it names.
    unsafe {
        let Some(list) = block.in_events.as_ref() else { return };
        let Some((size, get)) = list.size.zip(list.get) else { return };
        for pointer in (0..size(list)).map(|index| get(list, index)) {
            let Some(header) = pointer.as_ref() else { continue };
            if header.space_id != CLAP_CORE_EVENT_SPACE_ID {
                continue;
            }
            let post = |event| inbox.post(header.time.min(last), event);
            if header.type_ == CLAP_EVENT_MIDI_SYSEX {
                let sysex = &*pointer.cast::<clap_event_midi_sysex>();
                if !sysex.buffer.is_null() {
                    read_sysex(std::slice::from_raw_parts(sysex.buffer, sysex.size as usize), post);
                }
            } else if !is_played {
                translate(pointer).into_iter().for_each(post);
            }
        }
    }
}

/// Room for any of CLAP's own events.
type EventCopy = [u64; 16];

/// Copies `event` into `room` with another `time`. `None` if it does not fit.
///
/// # Safety
/// `event` is as long as it says.
unsafe fn retimed(
    event: *const clap_event_header,
    time: u32,
    room: &mut EventCopy,
) -> Option<*const clap_event_header> {
    let (copy, size) = (room.as_mut_ptr().cast::<clap_event_header>(), unsafe { (*event).size });
    // SAFETY: the room is aligned for any event, and its length is checked.
    (size as usize <= size_of::<EventCopy>()).then(|| unsafe {
        event.cast::<u8>().copy_to_nonoverlapping(copy.cast(), size as usize);
        (*copy).time = time;
        copy.cast_const()
    })
}

/// The host's events as the framework can take them: in time order, within the block, and with no null
/// pointer. It would index past its buffers or panic otherwise, inside a C function where nothing can
/// catch that.
#[repr(C)]
pub(super) struct CheckedInput {
    list: clap_input_events,
    host: *const clap_input_events,
    /// The time of the latest event so far, and the latest that any may have.
    latest: Cell<u32>,
    last_sample: u32,
    /// The event that was last read, if it had to be changed. The framework keeps its pointer to a
    /// transport event while it reads the next ones, so that kind has a place of its own.
    copy: UnsafeCell<EventCopy>,
    transport_copy: UnsafeCell<EventCopy>,
}

impl CheckedInput {
    /// For a block of so many `samples`, or 0 for a flush.
    pub fn new(host: *const clap_input_events, samples: u32) -> Self {
        Self {
            list: clap_input_events {
                ctx: std::ptr::null_mut(),
                size: Some(Self::size),
                get: Some(Self::get),
            },
            host,
            latest: Cell::new(0),
            last_sample: samples.saturating_sub(1),
            copy: UnsafeCell::default(),
            transport_copy: UnsafeCell::default(),
        }
    }

    /// The list to hand to the framework, which reads it in order.
    pub fn list(&self) -> *const clap_input_events {
        std::ptr::from_ref(self).cast()
    }

    unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
        // SAFETY: `list` came from `Self::list`, and the host's list is null or valid.
        unsafe {
            let host = (*list.cast::<Self>()).host;
            host.as_ref().and_then(|host| host.size).map_or(0, |size| size(host))
        }
    }

    unsafe extern "C" fn get(
        list: *const clap_input_events,
        index: u32,
    ) -> *const clap_event_header {
        // SAFETY: `list` came from `Self::list`. The host's list is not null, or the size would be 0. Its
        // events are null or valid, and the framework has finished with the last copy of each kind.
        unsafe {
            let own = &*list.cast::<Self>();
            let event = (*own.host).get.map_or(std::ptr::null(), |get| get(own.host, index));
            let is_for_framework = |header: &&clap_event_header| {
                header.space_id == CLAP_CORE_EVENT_SPACE_ID && header.type_ != CLAP_EVENT_MIDI_SYSEX
            };
            let checked = event.as_ref().filter(is_for_framework).and_then(|header| {
                own.latest.set(header.time.bounded(own.latest.get(), own.last_sample));
                if header.time == own.latest.get() {
                    return Some(event);
                }
                let is_transport = header.type_ == CLAP_EVENT_TRANSPORT;
                let room = if is_transport { &own.transport_copy } else { &own.copy };
                retimed(event, own.latest.get(), &mut *room.get())
            });
            checked.unwrap_or_else(|| {
                let (size, time) = (size_of::<clap_event_header>() as u32, own.latest.get());
                // The framework ignores an event of any other space than CLAP's own.
                let ignored = own.copy.get().cast::<clap_event_header>();
                ignored.write(clap_event_header {
                    size,
                    time,
                    space_id: u16::MAX,
                    type_: 0,
                    flags: 0,
                });
                ignored
            })
        }
    }
}

/// Passes events on to the host, and delays any that would come before the last. The framework sends
/// the editor's parameter changes at the start of a block, after we have ended notes at its end.
#[repr(C)]
pub(super) struct OrderedOutput {
    list: clap_output_events,
    host: *const clap_output_events,
    latest: Cell<u32>,
}

impl OrderedOutput {
    pub fn new(host: *const clap_output_events) -> Self {
        let list = clap_output_events { ctx: std::ptr::null_mut(), try_push: Some(Self::push) };
        Self { list, host, latest: Cell::new(0) }
    }

    /// The list to hand to the framework, which is null if the host's is.
    pub fn list(&self) -> *const clap_output_events {
        if self.host.is_null() { self.host } else { std::ptr::from_ref(self).cast() }
    }

    unsafe extern "C" fn push(
        list: *const clap_output_events,
        event: *const clap_event_header,
    ) -> bool {
        let mut room = EventCopy::default();
        // SAFETY: `list` came from `Self::list`, and the framework's event is as long as it says.
        unsafe {
            let own = &*list.cast::<Self>();
            own.latest.set(own.latest.get().max((*event).time));
            let push_and_copy =
                (*own.host).try_push.zip(retimed(event, own.latest.get(), &mut room));
            push_and_copy.is_some_and(|(push, copy)| push(own.host, copy))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn an_event_is_never_sent_before_the_last_one() {
        unsafe extern "C" fn record(
            list: *const clap_output_events,
            event: *const clap_event_header,
        ) -> bool {
            // SAFETY: the context is the vector below.
            unsafe { (*(*list).ctx.cast::<RefCell<Vec<u32>>>()).borrow_mut().push((*event).time) };
            true
        }
        let times = RefCell::new(Vec::<u32>::new());
        let host = clap_output_events {
            ctx: std::ptr::from_ref(&times).cast_mut().cast(),
            try_push: Some(record),
        };
        let ordered = OrderedOutput::new(&host);
        for time in [3, 63, 0, 64] {
            let size = size_of::<clap_event_header>() as u32;
            let header = clap_event_header { size, time, space_id: 0, type_: 0, flags: 0 };
            // SAFETY: both outlive the call.
            assert!(unsafe { OrderedOutput::push(ordered.list(), &header) });
        }
        assert_eq!(times.into_inner(), [3, 63, 63, 64]);
    }
}
