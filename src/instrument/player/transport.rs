//! The host's transport as the Player follows it: when it starts, jumps and stops, and where the beat is.

use crate::instrument::parameters::Values;

/// The host's position may stray this far from where it was heading before that counts as a jump, in
/// seconds. Hosts round positions, and change tempo within a block.
const SLACK: f64 = 0.03;
/// Our count of beats is corrected once it is this many seconds from the host's. At a steady tempo it never is.
const DRIFT: f64 = 0.0005;
/// No song is this many quarter notes or seconds long. A position beyond it is ignored.
const FURTHEST: f64 = 1e9;

/// What a host says of its transport at the start of a block.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Transport {
    pub is_playing: bool,
    /// Whether it is playing a count-in or a pre-roll, and not yet the song.
    pub is_counting_in: bool,
    pub seconds: Option<f64>,
    /// The position, and that of the last bar line, in quarter notes.
    pub beats: Option<f64>,
    pub bar_start: Option<f64>,
}

impl Transport {
    fn plays_song(self) -> bool {
        self.is_playing && !self.is_counting_in
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Movement {
    None,
    Start,
    /// To another place while it plays, as at the end of a loop.
    Jump,
    /// It has stopped, or begun a count-in.
    Stop,
}

/// The beats on which Pace Sync puts gestures: every `length` quarter notes, on both sides of `origin`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Grid {
    length: f64,
    origin: f64,
}

impl Grid {
    pub fn length(self) -> f64 {
        self.length
    }

    /// The place of `beat` on it, where its lines are at whole numbers.
    pub fn place_of(self, beat: f64) -> f64 {
        (beat - self.origin) / self.length
    }

    pub fn beat_at(self, place: f64) -> f64 {
        self.origin + place * self.length
    }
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
    /// The quarter notes in a bar, and the bar line nearest to beat 0 if all bars were as long.
    bar_beats: f32,
    bar_origin: f64,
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
            bar_beats: 4.0,
            bar_origin: 0.0,
            last: Default::default(),
        }
    }

    /// The seconds from `sample` until now.
    pub fn since(&self, sample: u64) -> f64 {
        self.now.saturating_sub(sample) as f64 / self.rate
    }

    pub fn beat(&self) -> f64 {
        self.anchor.1 + self.since(self.anchor.0) * self.beats_per_second
    }

    pub fn beats_per_second(&self) -> f64 {
        self.beats_per_second
    }

    /// `None` while Pace Sync is off.
    pub(super) fn grid(&self, values: &Values) -> Option<Grid> {
        let origin = if values.pace_counts_bars() { self.bar_origin } else { 0.0 };
        values.pace_beats(self.bar_beats).map(|length| Grid { length: length.into(), origin })
    }

    pub fn plays_song(&self) -> bool {
        self.last.1.plays_song()
    }

    /// `tempo` is in quarter notes a minute.
    pub fn set_tempo(&mut self, tempo: f32) {
        self.anchor = (self.now, self.beat());
        self.beats_per_second = f64::from(tempo) / 60.0;
    }

    /// Takes a time signature. A new one begins a bar, unless the host says where its bar lines are.
    pub fn set_bar_length(&mut self, beats: f32) {
        if std::mem::replace(&mut self.bar_beats, beats) != beats {
            self.set_bar_line((4.0 * self.beat()).round() / 4.0);
        }
    }

    fn set_bar_line(&mut self, beat: f64) {
        let length = f64::from(self.bar_beats);
        let from_nearest = |beat: f64| beat - (beat / length).round() * length;
        if from_nearest(beat - self.bar_origin).abs() > 0.01 {
            self.bar_origin = from_nearest(beat);
        }
    }

    /// Forgets the last report, so that the next one of a playing transport counts as a start.
    pub fn forget_transport(&mut self) {
        self.last = (self.now, Transport::default());
    }

    pub(super) fn follow(&mut self, mut report: Transport) -> Movement {
        for position in [&mut report.seconds, &mut report.beats, &mut report.bar_start] {
            position.take_if(|position| position.is_nan() || position.abs() > FURTHEST);
        }
        let (at, last) = std::mem::replace(&mut self.last, (self.now, report));
        if !report.plays_song() {
            let has_stopped = last.plays_song() || report.is_playing && !last.is_playing;
            return if has_stopped { Movement::Stop } else { Movement::None };
        }
        // A position that stands still is one that the host does not keep up.
        let moved = |from: Option<f64>, to: Option<f64>| Some(to? - from?).filter(|&by| by != 0.0);
        let (elapsed, beats) = (self.since(at), moved(last.beats, report.beats));
        // The beat counts first, since a change of tempo makes some hosts move their seconds.
        let has_jumped = match (beats, moved(last.seconds, report.seconds)) {
            (Some(beats), _) => {
                (beats / self.beats_per_second - elapsed).abs() > SLACK + 0.9 * elapsed
            }
            (None, Some(seconds)) => (seconds - elapsed).abs() > SLACK,
            (None, None) => false,
        };
        let movement = match (last.plays_song(), has_jumped) {
            (false, _) => Movement::Start,
            (true, true) => Movement::Jump,
            (true, false) => Movement::None,
        };
        if movement != Movement::None {
            let by_seconds = report.seconds.map(|seconds| seconds * self.beats_per_second);
            self.anchor = (self.now, report.beats.or(by_seconds).unwrap_or(0.0));
            self.bar_origin = 0.0;
        } else if let Some(beat) = report.beats.filter(|_| beats.is_some())
            && (beat - self.beat()).abs() > DRIFT * self.beats_per_second
        {
            self.anchor = (self.now, beat);
        }
        // A bar line that is not within a bar of the position is one that the host does not keep up.
        let bar = report
            .bar_start
            .filter(|start| (self.beat() - start).abs() <= f64::from(self.bar_beats));
        bar.into_iter().for_each(|start| self.set_bar_line(start));
        movement
    }
}
