//! A look inside the instrument, for drawing it.

use crate::body::MAX_PAIRS;
use crate::instrument::Instrument;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Snapshot {
    pub voices: usize,
    /// A bit for each key that is held.
    pub keys: u128,
    /// The rest is of the bowl played last. For each pair: velocity and ω displacement of A, then
    /// of B, in metres per second.
    pub pairs: [[f32; 4]; MAX_PAIRS],
    pub rubbing: Option<Rubbing>,
}

/// A stick on the rim, since the snapshot before.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rubbing {
    /// In turns.
    pub angle: f32,
    /// The share of the time with no normal force.
    pub no_contact: f32,
    /// The largest normal force over F_N.
    pub peak_force: f32,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self { voices: 0, keys: 0, pairs: [[0.0; 4]; MAX_PAIRS], rubbing: None }
    }
}

impl Snapshot {
    /// A pair's amplitude, in metres per second.
    pub fn amplitude(&self, pair: usize) -> f32 {
        self.pairs[pair].iter().map(|part| part * part).sum::<f32>().sqrt()
    }
}

impl Instrument {
    /// Says whether snapshots will be taken. They show the contact only as it was while watched.
    pub(crate) fn watch(&mut self, is_watched: bool) {
        self.kernel.keep_records(is_watched);
    }

    /// `samples` have been played since the last snapshot.
    pub(crate) fn snapshot(&mut self, samples: usize) -> Snapshot {
        let mut snapshot = Snapshot::default();
        for (_, voice) in self.voices.pool.live() {
            snapshot.voices += 1;
            snapshot.keys |=
                u128::from(voice.played.holds.any()) << voice.played.note.key.unwrap_or(0);
        }
        let newest = self
            .voices
            .pool
            .live()
            .max_by_key(|(_, voice)| (voice.played.holds.any(), voice.played.serial))
            .map(|(index, _)| index);
        for (index, voice) in self.voices.pool.active_mut().iter_mut().enumerate() {
            let (peak, airborne) = voice.bowl.take_contact_record();
            if Some(index) != newest {
                continue;
            }
            for (pair, motion) in
                snapshot.pairs[..self.assets.resonator.body.modes.len()].iter_mut().enumerate()
            {
                motion.copy_from_slice(
                    voice.bowl.seen_motion(&self.assets.resonator, pair).as_flattened(),
                );
            }
            let force = voice.intent.force * self.settings.sung.leverage;
            snapshot.rubbing = (voice.stroke.is_rubbing() && force > 0.0).then(|| Rubbing {
                angle: voice.bowl.stick_angle() as f32,
                no_contact: airborne / samples.max(1) as f32,
                peak_force: peak / force,
            });
        }
        snapshot
    }
}
