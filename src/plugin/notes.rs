//! The framework's note events as the instrument's, and back.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};

use crate::instrument::{Event, Expression, Note, Param};

pub(super) fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
    let note = Note {
        channel: event.channel().and_then(|channel| channel.number()),
        key: None,
        id: event.voice_id().and_then(|id| id.id()).filter(|&id| id >= 0),
    };
    let on = |key: Key| Note { key: key.number(), ..note };
    let express = |key, expression, value| Event::Expression(on(key), expression, value);
    // The framework's VST3 wrapper delivers each of these two as the other.
    let (brightness, level) = match api {
        PluginApi::Vst3 => (Expression::Level, Expression::Brightness),
        _ => (Expression::Brightness, Expression::Level),
    };
    Some(match event {
        NoteEvent::NoteOn { key, velocity, .. } => Event::NoteOn(on(key), velocity),
        NoteEvent::NoteOff { key, .. } => Event::NoteOff(on(key)),
        NoteEvent::Choke { key, .. } => Event::Choke(on(key)),
        NoteEvent::PolyPressure { key, pressure, .. } => {
            express(key, Expression::Pressure, pressure)
        }
        NoteEvent::PolyVolume { key, gain, .. } => express(key, Expression::Volume, gain),
        NoteEvent::PolyPan { key, pan, .. } => express(key, Expression::Pan, pan),
        NoteEvent::PolyTuning { key, tuning, .. } => express(key, Expression::Tuning, tuning),
        NoteEvent::PolyBrightness { key, brightness: value, .. } => express(key, brightness, value),
        NoteEvent::PolyExpression { key, expression, .. } => express(key, level, expression),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vst3_brightness_and_expression_are_swapped_back() {
        let (voice_id, channel, key) = (VoiceID::ID(5), Channel::Number(0), Key::Number(60));
        let event =
            NoteEvent::PolyExpression { timing: 0, voice_id, channel, key, expression: 0.25 };
        let note = Note { id: Some(5), ..Note::on(0, 60) };
        assert_eq!(
            translate(event, PluginApi::Vst3),
            Some(Event::Expression(note, Expression::Brightness, 0.25))
        );
        assert_eq!(
            translate(event, PluginApi::Clap),
            Some(Event::Expression(note, Expression::Level, 0.25))
        );
    }
}
