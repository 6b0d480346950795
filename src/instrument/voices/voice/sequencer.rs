//! What a note does by itself after it has begun: it plays the envelope, and it rolls.
//!
//! Each tick looks ahead to the next, so that a strike between the two can land on its own sample.

use super::context::VoiceContext;
use super::exciter::{Exciter, Strike};
use crate::instrument::arm::Roll;
use crate::instrument::envelope::{Playhead, Point};
use crate::instrument::parameters::{EnvelopeMode, Param};
use crate::instrument::voices::played_note::PlayedNote;

/// An envelope that plays once still strikes for so many seconds after its key is up. So a note that is
/// exactly as long as a riser gets its hit.
const LATE_STRIKE: f32 = 0.03;

/// A strike that is to come before the next tick, or at it.
#[derive(Debug, Clone, Copy)]
struct Scheduled {
    /// See [`VoiceContext::now`].
    sample: u64,
    strike: Strike,
    /// Whether it is dropped if the note has ended by then.
    needs_hold: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sequencer {
    roll: Roll,
    scheduled: Option<Scheduled>,
    /// The seconds since the note stopped playing the envelope.
    since_release: f32,
}

/// The envelope's own seconds in one sample.
fn pace(context: VoiceContext) -> f64 {
    let values = &context.zone.values;
    let synced = |beats: f32| {
        f64::from(context.envelope.length()) * f64::from(context.tempo) / f64::from(60.0 * beats)
    };
    let beats =
        values.envelope_beats(context.bar_beats).filter(|_| context.envelope.length() > 0.0);
    f64::from(context.period) * beats.map_or(f64::from(values[Param::EnvelopeTime]).recip(), synced)
}

fn has_envelope(context: VoiceContext) -> bool {
    !context.zone.values.is(EnvelopeMode::Off) && !context.envelope.is_empty()
}

/// The Player's strikes and Trigger are too short to play it, and the editor's pointer moves the stick itself.
fn plays_envelope(exciter: &Exciter, played: &PlayedNote) -> bool {
    let holds = played.holds;
    !holds.pointer
        && played.articulation.plays_envelope()
        && (holds.by_keyboard()
            || holds.drone
            || played.rub.is_some()
            || exciter.phrasing.is_speaking())
}

impl Sequencer {
    /// Whether [`Sequencer::advance`] has anything to do.
    #[inline]
    pub fn is_needed(played: &PlayedNote, context: VoiceContext) -> bool {
        has_envelope(context)
            || played.playhead.time().is_some()
            || played.roll_rate(&context.zone.values) > 0.0
    }

    /// The sample at which the next strike is due.
    #[inline]
    pub fn due(&self) -> u64 {
        self.scheduled.map_or(u64::MAX, |scheduled| scheduled.sample)
    }

    /// Begins a note. Returns its first strike, if the envelope or a roll gives it one.
    pub fn begin(
        &mut self,
        exciter: &mut Exciter,
        played: &mut PlayedNote,
        context: VoiceContext,
    ) -> Option<Strike> {
        *self = Self { roll: Roll::new(exciter.intent.hand_seed), ..Self::default() };
        let first = self.follow_envelope(exciter, played, context);
        let stroke = (played.roll_rate(&context.zone.values) > 0.0)
            .then(|| self.roll_stroke(exciter, played, context));
        first.or(stroke)
    }

    /// Gives `exciter` the note's place in the envelope. Returns a strike at the envelope's start, if that is now.
    fn follow_envelope(
        &mut self,
        exciter: &mut Exciter,
        played: &mut PlayedNote,
        context: VoiceContext,
    ) -> Option<Strike> {
        if !has_envelope(context) || !plays_envelope(exciter, played) {
            exciter.envelope = None;
            return None;
        }
        let strength = played.playhead.begin(context.envelope, pace(context));
        let place = context.envelope.at(played.playhead.time().unwrap_or(0.0));
        (exciter.envelope, self.since_release) = (Some(Point { time: 0.0, ..place }), 0.0);
        (strength > 0.0).then(|| Strike::plain(strength * played.velocity))
    }

    /// The strokes a second, which the envelope's speed multiplies.
    fn roll_rate(exciter: &Exciter, played: &PlayedNote, context: VoiceContext) -> f32 {
        played.roll_rate(&context.zone.values)
            * exciter.envelope.map_or(1.0, |place| place.speed.abs())
    }

    fn roll_stroke(
        &mut self,
        exciter: &Exciter,
        played: &PlayedNote,
        context: VoiceContext,
    ) -> Strike {
        let (values, rate) = (&context.zone.values, Self::roll_rate(exciter, played, context));
        let stroke = self.roll.stroke(played.roll_rate(values), rate, values.share(Param::Human));
        let dynamics = exciter.phrasing.roll_dynamics(values, &exciter.controls, played.velocity);
        let force = exciter.envelope.map_or(1.0, |place| place.force);
        Strike {
            strength: stroke.strength * dynamics * force,
            turns: stroke.turns,
            build: Some(stroke.build),
        }
    }

    /// Moves on by so many `samples`, and schedules a strike if one falls among them.
    pub fn advance(
        &mut self,
        exciter: &mut Exciter,
        played: &mut PlayedNote,
        context: VoiceContext,
        samples: usize,
    ) {
        let (values, step) = (&context.zone.values, samples as f32 * context.period);
        let loops = values.is(EnvelopeMode::Loop);
        let at_start = self.follow_envelope(exciter, played, context).map(|strike| (1, strike));
        if exciter.envelope.is_none() {
            self.since_release += step;
            if loops || self.since_release > LATE_STRIKE || !has_envelope(context) {
                played.playhead = Playhead::default();
            }
        }
        let times = [pace(context), context.period.into()];
        let coming = played.playhead.advance(context.envelope, loops, times, samples);
        let coming =
            coming.map(|(ahead, strength)| (ahead, Strike::plain(strength * played.velocity)));
        let rolled =
            self.roll.advance(Self::roll_rate(exciter, played, context), step).map(|share| {
                (
                    ((share * samples as f32).round() as usize).max(1),
                    self.roll_stroke(exciter, played, context),
                )
            });
        let from_envelope = at_start.or(coming);
        let needs_hold = loops || from_envelope.is_none();
        let schedule =
            |(ahead, strike)| Scheduled { sample: context.now + ahead as u64, strike, needs_hold };
        self.scheduled = from_envelope.or(rolled).map(schedule);
    }

    /// Takes the strike that is due now, if there is one.
    pub fn take_due(&mut self, played: &PlayedNote, now: u64) -> Option<Strike> {
        let due = self.scheduled.take_if(|scheduled| scheduled.sample <= now)?;
        (played.holds.any() || !due.needs_hold).then_some(due.strike)
    }
}
