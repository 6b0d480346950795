//! The parts of a sound that are too large for parameters, ready for the audio thread.

use std::collections::BTreeMap;

use super::param::Param;
use super::tuning::{Pitches, Tuning};
use crate::body::Body;
use crate::engine::Resonator;
use crate::files::{Error, Result, excerpt};

/// Which parameter each MIDI controller drives. A mapped controller loses its built-in meaning.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ControllerMap(pub [Option<Param>; Self::CONTROLLERS]);

impl Default for ControllerMap {
    fn default() -> Self {
        Self([None; Self::CONTROLLERS])
    }
}

impl ControllerMap {
    /// Numbers from 120 up are channel mode messages, not controllers.
    pub const CONTROLLERS: usize = 120;

    /// Reads one entry: a controller number and a parameter's id.
    pub fn insert(&mut self, controller: &str, id: &str) -> Result<()> {
        let slot = controller.trim().parse().ok().and_then(|number: usize| self.0.get_mut(number));
        let slot = slot.ok_or_else(|| {
            Error::new(format!(
                "a controller is a number from 0 to 119, not `{}`",
                excerpt(controller)
            ))
        })?;
        *slot = Some(Param::named(id)?);
        Ok(())
    }

    pub fn entries(&self) -> BTreeMap<usize, Param> {
        self.0
            .iter()
            .enumerate()
            .filter_map(|(controller, param)| Some((controller, (*param)?)))
            .collect()
    }
}

/// Built and dropped off the audio thread, which only swaps one for another.
#[derive(Debug)]
pub(crate) struct Setup {
    pub(super) resonator: Resonator,
    pub(super) pitches: Pitches,
    pub(super) controllers: ControllerMap,
}

impl Setup {
    pub fn new(body: &Body, tuning: &Tuning, controllers: ControllerMap) -> Box<Self> {
        Box::new(Self {
            resonator: Resonator::new(body.clone()),
            pitches: tuning.pitches(),
            controllers,
        })
    }
}
