//! How one note answers the player's breath, pressure, slide and soft pedal, and how soon it may end.

use crate::instrument::input::Controls;
use crate::instrument::parameters::{Param, SlideRest, SoftPedal, Values};

/// What a controller sends this soon after a note begins, in seconds, is where it starts from.
const ONSET: f32 = 0.06;
/// A slide's factor is under this at the foot of its travel.
const FOOT: f32 = 0.52;
/// The soft pedal takes this share off the speed of a strike or a rub: 3 dB.
const SOFTENING: f32 = 0.29;
/// Under this share of Speed, a hand closes on the bowl as the breath dies.
const LAST_BREATH: f32 = 0.04;
/// A slower Swell than this, in seconds, is a pad's, and a short note is meant to stay quiet.
const SLOWEST_SPEECH: f32 = 0.6;
/// A swell runs this many times as fast once its key is up.
const HASTE: f32 = 4.0;

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Phrasing {
    /// In seconds.
    age: f32,
    /// The share of its swell that the note must yet have, even if its key comes up.
    unspoken: f32,
    follows_pressure: bool,
    slide_rests_low: bool,
}

impl Phrasing {
    /// A note begins, which `must_speak` if it is a key's and has no strike.
    pub fn new(values: &Values, must_speak: bool) -> Self {
        let is_owed =
            must_speak && values.is_on(Param::Even) && values[Param::Swell] <= SLOWEST_SPEECH;
        Self { unspoken: is_owed.into(), ..Self::default() }
    }

    /// Pressure that comes with the note leads it. Aftertouch comes later and from nothing, so it
    /// takes over only on reaching the key's velocity, and a plain keyboard never falls silent.
    pub fn hear(&mut self, controls: &Controls, velocity: f32) {
        let is_new = self.age < ONSET;
        self.follows_pressure |=
            controls.pressure > 0.0 && (is_new || controls.pressure >= velocity);
        self.slide_rests_low |= is_new && controls.slide < FOOT;
    }

    /// Lets `step` seconds pass. Returns whether the note has just had its say.
    pub fn advance(&mut self, values: &Values, step: f32, is_held: bool) -> bool {
        self.age += step;
        if !self.is_speaking() {
            return false;
        }
        self.unspoken -= step * self.haste(is_held) / values[Param::Swell].min(SLOWEST_SPEECH);
        !self.is_speaking()
    }

    /// The seconds since the note began.
    pub fn age(&self) -> f32 {
        self.age
    }

    pub fn is_speaking(&self) -> bool {
        self.unspoken > 0.0
    }

    /// The factor on the swell's pace.
    pub fn haste(&self, is_held: bool) -> f32 {
        if self.is_speaking() && !is_held { HASTE } else { 1.0 }
    }

    pub fn is_blown(&self, values: &Values, controls: &Controls) -> bool {
        values[Param::Breath] > 0.0 && (controls.is_blown || self.follows_pressure)
    }

    /// The share of Speed that the key's velocity or the breath asks for.
    pub fn dynamics(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let by_key = 1.0 - 0.01 * values[Param::RubDynamics] * (1.0 - velocity);
        if !self.is_blown(values, controls) {
            return by_key;
        }
        by_key
            + values.share(Param::Breath) * (controls.pressure * controls.pressure.sqrt() - by_key)
    }

    /// The factor on the speed.
    pub fn slide(&self, values: &Values, controls: &Controls) -> f32 {
        if self.slide_rests_low && values.is(SlideRest::Either) {
            (2.0 * controls.slide).sqrt()
        } else {
            controls.slide
        }
    }

    /// The hand that the soft pedal or a dying breath lays on the bowl, from 0 to 1.
    pub fn hand(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let pedal = if values.is(SoftPedal::Hand) { controls.soft_pedal } else { 0.0 };
        pedal.max(self.stilling(values, controls, velocity))
    }

    /// How nearly the breath has died, from 0 to 1.
    fn stilling(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        let breath = self.dynamics(values, controls, velocity) / LAST_BREATH;
        if self.is_blown(values, controls) { (1.0 - breath).max(0.0) } else { 0.0 }
    }

    /// The factor on the force. A stick that pressed on under the hand would be heard as an offset.
    pub fn easing(&self, values: &Values, controls: &Controls, velocity: f32) -> f32 {
        1.0 - 0.98 * self.stilling(values, controls, velocity).powi(3)
    }

    /// The soft pedal's factor on the speed of a strike or a rub.
    pub fn softening(values: &Values, controls: &Controls) -> f32 {
        if values.is(SoftPedal::Soft) { 1.0 - SOFTENING * controls.soft_pedal } else { 1.0 }
    }
}
