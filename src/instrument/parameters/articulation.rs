//! The ways of playing a note that the keyswitches choose among.

use super::choices::Gesture;
use super::table::Param;
use super::values::Values;

/// The strokes a second of the roll keyswitch, in a sound whose Roll is at 0.
const USUAL_ROLL: f32 = 10.0;
/// The hand that lies on the bowl in a damped strike, in per cent. The ring lasts under a second.
const DAMPING_HAND: f32 = 60.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Articulation {
    #[default]
    AsSet,
    Strike,
    Rub,
    StrikeAndRub,
    Roll,
    Damped,
    SoftMallet,
    HardMallet,
}

impl Articulation {
    /// In the order of their keys.
    pub const ALL: [Self; 8] = {
        use Articulation::*;
        [AsSet, Strike, Rub, StrikeAndRub, Roll, Damped, SoftMallet, HardMallet]
    };

    /// Each with its key, when the parameter Keyswitches is at `lowest`. There are none while that is off.
    pub fn with_keys(lowest: f32) -> impl Iterator<Item = (u8, Self)> {
        (lowest as u8..128).zip(Self::ALL).filter(move |_| lowest >= 0.0)
    }

    /// The one that `key` chooses, if it is a keyswitch.
    pub fn of_key(key: u8, values: &Values) -> Option<Self> {
        Self::with_keys(values[Param::Keyswitches]).find(|&(own, _)| own == key).map(|(_, one)| one)
    }

    /// Its name, and a short one.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::AsSet => ["As the sound is set", "As set"],
            Self::Strike => ["Strike", "Strike"],
            Self::Rub => ["Rub", "Rub"],
            Self::StrikeAndRub => ["Strike and rub", "Both"],
            Self::Roll => ["Roll", "Roll"],
            Self::Damped => ["Damped strike", "Damped"],
            Self::SoftMallet => ["Soft mallet", "Soft"],
            Self::HardMallet => ["Hard mallet", "Hard"],
        }
    }

    /// What it puts in place of the parameter Gesture.
    pub fn gesture(self) -> Option<Gesture> {
        match self {
            Self::AsSet => None,
            Self::Rub => Some(Gesture::Rub),
            Self::StrikeAndRub => Some(Gesture::Both),
            _ => Some(Gesture::Strike),
        }
    }

    /// In strokes a second, or 0 if it does not roll.
    #[inline]
    pub fn roll_rate(self, values: &Values) -> f32 {
        match self {
            Self::Roll if values[Param::Roll] == 0.0 => USUAL_ROLL,
            Self::Roll | Self::AsSet => values[Param::Roll],
            _ => 0.0,
        }
    }

    /// What it adds to Damping Hand, in per cent.
    pub fn hand(self) -> f32 {
        if self == Self::Damped { DAMPING_HAND } else { 0.0 }
    }

    /// A single strike leaves the sound's envelope out, which could strike again or damp it.
    pub fn plays_envelope(self) -> bool {
        matches!(self, Self::AsSet | Self::Rub | Self::StrikeAndRub | Self::Roll)
    }
}
