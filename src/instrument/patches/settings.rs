//! One patch's parameter values, and their smoothing.

use crate::instrument::parameters::{Param, ParamSet, Values, Voicing};
use crate::instrument::slosh::Agitation;
use crate::instrument::smoother::{self, Smoother};

/// Each stage of a parameter's smoothing has this time constant, in seconds.
const SMOOTHING: f32 = 0.01;

/// For each of [`Param::POLYPHONIC`], its normalised value without the host's modulation of all
/// notes. `None` while the host does not modulate it.
pub(super) type Unmodulated = [Option<f32>; Param::POLYPHONIC.len()];

/// The fields are private so that no value can change without being counted, which is how a
/// [`Zone`](super::Zone) knows that it is out of date.
#[derive(Debug, Clone)]
pub(in crate::instrument) struct Settings {
    voicing: Voicing,
    /// Where each parameter has been set, with the host's modulation.
    targets: Values,
    /// How far each has come towards that.
    values: Values,
    smoothers: [Smoother; Param::COUNT],
    /// The parameters that have not reached their targets.
    moving: ParamSet,
    unmodulated: Unmodulated,
    /// Swirl and Water as the water itself follows them.
    agitation: Agitation,
    /// Counts every change to `values` and `unmodulated`.
    writes: u32,
    /// Counts only the changes that a zone's derived values may depend on.
    revision: u32,
}

/// Whether `param` acts at once and nothing is derived from it. The engine smooths what these drive,
/// or they are read only as a gesture begins.
fn is_read_directly(param: Param) -> bool {
    use Param::*;
    matches!(
        param,
        Force
            | Speed
            | PressureForce
            | WheelSpeed
            | RubDynamics
            | StrikeVelocity
            | Position
            | Height
            | Swell
            | Pace
            | Rubs
            | Intensity
            | EnvelopeTime
            | Roll
            | Swirl
    )
}

impl Settings {
    pub fn new(values: Values, voicing: Voicing) -> Self {
        Self {
            voicing,
            targets: values,
            values,
            smoothers: std::array::from_fn(|index| Smoother::at(values[Param::ALL[index]])),
            moving: ParamSet::default(),
            unmodulated: Default::default(),
            agitation: Agitation::steady(&values),
            writes: 0,
            revision: 0,
        }
    }

    pub fn voicing(&self) -> Voicing {
        self.voicing
    }

    /// Where each parameter has been set, with the host's modulation.
    pub fn targets(&self) -> &Values {
        &self.targets
    }

    /// The smoothed values.
    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn agitation(&self) -> &Agitation {
        &self.agitation
    }

    pub(super) fn unmodulated(&self) -> Unmodulated {
        self.unmodulated
    }

    pub(super) fn writes(&self) -> u32 {
        self.writes
    }

    pub(super) fn revision(&self) -> u32 {
        self.revision
    }

    /// Invalidates every zone's derived values.
    pub(super) fn revise(&mut self) {
        self.writes = self.writes.wrapping_add(1);
        self.revision = self.revision.wrapping_add(1);
    }

    /// Sets a parameter, which must be within its range.
    pub fn set(&mut self, param: Param, value: f32) {
        self.targets[param] = value;
        if is_read_directly(param) {
            self.values[param] = value;
            self.writes = self.writes.wrapping_add(1);
        } else if param.is_continuous() {
            self.moving.insert(param);
        } else {
            self.values[param] = value;
            self.revise();
        }
    }

    /// Restarts a parameter's smoothing from `value`.
    pub fn smooth_from(&mut self, param: Param, value: f32) {
        if value != self.values[param] {
            self.values[param] = value;
            self.smoothers[param as usize] = Smoother::at(value);
            self.moving.insert(param);
            self.revise();
        }
    }

    /// Sets one entry of [`Unmodulated`]. Returns whether that changed it.
    pub fn set_unmodulated(&mut self, param: Param, place: Option<f32>) -> bool {
        let Some(slot) = param.polyphonic_slot() else { return false };
        self.writes = self.writes.wrapping_add(1);
        std::mem::replace(&mut self.unmodulated[slot], place) != place
    }

    /// Advances the smoothing by `step` seconds. Returns whether anything moved.
    pub fn tick(&mut self, step: f32) -> bool {
        let has_moved = self.follow(smoother::coefficient(step, SMOOTHING));
        self.agitation.advance(&self.values, step);
        has_moved
    }

    /// Puts every parameter at its target.
    pub fn snap(&mut self) {
        self.follow(1.0);
        self.agitation = Agitation::steady(&self.values);
    }

    fn follow(&mut self, coefficient: f32) -> bool {
        let moved = self.moving;
        for param in moved.iter() {
            let smoother = &mut self.smoothers[param as usize];
            if coefficient == 1.0 {
                *smoother = Smoother::at(self.targets[param]);
            }
            self.values[param] = smoother.follow(self.targets[param], coefficient);
            if self.values[param] == self.targets[param] {
                self.moving.remove(param);
            }
        }
        if !moved.is_empty() {
            self.revise();
        }
        !moved.is_empty()
    }
}
