//! The values a parameter can take, and how they are shown and typed.

use std::fmt;

use crate::body::note_names::key_name;
use crate::files::{self, same_name};
use crate::panics::Bounded;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Range {
    /// `middle` lies half way along the control. `top`, if any, is the word for the maximum.
    Number {
        min: f32,
        max: f32,
        middle: f32,
        unit: &'static str,
        top: Option<&'static str>,
    },
    Whole {
        min: i32,
        max: i32,
        unit: &'static str,
    },
    /// A MIDI key.
    Key,
    /// A MIDI key, or -1 for off.
    KeyOrOff {
        highest: u8,
    },
    Choice(&'static [&'static str]),
    Switch,
}

impl Range {
    pub fn bounds(self) -> (f32, f32) {
        match self {
            Self::Number { min, max, .. } => (min, max),
            Self::Whole { min, max, .. } => (min as f32, max as f32),
            Self::Key => (0.0, 127.0),
            Self::KeyOrOff { highest } => (-1.0, highest.into()),
            Self::Choice(names) => (0.0, (names.len() - 1) as f32),
            Self::Switch => (0.0, 1.0),
        }
    }

    pub fn clamp(self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        if matches!(self, Self::Number { .. }) { value } else { value.round() }.bounded(min, max)
    }

    /// The power that turns a value's share of the range into its place along the control.
    pub fn skew(self) -> f32 {
        match self {
            Self::Number { min, max, middle, .. } if middle != 0.5 * (min + max) => {
                0.5f32.log((middle - min) / (max - min))
            }
            _ => 1.0,
        }
    }

    /// A value's place along the control, from 0 to 1.
    pub fn normalise(self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        ((value - min) / (max - min)).bounded(0.0, 1.0).powf(self.skew())
    }

    pub fn value_at(self, place: f32) -> f32 {
        let (min, max) = self.bounds();
        self.clamp(min + (max - min) * place.bounded(0.0, 1.0).powf(self.skew().recip()))
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Number { unit, .. } | Self::Whole { unit, .. } => unit,
            _ => "",
        }
    }

    /// The word for `value`, if it has one.
    pub fn word(self, value: f32) -> Option<&'static str> {
        match self {
            Self::Number { max, top, .. } => top.filter(|_| value >= max),
            Self::Choice(names) => names.get(self.clamp(value) as usize).copied(),
            Self::Switch => Some(if value >= 0.5 { "on" } else { "off" }),
            Self::KeyOrOff { .. } => (value < 0.0).then_some("off"),
            Self::Whole { .. } | Self::Key => None,
        }
    }

    /// The value with its unit.
    pub fn show(self, value: f32) -> String {
        let decimals = match self {
            _ if let Some(word) = self.word(value) => return word.to_owned(),
            Self::Key | Self::KeyOrOff { .. } => return key_name(self.clamp(value) as u8),
            Self::Number { min, max, .. } if max - min > 30.0 => 1,
            Self::Number { min, .. } if min > 0.0 && (value * 1e3).round() < 100.0 => 3,
            Self::Number { .. } => 2,
            _ => 0,
        };
        let step = 10f32.powi(decimals);
        // Adding zero turns -0 into 0.
        let (rounded, decimals) = ((value * step).round() / step + 0.0, decimals as usize);
        match self.word(rounded) {
            Some(word) => word.to_owned(),
            None => format!("{rounded:.decimals$} {}", self.unit()).trim_end().to_owned(),
        }
    }

    /// Reads what [`Range::show`] writes, a bare number, or one in another unit such as `500 ms`.
    /// `None` if it is out of range.
    pub fn parse(self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase();
        let (min, max) = self.bounds();
        let value = match self {
            Self::Choice(names) => {
                // (3,0) may be typed as 3,0 or just 3.
                let bare = |name: &str| {
                    name.replace(' ', "").trim_matches(['(', ')']).trim_end_matches(",0").to_owned()
                };
                return names
                    .iter()
                    .position(|name| same_name(&bare(name), &bare(&text)))
                    .map(|index| index as f32);
            }
            Self::Switch if ["on", "true", "yes"].contains(&&*text) => 1.0,
            Self::Switch if ["off", "false", "no"].contains(&&*text) => 0.0,
            Self::Number { top: Some(word), .. } if text == word => max,
            Self::KeyOrOff { .. } if ["off", "false", "no"].contains(&&*text) => min,
            Self::Key | Self::KeyOrOff { .. }
                if let Some(key) =
                    (0..128).find(|&key| key_name(key).eq_ignore_ascii_case(&text)) =>
            {
                key.into()
            }
            _ => {
                let number = text.strip_suffix(&self.unit().to_lowercase()).unwrap_or(&text);
                // A plain number is read as `f32`, so that a preset's value is rounded only once.
                let plain = number.trim().parse().ok();
                plain.or_else(|| Some(files::quantity(&text, self.unit())? as f32))?
            }
        };
        ((min..=max).contains(&value) && value == self.clamp(value)).then_some(value)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (min, max) = self.bounds();
        let span = format!("{min} to {max} {}", self.unit());
        match self {
            Self::Number { top: Some(word), .. } => write!(f, "{span} ({max} is {word})"),
            Self::Number { .. } => f.write_str(&span),
            Self::Whole { .. } => write!(f, "a whole number, {}", span.trim_end()),
            Self::Key => f.write_str("a key, 0 to 127 or C-1 to G9"),
            Self::KeyOrOff { highest } => {
                write!(f, "off, or a key, 0 to {highest} or C-1 to {}", key_name(*highest))
            }
            Self::Choice(names) => f.write_str(&names.join(", ")),
            Self::Switch => f.write_str("off, on"),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Param;

    #[test]
    fn what_is_shown_can_be_typed_back() {
        for param in Param::ALL {
            let range = param.spec().range;
            for step in 0..=20_000u16 {
                let shown = range.show(range.value_at(f32::from(step) / 20_000.0));
                assert_eq!(
                    range.parse(&shown).map(|value| range.show(value)),
                    Some(shown),
                    "{param:?}"
                );
            }
        }
    }

    #[test]
    fn typed_values_are_read_leniently_but_never_clamped() {
        assert_eq!(Param::Speed.parse(" -0,25 M/S"), Ok(-0.25));
        assert_eq!(Param::Swell.parse("500 ms"), Ok(0.5));
        assert_eq!(Param::Swell.parse("100ms"), Ok(0.1));
        assert_eq!(Param::SungMode.parse("3"), Ok(1.0));
        assert_eq!(Param::DroneKey.parse("a4"), Ok(69.0));
        assert_eq!(
            Param::Force.parse("21").unwrap_err().to_string(),
            "`force` takes 0 to 20 N, not `21`"
        );
        assert!(Param::Force.parse("nan").is_err() && Param::Voices.parse("1.5").is_err());
    }
}
