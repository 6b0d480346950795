//! Gathers a recording from a live input: it waits for a strike, and says when the ring has ended.

use super::ringdown::LONGEST_SECONDS;
use crate::workshop::Audio;

/// Levels are measured over blocks of this many seconds, and the room's over this many blocks.
const BLOCK: f64 = 0.02;
const ROOM_BLOCKS: usize = 10;
/// So many seconds before a strike are kept, from which a capture knows the room's own tones.
const LEAD_IN: f64 = 1.0;
/// A strike has this many times the room's power: 15 dB.
const RISE: f64 = 30.0;
/// The least power of a strike where the input was silent, and where it was not: -60 and -80 dBFS.
const FAINTEST: [f64; 2] = [1e-6, 1e-8];
/// The room's level is taken to rise by no more than this factor in a block, which is 1 dB a second.
const ROOM_DRIFT: f64 = 1.005;
/// A ring has ended once it has been near the room's level, or 60 dB down, for this many seconds.
const QUIET: f64 = 0.7;
/// A sample under this is silence, and not a microphone's noise.
const SILENCE: f32 = 1e-7;
/// The most seconds that are gathered for one body, as many as are read of a file.
const LONGEST: f64 = 120.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Stage {
    #[default]
    Waiting,
    Ringing,
    Ended,
}

pub(crate) struct Listener {
    audio: Audio,
    /// The frames of `audio` that are not yet in a measured block.
    unmeasured: usize,
    /// The powers of the latest blocks, the newest last.
    recent: Vec<f64>,
    /// The room's power as it is followed all the time, and as it was at the strike. The first is `None` while there has only been silence.
    room: Option<f64>,
    room_at_strike: f64,
    loudest: f64,
    /// The seconds since the sound was near its loudest, and since it was last clear of the room.
    since_loud: f64,
    since_heard: f64,
    pub stage: Stage,
    pub is_clipped: bool,
}

impl Listener {
    /// `rate` is in hertz.
    pub fn new(rate: f64) -> Self {
        Self {
            audio: Audio { rate, channels: vec![Vec::new(); 2] },
            unmeasured: 0,
            recent: Vec::new(),
            room: None,
            room_at_strike: 0.0,
            loudest: 0.0,
            since_loud: 0.0,
            since_heard: 0.0,
            stage: Stage::Waiting,
            is_clipped: false,
        }
    }

    /// What it has gathered. Until the first strike, that is only the last second or two.
    pub fn audio(&self) -> &Audio {
        &self.audio
    }

    /// Takes the next left and right sample. It goes on gathering after a ring has ended.
    pub fn hear(&mut self, frame: [f32; 2]) {
        for (channel, sample) in self.audio.channels.iter_mut().zip(frame) {
            channel.push(if sample.is_finite() { sample } else { 0.0 });
            self.is_clipped |= sample.abs() >= 0.999;
        }
        self.unmeasured += 1;
        if self.unmeasured >= self.audio.frames_in(BLOCK) {
            let power = self.last_block_power();
            self.follow(power);
        }
    }

    /// Without its mean, since a microphone may have an offset.
    fn last_block_power(&mut self) -> f64 {
        let count = std::mem::take(&mut self.unmeasured);
        let variance = |channel: &Vec<f32>| {
            let block = channel[channel.len() - count..].iter().map(|&sample| f64::from(sample));
            let mean = block.clone().sum::<f64>() / count as f64;
            block.map(|sample| (sample - mean).powi(2)).sum::<f64>() / count as f64
        };
        self.audio.channels.iter().map(variance).fold(0.0, f64::max)
    }

    fn follow(&mut self, power: f64) {
        let is_silent = |power: f64| power < f64::from(SILENCE).powi(2);
        let is_strike = match self.room {
            Some(room) => power > (RISE * room).max(FAINTEST[1]),
            None => {
                power > FAINTEST[0] && self.recent.first().is_some_and(|&first| is_silent(first))
            }
        };
        if is_strike && power > self.loudest {
            (self.stage, self.room_at_strike) = (Stage::Ringing, self.room.unwrap_or(0.0));
        }
        self.recent.push(power);
        self.recent.drain(..self.recent.len().saturating_sub(ROOM_BLOCKS));
        if self.recent.len() == ROOM_BLOCKS && !self.recent.iter().any(|&power| is_silent(power)) {
            let mean = self.recent.iter().sum::<f64>() / ROOM_BLOCKS as f64;
            self.room = Some(self.room.map_or(mean, |room| mean.min(room * ROOM_DRIFT)));
        }
        if self.stage == Stage::Waiting {
            let (frames, kept) = (self.audio.frames(), self.audio.frames_in(LEAD_IN));
            if frames > 2 * kept {
                self.audio = self.audio.part(frames - kept..frames);
            }
            return;
        }
        self.loudest = self.loudest.max(power);
        let is_heard = power > (3.0 * self.room_at_strike).max(1e-6 * self.loudest);
        self.since_heard = if is_heard { 0.0 } else { self.since_heard + BLOCK };
        self.since_loud = if power > 0.5 * self.loudest { 0.0 } else { self.since_loud + BLOCK };
        if self.since_heard > QUIET
            || self.since_loud > LONGEST_SECONDS
            || self.audio.seconds() > LONGEST
        {
            self.stage = Stage::Ended;
        }
    }

    /// The recording, without silence at its ends, and in mono if only one side has sound.
    pub fn recording(&self) -> Audio {
        let sounds = |sample: &f32| sample.abs() > SILENCE;
        let channels = || self.audio.channels.iter();
        let start = channels().filter_map(|channel| channel.iter().position(sounds)).min();
        let end = channels().filter_map(|channel| channel.iter().rposition(sounds)).max();
        let Some((start, last)) = start.zip(end) else { return self.audio.clone() };
        let mut recording = self.audio.part(start..last + 1);
        recording.channels.retain(|channel| channel.iter().any(sounds));
        recording
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;

    /// Plays `sound` on the left, in this much noise. Returns the seconds at which it found a strike and the ring's end.
    fn listen(noise: f32, sound: impl Fn(f32) -> f32) -> (Listener, [Option<f32>; 2]) {
        let (mut listener, mut rng, mut times) = (Listener::new(8000.0), Rng::new(1), [None; 2]);
        for time in (0..480_000).map(|index| index as f32 / 8000.0) {
            listener.hear([sound(time) + noise * rng.signed(), 0.0]);
            times[0] = times[0].or((listener.stage != Stage::Waiting).then_some(time));
            if listener.stage == Stage::Ended {
                times[1] = Some(time);
                break;
            }
        }
        (listener, times)
    }

    fn ring(level: f32, decay: f32, since: f32) -> f32 {
        if since < 0.0 { 0.0 } else { level * (-decay * since).exp() * (2500.0 * since).sin() }
    }

    #[test]
    fn it_starts_at_the_strike_and_ends_as_the_ring_meets_the_room() {
        let (listener, times) = listen(0.003, |time| 0.05 + ring(0.3, 1.0, time - 10.0));
        let [start, end] = times.map(Option::unwrap);
        assert!((10.0..10.05).contains(&start) && (14.5..15.8).contains(&end), "{times:?}");
        let recording = listener.recording();
        assert!(
            recording.channels.len() == 1
                && (5.5..7.9).contains(&recording.seconds())
                && !listener.is_clipped
        );
    }

    #[test]
    fn noise_is_no_strike_and_a_long_ring_is_cut_where_a_capture_would_cut_it() {
        assert_eq!(listen(0.05, |_| 0.0).1, [None; 2]);
        let (listener, [_, end]) = listen(0.0, |time| ring(1.2, 0.2, time - 1.0));
        assert!((21.0..23.5).contains(&end.unwrap()) && listener.is_clipped, "{end:?}");
    }
}
