//! An orthographic camera that looks at the body from a little above.

use std::f32::consts::TAU;

use egui::{Pos2, Vec2, vec2};

/// The horizontal unit vector from the body's axis at an angle in `turns`. Angle 0 points at the
/// viewer.
pub fn direction(turns: f32) -> Vec2 {
    vec2((TAU * turns).sin(), (TAU * turns).cos())
}

/// Wraps an angle in turns to between -0.5 and 0.5.
pub fn wrap_turns(turns: f32) -> f32 {
    turns - turns.round()
}

#[derive(Clone, Copy)]
pub struct Camera {
    /// The screen position of the bottom of the body's axis.
    pub origin: Pos2,
    /// Screen points per unit of the profile, which is one rim radius.
    pub scale: f32,
    /// The sine and cosine of the camera's elevation.
    pub sin: f32,
    pub cos: f32,
}

impl Camera {
    /// Projects a profile `point`, a radius and a height, rotated about the axis to `direction`.
    pub fn at(self, point: Vec2, direction: Vec2) -> Pos2 {
        self.origin
            + self.scale
                * vec2(point.x * direction.x, point.x * direction.y * self.sin - point.y * self.cos)
    }

    /// The depth of a profile `point` rotated to `direction`. Larger values are nearer to the
    /// viewer.
    pub fn depth(self, point: Vec2, direction: Vec2) -> f32 {
        point.x * direction.y * self.cos + point.y * self.sin
    }

    /// The angle about the axis, from -0.5 to 0.5 turns, of a screen `position` taken to lie in the
    /// horizontal plane at `height`.
    pub fn angle_of(self, position: Pos2, height: f32) -> f32 {
        let offset = position - self.at(vec2(0.0, height), Vec2::ZERO);
        offset.x.atan2(offset.y / self.sin) / TAU
    }
}
