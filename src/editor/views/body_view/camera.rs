//! Looking at a body from a little above.

use std::f32::consts::TAU;

use egui::{Pos2, Vec2, vec2};

/// The way from the axis to a place `turns` round it, seen from above. Angle 0 is nearest the viewer.
pub fn direction(turns: f32) -> Vec2 {
    vec2((TAU * turns).sin(), (TAU * turns).cos())
}

pub fn wrap_turns(turns: f32) -> f32 {
    turns - turns.round()
}

#[derive(Clone, Copy)]
pub struct Camera {
    /// Where the foot of the axis lies.
    pub origin: Pos2,
    /// Points to a unit of the profile.
    pub scale: f32,
    /// The sine and cosine of the angle from which the body is seen.
    pub sin: f32,
    pub cos: f32,
}

impl Camera {
    /// Where a `point` of the profile, a radius and a height, lies when it is turned `way`.
    pub fn at(self, point: Vec2, direction: Vec2) -> Pos2 {
        self.origin
            + self.scale
                * vec2(point.x * direction.x, point.x * direction.y * self.sin - point.y * self.cos)
    }

    /// How near to the viewer that is.
    pub fn depth(self, point: Vec2, direction: Vec2) -> f32 {
        point.x * direction.y * self.cos + point.y * self.sin
    }

    /// The turns round the axis of a `place` in the level plane at `height`, from -0.5 to 0.5.
    pub fn angle_of(self, position: Pos2, height: f32) -> f32 {
        let offset = position - self.at(vec2(0.0, height), Vec2::ZERO);
        offset.x.atan2(offset.y / self.sin) / TAU
    }
}
