//! Random phrases as a person plays them: a few keys, repeated and overlapped, under pedals and breath.
//!
//! Uniformly random messages hardly ever release or repeat a key that is sounding. The soak plays these
//! phrases through the built plugin too, so this file uses nothing of the crate.

use proptest::prelude::*;
use proptest::sample::{Index, select};

/// The controls that decide what a key and its release do, which are turned more often than the rest.
const TOUCH: &[&str] = &[
    "Gesture",
    "Release Damping",
    "Release Velocity",
    "Swell",
    "Mode",
    "Even Playing",
    "Breath Dynamics",
    "Damping Hand",
    "Voices",
    "Engine",
    "Envelope",
    "Envelope Time",
    "Roll",
];
/// Sustain, which is used most, and then portamento, sostenuto and the soft pedal.
const PEDALS: &[u8] = &[64, 64, 64, 65, 66, 67];
const FINGERS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub enum Knob {
    /// By the name that hosts show.
    Named(&'static str),
    /// An index among all the parameters.
    Any(Index),
}

#[derive(Debug, Clone, Copy)]
pub enum Action {
    Midi([u8; 3]),
    /// Puts a parameter at this place along its control, from 0 to 1.
    Turn(Knob, f32),
    /// In seconds.
    Wait(f32),
    /// The host's transport jumps back to the start of its loop.
    Rewind,
}

/// A controller that is moved while a note sounds.
#[derive(Debug, Clone, Copy)]
enum Stream {
    Controller(u8),
    Pressure,
    KeyPressure,
    Bend,
}

#[derive(Debug, Clone)]
enum Move {
    /// A finger presses its key, or lifts it if it is down.
    Toggle {
        finger: usize,
        velocity: u8,
    },
    /// A second note-on for a key that may be down, as where two clips overlap.
    Press {
        finger: usize,
        velocity: u8,
    },
    /// A finger plays its key so many `times`. `seconds` are down, and then up.
    Repeat {
        finger: usize,
        times: u8,
        velocity: u8,
        release: u8,
        seconds: [f32; 2],
    },
    Pedal(u8, u8),
    Sweep {
        finger: usize,
        stream: Stream,
        ends: [u8; 2],
        seconds: f32,
    },
    /// The host sends All Notes Off, and plays on from the start of its loop.
    Loop,
    Plain(Action),
}

/// A MIDI data byte from `least` up, often at either end.
fn byte(least: u8) -> impl Strategy<Value = u8> + Clone {
    prop_oneof![1 => Just(least), 1 => Just(127), 3 => least..=127]
}

/// From the same sample to a slow note's length.
fn seconds() -> impl Strategy<Value = f32> + Clone {
    prop_oneof![1 => Just(0.0), 2 => 0f32..0.02, 4 => 0.02f32..0.15, 1 => 0.15f32..0.7]
}

fn turn() -> impl Strategy<Value = Action> {
    let knob = prop_oneof![select(TOUCH).prop_map(Knob::Named), any::<Index>().prop_map(Knob::Any)];
    (knob, prop_oneof![Just(0.0), Just(1.0), 0f32..1.0])
        .prop_map(|(knob, place)| Action::Turn(knob, place))
}

fn any_move() -> impl Strategy<Value = Move> {
    use Stream::*;
    let (wheel, breath, expression, slide) =
        (Controller(1), Controller(2), Controller(11), Controller(74));
    let stream =
        select(vec![wheel, breath, breath, expression, slide, Pressure, KeyPressure, Bend]);
    prop_oneof![
        6 => (0..FINGERS, byte(0)).prop_map(|(finger, velocity)| Move::Toggle { finger, velocity }),
        1 => (0..FINGERS, byte(1)).prop_map(|(finger, velocity)| Move::Press { finger, velocity }),
        3 => (0..FINGERS, 1..4u8, byte(1), byte(0), [seconds(), seconds()]).prop_map(
            |(finger, times, velocity, release, seconds)| Move::Repeat { finger, times, velocity, release, seconds }
        ),
        2 => (select(PEDALS), byte(0)).prop_map(|(pedal, depth)| Move::Pedal(pedal, depth)),
        3 => (0..FINGERS, stream, [byte(0), byte(0)], seconds())
            .prop_map(|(finger, stream, ends, seconds)| Move::Sweep { finger, stream, ends, seconds }),
        1 => Just(Move::Loop),
        2 => turn().prop_map(Move::Plain),
        5 => seconds().prop_map(|seconds| Move::Plain(Action::Wait(seconds))),
    ]
}

/// Turns moves into messages, and remembers which keys are down.
struct Keyboard {
    keys: [u8; FINGERS],
    /// Whether each finger has a channel of its own.
    is_mpe: bool,
    /// For each finger, the note-offs that it owes.
    down: [u8; FINGERS],
    actions: Vec<Action>,
}

impl Keyboard {
    /// Sends a message of this `kind` on the channel of `finger`.
    fn send(&mut self, finger: usize, kind: u8, first: u8, second: u8) {
        let channel = if self.is_mpe { 1 + finger as u8 } else { 0 };
        self.actions.push(Action::Midi([kind | channel, first, second]));
    }

    fn press(&mut self, finger: usize, velocity: u8) {
        self.down[finger] += 1;
        self.send(finger, 0x90, self.keys[finger], velocity.max(1));
    }

    fn lift(&mut self, finger: usize, velocity: u8) {
        for _ in 0..std::mem::take(&mut self.down[finger]) {
            self.send(finger, 0x80, self.keys[finger], velocity);
        }
    }

    fn play(&mut self, next: Move) {
        match next {
            Move::Toggle { finger, velocity } if self.down[finger] > 0 => {
                self.lift(finger, velocity)
            }
            Move::Toggle { finger, velocity } | Move::Press { finger, velocity } => {
                self.press(finger, velocity)
            }
            Move::Repeat { finger, times, velocity, release, seconds: [down, up] } => {
                self.lift(finger, release);
                for _ in 0..times {
                    self.press(finger, velocity);
                    self.actions.push(Action::Wait(down));
                    self.lift(finger, release);
                    self.actions.push(Action::Wait(up));
                }
            }
            Move::Pedal(number, depth) => self.actions.push(Action::Midi([0xb0, number, depth])),
            Move::Sweep { finger, stream, ends: [from, to], seconds } => {
                for step in 0..4 {
                    let value = ((u16::from(from) * (3 - step) + u16::from(to) * step) / 3) as u8;
                    match stream {
                        Stream::Controller(number) => self.send(finger, 0xb0, number, value),
                        Stream::Pressure => self.send(finger, 0xd0, value, 0),
                        Stream::KeyPressure => self.send(finger, 0xa0, self.keys[finger], value),
                        Stream::Bend => self.send(finger, 0xe0, 0, value),
                    }
                    self.actions.push(Action::Wait(0.25 * seconds));
                }
            }
            Move::Loop => {
                (0..FINGERS).for_each(|finger| self.send(finger, 0xb0, 123, 0));
                self.down = [0; FINGERS];
                self.actions.push(Action::Rewind);
            }
            Move::Plain(action) => self.actions.push(action),
        }
    }
}

/// A second or two of playing, which ends with every key and pedal up.
pub fn phrase() -> impl Strategy<Value = Vec<Action>> {
    let lowest = prop_oneof![1 => Just(0), 1 => Just(103), 8 => 24..=96u8];
    let keys = (lowest, 1..=12u8, 1..=12u8)
        .prop_map(|(lowest, first, second)| [lowest, lowest + first, lowest + first + second]);
    let (set_up, moves) =
        (prop::collection::vec(turn(), 0..12), prop::collection::vec(any_move(), 4..28));
    (keys, prop::bool::weighted(0.3), set_up, moves).prop_map(|(keys, is_mpe, set_up, moves)| {
        let mut keyboard = Keyboard { keys, is_mpe, down: [0; FINGERS], actions: set_up };
        keyboard.actions.push(Action::Turn(Knob::Named("MPE"), is_mpe.into()));
        moves.into_iter().for_each(|next| keyboard.play(next));
        (0..FINGERS).for_each(|finger| keyboard.lift(finger, 64));
        PEDALS.iter().for_each(|&pedal| keyboard.play(Move::Pedal(pedal, 0)));
        keyboard.actions
    })
}
