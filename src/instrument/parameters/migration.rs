//! The one place where old presets and projects are brought up to date.
//!
//! Both hold parameters by id and share one format number. What a file leaves out takes the value
//! that it had when the file was saved, whatever a new instance would have today.

use super::table::Param::{self, *};
use super::values::Values;

/// The format of the presets and projects that this version writes.
pub(crate) const NEWEST_FORMAT: u32 = 4;

/// The number of the format that a sound was made in, which it keeps when it is saved again. Corrections to
/// the physics come with a new voicing, so that they need no knob and old sounds stay as they were.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Voicing(pub u32);

impl Voicing {
    pub const NEWEST: Self = Self(NEWEST_FORMAT);
    /// The first in which tips stiffen, strokes vary and decays follow the pitch.
    pub const STIFFENING_TIPS: Self = Self(4);
}

/// Format 1's defaults, and for each parameter of format 2 the value at which it does nothing.
#[rustfmt::skip]
const FORMAT_1: [(Param, f32); 64] = [
    (Gesture, 2.0), (Force, 8.0), (Speed, 0.3), (StrikeVelocity, 2.0), (Swell, 0.25),
    (SungMode, 0.0), (RubDynamics, 50.0), (Sync, 0.0), (Drone, 0.0), (DroneKey, 60.0),
    (Trigger, 0.0), (Input, 25.0), (Stick, 0.0), (Hardness, 1.0), (Grip, 1.0),
    (Weight, 1.0), (Cushion, 1.0), (Slip, 1.0), (Roughness, 0.0), (Side, 0.0),
    (Position, 25.0), (Height, 100.0), (Keys, 0.0), (Decay, 1.0), (Brightness, 0.0),
    (Asymmetry, 100.0), (Hand, 0.0), (Release, 0.0), (MicAngle, 30.0), (MicWidth, 40.0),
    (Gain, 0.0), (Voices, 16.0), (Reference, 440.0), (Transpose, 0.0), (Fine, 0.0),
    (PressureForce, 12.0), (WheelSpeed, 0.3), (BendRange, 2.0), (Mpe, 0.0), (MpeBendRange, 48.0),
    (Residual, 100.0), (Water, 0.0), (MicDistance, 0.5), (MicElevation, 0.0), (Friction, 0.0),
    (Engine, 0.0),
    (Give, 0.0), (Unevenness, 0.0), (Human, 0.0), (Octave, 0.0), (Variety, 0.0), (Spread, 0.0),
    (Room, 0.0), (RoomSize, 8.0), (Diffusion, 0.0), (LevelMatch, 0.0), (KeyNote, 0.0),
    (Mode, 0.0), (Glide, 0.05), (Even, 0.0), (Breath, 0.0), (SoftPedal, 1.0), (SlideRest, 1.0),
    (MtsEsp, 0.0),
];

/// For each parameter that came with format 3, the value that plays as the earlier formats did. Format 2's
/// own defaults are still today's.
#[rustfmt::skip]
const BEFORE_FORMAT_3: [(Param, f32); 13] = [
    (Headroom, 1.0), (Sustain, 1.0), (ReleaseVelocity, 0.0), (VelocityCurve, 0.0), (Air, 0.0),
    (StickMatch, 0.0), (Player, 0.0), (Follow, 0.0), (Pace, 10.0), (PaceSync, 0.0), (Rubs, 40.0),
    (Intensity, 50.0), (Seed, 1.0),
];

/// The same for format 4.
const BEFORE_FORMAT_4: [(Param, f32); Param::COUNT - FORMAT_1.len() - BEFORE_FORMAT_3.len()] = [
    (Mallet, 0.0),
    (Envelope, 0.0),
    (EnvelopeTime, 1.0),
    (EnvelopeSync, 0.0),
    (Roll, 0.0),
    (Swirl, 0.0),
    (Keyswitches, -1.0),
    (Wheel, 1.0),
];

impl Param {
    /// Whether this choice exists only so that older sounds play as they did.
    pub(crate) fn is_only_for_old_sounds(self, value: f32) -> bool {
        matches!(self, Headroom | Sustain | Wheel) && value == Values::unnamed_in(1)[self]
    }
}

impl Values {
    /// What a preset or project of `format` means by the parameters that it does not name.
    pub fn unnamed_in(format: u32) -> Self {
        let mut values = Self::default();
        if format == 1 {
            FORMAT_1.into_iter().for_each(|(param, value)| values[param] = value);
        }
        if format < 3 {
            BEFORE_FORMAT_3.into_iter().for_each(|(param, value)| values[param] = value);
        }
        if format < 4 {
            BEFORE_FORMAT_4.into_iter().for_each(|(param, value)| values[param] = value);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_1_has_a_value_in_range_for_every_parameter() {
        for (&param, (listed, value)) in Param::ALL
            .iter()
            .zip(FORMAT_1.into_iter().chain(BEFORE_FORMAT_3).chain(BEFORE_FORMAT_4))
        {
            assert_eq!((listed, value), (param, param.clamp(value)));
        }
    }
}
