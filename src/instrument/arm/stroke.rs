//! A stroke of the stick: when it strikes, lands, rubs and lifts.

use super::assist::{self, Assist, is_assisted};
use super::blow::Blow;
use super::fitted::FitCache;
use super::intent::Intent;
use super::swell::Swell;
use super::wander::Wander;
use super::{accent, air, rim, rub};
use crate::body::{MAX_PAIRS, Mode};
use crate::engine::{Bowl, Stick, Surface};
use crate::instrument::parameters::{Param, Side};
use crate::instrument::patches::Zone;
use crate::instrument::smoother;
use crate::panics::Bounded;

/// A stick pressed more lightly than this is off the rim, in newtons.
const LEAST_FORCE: f32 = 0.01;
/// The share of the wall's motion that a stick is coupled to as it first meets a ringing bowl.
const FIRST_TOUCH: f32 = 0.02;
/// That share then grows e-fold in this time, in seconds, and later linearly. This is slow enough
/// to damp the partials that beat against it before they can throw it off.
const LANDING: f32 = 0.08;
/// The time constant of lifting, in seconds. The force falls more slowly, so nothing rattles.
const LIFTING: f32 = 0.004;
/// The time constant with which the stick's give changes, in seconds.
const GIVE_SMOOTHING: f32 = 0.05;
/// How far a hand lets the stick be thrown, in metres.
const TETHER: f32 = 0.005;
/// After an accent, the stick lands once the ring is within this factor of what its rub would sustain.
const LOUDEST_RUBBED_RING: f32 = 1.2;

/// A steady rub is fully updated after this many ticks. Until then only Human Hand and a push move it.
const STEADY_TICKS: u8 = 15;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Away,
    /// In a strike, with this many seconds until this mallet is surely clear.
    Striking(f32, Stick),
    Rubbing,
}

/// What the player's fingers do to keep a rub on its note. Both values are quantised, so that the
/// bowl need not be retuned at every tick.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::instrument) struct Damping {
    /// A decay rate per second for the pairs above the sung one.
    pub muting: f32,
    /// See [`rub::narrowing`].
    pub narrowing: f32,
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Stroke {
    phase: Phase,
    /// From 0 to 1: see [`Bowl::travel`].
    touch: f32,
    /// The side and the sung pair that the stick landed for. If either changes it lands afresh.
    placement: (Side, usize),
    /// The stick in use, which glides to a newly chosen one.
    stick: Option<Stick>,
    /// How much it gives, which glides too.
    give: f32,
    fit: FitCache,
    wander: Wander,
    assist: Assist,
    /// See [`Damping::narrowing`].
    narrowing: f32,
    /// The number of cells in the rim's unevenness, fixed when the stick landed.
    cells: u16,
    /// The ticks left of [`STEADY_TICKS`].
    steady_ticks: u8,
    /// Whether `assist` is pushing the bowl, which it must then do at every tick.
    is_pushing: bool,
    /// Whether the note began with an accent on a ringing bowl, so that its rub must not turn that down.
    spares_ring: bool,
}

fn placement_of(bowl: &Bowl, zone: &Zone) -> (Side, usize) {
    let side = if bowl.has_radial_coupling() { zone.values.choice() } else { Side::Outside };
    (side, zone.sung.pair)
}

fn give_of(bowl: &Bowl, zone: &Zone, firmness: f32) -> f32 {
    let firmness = if bowl.has_radial_coupling() { firmness } else { 1.0 };
    firmness * zone.values.share(Param::Give)
}

impl Stroke {
    fn new(bowl: &Bowl, zone: &Zone, intent: &Intent, touch: f32) -> Self {
        Self {
            touch,
            placement: placement_of(bowl, zone),
            give: give_of(bowl, zone, rub::firmness(zone, intent)),
            wander: Wander::new(intent.hand_seed),
            cells: rim::cells(zone, intent.pitch, zone.sung.rim * intent.size),
            ..Self::default()
        }
    }

    pub fn is_away(&self) -> bool {
        self.phase == Phase::Away
    }

    pub fn is_striking(&self) -> bool {
        matches!(self.phase, Phase::Striking(..))
    }

    pub fn is_rubbing(&self) -> bool {
        self.phase == Phase::Rubbing
    }

    /// Whether it is a steady rub with no push, and not yet due for a full update.
    pub fn is_steady(&self) -> bool {
        self.steady_ticks > 0 && !self.is_pushing
    }

    /// How firmly a rubbing stick holds the pattern, from 0 to 1.
    pub fn hold(&self) -> f32 {
        if self.is_rubbing() { self.touch } else { 0.0 }
    }

    /// What it adds to the bowl's scaling.
    pub fn damping(&self) -> Damping {
        if self.is_rubbing() {
            Damping { muting: self.assist.upper_muting, narrowing: self.narrowing }
        } else {
            Damping::default()
        }
    }

    /// The most that the sung pair may lose per second, and what the pairs below it lose besides.
    pub fn losses(&self, zone: &Zone, intent: &Intent) -> (f32, f32) {
        self.is_rubbing().then(|| assist::losses(zone, intent)).flatten().unwrap_or((f32::MAX, 0.0))
    }

    fn signed_touch(&self) -> f32 {
        if self.placement.0 == Side::Inside { -self.touch } else { self.touch }
    }

    fn wants_rub(&self, bowl: &Bowl, zone: &Zone, intent: &Intent) -> bool {
        intent.force >= LEAST_FORCE
            && !intent.leaping
            && (self.is_away() || self.placement == placement_of(bowl, zone))
    }

    /// Throws the mallet at the wall.
    pub fn strike(&mut self, bowl: &mut Bowl, zone: &Zone, intent: &Intent, blow: &Blow) {
        *self = Self::new(bowl, zone, intent, 1.0);
        // With Swell off, the paper's stick strikes and rubs in one contact at the rim.
        let pressed = blow.is_papers && !is_assisted(zone) && intent.force >= LEAST_FORCE;
        let reach = |mode: &Mode| {
            let coupling = zone.body().strike_coupling(mode, zone.aids.stick_match);
            if pressed {
                [rub::coupling(zone, intent, mode); 2]
            } else {
                mode.wall_at(blow.height.into()).map(|part| part * coupling)
            }
        };
        let mut weights = [1.0; MAX_PAIRS];
        self.spares_ring = (zone.aids.strikes_are_accents || blow.build.is_some())
            && bowl.measure_and_flush() > 0.0;
        if self.spares_ring {
            for (weight, pair @ (_, mode)) in
                weights.iter_mut().zip(zone.body().modes.iter().enumerate())
            {
                *weight = accent::weight(
                    bowl,
                    zone,
                    intent,
                    blow,
                    pair,
                    reach(mode)[0] as f32 * self.signed_touch(),
                );
            }
        }
        let weighted = |pair, mode: &Mode| {
            reach(mode)
                .map(|part| part * weights.get(pair).map_or(1.0, |&weight: &f32| f64::from(weight)))
        };
        bowl.land(
            zone.resonator(),
            intent.angle,
            weighted,
            self.signed_touch(),
            blow.velocity * blow.gain,
        );
        let bounce =
            3.0 * blow.contact_time(intent.pitch) + (intent.pitch * zone.sung.centre).recip();
        let seconds = 0.003 + bounce.min(0.5);
        bowl.strike_air(air::strike(zone, blow, intent.pitch, seconds), &zone.microphones);
        self.phase = if pressed { Phase::Rubbing } else { Phase::Striking(seconds, blow.stick) };
    }

    /// Starts a note, which may rub a bowl however loudly it rings.
    pub fn begin_note(&mut self) {
        self.spares_ring = false;
    }

    /// Whether the stick is keeping off a ring that it would only brake.
    fn waits_for_ring(&self, bowl: &Bowl, zone: &Zone, intent: &Intent) -> bool {
        let give = give_of(bowl, zone, rub::firmness(zone, intent));
        bowl.pair_amplitude(zone.sung.pair)
            > LOUDEST_RUBBED_RING * rub::steady_amplitude(zone, intent, give)
    }

    /// Hands force and speed to the engine. Called at the very sample they change.
    #[inline]
    pub fn press(&self, bowl: &mut Bowl, zone: &Zone, intent: &Intent) {
        if self.is_rubbing() {
            let force = if self.wants_rub(bowl, zone, intent) {
                rub::force(zone, intent) * zone.aids.leverage
            } else {
                0.0
            };
            let speed_offset =
                if intent.exact { 0.0 } else { self.wander.speed_offset(intent.speed) };
            bowl.press(force * (1.0 + self.wander.force), intent.speed + speed_offset);
        }
    }

    /// Forces a full update of a steady rub at the next tick.
    pub fn mark_dirty(&mut self) {
        self.steady_ticks = 0;
    }

    /// Moves the stick for the next `samples`, which last `step` seconds.
    #[inline]
    pub fn advance(
        &mut self,
        bowl: &mut Bowl,
        zone: &Zone,
        intent: &Intent,
        samples: usize,
        step: f32,
    ) {
        if self.is_away() && intent.force < LEAST_FORCE {
            return;
        }
        let is_steady =
            self.steady_ticks > 0 && !intent.leaping && self.fit.is_valid(zone, intent, self.give);
        if !is_steady {
            return self.update(bowl, zone, intent, samples, step);
        }
        self.steady_ticks -= 1;
        if zone.values[Param::Human] > 0.0 {
            self.wander.advance(zone.values.share(Param::Human), bowl.stick_angle() as f32, step);
            self.press(bowl, zone, intent);
        }
        bowl.continue_travel(zone.resonator(), samples);
        bowl.tether(TETHER);
        if self.is_pushing {
            self.run_assist(bowl, zone, intent, step);
        } else if is_assisted(zone) {
            self.assist.elapsed += step;
        }
    }

    fn run_assist(&mut self, bowl: &mut Bowl, zone: &Zone, intent: &Intent, step: f32) {
        self.is_pushing = self.fit.last().is_some_and(|fit| {
            self.assist.advance(bowl, zone, intent, fit, [self.give, self.touch], step)
        });
        if !self.is_pushing {
            bowl.stop_push();
            self.steady_ticks = STEADY_TICKS;
        }
    }

    /// Moves the stick as [`Stroke::advance`] does, but decides afresh whether it lands or lifts, and
    /// refits it to the bowl.
    fn update(&mut self, bowl: &mut Bowl, zone: &Zone, intent: &Intent, samples: usize, step: f32) {
        self.steady_ticks = 0;
        if let Phase::Striking(left, mallet) = self.phase {
            if left > 0.0 {
                self.phase = Phase::Striking(left - step, mallet);
                return bowl.travel(
                    zone.resonator(),
                    &mallet.scaled(intent.pitch, 1.0),
                    self.signed_touch(),
                    &Surface::PERFECT,
                    samples,
                );
            }
            self.lift(bowl);
        }
        let wanted = self.wants_rub(bowl, zone, intent);
        if self.is_away() {
            if !wanted || self.spares_ring && self.waits_for_ring(bowl, zone, intent) {
                return;
            }
            let ringing = bowl.measure_and_flush() > 0.0;
            *self = Self::new(bowl, zone, intent, if ringing { FIRST_TOUCH } else { 1.0 });
            self.phase = Phase::Rubbing;
            let angle = if ringing {
                bowl.nearest_node(zone.resonator(), zone.sung.pair, intent.angle)
            } else {
                intent.angle
            };
            bowl.land(
                zone.resonator(),
                angle,
                |_, mode| [rub::coupling(zone, intent, mode); 2],
                self.signed_touch(),
                0.0,
            );
        }
        if wanted {
            self.touch =
                (self.touch + self.touch.bounded(FIRST_TOUCH, 0.12) * step / LANDING).min(1.0);
        } else {
            self.touch *= 1.0 - smoother::coefficient(step, LIFTING);
            self.assist.swell = Swell::default();
            if self.touch < 1e-4 {
                return self.lift(bowl);
            }
        }
        let stick = self.stick.get_or_insert(zone.stick);
        if *stick != zone.stick {
            *stick = stick.towards(&zone.stick, smoother::coefficient(step, 0.01));
        }
        let fit = self.fit.get(*stick, zone, intent, self.give);
        let give = give_of(bowl, zone, fit.firmness);
        if wanted {
            let near = (give - self.give).abs() < 1e-4;
            self.give = if near {
                give
            } else {
                self.give + (give - self.give) * smoother::coefficient(step, GIVE_SMOOTHING)
            };
        }
        let narrowing = self.give * self.touch.sqrt() * fit.narrowing;
        self.narrowing = f32::from((16.0 * narrowing + 0.5) as u8) / 16.0;
        self.wander.advance(zone.values.share(Param::Human), bowl.stick_angle() as f32, step);
        self.press(bowl, zone, intent);
        let surface = Surface {
            size: intent.lap_scale(),
            roughness: rim::roughness(self.give) * intent.roughness,
            cells: self.cells,
            seed: intent.rim_seed,
            ..fit.surface
        };
        bowl.travel(zone.resonator(), &fit.rubbing_stick, self.signed_touch(), &surface, samples);
        bowl.tether(TETHER);
        bowl.set_scraping(air::scraping(self.touch, self.give));
        if wanted && is_assisted(zone) {
            self.run_assist(bowl, zone, intent, step);
        } else {
            (self.assist.upper_muting, self.is_pushing) = (0.0, false);
            bowl.stop_push();
        }
        let has_arrived = self.touch == 1.0 && self.give == give && self.stick == Some(zone.stick);
        self.steady_ticks = if wanted && has_arrived { STEADY_TICKS } else { 0 };
    }

    fn lift(&mut self, bowl: &mut Bowl) {
        self.phase = Phase::Away;
        bowl.lift();
    }
}
