//! A look inside the instrument, for drawing it.

use crate::body::{MAX_BODIES, MAX_PAIRS};
use crate::instrument::{Instrument, MAX_VOICES};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Snapshot {
    pub voices: usize,
    /// A bit for each key that is held.
    pub keys: u128,
    /// The speed in metres per second and the force in newtons of each stick that the Player is rubbing with.
    pub player_sticks: [Option<[f32; 2]>; 2],
    /// The notes of the current patch that are playing its envelope.
    pub envelope_notes: [Option<EnvelopeNote>; MAX_VOICES],
    /// For each body of the set, the bowl of it that was played last.
    pub bodies: [BodyMotion; MAX_BODIES],
    /// The rest is of that bowl of the one body that is watched. For each pair: velocity and ω
    /// displacement of A, then of B, in metres per second.
    pub pairs: [[f32; 4]; MAX_PAIRS],
    pub rubbing: Option<Rubbing>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct EnvelopeNote {
    /// In the envelope's own seconds.
    pub time: f32,
    /// Of its stick, in metres per second and newtons.
    pub speed: f32,
    pub force: f32,
}

/// As much of a bowl's motion as a small picture of it needs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct BodyMotion {
    /// Its sung pair, as in [`Snapshot::pairs`].
    pub sung: [f32; 4],
    /// Where a stick is rubbing it, in turns.
    pub stick: Option<f32>,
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
        Self {
            voices: 0,
            keys: 0,
            player_sticks: [None; 2],
            envelope_notes: [None; MAX_VOICES],
            bodies: [BodyMotion::default(); MAX_BODIES],
            pairs: [[0.0; 4]; MAX_PAIRS],
            rubbing: None,
        }
    }
}

impl Snapshot {
    /// A pair's amplitude, in metres per second.
    pub fn amplitude(&self, pair: usize) -> f32 {
        self.pairs[pair].iter().map(|part| part * part).sum::<f32>().sqrt()
    }

    /// Looks at `instrument`, which has played so many `samples` since the last snapshot. The contact
    /// is shown only as it was while the instrument was [watched](Instrument::watch).
    pub fn take(instrument: &mut Instrument, samples: usize, watched_body: usize) -> Self {
        let (mut snapshot, pool) = (Self::default(), &mut instrument.voices.pool);
        for (_, voice) in pool.live() {
            snapshot.voices += 1;
            snapshot.keys |=
                u128::from(voice.played.holds.any()) << voice.played.note.key.unwrap_or(0);
        }
        let rubbed = pool.live().filter(|(_, voice)| voice.played.rub.is_some());
        for (stick, (_, voice)) in snapshot.player_sticks.iter_mut().zip(rubbed) {
            *stick = Some([voice.exciter.intent.speed, voice.exciter.intent.force]);
        }
        // The editor draws the current patch's bodies, which an older patch's modes would not fit.
        let (patch, mut newest) = (&mut instrument.patches.current, [None; MAX_BODIES]);
        let moving = pool.live_in(patch.id).filter(|(_, voice)| voice.exciter.envelope.is_some());
        for (note, (_, voice)) in snapshot.envelope_notes.iter_mut().zip(moving) {
            let (speed, force) = (voice.exciter.intent.speed, voice.exciter.intent.force);
            *note = voice.played.playhead.time().map(|time| EnvelopeNote { time, speed, force });
        }
        for (index, voice) in pool.live_in(patch.id) {
            let (slot, played) = (&mut newest[usize::from(voice.played.zone)], &voice.played);
            *slot = Some((played.holds.any(), played.serial, index)).max(*slot);
        }
        for (index, voice) in pool.active_mut().iter_mut().enumerate() {
            let ((peak, airborne), body) =
                (voice.bowl.take_force_stats(), usize::from(voice.played.zone));
            if newest[body].is_none_or(|(.., newest)| newest != index) {
                continue;
            }
            let zone = patch.zone(voice.played.zone);
            let motion = |pair| {
                let [a, b] = voice.bowl.fixed_frame_motion(zone.resonator(), pair);
                [a[0], a[1], b[0], b[1]]
            };
            let force = voice.exciter.intent.force * zone.aids.leverage;
            let is_rubbed = voice.exciter.stroke.is_rubbing() && force > 0.0;
            let stick = is_rubbed.then(|| voice.bowl.stick_angle() as f32);
            snapshot.bodies[body] = BodyMotion { sung: motion(zone.sung.pair), stick };
            if body == watched_body {
                (0..zone.body().modes.len()).for_each(|pair| snapshot.pairs[pair] = motion(pair));
                snapshot.rubbing = stick.map(|angle| Rubbing {
                    angle,
                    no_contact: airborne / samples.max(1) as f32,
                    peak_force: peak / force,
                });
            }
        }
        snapshot
    }
}
