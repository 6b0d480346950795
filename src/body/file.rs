//! The body file: TOML, described in docs/files.md.

use std::ops::RangeInclusive;

use super::{Body, Field, MAX_PAIRS, Mode, Residual, Shape, Wall};
use crate::files::{Document, Error, Result, Table, Value, quoted};

pub(super) const FORMAT: u32 = 3;
/// This is for a whole set, whose 128 bodies may each have a recorded residual.
pub(super) const LIMIT_MB: u64 = 32;

/// Reads a value that is either one number for both A and B, or an `[A, B]` list.
fn pair(given: Value, for_a: RangeInclusive<f64>, for_b: RangeInclusive<f64>) -> Result<[f64; 2]> {
    match given.items()[..] {
        [both] => Ok([both.number(for_a)?; 2]),
        [a, b] => Ok([a.number(for_a)?, b.number(for_b)?]),
        _ => Err(given.error("must be one number or an [A, B] pair")),
    }
}

fn pair_to_toml([a, b]: [f64; 2], number: fn(f64) -> String) -> String {
    if a == b { number(a) } else { format!("[{}, {}]", number(a), number(b)) }
}

impl Mode {
    pub const MAX_ORDER: u32 = 200;
    pub const FREQUENCY: RangeInclusive<f64> = 1.0..=100_000.0;
    pub const DAMPING: RangeInclusive<f64> = 0.0..=0.5;
    pub const MASS: RangeInclusive<f64> = 1e-5..=1e6;
    pub const LEVEL: RangeInclusive<f64> = 0.0..=10_000.0;
    pub const TANGENTIAL: RangeInclusive<f64> = -10.0..=10.0;

    fn from_table(table: Table) -> Result<Self> {
        table.expect_keys(&[
            "order",
            "frequency",
            "damping",
            "mass",
            "level",
            "muted",
            "tangential",
            "angle",
            "mic_width",
            "sings",
            "wall",
            "field",
        ])?;
        let listed = table.require("frequency")?;
        let frequency = pair(listed, Self::FREQUENCY, Self::FREQUENCY)?;
        if frequency[0].max(frequency[1]) > 1.5 * frequency[0].min(frequency[1]) {
            return Err(listed
                .error("has A and B more than 50 % apart; decimals take a point, not a comma"));
        }
        let order = table.require("order")?.whole(0..=Self::MAX_ORDER)?;
        let damping = pair(table.require("damping")?, Self::DAMPING, Self::DAMPING)?;
        let mass = table.require("mass")?.number(Self::MASS)?;
        let mut mode = Self { damping, ..Self::new(order, frequency, 0.0, mass) };
        if let Some(given) = table.get("level") {
            mode.levels = pair(given, Self::LEVEL, -Self::LEVEL.end()..=*Self::LEVEL.end())?;
        }
        for (key, value, range) in [
            ("tangential", &mut mode.tangential, Self::TANGENTIAL),
            ("angle", &mut mode.angle, -360.0..=360.0),
            ("mic_width", &mut mode.mic_width, 0.0..=10.0),
        ] {
            *value = table.get(key).map_or(Ok(*value), |given| given.number(range))?;
        }
        mode.muted = table.get("muted").map_or(Ok(false), Value::flag)?;
        if let Some(given) = table.get("sings") {
            mode.sings = match given.flag() {
                Ok(sings) => sings.then_some(0.5),
                Err(_) => Some(given.number(0.0..=1.0)?),
            };
        }
        mode.wall = table.get("wall").map(|wall| Wall::from_table(wall.table()?)).transpose()?;
        mode.field =
            table.get("field").map(|field| Field::from_table(field.table()?)).transpose()?;
        Ok(mode)
    }

    fn to_toml(&self) -> String {
        let Self { order, frequency: [a, b], damping, mass, .. } = *self;
        let plain = Self::new(order, self.frequency, 0.0, mass);
        let damping = pair_to_toml(damping, |ratio| format!("{ratio:e}"));
        let mut text = format!(
            "order = {order}\nfrequency = [{a:?}, {b:?}]\ndamping = {damping}\nmass = {mass:?}\n"
        );
        if self.levels != plain.levels {
            text +=
                &format!("level = {}\n", pair_to_toml(self.levels, |level| format!("{level:?}")));
        }
        text.extend(self.muted.then_some("muted = true\n"));
        for (key, value, usual) in [
            ("tangential", self.tangential, plain.tangential),
            ("angle", self.angle, plain.angle),
            ("mic_width", self.mic_width, plain.mic_width),
        ] {
            if value != usual {
                text += &format!("{key} = {value:?}\n");
            }
        }
        text.extend(self.sings.map(|place| format!("sings = {place:?}\n")));
        text.extend(self.wall.iter().map(|wall| {
            format!("wall.radial = {:?}\nwall.tangential = {:?}\n", wall.radial, wall.tangential)
        }));
        text.extend(self.field.iter().map(|field| format!("field = {}\n", field.to_toml())));
        text
    }
}

impl Wall {
    fn from_table(table: Table) -> Result<Self> {
        table.expect_keys(&["radial", "tangential"])?;
        let listed = |key| table.require(key)?.numbers(-Self::LARGEST..=Self::LARGEST, 2..=257);
        Ok(Self { radial: listed("radial")?, tangential: listed("tangential")? })
    }
}

impl Body {
    pub(crate) const DIAMETER: RangeInclusive<f64> = 0.005..=20.0;

    /// Reads the text of a body file.
    ///
    /// # Errors
    /// Names the line and the cause if the text is no valid body.
    pub fn parse(text: &str) -> std::result::Result<Self, Error> {
        let document = Document::parse(text, FORMAT)?;
        if document.root().get("parameters").is_some() {
            return Err(Error::new("this is a preset, not a body"));
        }
        if document.root().get("body").is_some() {
            return Err(Error::new("this is a set of bodies or a preset, not one body"));
        }
        let body = Self::from_table(document.root())?;
        document.root().require("format")?;
        Ok(body)
    }

    pub(crate) fn from_table(table: Table) -> Result<Self> {
        Self::from_table_beside(table, &["format"])
    }

    /// Reads a table that may hold these `others` keys too.
    pub(super) fn from_table_beside(table: Table, others: &[&str]) -> Result<Self> {
        let own =
            ["name", "diameter", "wall_mass", "octave", "mode", "shape", "retouched", "residual"];
        table.expect_keys(&[others, &own].concat())?;
        let listed = table.require("mode")?;
        let modes = listed.items();
        if !(1..=MAX_PAIRS).contains(&modes.len()) {
            return Err(listed.error(format!(
                "is given {} times; a body has 1 to {MAX_PAIRS} pairs",
                modes.len()
            )));
        }
        let (name, diameter) = (table.require("name")?.text()?, table.require("diameter")?);
        let (diameter, mut pairs) = (diameter.number(Self::DIAMETER)?, Vec::<Mode>::new());
        for listed in modes {
            let mode = Mode::from_table(listed.table()?)?;
            if mode.sings.is_some() && pairs.iter().any(|other| other.sings.is_some()) {
                return Err(
                    listed.error("has `sings`, but so has an earlier one; only one may sing")
                );
            }
            pairs.push(mode);
        }
        Ok(Self {
            name: name.to_owned(),
            diameter,
            modes: pairs,
            octave: table.get("octave").map_or(Ok(1.0), |octave| octave.number(0.0..=100.0))?,
            wall_mass: table.get("wall_mass").map(|mass| mass.number(1e-3..=1e6)).transpose()?,
            shape: table.get("shape").map(|shape| Shape::from_table(shape.table()?)).transpose()?,
            retouched: table.get("retouched").map_or(Ok(false), Value::flag)?,
            residual: table
                .get("residual")
                .map(|residual| Residual::from_table(residual.table()?))
                .transpose()?,
        })
    }

    /// Fails if a computed body could not be saved and opened again.
    pub(crate) fn check(&self) -> Result<()> {
        Self::parse(&self.to_toml()).map(drop).map_err(|cause| {
            Error::new(format!("the result is no playable body: {}", cause.cause()))
        })
    }

    /// The text of a body file that reads back as exactly this body.
    pub(crate) fn to_toml(&self) -> String {
        // Write the oldest format that is enough, so that older releases can open the file.
        let is_even = |mode: &Mode| {
            mode.damping[0] == mode.damping[1] && mode.levels[0] == mode.levels[1] && !mode.muted
        };
        let needs_3 = |mode: &Mode| mode.sings.is_some() || mode.mic_width != 1.0;
        let format = if self.octave != 1.0 || self.modes.iter().any(needs_3) {
            3
        } else if self.modes.iter().all(is_even) && !self.retouched {
            1
        } else {
            2
        };
        format!("format = {format}\n{}", self.to_table(""))
    }

    /// The body's keys, with `prefix` before the name of each table inside it.
    pub(crate) fn to_table(&self, prefix: &str) -> String {
        let mut text = format!("name = {}\ndiameter = {:?}\n", quoted(&self.name), self.diameter);
        text.extend(self.wall_mass.iter().map(|mass| format!("wall_mass = {mass:?}\n")));
        text.extend((self.octave != 1.0).then(|| format!("octave = {:?}\n", self.octave)));
        text.extend(self.retouched.then_some("retouched = true\n"));
        text.extend(
            self.shape.iter().map(|shape| format!("\n[{prefix}shape]\n{}", shape.to_toml())),
        );
        for mode in &self.modes {
            text += &format!("\n[[{prefix}mode]]\n{}", mode.to_toml());
        }
        text.extend(
            self.residual
                .iter()
                .map(|residual| format!("\n[{prefix}residual]\n{}", residual.to_toml())),
        );
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: &str = "format = 1\nname = \"x\"\ndiameter = 0.1\n[[mode]]\norder = 2\nfrequency = 300\ndamping = 5e-5\nmass = 1\n";

    #[test]
    fn factory_bodies_survive_being_written() {
        for body in Body::factory() {
            let mut body = body.clone();
            body.name = "a/b \"c\" 'd' \\ é\n[[mode]]".into();
            body.modes[0].damping[1] = 1e-3;
            body.modes[0].levels[1] = -0.25;
            body.modes[1].muted = true;
            body.retouched = true;
            body.modes[1].sings = Some(0.25);
            (body.modes[1].mic_width, body.octave) = (0.5, 0.0);
            assert_eq!(Body::parse(&body.to_toml()), Ok(body));
        }
    }

    #[test]
    fn keys_may_be_in_any_case() {
        let shouted = SMALL.replace("mode", "MODE").replace("mass", "Mass");
        assert_eq!(Body::parse(&shouted).unwrap(), Body::parse(SMALL).unwrap());
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        for (from, to, message) in [
            ("damping", "dampnig", "line 7: unknown key `dampnig`; the nearest is `damping`"),
            ("format = 1", "format = 4\nnew = 1", "line 1: `format` is 4, from a newer Rimsong"),
            ("300", "nan", "line 6: `frequency` must be a number from 1 to 100000, not nan"),
            ("300", "[1, 2, 3]", "line 6: `frequency` must be one number or an [A, B] pair"),
            ("300", "[310,2]", "line 6: `frequency` has A and B more than 50 % apart"),
            ("5e-5", "[5e-5, 1]", "line 7: `damping` must be a number from 0 to 0.5, not 1"),
            ("mass = 1", "mass = 1\nlevel = [-1, 1]", "line 9: `level` must be a number from 0"),
            ("mass = 1", "mass = 1\nsings = 2", "line 9: `sings` must be a number from 0 to 1"),
            ("order = 2", "order = 2.5", "line 5: `order` must be a whole number"),
            ("mass = 1", "mass = 1\nMASS = 2", "`mass` is given twice"),
            ("mass = 1", "", "line 4: `mass` is missing"),
            ("0.1", "0,1", "line 3: not valid TOML"),
        ] {
            let error = Body::parse(&SMALL.replace(from, to)).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
