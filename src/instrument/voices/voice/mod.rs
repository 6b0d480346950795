//! One bowl and the note that plays it, from note-on until it has faded.

mod context;
mod exciter;
mod knock;
mod meter;
mod portamento;
mod ring;
mod sequencer;
mod shaper;

use super::played_note::{Holds, PlayedNote};
use crate::body::Mode;
use crate::engine::Bowl;
use crate::instrument::arm::{Blow, Phrasing};
use crate::instrument::input::Note;
use crate::instrument::parameters::{Articulation, Param};
use crate::instrument::patches::{PatchId, Zone};
pub(in crate::instrument) use context::VoiceContext;
use exciter::{Exciter, Strike};
use knock::Knock;
use meter::Meter;
use ring::Calibration;
use sequencer::Sequencer;
use shaper::Shaper;

/// A stolen or choked voice fades over this time, in seconds.
const FADE: f32 = 0.02;
/// A note is stolen last for this many seconds, and for its swell before that, up to the second figure.
const PROTECTED: f32 = 0.4;
const LONGEST_PROTECTED_SWELL: f32 = 1.0;
/// A strike has been felt by the voice's meter within this many seconds.
const ATTACK: f32 = 0.03;
/// A bowl is stopped at this amplitude, in metres per second: -90 dBFS at unity gain.
const INAUDIBLE: f32 = 1e-4;
/// The side-chain's force for a full-scale sample at 100 %, in newtons.
const INPUT_FORCE: f32 = 100.0;
/// The side-chain's force falls to zero as a bowl nears this amplitude, in metres per second.
/// Otherwise a tone at resonance would grow for a minute.
const INPUT_CEILING: f32 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::instrument) enum Health {
    Sounding,
    Finished,
    Runaway,
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Voice {
    pub bowl: Bowl,
    pub played: PlayedNote,
    pub exciter: Exciter,
    pub meter: Meter,
    shaper: Shaper,
    sequencer: Sequencer,
    /// A gesture that begins at the next sample, and whether it begins with a strike. It waits so
    /// that expressions sent with a note are in place first.
    pending: Option<bool>,
    /// The share of its fade-out that has passed.
    fade: Option<f32>,
    knock: Option<Knock>,
    calibration: Calibration,
    /// Its coming strike must be as loud as one at this many metres per second, since it replaces such a ring.
    pub least_strike: f32,
}

impl Voice {
    pub fn new(bowl: Bowl) -> Self {
        Self {
            bowl,
            played: PlayedNote::new(Note::default(), PatchId::default(), 0.0, Holds::default()),
            exciter: Exciter::new(),
            meter: Meter::default(),
            shaper: Shaper::default(),
            sequencer: Sequencer::default(),
            pending: None,
            fade: None,
            knock: None,
            calibration: Calibration::None,
            least_strike: 0.0,
        }
    }

    /// Makes this a still bowl of `zone`, for `played`.
    pub fn start(&mut self, zone: &Zone, played: PlayedNote, strikes: bool) {
        let key = zone.relative_key(played.note.key.unwrap_or(zone.root.key));
        self.bowl.start(zone.resonator(), zone.values.choice(), key.into());
        self.exciter.start(key);
        self.shaper = Shaper::default();
        (self.fade, self.pending, self.knock) = (None, None, None);
        (self.calibration, self.least_strike) = (Calibration::None, 0.0);
        self.retrigger(zone, played, strikes);
    }

    /// Plays the ringing bowl again.
    pub fn retrigger(&mut self, zone: &Zone, played: PlayedNote, strikes: bool) {
        (self.played, self.sequencer) = (played, Sequencer::default());
        self.exciter.begin_note(zone, &played, strikes);
        self.pending = Some(strikes || self.will_strike());
        self.meter = Meter::NEW_NOTE;
    }

    /// Gives another articulation to a key's note that has not yet had its first sample.
    pub fn rearticulate(&mut self, zone: &Zone, articulation: Articulation) {
        if self.played.holds.key && self.pending.is_some() && !self.shaper.has_sounded() {
            let played = PlayedNote { articulation, ..self.played };
            self.pending = None;
            self.retrigger(zone, played, played.strikes(&zone.values));
        }
    }

    /// Gives the bowl to `played` in the middle of a gesture, which goes on.
    pub fn continue_legato(&mut self, played: PlayedNote) {
        self.played = PlayedNote { playhead: self.played.playhead, ..played };
        self.shaper.mark_dirty();
    }

    /// The pitch of its key, or of its glide there, as octaves above 1 Hz. `None` until it sounds.
    pub fn pitch(&self) -> Option<f32> {
        self.shaper.pitch()
    }

    /// Starts at pitch `from` and comes to its key's pitch, `to`, in so many `seconds`.
    pub fn glide(&mut self, from: f32, to: f32, seconds: f32) {
        self.shaper.glide(from, to, seconds);
    }

    /// Follows a tuning that can change with no event.
    pub fn check_tuning(&mut self, context: VoiceContext) {
        self.shaper.check_tuning(context.pitch_of(&self.played));
    }

    /// The key velocity that would make it about as loud as it is now.
    pub fn remaining_velocity(&self) -> f32 {
        self.played.velocity * self.meter.share_of_peak()
    }

    /// The velocity in metres per second of a strike that would be as loud as it is now, if that can be told.
    pub fn ring_velocity(&self, zone: &Zone) -> Option<f32> {
        if self.awaits_first_strike() {
            return Some(self.played.strike_velocity(zone).max(self.least_strike));
        }
        self.calibration.ring_velocity(&self.bowl, zone)
    }

    /// Whether its note has not yet had time to be heard: a strike's first moments, or a rub's swell.
    pub fn is_new(&self) -> bool {
        let Exciter { phrasing, intent, .. } = &self.exciter;
        let swell =
            if intent.force > 0.0 { intent.swell.min(LONGEST_PROTECTED_SWELL) } else { 0.0 };
        phrasing.is_speaking() || phrasing.age() < PROTECTED + swell
    }

    /// Whether it is on its way to its full level, if it is new.
    pub fn is_rising(&self) -> bool {
        let Exciter { phrasing, intent, .. } = &self.exciter;
        phrasing.is_speaking() || intent.force > 0.0 || phrasing.age() < ATTACK
    }

    /// Whether it is still, and about to be struck.
    pub fn awaits_first_strike(&self) -> bool {
        self.will_strike() && !self.shaper.has_sounded()
    }

    pub fn will_strike(&self) -> bool {
        self.pending == Some(true)
    }

    pub fn fade_out(&mut self) {
        self.fade.get_or_insert(0.0);
        (self.played.holds, self.played.rub) = (Holds::default(), None);
        (self.pending, self.sequencer) = (None, Sequencer::default());
        self.exciter.phrasing = Phrasing::default();
    }

    pub fn is_fading(&self) -> bool {
        self.fade.is_some()
    }

    /// Whether it was stopped before its first sample. Its bowl is then untuned, and must not be rendered.
    pub fn is_cancelled(&self) -> bool {
        self.is_fading() && !self.shaper.has_sounded()
    }

    /// The share of its fade-out that has passed, if it is fading.
    pub fn fade_progress(&self) -> Option<f32> {
        self.fade
    }

    /// Follows an edit to the body. The pitch jumps by so many `octaves` with it, so that the sung
    /// pair stays on its key.
    pub fn body_changed(&mut self, octaves: f32) {
        self.shaper.jump_pitch(octaves);
    }

    /// Whether the residual of its last strike is still playing.
    pub fn has_knock(&self) -> bool {
        self.knock.is_some()
    }

    /// Offers the bowl the next `samples` of the residual (Serafin et al., section 4.1).
    pub fn feed_knock(&mut self, zone: &Zone, samples: usize) {
        if let Some((mut ahead, residual)) = self.knock.zip(zone.body().residual.as_ref()) {
            let next = || ahead.next(residual).map(|sample| sample * ahead.strength);
            self.bowl.feed(std::iter::from_fn(next).take(samples));
        }
    }

    /// Adds the residual of the last strike to the output, while it lasts.
    pub fn add_knock(&mut self, zone: &Zone, left: &mut [f32], right: &mut [f32]) {
        // It is noise, and brief, so steps in its level go unheard.
        let gain = zone.gain * (1.0 - self.fade.unwrap_or(0.0));
        let gains = self.shaper.gains().unwrap_or_default().map(|side| side * gain);
        let residual = zone.body().residual.as_ref();
        self.knock.take_if(|knock| {
            !residual.is_some_and(|residual| knock.add(residual, gains, left, right))
        });
    }

    /// Follows a change of Force or Speed at the very sample it arrives.
    #[inline]
    pub fn press(&mut self, context: VoiceContext) {
        if !self.is_fading() {
            self.exciter.press(&mut self.bowl, &self.played, context);
        }
    }

    /// Reads the mod wheel alone. [`Voice::press`] must follow.
    #[inline]
    pub fn read_wheel(&mut self, context: VoiceContext) {
        let (values, exciter) = (&context.zone.values, &mut self.exciter);
        let now = self.played.controls(context.channels, values);
        (exciter.controls.wheel, exciter.controls.has_wheel) = (now.wheel, now.has_wheel);
        // The wheel has a say in how nearly a breath has died, and so in the hand that is then laid on.
        if exciter.phrasing.is_blown(values, &exciter.controls) {
            self.shaper.mark_dirty();
        }
    }

    /// Reads the controllers that act at ticks.
    pub fn follow_controls(&mut self, context: VoiceContext) {
        let before = self.exciter.controls;
        let now = self.played.controls(context.channels, &context.zone.values);
        if now != before {
            self.exciter.set_controls(now, &self.played);
            self.shaper.mark_dirty();
        }
        if (now.pressure, now.slide) != (before.pressure, before.slide) {
            self.press(context);
        }
    }

    /// Follows any event or parameter at the very sample it arrives, `samples` before a tick.
    pub fn respond(&mut self, context: VoiceContext, samples: usize) {
        let zone = context.zone;
        self.exciter.stroke.mark_dirty();
        let controls = self.played.controls(context.channels, &zone.values);
        self.exciter.set_controls(controls, &self.played);
        self.shaper.mark_dirty();
        let strike = self.pending.take().map(|strikes| {
            let own = self.sequencer.begin(&mut self.exciter, &mut self.played, context);
            own.or(strikes.then_some(Strike::plain(self.played.velocity)))
        });
        self.press(context);
        self.exciter.aim(&self.played, &zone.values);
        let Some(strike) = strike else { return };
        self.shaper.water_correction = zone.water_correction();
        let is_still = !self.shaper.has_sounded();
        if is_still {
            self.shaper.shape(&mut self.bowl, &mut self.exciter, &self.played, context, 0);
        }
        if samples > 0 {
            self.sequence(context, samples);
        }
        let least = std::mem::take(&mut self.least_strike);
        if let Some(blow) = strike.and_then(|strike| self.strike(context, strike, least)) {
            if is_still {
                self.calibration = Calibration::Striking(blow.velocity.max(least));
            }
        } else if !self.exciter.stroke.is_away() {
            return;
        }
        self.exciter.advance(&mut self.bowl, context, samples);
    }

    fn strike(&mut self, context: VoiceContext, strike: Strike, least: f32) -> Option<Blow> {
        let zone = context.zone;
        let blow = self.exciter.strike(&mut self.bowl, &self.played, zone, strike, least)?;
        let intent = &self.exciter.intent;
        self.knock = zone.body().residual.as_ref().and_then(|residual| {
            Knock::new(residual, zone, &blow, intent.angle, intent.pitch, context.period)
        });
        Some(blow)
    }

    /// The sample at which its envelope or its roll strikes next, or the largest number if that is not yet known.
    #[inline]
    pub fn next_strike(&self) -> u64 {
        self.sequencer.due()
    }

    /// Makes that strike if it is due now, `samples` before a tick.
    pub fn strike_if_due(&mut self, context: VoiceContext, samples: usize) {
        if let Some(strike) = self.sequencer.take_due(&self.played, context.now)
            && self.strike(context, strike, 0.0).is_some()
        {
            self.shaper.retune_next_tick();
            self.exciter.advance(&mut self.bowl, context, samples);
        }
    }

    /// Plays the next `samples` of its envelope and its roll.
    #[inline]
    fn sequence(&mut self, context: VoiceContext, samples: usize) {
        if !Sequencer::is_needed(&self.played, context) {
            return;
        }
        let before = self.exciter.envelope;
        self.sequencer.advance(&mut self.exciter, &mut self.played, context, samples);
        if self.exciter.envelope != before {
            self.press(context);
        }
        if self.exciter.envelope.map(|place| place.hand) != before.map(|place| place.hand) {
            self.shaper.mark_dirty();
        }
    }

    /// Sets the bowl up for the next `samples`.
    #[inline]
    pub fn tick(&mut self, context: VoiceContext, samples: usize) -> Health {
        let (step, stroke) = (samples as i32 as f32 * context.period, &self.exciter.stroke);
        let is_undisturbed = !self.is_fading() && !context.has_side_chain;
        self.meter.tick(&mut self.bowl, is_undisturbed && (stroke.is_steady() || stroke.is_away()));
        if self.meter.has_run_away() {
            return Health::Runaway;
        }
        if !self.is_fading() && stroke.is_away() && self.has_died(context.zone) {
            self.fade_out();
        }
        if let Some(faded) = &mut self.fade {
            if *faded >= 1.0 {
                return Health::Finished;
            }
            let gain = |share: f32| 1.0 - share * share * (3.0 - 2.0 * share);
            let before = gain(*faded).max(1e-6);
            *faded = (*faded + step / FADE).min(1.0);
            self.bowl.fade(gain(*faded) / before, samples);
            return Health::Sounding;
        }
        let has_just_spoken =
            self.exciter.phrasing.advance(&context.zone.values, step, self.played.holds.any());
        if context.has_moved || has_just_spoken {
            self.press(context);
            self.shaper.mark_dirty();
        }
        self.sequence(context, samples);
        #[cfg(test)]
        self.shaper.check_targets(&self.exciter, &self.played, context);
        if !self.shaper.is_idle() || self.bowl.pattern_rotates() || context.slosh() > 0.0 {
            self.shaper.shape(&mut self.bowl, &mut self.exciter, &self.played, context, samples);
        }
        // The bowl is retuned when the stick lands, lifts or moves its damping by a step.
        let effect = |Exciter { stroke, .. }: &Exciter| (stroke.is_rubbing(), stroke.damping());
        let (before, was_striking) = (effect(&self.exciter), self.exciter.stroke.is_striking());
        self.exciter.advance(&mut self.bowl, context, samples);
        if was_striking && !self.exciter.stroke.is_striking() {
            self.calibration.finish(&self.bowl, context.zone);
        }
        if effect(&self.exciter) != before {
            self.shaper.retune_next_tick();
        }
        if context.has_side_chain || self.bowl.takes_input() {
            self.couple_side_chain(context);
        }
        Health::Sounding
    }

    fn couple_side_chain(&mut self, VoiceContext { zone, has_side_chain, .. }: VoiceContext) {
        let headroom = if has_side_chain && self.played.holds.any() {
            (1.0 - self.meter.amplitude() / INPUT_CEILING).max(0.0)
        } else {
            0.0
        };
        let gain =
            headroom * INPUT_FORCE * 0.01 * zone.values[Param::Input] * zone.sung.mass_ratio();
        self.bowl.take_input(zone.resonator(), zone.values[Param::Position] / 360.0, gain);
    }

    /// Whether its note is over and no pair can still be heard.
    fn has_died(&self, zone: &Zone) -> bool {
        let heard = |(pair, mode): (usize, &Mode)| {
            self.bowl.pair_amplitude(pair) * mode.level() as f32 * zone.aids.matched_level
        };
        self.meter.amplitude() < INAUDIBLE
            && !self.exciter.holds(&self.played)
            && zone.body().modes.iter().enumerate().map(heard).all(|heard| heard < INAUDIBLE)
    }
}
