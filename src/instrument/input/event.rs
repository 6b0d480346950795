//! What a host, a MIDI file or the editor can tell the instrument.

use super::channels::SLIDE;
use crate::instrument::parameters::{Articulation, Param};

/// A note, or with any part left out, every note that matches the rest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Note {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    /// The host's own number for it.
    pub id: Option<i32>,
}

impl Note {
    pub fn on(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }

    /// From a host's numbers, in which a negative channel or key, or an id of -1, stands for any.
    pub fn from_host(channel: i16, key: i16, id: i32) -> Self {
        let [channel, key] =
            [channel, key].map(|number| (number >= 0).then(|| number.min(255) as u8));
        Self { channel, key, id: (id != -1).then_some(id) }
    }

    /// Whether it names no note in particular.
    pub fn is_wildcard(self) -> bool {
        self.key.is_none() && self.id.is_none()
    }

    pub(in crate::instrument) fn matches(self, note: Self) -> bool {
        // Some hosts number a note's later events but not its start.
        let named_by_key = note.id.is_none() && self.key.is_some();
        self.channel.is_none_or(|_| self.channel == note.channel)
            && self.key.is_none_or(|_| self.key == note.key)
            && self.id.is_none_or(|_| self.id == note.id || named_by_key)
    }
}

/// One note's own controls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Expression {
    /// 0 to 1; adds force.
    Pressure,
    /// In semitones.
    Tuning,
    /// In semitones too, given with the note. Tuning is added to it.
    Detune,
    /// A gain, 0 to 4.
    Volume,
    /// -1 to 1.
    Pan,
    /// 0 to 1; halves or doubles the speed, either side of 0.5.
    Brightness,
    /// 0 to 1; level, as controller 11.
    Level,
    /// An offset along one of [`Param::POLYPHONIC`], whose whole range is 1.
    Modulation(Param),
}

/// Velocities and controller values run from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Event {
    NoteOn(Note, f32),
    /// With its release velocity, which is 0 if the keyboard sends none.
    NoteOff(Note, f32),
    Choke(Note),
    Expression(Note, Expression, f32),
    Controller {
        channel: u8,
        number: u8,
        value: f32,
    },
    Pressure {
        channel: u8,
        value: f32,
    },
    /// `value` runs from -1 to 1.
    Bend {
        channel: u8,
        value: f32,
    },
    /// From the MIDI Tuning Standard: `key` now plays `pitch`, in semitones above key 0.
    Retune {
        /// A bit for each channel.
        channels: u16,
        key: u8,
        pitch: f32,
        in_every_octave: bool,
        /// Whether sounding notes follow. Otherwise it is for new ones alone (CA-020).
        is_real_time: bool,
    },
    /// The editor's pointer on a body of the set, by its index, and `angle` turns round the rim. A single
    /// body is played on the drone key, and one of a set on its root key.
    Pointer {
        body: u8,
        angle: f32,
        action: PointerAction,
    },
    /// A gesture of the Player on the bowl of `key`.
    Player {
        key: u8,
        action: PlayerAction,
    },
    /// From the Player as it starts afresh: fades the bowls that it has left ringing.
    FadePlayerBowls,
    /// From the Player: so many `seconds` have passed, and notes held for over `limit` seconds are released.
    ReleaseLongNotes {
        seconds: f32,
        limit: f32,
    },
    /// The host's modulation of a parameter for all notes: an offset along it, whose whole range is 1.
    Modulate(Param, f32),
    /// Chooses a preset of the set list, counted from 0.
    Program(u8),
    /// The same from a MIDI channel, to which the set list may not be listening.
    ProgramChange {
        channel: u8,
        program: u8,
    },
    /// Chooses how the next notes are played, as a keyswitch does.
    Articulate(Articulation),
    /// Puts volume, expression and pan at rest for new notes. Opening a project sends it.
    ResetLevelAndPan,
    /// Fades every bowl, puts the controllers at rest and stops the drone and the Player.
    Panic,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PointerAction {
    Strike,
    /// At this speed, in metres per second.
    Rub(f32),
    Release,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PlayerAction {
    /// At this key velocity, `angle` turns round the rim.
    Strike {
        velocity: f32,
        angle: f32,
    },
    /// Lands a stick, and then changes how it rubs.
    Rub(Rub),
    Move(Rub),
    Lift,
}

/// How the Player's stick departs from the controls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rub {
    /// The factors on Force and on Speed.
    pub force: f32,
    pub speed: f32,
    /// From 0 to 1: how far the force is then lightened towards the edge of chatter.
    pub lean: f32,
}

impl Event {
    pub const ALL_SOUND_OFF: u8 = 120;

    /// Whether it is a stream that an MPE controller sends many times a second for each note.
    /// `is_member` says whether a channel is a member of an MPE zone.
    pub fn is_note_stream(self, is_member: impl Fn(u8) -> bool) -> bool {
        match self {
            Self::Bend { .. } => true,
            Self::Pressure { channel, .. } | Self::Controller { channel, number: SLIDE, .. } => {
                is_member(channel)
            }
            Self::Expression(_, kind, _) => {
                matches!(kind, Expression::Pressure | Expression::Tuning | Expression::Brightness)
            }
            _ => false,
        }
    }

    /// Whether it asks for silence, and not only for notes to end.
    pub fn stops_sound(self) -> bool {
        match self {
            Self::Choke(note) => note.is_wildcard(),
            Self::Controller { number, .. } => number == Self::ALL_SOUND_OFF,
            _ => self == Self::Panic,
        }
    }

    /// A pitch bend from its 14-bit MIDI value.
    pub fn bend(channel: u8, steps: f32) -> Self {
        Self::Bend { channel, value: (steps - 8192.0) / 8192.0 }
    }

    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, first, second) = (status & 15, first & 127, second & 127);
        let (note, value) = (Note::on(channel, first), f32::from(second) / 127.0);
        Some(match status >> 4 {
            9 if second > 0 => Self::NoteOn(note, value),
            8 | 9 => Self::NoteOff(note, value),
            10 => Self::Expression(note, Expression::Pressure, value),
            11 => Self::Controller { channel, number: first, value },
            12 => Self::ProgramChange { channel, program: first },
            13 => Self::Pressure { channel, value: f32::from(first) / 127.0 },
            14 => Self::bend(channel, f32::from(second) * 128.0 + f32::from(first)),
            _ => return None,
        })
    }

    /// The event, unless it holds a number that no controller could send.
    pub(in crate::instrument) fn checked(self) -> Option<Self> {
        let (channel, key, value) = match self {
            Self::NoteOn(note, value) | Self::Expression(note, _, value) => {
                (note.channel, note.key, value)
            }
            Self::ProgramChange { channel, .. } => (Some(channel), None, 0.0),
            Self::Panic
            | Self::Program(_)
            | Self::Articulate(_)
            | Self::ResetLevelAndPan
            | Self::FadePlayerBowls => (None, None, 0.0),
            Self::ReleaseLongNotes { seconds, limit } => (None, None, seconds + limit),
            Self::Modulate(_, offset) => (None, None, offset),
            Self::Retune { key, pitch, .. } => (None, Some(key), pitch),
            Self::Pointer { angle, action: PointerAction::Rub(speed), .. } => {
                (None, None, angle + speed)
            }
            Self::Pointer { angle, .. } => (None, None, angle),
            Self::Player { key, .. } => (None, Some(key), 0.0),
            Self::NoteOff(note, _) | Self::Choke(note) => (note.channel, note.key, 0.0),
            Self::Controller { channel, value, .. }
            | Self::Pressure { channel, value }
            | Self::Bend { channel, value } => (Some(channel), None, value),
        };
        (channel < Some(16) && key < Some(128) && value.is_finite()).then_some(self)
    }
}
