//! The player's own choice of what MIDI controllers do.

use std::collections::BTreeMap;
use std::fmt;

use super::event::Event;
use crate::files::{Error, Result, excerpt};
use crate::instrument::parameters::Param;

/// What one controller drives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mapping {
    pub param: Param,
    /// The parameter's values with the controller at rest and at its top.
    pub ends: [f32; 2],
}

impl Mapping {
    fn whole(param: Param) -> Self {
        Self { param, ends: param.spec().range.bounds().into() }
    }

    /// What MIDI learn starts from. A controller at rest should not run the stick backwards.
    pub fn learnt(param: Param) -> Self {
        match param {
            Param::Speed => Self { param, ends: [0.0, 0.5] },
            _ => Self::whole(param),
        }
    }

    /// Reads `ID` or `ID:FROM..TO`.
    fn parse(text: &str) -> Result<Self> {
        let Some((id, ends)) = text.split_once(':') else {
            return Param::named(text).map(Self::whole);
        };
        let param = Param::named(id)?;
        let (from, to) = ends.split_once("..").ok_or_else(|| {
            Error::new(format!("a range is written FROM..TO, not `{}`", excerpt(ends)))
        })?;
        Ok(Self { param, ends: [param.parse(from)?, param.parse(to)?] })
    }

    /// The parameter's value with the controller `share` of the way up.
    pub fn value_at(self, share: f32) -> f32 {
        let range = self.param.spec().range;
        let [from, to] = self.ends.map(|end| range.normalise(end));
        range.value_at(from + share.clamp(0.0, 1.0) * (to - from))
    }
}

/// As [`Mapping::parse`] reads it, with no spaces.
impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spec = self.param.spec();
        let [from, to] = self.ends.map(|end| {
            spec.range.word(end).map_or_else(|| end.to_string(), |word| word.replace(' ', "_"))
        });
        f.write_str(spec.id)?;
        if *self == Self::whole(self.param) { Ok(()) } else { write!(f, ":{from}..{to}") }
    }
}

/// What each MIDI controller drives. A mapped controller loses its built-in meaning.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ControllerMap(pub [Option<Mapping>; Self::CONTROLLERS]);

impl Default for ControllerMap {
    fn default() -> Self {
        Self([None; Self::CONTROLLERS])
    }
}

impl ControllerMap {
    /// Numbers from 120 up are channel mode messages, not controllers.
    pub const CONTROLLERS: usize = 120;

    /// Reads one entry: a controller number, and a parameter's id with any range.
    pub fn insert(&mut self, controller: &str, mapping: &str) -> Result<()> {
        let slot = controller.trim().parse().ok().and_then(|number: usize| self.0.get_mut(number));
        let slot = slot.ok_or_else(|| {
            Error::new(format!(
                "a controller is a number from 0 to 119, not `{}`",
                excerpt(controller)
            ))
        })?;
        *slot = Some(Mapping::parse(mapping)?);
        Ok(())
    }

    /// The mapping that takes `event`, if it is a mapped controller.
    pub fn mapping_for(&self, event: Event) -> Option<Mapping> {
        let Event::Controller { number, .. } = event else { return None };
        *self.0.get(usize::from(number))?
    }

    pub fn entries(&self) -> BTreeMap<usize, Mapping> {
        self.0
            .iter()
            .enumerate()
            .filter_map(|(controller, mapping)| Some((controller, (*mapping)?)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_parameters_range_survives_being_written() {
        for &param in Param::ALL {
            let ends = [1.0, 0.37].map(|place| param.spec().range.value_at(place));
            let mapping = Mapping { param, ends };
            assert_eq!(Mapping::parse(&mapping.to_string()), Ok(mapping));
            assert!(!mapping.to_string().contains(' '));
        }
    }
}
