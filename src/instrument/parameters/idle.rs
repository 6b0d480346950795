//! Which parameters do nothing to the notes of a sound as it is set, and why.

use super::choices::{EnvelopeMode, Gesture, Keys, VoiceMode, Wheel, stick_of};
use super::migration::Voicing;
use super::table::Param;
use super::values::Values;
use crate::body::{Body, BodySet};
use crate::engine::Engine;

impl Param {
    /// Why the parameter does nothing with these `values`, this `set` and this `voicing`, if that is so.
    pub(crate) fn idle_because(
        self,
        values: &Values,
        set: &BodySet,
        voicing: Voicing,
    ) -> Option<&'static str> {
        use Param::*;
        let (gesture, has_player) = (values.choice::<self::Gesture>(), values.is_on(Player));
        let rubs = gesture.rubs() || values.is_on(Drone) || has_player && values[Rubs] > 0.0;
        let (rolls, has_envelope) = (values[Roll] > 0.0, !values.is(EnvelopeMode::Off));
        let strikes =
            gesture.strikes() || rolls || has_envelope || has_player && values[Rubs] < 100.0;
        let no_body = |has: fn(&Body) -> bool| !set.members().iter().any(|one| has(&one.body));
        Some(match self {
            Force | Speed | Swell | Sync | Grip | Slip | Friction | Give | Roughness
            | Unevenness | RubDynamics | PressureForce | WheelSpeed | SlideRest
                if !rubs =>
            {
                "It shapes a rub, and the keys only strike. Set Gesture to rub or both."
            }
            Human if !rubs && !rolls && voicing < Voicing::STIFFENING_TIPS => {
                "In this older sound it shapes only a rub, and the keys only strike."
            }
            Stick if !rubs && values[Mallet] > 0.0 => {
                "It only rubs, since there is a Mallet, and the keys only strike."
            }
            Residual if no_body(|body| body.residual.is_some()) => {
                "Only a body that you have captured from a strike has a recorded knock."
            }
            StrikeVelocity | Height | Residual | Mallet if !strikes => {
                "It shapes a strike, and the keys only rub. Set Gesture to strike or both."
            }
            WheelSpeed if values.is(self::Wheel::Dynamics) => "Set Mod Wheel to speed.",
            Side if !values.choice::<self::Engine>().has_radial_coupling() => {
                "The waveguide's stick does not feel the wall move, so it has no side."
            }
            Sync if !stick_of(values).travels => "A bow does not travel round the rim.",
            RubDynamics | WheelSpeed | SlideRest
                if values.sync_beats().is_some() && stick_of(values).travels =>
            {
                "Speed Sync is setting the speed."
            }
            KeyNote | Reference if values.is(self::Keys::Measured) => {
                "With Keys at measured, the body keeps its own pitch."
            }
            Follow | Pace | PaceSync | Rubs | Intensity | Seed if !has_player => "Turn Player on.",
            Pace if values[PaceSync] > 0.0 => "Pace Sync is setting the pace.",
            Headroom if !values.is_on(Even) => "Turn Even Playing on.",
            Octave if no_body(|body| body.octave > 0.0) => "This body was captured with no octave.",
            Glide if values.is(VoiceMode::Poly) => {
                "With Mode at poly, only the portamento pedal glides."
            }
            EnvelopeTime | EnvelopeSync if !has_envelope => "Set Envelope to once or loop.",
            EnvelopeTime if values[EnvelopeSync] > 0.0 => "Envelope Sync is setting the length.",
            Swirl if values[Water] == 0.0 => "Raise Water.",
            RoomSize if values[Room] == 0.0 => "Raise Room.",
            ReleaseVelocity if values[Release] == 0.0 => "Raise Release Damping.",
            MpeBendRange if !values.is_on(Mpe) => "Turn MPE on.",
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Instrument, Param, Patch};

    /// Two notes under pressure and the mod wheel, and their release.
    fn play(patch: &Patch) -> Vec<f32> {
        let (mut instrument, mut left) = (Instrument::new(patch, 32_000.0), vec![0.0; 16_000]);
        let steps = [[0x90, 57, 90], [0xd0, 40, 0], [0xb0, 1, 30], [0x90, 64, 70], [0x80, 57, 120]];
        for (message, part) in steps.into_iter().zip(left.chunks_mut(3200)) {
            instrument.midi(message);
            instrument.process(None, part, &mut [0.0; 3200]);
        }
        left
    }

    #[test]
    fn a_parameter_that_is_called_idle_changes_nothing_audible() {
        let (mut tried, mut heard) = (0, Vec::new());
        for name in [
            "Init",
            "Handbell",
            "Wood Mallet",
            "Bowed Bowl",
            "Eighth Tremolo",
            "Waveguide Bowl",
            "Gathered Bowls Struck",
        ] {
            let patch = Patch::named(name).unwrap();
            let (plain, is_idle) = (play(&patch), |param: &&Param| {
                param.idle_because(&patch.values, &patch.set, patch.voicing).is_some()
            });
            for &param in Param::ALL.iter().filter(is_idle) {
                let (mut moved, range) = (patch.clone(), param.spec().range);
                let is_low = range.normalise(patch.values[param]) < 0.5;
                moved.values[param] = range.value_at(is_low.into());
                let error: f32 =
                    play(&moved).iter().zip(&plain).map(|(a, b)| (a - b).powi(2)).sum();
                let decibels = 10.0 * (error / plain.iter().map(|a| a * a).sum::<f32>()).log10();
                heard.extend((decibels > -40.0).then_some((name, param, decibels)));
                tried += 1;
            }
        }
        assert!(heard.is_empty() && tried > 100, "{heard:?}");
    }
}
