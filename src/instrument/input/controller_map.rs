//! The player's own choice of what MIDI controllers do.

use std::collections::BTreeMap;
use std::fmt;

use crate::files::{self, Error, Result, excerpt};
use crate::instrument::parameters::Param;
use crate::panics::Bounded;

/// How a controller's messages say where it is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Its position. A controller under 32 has 14 bits if the one 32 above it is sent too.
    #[default]
    Absolute,
    /// Its position, in 7 bits whatever else is sent.
    SevenBit,
    /// An endless encoder's steps: 1 is one up, and 127 is one down.
    TwosComplement,
    /// Its steps: 65 is one up, and 63 is one down.
    BinaryOffset,
    /// Its steps: 1 is one up, and 65 is one down.
    SignMagnitude,
}

impl Encoding {
    /// Each with its word in a mapping's text.
    pub const ALL: [(Self, &str); 5] = [
        (Self::Absolute, "14bit"),
        (Self::SevenBit, "7bit"),
        (Self::TwosComplement, "twos"),
        (Self::BinaryOffset, "offset"),
        (Self::SignMagnitude, "signed"),
    ];

    /// The steps that a message with this `byte` stands for, if the encoding is relative.
    pub fn steps(self, byte: u8) -> Option<i8> {
        let (byte, is_high) = ((byte & 127) as i8, byte >= 64);
        match self {
            Self::Absolute | Self::SevenBit => None,
            Self::TwosComplement => Some(if is_high { byte - 64 - 64 } else { byte }),
            Self::BinaryOffset => Some(byte - 64),
            Self::SignMagnitude => Some(if is_high { 64 - byte } else { byte }),
        }
    }
}

/// What one controller drives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mapping {
    pub param: Param,
    /// The parameter's values with the controller at rest and at its top.
    pub ends: [f32; 2],
    pub encoding: Encoding,
    /// Whether it waits until it passes the parameter's value, so that the parameter never jumps.
    pub picks_up: bool,
}

const PICKUP: &str = "pickup";

impl Mapping {
    fn whole(param: Param) -> Self {
        let ends = param.spec().range.bounds().into();
        Self { param, ends, encoding: Encoding::default(), picks_up: false }
    }

    /// What MIDI learn starts from. A controller at rest should not run the stick backwards.
    fn learnt(param: Param) -> Self {
        match param {
            Param::Speed => Self { ends: [0.0, 0.5], ..Self::whole(param) },
            _ => Self::whole(param),
        }
    }

    /// Reads `ID`, then any of `:FROM..TO`, `:pickup` and an encoding's word.
    fn parse(text: &str) -> Result<Self> {
        let mut parts = text.split(':');
        let mut mapping = Self::whole(Param::named(parts.next().unwrap_or_default())?);
        for part in parts {
            let encoding = Encoding::ALL.iter().find(|(_, word)| files::same_name(word, part));
            if let Some((from, to)) = part.split_once("..") {
                mapping.ends = [mapping.param.parse(from)?, mapping.param.parse(to)?];
            } else if let Some(&(encoding, _)) = encoding {
                mapping.encoding = encoding;
            } else if files::same_name(part, PICKUP) {
                mapping.picks_up = true;
            } else {
                let options = Encoding::ALL.map(|(_, word)| word).join(", ");
                return Err(Error::new(format!(
                    "a range is written FROM..TO, not `{}`; the options are {PICKUP}, {options}",
                    excerpt(part)
                )));
            }
        }
        Ok(mapping)
    }

    /// The parameter's value with the controller `share` of the way up.
    pub fn value_at(self, share: f32) -> f32 {
        let range = self.param.spec().range;
        let [from, to] = self.ends.map(|end| range.normalise(end));
        range.value_at(from + share.bounded(0.0, 1.0) * (to - from))
    }

    /// How far up the controller would be for the parameter to have `value`, or come nearest to it.
    pub fn share_at(self, value: f32) -> f32 {
        let range = self.param.spec().range;
        let [from, to] = self.ends.map(|end| range.normalise(end));
        if from == to {
            0.0
        } else {
            ((range.normalise(value) - from) / (to - from)).bounded(0.0, 1.0)
        }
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
        if self.ends != Self::whole(self.param).ends {
            write!(f, ":{from}..{to}")?;
        }
        let encoding = Encoding::ALL[1..].iter().find(|(other, _)| *other == self.encoding);
        let mut words =
            encoding.map(|(_, word)| *word).into_iter().chain(self.picks_up.then_some(PICKUP));
        words.try_for_each(|word| write!(f, ":{word}"))
    }
}

/// What a controller does in place of its built-in meaning.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Assignment {
    Param(Mapping),
    /// Steps through the set list.
    Next,
    Previous,
}

impl Assignment {
    /// What MIDI learn assigns for `param`.
    pub fn learnt(param: Param) -> Self {
        Self::Param(Mapping::learnt(param))
    }

    pub fn param(self) -> Option<Param> {
        match self {
            Self::Param(mapping) => Some(mapping.param),
            Self::Next | Self::Previous => None,
        }
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Param(mapping) => mapping.fmt(f),
            Self::Next => f.write_str("next"),
            Self::Previous => f.write_str("previous"),
        }
    }
}

/// What each MIDI controller is assigned to, by its number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ControllerMap(pub [Option<Assignment>; Self::CONTROLLERS]);

impl Default for ControllerMap {
    fn default() -> Self {
        Self([None; Self::CONTROLLERS])
    }
}

impl ControllerMap {
    /// Numbers from 120 up are channel mode messages, not controllers.
    pub const CONTROLLERS: usize = 120;

    /// Reads one entry: a controller number, and `next`, `previous` or a [`Mapping`].
    pub fn insert(&mut self, controller: &str, assignment: &str) -> Result<()> {
        let slot = controller.trim().parse().ok().and_then(|number: usize| self.0.get_mut(number));
        let slot = slot.ok_or_else(|| {
            Error::new(format!(
                "a controller is a number from 0 to 119, not `{}`",
                excerpt(controller)
            ))
        })?;
        let steps = [Assignment::Next, Assignment::Previous];
        let step = steps.into_iter().find(|step| files::same_name(&step.to_string(), assignment));
        *slot = Some(step.map_or_else(|| Mapping::parse(assignment).map(Assignment::Param), Ok)?);
        Ok(())
    }

    pub fn get(&self, number: u8) -> Option<Assignment> {
        *self.0.get(usize::from(number))?
    }

    pub fn entries(&self) -> BTreeMap<usize, Assignment> {
        let numbered = self.0.iter().enumerate();
        numbered.filter_map(|(number, assignment)| Some((number, (*assignment)?))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_mapping_survives_being_written() {
        for (index, &param) in Param::ALL.iter().enumerate() {
            let ends = [1.0, 0.37].map(|place| param.spec().range.value_at(place));
            let (encoding, picks_up) = (Encoding::ALL[index % 5].0, index % 2 == 0);
            let mapping = Mapping { param, ends, encoding, picks_up };
            assert_eq!(Mapping::parse(&mapping.to_string()), Ok(mapping));
            assert!(!mapping.to_string().contains(' '));
        }
    }
}
