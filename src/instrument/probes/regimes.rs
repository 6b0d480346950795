//! Where a sound sings and where it rattles, found by playing it.

use super::snapshot::Snapshot;
use crate::engine::Regime;
use crate::instrument::parameters::Gesture;
use crate::instrument::{Instrument, Param, Patch, Values};

const RATE: f32 = 32_000.0;
/// Each gesture settles for this many samples, and is then judged over as many again.
const STRETCH: usize = 32_000;

const AFFECT_REGIME: &[Param] = {
    use Param::*;
    &[
        SungMode, Stick, Hardness, Grip, Weight, Cushion, Slip, Roughness, Side, Keys, Asymmetry,
        DroneKey, Water, Friction, Engine, Give, Unevenness, Variety, KeyNote,
    ]
};

impl Values {
    /// These values with everything at its default that has no bearing on the regime.
    pub fn for_regime_map(&self) -> Self {
        let mut kept = Self::default();
        kept.choose(Gesture::Rub);
        kept[Param::Swell] = 0.1;
        kept[Param::Drone] = 1.0;
        // The map is of each exact force and speed.
        kept[Param::Human] = 0.0;
        kept[Param::Room] = 0.0;
        for &param in AFFECT_REGIME {
            kept[param] = self[param];
        }
        kept
    }
}

/// Tries gestures on the drone key of a sound that has a single body.
pub(crate) struct Trial(Instrument);

impl Trial {
    pub fn new(patch: &Patch) -> Self {
        Self(Instrument::new(
            &Patch { values: patch.values.for_regime_map(), ..patch.clone() },
            RATE,
        ))
    }

    /// The regime at `force` newtons and `speed` metres per second.
    pub fn regime(&mut self, force: f32, speed: f32) -> Regime {
        let instrument = &mut self.0;
        instrument.reset();
        instrument.watch(true);
        instrument.set(Param::Force, force);
        instrument.set(Param::Speed, speed);
        let sung = instrument.patches.current.zone(0).sung.pair;
        let [settled, judged] = [(); 2].map(|()| {
            (0..STRETCH / 64)
                .for_each(|_| instrument.process(None, &mut [0.0; 64], &mut [0.0; 64]));
            Snapshot::take(instrument, STRETCH, 0)
        });
        match judged
            .rubbing
            .map(|rubbing| Regime::of_contact(rubbing.no_contact, rubbing.peak_force))
        {
            Some(Regime::Steady) if judged.amplitude(sung) <= 0.8 * settled.amplitude(sung) => {
                Regime::Silent
            }
            regime => regime.unwrap_or(Regime::Silent),
        }
    }
}
