//! The Player's performance as notes that a person could have played: a keyswitch and a note for each gesture,
//! and the mod wheel for the swell of each rub.

use super::data::Project;
use super::lifts::Lift;
use super::song::{Cue, Song};
use crate::instrument::{
    Articulation, Param, PlayerAction, PlayerGesture, Values, Wheel, wheel_position,
};
use crate::panics::Bounded;

/// All but the first, which is an MPE zone's master, and General MIDI's drums.
const CHANNELS: [u8; 14] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15];
/// The seconds for which a keyswitch is held.
const SWITCH_SECONDS: f64 = 0.05;
/// A rub's velocity counts only where its wheel is taken away.
const RUB_VELOCITY: u8 = 100;

/// The wheel acts on a whole channel, and each channel has its own bowls. So each key keeps to a channel of its own.
#[derive(Clone, Copy, Default)]
struct Channel {
    key: Option<u8>,
    is_down: bool,
    wheel: u8,
    /// The sample of its last note.
    used: u64,
}

impl Project {
    /// A copy that plays an exported performance: with the Player off, keyswitches on and the wheel at dynamics.
    pub(super) fn for_playing_back(&self) -> Self {
        let mut values = *self.values();
        values[Param::Player] = 0.0;
        values.choose(Wheel::Dynamics);
        if values[Param::Keyswitches] < 0.0 {
            values[Param::Keyswitches] = Param::Keyswitches.spec().default;
        }
        Self { controllers: Default::default(), ..self.with_values(values) }
    }

    /// What the user must change before this sound will play an exported performance, besides turning the Player off.
    pub fn advice_for_playing_back(&self) -> Option<String> {
        let needed = *self.for_playing_back().values();
        let changed = [Param::Keyswitches, Param::Wheel]
            .into_iter()
            .filter(|&param| needed[param] != self.values()[param]);
        let change = |param: Param| {
            format!("{} at {}", param.spec().name, param.spec().range.show(needed[param]))
        };
        let changes = changed.map(change).collect::<Vec<_>>().join(" and ");
        (!changes.is_empty()).then(|| format!("Play it back with {changes}."))
    }
}

fn seven_bits(share: f32) -> u8 {
    (127.0 * share).round().bounded(1.0, 127.0) as u8
}

/// The notes for `gestures` that were made at `rate` hertz in a song of so many `seconds`. `values` must have keyswitches.
/// The song lacks the note-offs of the lifts that are returned with it.
pub(super) fn notes_of(
    gestures: &[PlayerGesture],
    values: &Values,
    rate: f64,
    seconds: f64,
) -> (Song, Vec<Lift>) {
    let mut ends = Vec::new();
    let (mut channels, mut cues) =
        (CHANNELS.map(|number| (number, Channel::default())), Vec::new());
    for &PlayerGesture { sample, key, action, pattern_phase } in gestures {
        let rank = |(_, channel): &&mut (u8, Channel)| {
            (channel.key != Some(key), channel.is_down, channel.used)
        };
        let Some((number, channel)) = channels.iter_mut().min_by_key(rank) else { continue };
        let mut send = |delay: f64, [kind, first, second]: [u8; 3]| {
            cues.push((sample as f64 / rate + delay, Cue::Midi([kind | *number, first, second])));
        };
        if let PlayerAction::Rub(rub) | PlayerAction::Move(rub) = action {
            // Under Speed Sync the Player leaves the speed alone.
            let wheel = seven_bits(wheel_position(if values.sync_beats().is_some() {
                1.0
            } else {
                rub.speed
            }));
            if std::mem::replace(&mut channel.wheel, wheel) != wheel
                || matches!(action, PlayerAction::Rub(_))
            {
                send(0.0, [0xb0, 1, wheel]);
            }
        }
        let (articulation, velocity) = match action {
            PlayerAction::Strike { velocity, .. } => {
                (Articulation::Strike, seven_bits(values.uncurved_velocity(velocity)))
            }
            PlayerAction::Rub(_) => (Articulation::Rub, RUB_VELOCITY),
            PlayerAction::Lift
                if channel.key == Some(key) && std::mem::take(&mut channel.is_down) =>
            {
                ends.push((sample as f64 / rate, *number, key, pattern_phase));
                continue;
            }
            PlayerAction::Lift | PlayerAction::Move(_) => continue,
        };
        let switches = Articulation::with_keys(values[Param::Keyswitches]);
        for (switch, _) in switches.filter(|&(_, one)| one == articulation) {
            send(0.0, [0x90, switch, 64]);
            send(SWITCH_SECONDS, [0x80, switch, 0]);
        }
        send(0.0, [0x90, key, velocity]);
        *channel = Channel { key: Some(key), is_down: true, used: sample + 1, ..*channel };
    }
    let mut lifts = Vec::new();
    for (time, number, key, phase) in ends {
        let is_next = |(at, cue): &&(f64, Cue)| {
            *at >= time && matches!(*cue, Cue::Midi([status, ..]) if status == 0x90 | number)
        };
        let next = cues.iter().find(is_next).map_or(seconds, |(at, _)| *at);
        match phase.and_then(|phase| Lift::new(time, next, number, key, phase)) {
            Some(lift) => lifts.push(lift),
            // It must come before a new note at the same time.
            None => cues.insert(0, (time, Cue::Midi([0x80 | number, key, 0]))),
        }
    }
    let held = channels
        .iter()
        .filter_map(|(number, channel)| Some((number, channel.key.filter(|_| channel.is_down)?)));
    cues.extend(held.map(|(number, key)| (seconds, Cue::Midi([0x80 | number, key, 0]))));
    (Song { cues: Vec::new(), end: seconds }.with(cues), lifts)
}

/// Expression messages that take the notes of `song` to these gains, each at its time in seconds. The song begins by
/// undoing them, for when it is played again.
pub(super) fn fade(song: &Song, values: &Values, gains: &[(f64, f64)]) -> Vec<(f64, Cue)> {
    let is_used = |number: u8| {
        song.cues
            .iter()
            .any(|(_, cue)| matches!(*cue, Cue::Midi([status, ..]) if status == 0x90 | number))
    };
    // The first channel reaches the drone, and under MPE every note.
    let channels: Vec<_> = (0..16)
        .filter(|&number| number == 0 || !values.is_on(Param::Mpe) && is_used(number))
        .collect();
    let messages = |&(time, gain): &(f64, f64)| {
        // Expression is the square root of the gain, and its fine half is controller 43.
        let steps = (16_383.0 * gain.sqrt().min(1.0)) as u16;
        let halves = move |number: &u8| {
            [(11, steps >> 7), (43, steps & 127)]
                .map(|(control, value)| (time, Cue::Midi([0xb0 | number, control, value as u8])))
        };
        channels.iter().flat_map(halves)
    };
    gains.first().map(|_| &(0.0, 1.0)).into_iter().chain(gains).flat_map(messages).collect()
}
