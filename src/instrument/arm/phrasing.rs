//! How one note answers the player's breath, pressure, slide and soft pedal, and how soon it may end.

use crate::instrument::input::Controls;
use crate::instrument::parameters::{Param, SlideRest, SoftPedal, Values, Wheel};

/// What a controller sends this soon after a note begins, in seconds, is where it starts from.
const ONSET: f32 = 0.06;
/// A slide's factor is under this at the bottom of its travel.
const SLIDE_BOTTOM: f32 = 0.52;
/// The soft pedal takes this share off the speed of a strike or a rub: 3 dB.
const SOFT_PEDAL_CUT: f32 = 0.29;
/// Under this share of Speed, a hand closes on the bowl as the breath dies.
const LAST_BREATH: f32 = 0.04;
/// A slower Swell than this, in seconds, is a pad's, and a short note is meant to stay quiet.
const LONGEST_FORCED_SWELL: f32 = 0.6;
/// Full pressure adds this to the key velocity of a roll's strokes.
const ROLL_LEAN: f32 = 0.7;
/// The factors on the speed of a rub and on the strokes of a roll, with the mod wheel at its bottom and at its top.
/// Equal steps between them are equal in decibels.
const PIANISSIMO: f32 = 0.04;
const FORTISSIMO: f32 = 1.2;
/// The wheel never lightens a stick below this many newtons, at which it would soon leave the rim.
const LIGHTEST: f32 = 0.02;
/// A swell runs this many times as fast once its key is up.
const RELEASED_SPEEDUP: f32 = 4.0;

/// Where the mod wheel at dynamics plays a rub at this `share` of Speed. Its own range is from 0 to 1.
pub(crate) fn wheel_position(share: f32) -> f32 {
    (share / PIANISSIMO).log(FORTISSIMO / PIANISSIMO)
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Phrasing {
    /// In seconds.
    age: f32,
    /// The share of its swell that must still be played, even if its key comes up.
    swell_left: f32,
    follows_pressure: bool,
    slide_rests_low: bool,
}

impl Phrasing {
    /// Begins a note. One that is played by a key and has no strike `must_speak`: under Even Playing
    /// its swell is finished even if the key comes up early.
    pub fn new(values: &Values, must_speak: bool) -> Self {
        let is_forced =
            must_speak && values.is_on(Param::Even) && values[Param::Swell] <= LONGEST_FORCED_SWELL;
        Self { swell_left: is_forced.into(), ..Self::default() }
    }

    /// Decides from new `controls` whether pressure sets the level. It does if it comes with the note.
    /// Aftertouch starts later and from zero, so it takes over only once it reaches the key's velocity;
    /// otherwise a plain keyboard would fall silent.
    pub fn observe(&mut self, controls: &Controls, velocity: f32) {
        let is_new = self.age < ONSET;
        self.follows_pressure |=
            controls.pressure > 0.0 && (is_new || controls.pressure >= velocity);
        self.slide_rests_low |= is_new && controls.slide < SLIDE_BOTTOM;
    }

    /// Advances by `step` seconds. Returns whether a swell that had to finish has just done so.
    pub fn advance(&mut self, values: &Values, step: f32, is_held: bool) -> bool {
        self.age += step;
        if !self.is_speaking() {
            return false;
        }
        self.swell_left -=
            step * self.swell_speedup(is_held) / values[Param::Swell].min(LONGEST_FORCED_SWELL);
        !self.is_speaking()
    }

    /// The seconds since the note began.
    pub fn age(&self) -> f32 {
        self.age
    }

    /// Whether the note must go on until its swell is finished.
    pub fn is_speaking(&self) -> bool {
        self.swell_left > 0.0
    }

    /// The factor on the swell's rate.
    pub fn swell_speedup(&self, is_held: bool) -> f32 {
        if self.is_speaking() && !is_held { RELEASED_SPEEDUP } else { 1.0 }
    }

    pub fn is_blown(&self, values: &Values, controls: &Controls) -> bool {
        values[Param::Breath] > 0.0 && (controls.is_blown || self.follows_pressure)
    }

    /// The share of Speed that the mod wheel asks for, once it has taken over from the key's velocity.
    #[inline]
    pub fn wheel_dynamics(values: &Values, controls: &Controls) -> Option<f32> {
        (controls.has_wheel && values.is(Wheel::Dynamics))
            .then(|| PIANISSIMO * ((FORTISSIMO / PIANISSIMO).log2() * controls.wheel).exp2())
    }

    /// The share of Speed that the key's velocity, the mod wheel or the breath asks for.
    fn dynamics(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let by_key = Self::wheel_dynamics(values, controls)
            .unwrap_or_else(|| 1.0 - 0.01 * values[Param::RubDynamics] * (1.0 - velocity));
        if !self.is_blown(values, controls) {
            return by_key;
        }
        by_key
            + values.share(Param::Breath) * (controls.pressure * controls.pressure.sqrt() - by_key)
    }

    /// The force and speed of a rub, from those of the knobs. The speed has no sign.
    #[inline]
    pub fn rub(
        &self,
        values: &Values,
        controls: &Controls,
        velocity: f32,
        [force, speed]: [f32; 2],
    ) -> [f32; 2] {
        // The force that keeps a stick on the rim grows as the square of its speed, and a fast stick gets more than that. Under a slow one it
        // falls only as the speed does, which keeps the tone's upper partials.
        let force = Self::wheel_dynamics(values, controls).map_or(force, |share| {
            let excess = share.max(1.0);
            (force * share * excess * excess.sqrt()).max(force.min(LIGHTEST))
        });
        let added = if values.is(Wheel::Speed) { values[Param::WheelSpeed] } else { 0.0 };
        let force = (force + controls.pressure * values[Param::PressureForce])
            * self.force_scale(values, controls, velocity);
        let speed = (speed * self.dynamics(values, controls, velocity) + controls.wheel * added)
            * self.slide(values, controls)
            * Self::soft_pedal_scale(values, controls);
        [force, speed]
    }

    /// The key velocity at which a roll's next stroke is played. Pressure leans on it, and so does the wheel at speed.
    pub fn roll_dynamics(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let by_key = match Self::wheel_dynamics(values, controls) {
            Some(share) => share * (1.0 + ROLL_LEAN * controls.pressure),
            None => velocity + ROLL_LEAN * (controls.pressure + controls.wheel).min(1.0),
        };
        let breath =
            if self.is_blown(values, controls) { values.share(Param::Breath) } else { 0.0 };
        by_key + breath * (controls.pressure * controls.pressure.sqrt() - by_key)
    }

    /// The slide's factor on the speed.
    fn slide(&self, values: &Values, controls: &Controls) -> f32 {
        if self.slide_rests_low && values.is(SlideRest::Either) {
            (2.0 * controls.slide).sqrt()
        } else {
            controls.slide
        }
    }

    /// The hand that the soft pedal or a dying breath lays on the bowl, from 0 to 1.
    pub fn hand(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let pedal = if values.is(SoftPedal::Hand) { controls.soft_pedal } else { 0.0 };
        pedal.max(self.breath_damping(values, controls, velocity))
    }

    /// How nearly the breath has died, from 0 to 1.
    fn breath_damping(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let breath = self.dynamics(values, controls, velocity) / LAST_BREATH;
        if self.is_blown(values, controls) { (1.0 - breath).max(0.0) } else { 0.0 }
    }

    /// The factor on the force. A stick that pressed on under the hand would be heard as an offset.
    fn force_scale(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        1.0 - 0.98 * self.breath_damping(values, controls, velocity).powi(3)
    }

    /// The soft pedal's factor on the speed of a strike or a rub.
    pub fn soft_pedal_scale(values: &Values, controls: &Controls) -> f32 {
        if values.is(SoftPedal::Soft) { 1.0 - SOFT_PEDAL_CUT * controls.soft_pedal } else { 1.0 }
    }
}
