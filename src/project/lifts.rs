//! Timing the ends of an exported performance's rubs.
//!
//! A bowl rings on with its pattern where the stick left it, and is up to 10 dB quieter if a node then faces the
//! microphones. A stick that is played from notes does not keep in step with the Player's. So the notes are played
//! once, and each rub is ended a little early or late, as its stick passes the place where the Player's lifted.

use super::song::Cue;
use crate::instrument::Instrument;

/// How many seconds before and after the Player's a lift may come.
const EARLY: f64 = 0.5;
const LATE: f64 = 1.5;
/// The seconds that are left free before the channel's next note.
const GAP: f64 = 0.1;

/// The end of a rub, whose time is not yet settled.
pub(super) struct Lift {
    /// When the Player lifted, and the latest that this may, in seconds.
    time: f64,
    latest: f64,
    channel: u8,
    key: u8,
    /// The pattern's phase as the Player lifted.
    phase: f32,
    /// When the pattern was last looked at, and how far it was from that phase, from -0.5 to 0.5.
    last: Option<(f64, f32)>,
}

impl Lift {
    /// `None` if there is no time to move it before `next`, when its channel is needed again.
    pub fn new(time: f64, next: f64, channel: u8, key: u8, phase: f32) -> Option<Self> {
        let latest = (time + LATE).min(next - GAP);
        (latest >= time).then_some(Self { time, latest, channel, key, phase, last: None })
    }

    fn is_due(&mut self, now: f64, instrument: &mut Instrument) -> bool {
        if now < self.time - EARLY {
            return false;
        }
        let phase = instrument.pattern_phase(self.key);
        let miss = phase.map(|phase| (phase - self.phase + 0.5).rem_euclid(1.0) - 0.5);
        let last = std::mem::replace(&mut self.last, miss.map(|miss| (now, miss)));
        let is_nearest_pass = |((then, before), miss): ((f64, f32), f32)| {
            let period = (now - then) / f64::from((miss - before).abs());
            before * miss <= 0.0 && miss.abs() < 0.25 && now + 0.5 * period >= self.time
        };
        last.zip(miss).is_some_and(is_nearest_pass)
            || now >= if miss.is_some() { self.latest } else { self.time }
    }
}

/// Ends those of the `lifts` that are due `now` on `instrument`, and adds their note-offs to `cues`.
pub(super) fn end_those_due(
    lifts: &mut Vec<Lift>,
    now: f64,
    instrument: &mut Instrument,
    cues: &mut Vec<(f64, Cue)>,
) {
    lifts.retain_mut(|lift| {
        let (is_due, message) = (lift.is_due(now, instrument), [0x80 | lift.channel, lift.key, 0]);
        if is_due {
            instrument.midi(message);
            cues.push((now, Cue::Midi(message)));
        }
        !is_due
    });
}
