//! The colour of a point on the wall, from its finish and the way that it faces.

use egui::Color32;
use nalgebra::Vector3;

use super::camera::Camera;
use super::profile::{Finish, Ring};

pub const WATER: [f32; 3] = [0.16, 0.50, 0.62];

pub fn tone_map(light: [f32; 3], alpha: f32) -> Color32 {
    // A rational approximation of tanh compresses highlights, so that they do not clip.
    let [red, green, blue] = light.map(|part| {
        let x = 1.25 * part;
        (255.0 * x * (27.0 + x * x) / (27.0 + 9.0 * x * x)) as u8
    });
    Color32::from_rgba_premultiplied(red, green, blue, (255.0 * alpha) as u8)
}

/// A bell-shaped curve that is close to exp(-x²), and cheaper.
fn falloff(x: f32) -> f32 {
    (1.0 - x * x / 8.0).max(0.0).powi(8)
}

/// `normal` has x to the right, y up, and z horizontal towards the viewer.
pub fn colour(
    finish: Finish,
    camera: Camera,
    ring: Ring,
    normal: Vector3<f32>,
    is_wet: bool,
) -> Color32 {
    let eye = Vector3::new(0.0, camera.sin, camera.cos);
    let facing = normal.dot(&eye);
    let mirrored = 2.0 * facing * normal - eye;
    // The reflected environment: a tall, soft lamp on each side, and a pale ceiling.
    let (azimuth, upright) = (mirrored.x.atan2(mirrored.z), 1.0 - mirrored.y.powi(4));
    let lamp = |place: f32, width: f32| upright * falloff((azimuth - place) / width);
    let specular = lamp(-1.05, 0.26) + 0.45 * lamp(1.6, 0.22);
    let sheen = 0.42 * lamp(-0.9, 0.9) + 0.16 * lamp(1.5, 0.7) + 0.4 * mirrored.y.max(0.0);
    let diffuse = normal.dot(&Vector3::new(-0.45, 0.7, 0.55));
    match finish {
        Finish::Metal(tint) => {
            let shade =
                if ring.is_inside { 0.3 + 0.62 * ring.along_wall * ring.along_wall } else { 1.0 };
            let light = shade * (0.16 + 0.26 * diffuse.max(0.0) + sheen + 0.55 * specular);
            let glint = 0.12 * shade * specular * specular;
            tone_map(tint.map(|part| light * part * (0.55 + 0.45 * part) + glint), 1.0)
        }
        Finish::Frosted => {
            // Light passes through the wall, so no side is dark, and the inside glows warm.
            let (tint, glow) = if ring.is_inside {
                ([1.0, 0.93, 0.92], 1.25 - 0.5 * ring.along_wall)
            } else {
                ([0.9, 0.93, 1.0], 0.5 + 0.5 * ring.along_wall)
            };
            tone_map(tint.map(|part| part * glow * (1.05 + 0.45 * diffuse)), 1.0)
        }
        Finish::Clear => {
            let edge = (1.0 - facing.abs()).powi(4);
            let white = 0.02 + 0.3 * edge + 0.2 * specular * specular + 0.04 * sheen;
            let wet = if is_wet { 0.24 } else { 0.0 };
            let light = [0, 1, 2].map(|part| white * [0.8, 0.95, 1.0][part] + wet * WATER[part]);
            tone_map(light, (0.04 + 0.3 * edge + wet).min(1.0))
        }
    }
}
