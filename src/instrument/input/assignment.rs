//! What one MIDI controller has been given to do, and how that is written.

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
    /// A momentary switch, which sends 127 as it goes down and 0 as it comes up. Each press turns a parameter over.
    Toggle,
    /// A switch that sends 127 at one press and 0 at the next.
    Latching,
    /// A switch that sends one message at each press, and none as it comes up.
    Press,
}

impl Encoding {
    /// Each with its word in an assignment's text.
    pub const ALL: [(Self, &str); 8] = [
        (Self::Absolute, "14bit"),
        (Self::SevenBit, "7bit"),
        (Self::TwosComplement, "twos"),
        (Self::BinaryOffset, "offset"),
        (Self::SignMagnitude, "signed"),
        (Self::Toggle, "toggle"),
        (Self::Latching, "latching"),
        (Self::Press, "press"),
    ];

    /// The steps that a message with this `byte` stands for, if the encoding is relative.
    pub fn steps(self, byte: u8) -> Option<i8> {
        let (byte, is_high) = ((byte & 127) as i8, byte >= 64);
        match self {
            Self::TwosComplement => Some(if is_high { byte - 64 - 64 } else { byte }),
            Self::BinaryOffset => Some(byte - 64),
            Self::SignMagnitude => Some(if is_high { 64 - byte } else { byte }),
            _ => None,
        }
    }

    pub fn is_switch(self) -> bool {
        matches!(self, Self::Toggle | Self::Latching | Self::Press)
    }

    /// Whether a message is one press of a switch. `position` is from 0 to 1, as was the one `before`.
    pub fn is_press(self, before: Option<f32>, position: f32) -> bool {
        let is_down = position >= 0.5;
        match self {
            Self::Press => true,
            Self::Latching => before.is_none_or(|old| (old >= 0.5) != is_down),
            // Some switches send nothing as they come up, and a pedal that is swept must count once.
            _ => is_down && before.is_none_or(|old| old < 0.5 || old == position),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Param(Param),
    /// Steps through the set list.
    Next,
    Previous,
}

impl Target {
    pub fn param(self) -> Option<Param> {
        match self {
            Self::Param(param) => Some(param),
            Self::Next | Self::Previous => None,
        }
    }

    /// Its word in an assignment's text.
    pub fn id(self) -> &'static str {
        match self {
            Self::Param(param) => param.spec().id,
            Self::Next => "next",
            Self::Previous => "previous",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Param(param) => param.spec().name,
            Self::Next => "Next sound",
            Self::Previous => "Previous sound",
        }
    }
}

/// One thing that a controller does in place of its built-in meaning.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Assignment {
    pub target: Target,
    pub encoding: Encoding,
    /// The rest are for a parameter. These are its values with the controller at rest and at its top.
    pub ends: [f32; 2],
    /// Whether it waits until it passes the parameter's value, so that the parameter never jumps.
    pub picks_up: bool,
    /// Whether presets and programs leave the parameter as it is.
    pub holds: bool,
}

const PICKUP: &str = "pickup";
const HOLD: &str = "hold";

impl Assignment {
    fn whole(target: Target) -> Self {
        let ends = target.param().map_or([0.0, 1.0], |param| param.spec().range.bounds().into());
        Self { target, ends, encoding: Encoding::default(), picks_up: false, holds: false }
    }

    /// What MIDI learn starts from. A controller at rest should not run the stick backwards, and a volume
    /// pedal at its heel should keep the next sound quiet too.
    pub fn learnt(target: Target) -> Self {
        match target.param() {
            Some(Param::Speed) => Self { ends: [0.0, 0.5], ..Self::whole(target) },
            Some(Param::Gain) => Self { holds: true, ..Self::whole(target) },
            _ => Self::whole(target),
        }
    }

    /// Reads `next`, `previous` or a parameter's id, then any of `:FROM..TO`, `:pickup`, `:hold` and an encoding's word.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut parts = text.split(':');
        let name = parts.next().unwrap_or_default();
        let step = [Target::Next, Target::Previous]
            .into_iter()
            .find(|step| files::same_name(step.id(), name));
        let mut parsed =
            Self::whole(step.map_or_else(|| Param::named(name).map(Target::Param), Ok)?);
        let param = parsed.target.param();
        let encodings =
            Encoding::ALL.into_iter().filter(|(one, _)| param.is_some() || one.is_switch());
        for part in parts {
            let encoding = encodings.clone().find(|(_, word)| files::same_name(word, part));
            match (param, encoding, part.split_once("..")) {
                (Some(param), _, Some((from, to))) => {
                    parsed.ends = [param.parse(from)?, param.parse(to)?]
                }
                (_, Some((encoding, _)), None) => parsed.encoding = encoding,
                (Some(_), ..) if files::same_name(part, PICKUP) => parsed.picks_up = true,
                (Some(_), ..) if files::same_name(part, HOLD) => parsed.holds = true,
                _ => {
                    let words = encodings.map(|(_, word)| word).collect::<Vec<_>>().join(", ");
                    let part = excerpt(part);
                    return Err(Error::new(match param {
                        Some(_) => format!(
                            "a range is written FROM..TO, not `{part}`; the options are {PICKUP}, {HOLD}, {words}"
                        ),
                        None => format!(
                            "the options for {} are {words}, not `{part}`",
                            parsed.target.id()
                        ),
                    }));
                }
            }
        }
        Ok(parsed)
    }

    /// The value of `param` with the controller `share` of the way up.
    pub(super) fn value_at(self, param: Param, share: f32) -> f32 {
        let range = param.spec().range;
        let [from, to] = self.ends.map(|end| range.normalise(end));
        range.value_at(from + share.bounded(0.0, 1.0) * (to - from))
    }

    /// How far up the controller would be for `param` to have `value`, or come nearest to it.
    pub(super) fn share_at(self, param: Param, value: f32) -> f32 {
        let range = param.spec().range;
        let [from, to] = self.ends.map(|end| range.normalise(end));
        if from == to {
            0.0
        } else {
            ((range.normalise(value) - from) / (to - from)).bounded(0.0, 1.0)
        }
    }
}

/// As [`Assignment::parse`] reads it, with no spaces.
impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.target.id())?;
        if let Some(param) =
            self.target.param().filter(|_| self.ends != Self::whole(self.target).ends)
        {
            let [from, to] = self.ends.map(|end| {
                param
                    .spec()
                    .range
                    .word(end)
                    .map_or_else(|| end.to_string(), |word| word.replace(' ', "_"))
            });
            write!(f, ":{from}..{to}")?;
        }
        let encoding = Encoding::ALL[1..].iter().find(|(other, _)| *other == self.encoding);
        let words = [
            encoding.map(|(_, word)| *word),
            self.picks_up.then_some(PICKUP),
            self.holds.then_some(HOLD),
        ];
        words.into_iter().flatten().try_for_each(|word| write!(f, ":{word}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_assignment_survives_being_written() {
        let params = Param::ALL.iter().enumerate().map(|(index, &param)| Assignment {
            target: Target::Param(param),
            ends: [1.0, 0.37].map(|place| param.spec().range.value_at(place)),
            encoding: Encoding::ALL[index % Encoding::ALL.len()].0,
            picks_up: index % 3 == 0,
            holds: index % 5 < 2,
        });
        let step =
            Assignment { encoding: Encoding::Latching, ..Assignment::whole(Target::Previous) };
        for assignment in params.chain([step, Assignment::whole(Target::Next)]) {
            assert_eq!(Assignment::parse(&assignment.to_string()), Ok(assignment));
            assert!(!assignment.to_string().contains(' '));
        }
    }
}
