//! The stick, finger or bow at the rim.

use egui::{Color32, Painter, Pos2, Stroke, vec2};

use super::camera::{Camera, direction};
use super::profile::Profile;
use crate::body::Kind;
use crate::instrument::{Param, Values};

const WOOD: Color32 = Color32::from_rgb(158, 98, 58);

/// A rounded rod, lit from the left.
fn rod(painter: &Painter, ends: [Pos2; 2], width: f32, colour: Color32) {
    let dark = colour.lerp_to_gamma(Color32::BLACK, 0.45);
    for step in 0..6u8 {
        let fraction = f32::from(step) / 6.0;
        let colour = dark.lerp_to_gamma(
            colour.lerp_to_gamma(Color32::WHITE, 0.3 * fraction),
            (1.6 * fraction).min(1.0),
        );
        let (ends, width) =
            (ends.map(|end| end - vec2(0.18, 0.1) * width * fraction), width * (1.0 - fraction));
        painter.line_segment(ends, Stroke::new(width, colour));
        ends.into_iter().for_each(|end| _ = painter.circle_filled(end, 0.5 * width, colour));
    }
}

/// Whether the body hides the stick at the angle `turns`, so that the stick must be drawn first.
pub fn is_behind(profile: &Profile, values: &Values, turns: f32) -> bool {
    let (is_inside, is_far) = (values[Param::Side] > 0.0, direction(turns).y < 0.0);
    if profile.kind == Kind::Bell { is_inside || is_far } else { !is_inside && is_far }
}

/// Draws the stick at the angle `turns` round the rim, `gap` rim radii away from the wall.
pub fn paint(
    painter: &Painter,
    profile: &Profile,
    camera: Camera,
    values: &Values,
    turns: f32,
    gap: f32,
) {
    let name = Param::Stick.spec().range.word(values[Param::Stick]).unwrap_or_default();
    let side = if values[Param::Side] > 0.0 { -1.0 } else { 1.0 };
    let is_bell = profile.kind == Kind::Bell;
    let at = |out: f32, up: f32| {
        // Inside a bell the stick leans towards the crown, as a clapper does. Elsewhere it leans
        // only a little.
        let lean = if is_bell && side < 0.0 { 0.75 * up.max(0.0) } else { 0.12 * up };
        camera.at(profile.rim + vec2(side * (out + gap + lean), up), direction(turns))
    };
    let size = camera.scale * if profile.kind == Kind::Glass { 1.5 } else { 1.0 };
    let head = match name {
        "finger" => {
            let skin = Color32::from_rgb(214, 156, 124);
            let [tip, joint, knuckle] = [at(0.02, 0.1), at(0.3, 0.42), at(0.85, 0.55)];
            rod(painter, [joint, knuckle], 0.2 * size, skin);
            rod(painter, [tip, joint], 0.18 * size, skin);
            return;
        }
        "bow" => {
            painter.line_segment(
                [at(0.03, -0.6), at(0.03, 0.75)],
                Stroke::new(0.02 * size, Color32::from_gray(232)),
            );
            for ends in [
                [at(0.13, -0.68), at(0.1, 0.77)],
                [at(0.03, -0.6), at(0.13, -0.6)],
                [at(0.03, 0.75), at(0.1, 0.77)],
            ] {
                rod(painter, ends, 0.035 * size, WOOD);
            }
            return;
        }
        "rubber" => Color32::from_rgb(78, 82, 90),
        "suede" => Color32::from_rgb(156, 60, 56),
        "felt" => Color32::from_rgb(214, 208, 194),
        "metal" => Color32::from_rgb(150, 160, 172),
        _ => WOOD,
    };
    rod(
        painter,
        [at(0.09, 0.1), at(0.09, 0.5)],
        0.085 * size,
        if name == "metal" { head } else { WOOD },
    );
    rod(painter, [at(0.09, if is_bell { 0.0 } else { -0.16 }), at(0.09, 0.14)], 0.135 * size, head);
}
