//! The framework's note events as the instrument's, and back.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

use crate::instrument::{Event, Expression, Note, Param};

pub(super) fn translate(event: NoteEvent<()>) -> Option<Event> {
    let note = Note {
        channel: event.channel().and_then(|channel| channel.number()),
        key: None,
        id: event.voice_id().and_then(|id| id.id()).filter(|&id| id >= 0),
    };
    let on = |key: Key| Note { key: key.number(), ..note };
    let express = |key, expression, value| Event::Expression(on(key), expression, value);
    Some(match event {
        NoteEvent::NoteOn { key, velocity, .. } => Event::NoteOn(on(key), velocity),
        NoteEvent::NoteOff { key, velocity, .. } => Event::NoteOff(on(key), velocity),
        NoteEvent::MidiProgramChange { program, .. } => Event::Program(program),
        NoteEvent::Choke { key, .. } => Event::Choke(on(key)),
        NoteEvent::PolyPressure { key, pressure, .. } => {
            express(key, Expression::Pressure, pressure)
        }
        NoteEvent::PolyVolume { key, gain, .. } => express(key, Expression::Volume, gain),
        NoteEvent::PolyPan { key, pan, .. } => express(key, Expression::Pan, pan),
        NoteEvent::PolyTuning { key, tuning, .. } => express(key, Expression::Tuning, tuning),
        NoteEvent::PolyBrightness { key, brightness: value, .. } => {
            express(key, Expression::Brightness, value)
        }
        NoteEvent::PolyExpression { key, expression, .. } => {
            express(key, Expression::Level, expression)
        }
        NoteEvent::PolyModulation { voice_id, poly_modulation_id, normalized_offset, .. } => {
            let param = *Param::ALL.get(poly_modulation_id as usize)?;
            Event::Expression(
                Note { id: Some(voice_id), ..Note::default() },
                Expression::Modulation(param),
                normalized_offset,
            )
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::Controller { channel, number: cc, value }
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::Pressure { channel, value: pressure }
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::bend(channel, (value * 16383.0).round())
        }
        _ => return None,
    })
}

/// Tells the host that `note` has stopped sounding, so that it can stop modulating it.
pub(super) fn ended(note: Note, timing: u32) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: note.channel.map_or(Channel::Wildcard, Channel::Number),
        key: note.key.map_or(Key::Wildcard, Key::Number),
    }
}
