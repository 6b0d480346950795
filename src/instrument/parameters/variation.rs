//! The editor's Vary: a random step to a sound of the same family, at the same pitch and level.

use super::migration::Voicing;
use super::table::Param;
use super::values::Values;
use crate::body::BodySet;
use crate::engine::Rng;
use crate::panics::Bounded;

/// What varies: the largest step as a share of the control's travel, and the range within which a
/// run of steps stays.
#[rustfmt::skip]
const STEPS: [(Param, f32, [f32; 2]); 15] = [
    (Param::Hardness, 0.12, [0.3, 4.0]),
    (Param::Cushion, 0.12, [0.5, 2.5]),
    (Param::Position, 0.06, [-45.0, 45.0]),
    (Param::Height, 0.15, [80.0, 100.0]),
    (Param::Decay, 0.08, [0.05, 2.5]),
    (Param::Brightness, 0.15, [-60.0, 60.0]),
    (Param::Asymmetry, 0.15, [30.0, 100.0]),
    (Param::Air, 0.15, [20.0, 75.0]),
    (Param::Swell, 0.08, [0.12, 3.0]),
    (Param::Speed, 0.015, [0.16, 0.26]),
    (Param::Unevenness, 0.2, [30.0, 150.0]),
    (Param::Human, 0.2, [30.0, 160.0]),
    (Param::Octave, 0.15, [30.0, 220.0]),
    (Param::Room, 0.08, [4.0, 35.0]),
    (Param::RoomSize, 0.2, [4.0, 16.0]),
];

impl Values {
    /// These values after one random step. What is idle, at zero or switched off stays so, since the
    /// sound may depend on that.
    pub fn varied(&self, set: &BodySet, voicing: Voicing, rng: &mut Rng) -> Self {
        let mut varied = *self;
        for (param, largest, bounds) in STEPS {
            let (range, value) = (param.spec().range, self[param]);
            let is_off = value == range.bounds().0 || range.word(value).is_some();
            if is_off || param.idle_because(self, set, voicing).is_some() {
                continue;
            }
            let (from, step) = (range.normalise(value), largest * rng.signed());
            let [low, high] = bounds.map(|bound| range.normalise(bound));
            // A step that would leave the range is taken the other way, and from outside it leads in.
            let to = if (low..=high).contains(&(from + step)) { from + step } else { from - step };
            varied[param] = range.value_at(to.bounded(low.min(from), high.max(from)));
        }
        varied
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Regime;
    use crate::instrument::{Instrument, Patch, Trial};

    /// The loudest second of a note that is held until the slowest swell is over.
    fn level(patch: &Patch) -> f32 {
        let (mut instrument, mut left) = (Instrument::new(patch, 32_000.0), vec![0.0; 192_000]);
        let mut right = left.clone();
        instrument.midi([0x90, 60, 100]);
        instrument.process(None, &mut left, &mut right);
        let energy =
            |(left, right): (&[f32], &[f32])| left.iter().chain(right).map(|x| x * x).sum();
        10.0 * left.chunks(32_000).zip(right.chunks(32_000)).map(energy).fold(0.0, f32::max).log10()
    }

    #[test]
    fn a_step_changes_any_preset_and_keeps_its_level() {
        let mut rng = Rng::new(1);
        for patch in Patch::factory() {
            let varied = Patch {
                values: patch.values.varied(&patch.set, patch.voicing, &mut rng),
                ..patch.clone()
            };
            let moved =
                Param::ALL.iter().filter(|&&param| varied.values[param] != patch.values[param]);
            let (count, change) = (moved.count(), level(&varied) - level(patch));
            assert!(count >= 3 && change.abs() < 6.0, "{}: {count} moved, {change} dB", patch.name);
        }
    }

    #[test]
    fn a_long_run_of_steps_still_sings() {
        let (mut patch, mut rng) = (Patch::default(), Rng::new(1));
        let first = level(&patch);
        for _ in 0..10 {
            (0..20).for_each(|_| {
                patch.values = patch.values.varied(&patch.set, patch.voicing, &mut rng)
            });
            let [force, speed] = [Param::Force, Param::Speed].map(|param| patch.values[param]);
            assert_eq!(
                Trial::new(&patch).regime(force, speed),
                Regime::Steady,
                "{:?}",
                patch.values
            );
            assert!((level(&patch) - first).abs() < 6.0, "{:?}", patch.values);
        }
    }
}
