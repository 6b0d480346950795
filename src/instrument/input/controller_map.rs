//! The player's own choice of what MIDI controllers do.

use std::collections::BTreeMap;

use crate::files::{Error, Result, excerpt};
use crate::instrument::parameters::Param;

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
