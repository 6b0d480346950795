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

    /// Looks at `instrument`, which has played so many `samples` since the last snapshot. The contact
    /// is shown only as it was while the instrument was [watched](Instrument::watch).
    pub fn take(instrument: &mut Instrument, samples: usize) -> Self {
        let (mut snapshot, pool) = (Self::default(), &mut instrument.voices.pool);
        for (_, voice) in pool.live() {
            snapshot.voices += 1;
            snapshot.keys |=
                u128::from(voice.played.holds.any()) << voice.played.note.key.unwrap_or(0);
        }
        // The editor draws the current patch's body, which an older patch's modes would not fit.
        let newest = pool
            .live_in(instrument.patches.current.id)
            .max_by_key(|(_, voice)| (voice.played.holds.any(), voice.played.serial))
            .map(|(index, _)| index);
        for (index, voice) in pool.active_mut().iter_mut().enumerate() {
            let (peak, airborne) = voice.bowl.take_force_stats();
            if Some(index) != newest {
                continue;
            }
            let (zone, _) = instrument.patches.current.zone();
            for (pair, motion) in snapshot.pairs[..zone.body().modes.len()].iter_mut().enumerate() {
                motion.copy_from_slice(
                    voice.bowl.fixed_frame_motion(zone.resonator(), pair).as_flattened(),
                );
            }
            let force = voice.exciter.intent.force * zone.sung.leverage;
            snapshot.rubbing =
                (voice.exciter.stroke.is_rubbing() && force > 0.0).then(|| Rubbing {
                    angle: voice.bowl.stick_angle() as f32,
                    no_contact: airborne / samples.max(1) as f32,
                    peak_force: peak / force,
                });
        }
        snapshot
    }
}
