//! What a voice reads from outside itself.

use crate::instrument::input::{Channels, Pitches, Retuning};
use crate::instrument::patches::Zone;
use crate::instrument::voices::played_note::PlayedNote;

#[derive(Clone, Copy)]
pub(in crate::instrument) struct VoiceContext<'a> {
    /// The voice's own zone, and the scale of its patch.
    pub zone: &'a Zone,
    pub pitches: &'a Pitches,
    /// Whether a smoothed parameter of that patch moved in this tick.
    pub has_moved: bool,
    pub channels: &'a Channels,
    pub retuning: &'a Retuning,
    /// Whether the side-chain has carried a signal lately.
    pub has_side_chain: bool,
    /// In quarter notes a minute.
    pub tempo: f32,
    /// The sample period, in seconds.
    pub period: f32,
}

impl VoiceContext<'_> {
    /// The pitch of a note as octaves above 1 Hz, unless the tuning leaves its key silent.
    pub fn pitch_of(&self, played: &PlayedNote) -> Option<f32> {
        let from_master = self.retuning.master_pitch(self.channels, &self.zone.values, played.note);
        let local = || self.retuning.local_pitch(self.pitches, played.note);
        Some(from_master.or(played.kept_pitch).or_else(local)? + played.zone_shift)
    }
}
