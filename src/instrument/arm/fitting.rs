//! Fitting the stick to the bowl, so that every key of every body plays alike.

use crate::body::Mode;
use crate::engine::{Resonator, Stick};
use crate::instrument::parameters::Keys;
use crate::instrument::settings::Settings;

/// A stick that makes the same sound, transposed, on a bowl `pitch` times as high, and that is
/// then `size` times as heavy, stiff and damped.
pub(in crate::instrument) fn scaled(stick: Stick, pitch: f32, size: f32) -> Stick {
    Stick {
        mass: stick.mass * size,
        stiffness: stick.stiffness * pitch * pitch * size,
        damping: stick.damping * pitch * size,
        ..stick
    }
}

/// How much larger a rubbing stick must be on a low bowl. A light one cannot turn the pattern
/// without pulling the pitch. In tune with the keys, no body may pull it more than Bowl 2 does.
pub(in crate::instrument) fn rubbing_size(settings: &Settings, pitch: f32) -> f32 {
    /// Bowl 2's frequency squared, over its modal mass.
    const BOWL_2: f32 = 311.15 * 311.15 / 0.2815;
    let sung = &settings.sung;
    let for_tuning = if settings.values.is(Keys::Measured) {
        0.0
    } else {
        BOWL_2 * sung.mass / (sung.centre * sung.centre)
    };
    (for_tuning.max(1.0) / (pitch * pitch)).max(1.0)
}

/// How much of a mode a rubbing stick meets. A point contact sticks and slips so sharply that it
/// stirs every mode, and those that radiate a hundred times better than the sung one would screech
/// over it. A real stick's soft patch does not reach them, so neither does ours.
pub(in crate::instrument) fn rubbing_reach(
    resonator: &Resonator,
    settings: &Settings,
    mode: &Mode,
) -> [f64; 2] {
    let allowed = 4.0 * resonator.body.modes[settings.sung.pair].level;
    [if mode.level > allowed { (allowed / mode.level).powi(2) } else { 1.0 }; 2]
}

/// How much of its grip a stick keeps on a light body played low. Friction that is strong beside
/// the sung pair's mass times its frequency drags the pitch flat.
pub(in crate::instrument) fn easing(settings: &Settings, pitch: f32) -> f32 {
    /// That product for Bowl 2 on key 36, in kilogram hertz.
    const LIGHTEST: f32 = 18.0;
    (settings.sung.mass * settings.sung.centre * pitch / LIGHTEST).max(pitch).min(1.0)
}
