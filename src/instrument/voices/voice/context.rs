//! What a voice reads from outside itself.

use crate::instrument::envelope::Envelope;
use crate::instrument::input::{Channels, Pitches, Retuning};
use crate::instrument::patches::Zone;
use crate::instrument::slosh::Agitation;
use crate::instrument::voices::played_note::PlayedNote;

#[derive(Clone, Copy)]
pub(in crate::instrument) struct VoiceContext<'a> {
    /// The voice's own zone, and the scale, envelope and water of its patch.
    pub zone: &'a Zone,
    pub pitches: &'a Pitches,
    pub envelope: &'a Envelope,
    pub agitation: &'a Agitation,
    /// Whether a smoothed parameter of that patch moved in this tick.
    pub has_moved: bool,
    pub channels: &'a Channels,
    pub retuning: &'a Retuning,
    /// Whether the side-chain has carried a signal lately.
    pub has_side_chain: bool,
    /// In quarter notes a minute.
    pub tempo: f32,
    /// The quarter notes in a bar.
    pub bar_beats: f32,
    /// The sample period, in seconds.
    pub period: f32,
    /// The count of samples so far.
    pub now: u64,
}

impl VoiceContext<'_> {
    /// How far sloshing water climbs the wall, as a share of its height.
    #[inline]
    pub fn slosh(&self) -> f32 {
        if self.zone.scaling.water == 0.0 {
            return 0.0;
        }
        let [swirled, poured] = self.agitation.climbs();
        swirled + if self.zone.aids.pouring_sloshes { poured } else { 0.0 }
    }

    /// The pitch of a note as octaves above 1 Hz, unless the tuning leaves its key silent.
    pub fn pitch_of(&self, played: &PlayedNote) -> Option<f32> {
        let from_master = self.retuning.master_pitch(self.channels, &self.zone.values, played.note);
        let local = || self.retuning.local_pitch(self.pitches, played.note);
        Some(from_master.or(played.kept_pitch).or_else(local)? + played.zone_shift)
    }
}
