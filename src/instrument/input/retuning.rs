//! Tunings that arrive from outside, and overrule the scale: MTS-ESP first, then SysEx.

use std::sync::Arc;

use super::event::Note;
use super::scala::standard_pitch;
use super::tuning::Pitches;

/// An MTS-ESP master, which tunes every instrument at once. The audio thread calls these methods, so
/// they must not block.
pub(crate) trait MtsSource: std::fmt::Debug + Send + Sync {
    /// The key's frequency in hertz, while there is a master.
    fn hertz(&self, channel: Option<u8>, key: u8) -> Option<f64>;
    /// Whether the master's scale leaves the key out.
    fn filters(&self, channel: Option<u8>, key: u8) -> bool;
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Retuning {
    /// For each channel, the keys that SysEx has tuned.
    received: Box<[Pitches; 16]>,
    pub mts_source: Option<Arc<dyn MtsSource>>,
    pub follows_mts: bool,
}

impl Retuning {
    pub fn new(follows_mts: bool) -> Self {
        Self { received: Box::new([[None; 128]; 16]), mts_source: None, follows_mts }
    }

    /// See [`super::Event::Retune`].
    pub fn receive(&mut self, channels: u16, key: u8, pitch: f32, in_every_octave: bool) {
        let step = if in_every_octave { 12 } else { 128 };
        for channel in (0..16).filter(|channel| channels >> channel & 1 == 1) {
            for other in (key..128).step_by(step) {
                let semitones = f64::from(pitch) + f64::from(other - key);
                self.received[channel][usize::from(other)] =
                    Some((standard_pitch(0) + semitones / 12.0) as f32);
            }
        }
    }

    pub fn forget(&mut self) {
        self.received.fill([None; 128]);
    }

    pub fn mts_source(&self) -> Option<&dyn MtsSource> {
        self.mts_source.as_deref().filter(|_| self.follows_mts)
    }

    /// The note's pitch as octaves above 1 Hz, if it has one.
    pub fn pitch(&self, scale: &Pitches, Note { channel, key, .. }: Note) -> Option<f32> {
        let key = key?;
        let hertz = self.mts_source().and_then(|mts_source| mts_source.hertz(channel, key));
        let pitch = hertz.map(|hertz| hertz.log2() as f32).filter(|pitch| pitch.is_finite());
        pitch
            .or(self.received[usize::from(channel.unwrap_or(0))][usize::from(key)])
            .or(scale[usize::from(key)])
    }

    /// Whether the note may begin.
    pub fn allows(&self, scale: &Pitches, note: Note) -> bool {
        let mts_source = self.mts_source().zip(note.key);
        self.pitch(scale, note).is_some()
            && !mts_source.is_some_and(|(mts_source, key)| mts_source.filters(note.channel, key))
    }
}
