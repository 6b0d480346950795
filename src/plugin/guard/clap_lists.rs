//! The lists of events that the framework is given in place of a CLAP host's.

use std::cell::{Cell, UnsafeCell};

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};

use crate::panics::Bounded;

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

/// Takes the position in `transport` back by `seconds`, to the start of the block. The framework adds each
/// span's place in the block to the position, even to one that came with an event at that place.
fn rewind(transport: &mut clap_event_transport, seconds: f64) {
    if transport.flags & CLAP_TRANSPORT_HAS_TEMPO != 0 {
        let beats = seconds * transport.tempo / 60.0;
        let back = |position: i64, by: f64, factor: i64| {
            position.saturating_sub((by * factor as f64).round() as i64)
        };
        transport.song_pos_beats = back(transport.song_pos_beats, beats, CLAP_BEATTIME_FACTOR);
        transport.song_pos_seconds = back(transport.song_pos_seconds, seconds, CLAP_SECTIME_FACTOR);
    }
}

/// The host's parameter values and transport, which are all that the framework reads. They are in time
/// order, within the block, and with no null pointer. It would index past its buffers or panic otherwise,
/// inside a C function where nothing can catch that.
#[repr(C)]
pub(super) struct CheckedInput {
    list: clap_input_events,
    host: *const clap_input_events,
    /// The time of the latest event so far, and the latest that any may have.
    latest: Cell<u32>,
    last_sample: u32,
    /// In hertz.
    rate: f64,
    /// The event that was last read.
    copy: UnsafeCell<EventCopy>,
    /// Transport events take turns in these. `last_transport` is the index of the latest in the host's list.
    transport_copies: [UnsafeCell<EventCopy>; 2],
    last_transport: Cell<u32>,
    is_odd: Cell<bool>,
}

impl CheckedInput {
    /// For a block of so many `samples`, or 0 for a flush.
    pub fn new(host: *const clap_input_events, samples: u32, rate: f64) -> Self {
        Self {
            list: clap_input_events {
                ctx: std::ptr::null_mut(),
                size: Some(Self::size),
                get: Some(Self::get),
            },
            host,
            latest: Cell::new(0),
            last_sample: samples.saturating_sub(1),
            rate,
            copy: UnsafeCell::default(),
            transport_copies: Default::default(),
            last_transport: Cell::new(u32::MAX),
            is_odd: Cell::new(false),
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
        // events are null or valid, and the framework has finished with any copy that is written over.
        unsafe {
            let own = &*list.cast::<Self>();
            let event = (*own.host).get.map_or(std::ptr::null(), |get| get(own.host, index));
            let is_core = |header: &&clap_event_header| header.space_id == CLAP_CORE_EVENT_SPACE_ID;
            let checked = event.as_ref().filter(is_core).and_then(|header| {
                let time = header.time.bounded(own.latest.get(), own.last_sample);
                own.latest.set(time);
                match header.type_ {
                    CLAP_EVENT_PARAM_VALUE => return retimed(event, time, &mut *own.copy.get()),
                    CLAP_EVENT_TRANSPORT => {}
                    _ => return None,
                }
                // The framework reads on to the first event of the next span, and keeps the transport of this one.
                let [even, odd] = &own.transport_copies;
                if own.last_transport.replace(index) != index {
                    own.is_odd.set(!own.is_odd.get());
                }
                let room = if own.is_odd.get() { odd } else { even }.get();
                let copy = retimed(event, time, &mut *room)?;
                rewind(&mut *room.cast(), f64::from(time) / own.rate);
                Some(copy)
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
