//! The host's transport as the Player follows it: when it starts, jumps and stops, and where the beat is.

/// The host's position may stray this far from where it was heading before that counts as a jump, in
/// seconds. Hosts round positions, and change tempo within a block.
const SLACK: f64 = 0.03;

/// What a host says of its transport at the start of a block.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Transport {
    pub is_playing: bool,
    pub seconds: Option<f64>,
    /// In quarter notes.
    pub beats: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Movement {
    None,
    /// It has begun to play, or has jumped while playing, as at the end of a loop.
    Start,
    Stop,
}

/// Counts samples and beats. Beats are worked out from the last change of tempo and never summed block
/// by block, so they do not depend on the block size.
#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct Timeline {
    /// The sample rate in hertz, and the samples played so far.
    pub rate: f64,
    pub now: u64,
    beats_per_second: f64,
    /// A sample, and the beat at it.
    anchor: (u64, f64),
    /// The last report, and the sample at which it came.
    last: (u64, Transport),
}

impl Timeline {
    pub fn new(rate: f32) -> Self {
        Self {
            rate: rate.into(),
            now: 0,
            beats_per_second: 2.0,
            anchor: (0, 0.0),
            last: Default::default(),
        }
    }

    /// The seconds from `sample` until now.
    pub fn since(&self, sample: u64) -> f64 {
        (self.now - sample) as f64 / self.rate
    }

    pub fn beat(&self) -> f64 {
        self.anchor.1 + self.since(self.anchor.0) * self.beats_per_second
    }

    pub fn beats_per_second(&self) -> f64 {
        self.beats_per_second
    }

    /// `tempo` is in quarter notes a minute.
    pub fn set_tempo(&mut self, tempo: f32) {
        self.anchor = (self.now, self.beat());
        self.beats_per_second = f64::from(tempo) / 60.0;
    }

    /// Forgets the last report, so that the next one of a playing transport counts as a start.
    pub fn forget_transport(&mut self) {
        self.last = (self.now, Transport::default());
    }

    pub(super) fn follow(&mut self, report: Transport) -> Movement {
        let (at, last) = std::mem::replace(&mut self.last, (self.now, report));
        let elapsed = self.since(at);
        // A position that stands still is one that the host does not keep up.
        let strays = |from: Option<f64>, to: Option<f64>, speed: f64, slack: f64| {
            from.zip(to)
                .map(|(from, to)| to != from && ((to - from) / speed - elapsed).abs() > slack)
        };
        let by_beats = || strays(last.beats, report.beats, self.beats_per_second, SLACK + elapsed);
        let has_jumped = || strays(last.seconds, report.seconds, 1.0, SLACK).or_else(by_beats);
        match (last.is_playing, report.is_playing) {
            (true, false) => Movement::Stop,
            (was_playing, true) if !was_playing || has_jumped() == Some(true) => {
                self.anchor =
                    (self.now, report.beats.filter(|beats| beats.is_finite()).unwrap_or(0.0));
                Movement::Start
            }
            _ => Movement::None,
        }
    }
}
