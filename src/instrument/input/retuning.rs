//! Tunings that arrive from outside, and overrule the scale: MTS-ESP first, then SysEx.

use std::sync::Arc;

use super::channels::Channels;
use super::event::Note;
use super::per_channel::PerChannel;
use super::scala::standard_pitch;
use super::tuning::Pitches;
use crate::instrument::parameters::{Keys, Param, Values};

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
    received: Box<PerChannel<Pitches>>,
    pub mts_source: Option<Arc<dyn MtsSource>>,
    pub follows_mts: bool,
}

impl Retuning {
    pub fn new(follows_mts: bool) -> Self {
        Self { received: Box::new(PerChannel([[None; 128]; 16])), mts_source: None, follows_mts }
    }

    /// See [`super::Event::Retune`].
    pub fn receive(&mut self, channels: u16, key: u8, pitch: f32, in_every_octave: bool) {
        let step = if in_every_octave { 12 } else { 128 };
        for channel in (0..16).filter(|channel| channels >> channel & 1 == 1) {
            let from_key = (0..128u8).zip(self.received[channel].iter_mut().skip(key.into()));
            for (above, slot) in from_key.step_by(step) {
                let semitones = f64::from(pitch) + f64::from(above);
                *slot = Some((standard_pitch(0) + semitones / 12.0) as f32);
            }
        }
    }

    pub fn forget(&mut self) {
        self.received.0.fill([None; 128]);
    }

    pub fn mts_source(&self) -> Option<&dyn MtsSource> {
        self.mts_source.as_deref().filter(|_| self.follows_mts)
    }

    /// The pitches that SysEx has given the keys of the first channel.
    pub fn first_channel(&mut self) -> &mut Pitches {
        &mut self.received[0]
    }

    /// The pitch of `note` as octaves above 1 Hz, unless the tuning leaves it silent.
    pub fn pitch(
        &self,
        channels: &Channels,
        values: &Values,
        scale: &Pitches,
        note: Note,
    ) -> Option<f32> {
        self.master_pitch(channels, values, note).or_else(|| self.local_pitch(scale, note))
    }

    /// The pitch that an MTS-ESP master gives `note`, as octaves above 1 Hz, if there is a master.
    pub fn master_pitch(&self, channels: &Channels, values: &Values, note: Note) -> Option<f32> {
        let hertz = self.mts_source()?.hertz(tuned_channel(channels, note), note.key?)?;
        // A master's hertz are final, so this undoes what Reference Pitch will do to them.
        let reference = if values.is(Keys::Chromatic) { values[Param::Reference] } else { 440.0 };
        Some((hertz * 440.0 / f64::from(reference)).log2() as f32).filter(|pitch| pitch.is_finite())
    }

    /// The pitch that SysEx or else `scale` gives `note`, if it has one.
    pub fn local_pitch(&self, scale: &Pitches, Note { channel, key, .. }: Note) -> Option<f32> {
        let key = usize::from(key?);
        self.received[channel.unwrap_or(0)].get(key)?.or(*scale.get(key)?)
    }

    /// Whether an MTS-ESP master leaves `note` out of its scale.
    pub fn filters(&self, channels: &Channels, note: Note) -> bool {
        let asked = self.mts_source().zip(note.key);
        asked.is_some_and(|(source, key)| source.filters(tuned_channel(channels, note), key))
    }
}

/// The channel to ask an MTS-ESP master about. Under MPE there is none: the controller gives a note
/// any free channel, so the channel says nothing of its tuning.
fn tuned_channel(channels: &Channels, note: Note) -> Option<u8> {
    note.channel.filter(|&channel| channels.mpe_master_of(channel).is_none())
}
