//! What a voice asks of its stick as events and controls arrive.

use super::{Scene, Voice};
use crate::instrument::arm::Phrasing;
use crate::instrument::input::Controls;
use crate::instrument::parameters::{Gesture, Param};
use crate::instrument::voices::knock::Knock;

impl Voice {
    /// Works out force and speed again, and hands them to the stick.
    #[inline]
    pub fn press(&mut self, scene: Scene) {
        let (settings, played, controls) = (scene.settings, &self.played, &self.controls);
        let (values, holds) = (&settings.values, played.holds);
        let rubs = holds.drone
            || holds.pointer
            || ((holds.by_player() || self.phrasing.is_speaking())
                && values.choice::<Gesture>().rubs());
        let force =
            played.value(settings, Param::Force) + controls.pressure * values[Param::PressureForce];
        let force = force * self.phrasing.easing(values, controls, played.velocity);
        let asked = played.value(settings, Param::Speed);
        let locked = settings.locked_speed(scene.assets);
        self.intent.exact = locked.is_some() || holds.pointer;
        // Bowls that beat in time must all be of one size.
        self.intent.size =
            if self.intent.exact { 1.0 } else { self.character.size(values.share(Param::Variety)) };
        let speed = locked.unwrap_or_else(|| {
            let dynamics = self.phrasing.dynamics(values, controls, played.velocity);
            (asked.abs() * dynamics + controls.wheel * values[Param::WheelSpeed])
                * self.phrasing.slide(values, controls)
                * Phrasing::softening(values, controls)
        });
        let speed = match played.pointed {
            Some((_, speed)) if holds.pointer => speed,
            _ if asked < 0.0 => -speed,
            _ => speed,
        };
        self.intent.force = if rubs { force } else { 0.0 };
        self.intent.speed = speed.clamp(-1.0, 1.0);
        self.intent.swell = values[Param::Swell] / self.phrasing.haste(holds.any());
        self.intent.is_blown = self.phrasing.is_blown(values, controls);
        if self.fade.is_none() {
            self.stroke.press(&mut self.bowl, settings, &self.intent);
        }
    }

    /// Takes new `controls`. Pitch, hand and level follow from the next tick.
    fn take_controls(&mut self, controls: Controls) {
        self.controls = controls;
        self.phrasing.hear(&controls, self.played.velocity);
        self.heading = None;
    }

    /// Reads the controllers at a tick, with the stick following if it must.
    pub fn follow_controls(&mut self, scene: Scene) {
        let (before, now) = (self.controls, self.played.controls(scene.channels, scene.settings));
        if now != before {
            self.take_controls(now);
        }
        if (now.pressure, now.slide) != (before.pressure, before.slide) {
            self.press(scene);
        }
    }

    /// Follows events and parameters at the very sample they arrive, `samples` before a tick.
    pub fn respond(&mut self, scene: Scene, samples: usize) {
        let settings = scene.settings;
        self.stroke.stir();
        let controls = self.played.controls(scene.channels, settings);
        self.take_controls(controls);
        self.press(scene);
        self.intent.angle = self
            .played
            .pointed
            .map_or(settings.values[Param::Position] / 360.0, |(angle, _)| angle);
        let Some(strikes) = self.pending.take() else { return };
        if self.glides.is_none() {
            self.shape(scene, 0);
        }
        let velocity = self.played.velocity
            * self.played.value(settings, Param::StrikeVelocity)
            * Phrasing::softening(&settings.values, &self.controls);
        if strikes && velocity > 0.0 {
            self.stroke.strike(
                &mut self.bowl,
                &scene.assets.resonator,
                settings,
                &self.intent,
                velocity * settings.matched_strike,
            );
            let residual = scene.assets.resonator.body.residual.as_ref();
            self.knock = residual.and_then(|residual| {
                Knock::new(
                    residual,
                    settings,
                    velocity,
                    self.intent.angle,
                    self.intent.pitch,
                    scene.period,
                )
            });
        } else if !self.stroke.is_away() {
            return;
        }
        self.stroke.advance(
            &mut self.bowl,
            &scene.assets.resonator,
            settings,
            &self.intent,
            samples,
            samples as f32 * scene.period,
        );
    }
}
