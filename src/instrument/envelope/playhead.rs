//! One note's place in the envelope.

use super::Envelope;

/// No loop is played faster than once in so many seconds.
const SHORTEST_LOOP: f64 = 0.02;

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Playhead {
    /// In the envelope's own seconds. It is kept half a sample ahead, so that a strike rounds to the nearest
    /// sample. `None` until the note has begun the envelope.
    time: Option<f64>,
}

impl Playhead {
    /// In the envelope's own seconds, if it has begun.
    pub fn time(self) -> Option<f32> {
        self.time.map(|time| time as f32)
    }

    /// Begins the envelope, unless it has begun already. `pace` is the envelope's seconds in one sample.
    /// Returns the strength of a strike at the very start, or 0.
    pub fn begin(&mut self, envelope: &Envelope, pace: f64) -> f32 {
        if self.time.is_some() {
            return 0.0;
        }
        self.time = Some(0.5 * pace);
        first_strike(envelope, 0.0, 0.5 * pace).map_or(0.0, |(_, strength)| strength)
    }

    /// Moves on by so many `samples` of `period` seconds. Returns the first strike among them: how many samples
    /// ahead it is, and its strength.
    pub fn advance(
        &mut self,
        envelope: &Envelope,
        loops: bool,
        [pace, period]: [f64; 2],
        samples: usize,
    ) -> Option<(usize, f32)> {
        let length = f64::from(envelope.length());
        let loops = loops && length > 0.0;
        let pace = if loops { pace.min(length * period / SHORTEST_LOOP) } else { pace };
        // An edit, or a change from once to loop, can leave it past the end.
        let from = self.time.map(|time| if loops { time % length } else { time })?;
        let to = from + pace * samples as f64;
        let mut strike = first_strike(envelope, from, to);
        self.time = Some(to);
        if loops && to > length {
            let next_lap = first_strike(envelope, 0.0, to - length)
                .map(|(time, strength)| (time + length, strength));
            strike = strike.into_iter().chain(next_lap).reduce(stronger);
            self.time = Some(to - length);
        }
        strike
            .map(|(time, strength)| ((1 + ((time - from) / pace) as usize).min(samples), strength))
    }
}

/// Strikes that fall within one tick are played as one, at the first one's time.
fn stronger(first: (f64, f32), second: (f64, f32)) -> (f64, f32) {
    (first.0, first.1.max(second.1))
}

/// The time and strength of a strike at or after `from` and before `to`.
fn first_strike(envelope: &Envelope, from: f64, to: f64) -> Option<(f64, f32)> {
    let points = envelope.points();
    let passed = points.partition_point(|point| f64::from(point.time) < from);
    let coming = points.iter().skip(passed).map(|point| (f64::from(point.time), point.strike));
    coming
        .take_while(|&(time, _)| time < to)
        .filter(|&(_, strength)| strength > 0.0)
        .reduce(stronger)
}
