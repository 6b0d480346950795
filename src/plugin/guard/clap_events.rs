//! Reads a CLAP host's notes, controllers and modulation, and writes what MIDI has moved.

use std::sync::atomic::Ordering::SeqCst;

use clap_sys::events::*;

use crate::instrument::{Event, Expression, Note, Param, read_sysex};
use crate::panics::Bounded;
use crate::plugin::inbox::Inbox;
use crate::plugin::params::HostParams;

/// The top of a parameter's range as a CLAP host has it: 1, or its number of steps.
fn host_span(param: Param) -> f32 {
    let (min, max) = param.spec().range.bounds();
    if param.is_continuous() { 1.0 } else { max - min }
}

/// A note, an expression, a modulation or a MIDI message.
///
/// # Safety
/// `event` is valid, and as long as its type says.
unsafe fn translate(event: *const clap_event_header) -> Option<Event> {
    // SAFETY: each cast is to the type that the header names.
    unsafe {
        match (*event).type_ {
            kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
                let event = &*event.cast::<clap_event_note>();
                let note = Note::from_host(event.channel, event.key, event.note_id);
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
                    Note::from_host(event.channel, event.key, event.note_id),
                    expression,
                    value,
                ))
            }
            CLAP_EVENT_PARAM_MOD => {
                let event = &*event.cast::<clap_event_param_mod>();
                let param = HostParams::with_id(event.param_id)?;
                let offset = event.amount as f32 / host_span(param);
                Some(match event.note_id {
                    -1 => Event::Modulate(param, offset),
                    id => Event::Expression(
                        Note::from_host(-1, -1, id),
                        Expression::Modulation(param),
                        offset,
                    ),
                })
            }
            CLAP_EVENT_MIDI => Event::from_midi((*event.cast::<clap_event_midi>()).data),
            _ => None,
        }
    }
}

/// Posts the events in `list` to the inbox, with their times held in order and to sample `last`.
///
/// # Safety
/// `list` is null or valid.
pub(super) unsafe fn post(list: *const clap_input_events, last: u32, inbox: &Inbox) {
    // SAFETY: the list and its events are null or valid, and each event is of the type that it names.
    unsafe {
        let Some(list) = list.as_ref() else { return };
        let Some((size, get)) = list.size.zip(list.get) else { return };
        let mut time = 0;
        for pointer in (0..size(list)).map(|index| get(list, index)) {
            let Some(header) = pointer.as_ref() else { continue };
            if header.space_id != CLAP_CORE_EVENT_SPACE_ID {
                continue;
            }
            time = header.time.bounded(time, last);
            let post = |event| inbox.post(time, event);
            if header.type_ == CLAP_EVENT_MIDI_SYSEX {
                let sysex = &*pointer.cast::<clap_event_midi_sysex>();
                if !sysex.buffer.is_null() {
                    read_sysex(std::slice::from_raw_parts(sysex.buffer, sysex.size as usize), post);
                }
            } else {
                translate(pointer).into_iter().for_each(post);
            }
        }
    }
}

/// Tells the host, at sample `time`, of each parameter that a MIDI controller has moved. It must not record
/// them, since it may be recording the controller. Returns whether it must read all the values again instead:
/// after a program change, or if it has no room for an event.
///
/// # Safety
/// `list` is null or valid.
pub(super) unsafe fn report_moved(
    params: &HostParams,
    list: *const clap_output_events,
    time: u32,
) -> bool {
    let moved = params.untold.take();
    let send = |param: Param| {
        let event = clap_event_param_value {
            header: clap_event_header {
                size: size_of::<clap_event_param_value>() as u32,
                time,
                space_id: CLAP_CORE_EVENT_SPACE_ID,
                type_: CLAP_EVENT_PARAM_VALUE,
                flags: CLAP_EVENT_DONT_RECORD,
            },
            param_id: HostParams::id_of(param),
            cookie: std::ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: f64::from(params.normalised(param) * host_span(param)),
        };
        // SAFETY: the list is null or valid, and the event outlives the call.
        unsafe {
            list.as_ref()
                .and_then(|own| own.try_push)
                .is_some_and(|push| push(list, (&raw const event).cast()))
        }
    };
    params.is_program_untold.swap(false, SeqCst) || !moved.iter().all(send)
}
