//! Where a speed and a force lie on the XY pad.

use egui::{Pos2, Rect, vec2};

use crate::instrument::Param;

/// Across, and up.
pub const AXES: [Param; 2] = [Param::Speed, Param::Force];

/// Values past the pad's edge lie on it.
pub fn position_of(pad: Rect, values: [f32; 2]) -> Pos2 {
    let [x, y] = [0, 1].map(|axis| AXES[axis].spec().range.normalise(values[axis]));
    pad.lerp_inside(vec2(x, 1.0 - y))
}

pub fn values_at(pad: Rect, position: Pos2) -> [f32; 2] {
    let place = (position - pad.min) / pad.size();
    [AXES[0].spec().range.value_at(place.x), AXES[1].spec().range.value_at(1.0 - place.y)]
}
