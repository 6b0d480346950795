//! The dimensions and material that a body was designed from.

use std::ops::RangeInclusive;

use crate::files::{self, Error, Result, Table};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Bowl,
    Glass,
    Bell,
}

pub(crate) struct Dimension {
    /// Its key in a body file. With hyphens for underscores, it is also its command-line flag.
    pub name: &'static str,
    pub default: f64,
    pub range: RangeInclusive<f64>,
    /// Whether it is in metres. The rest are ratios.
    pub is_length: bool,
    /// For a ratio to a length, that length's index among the dimensions.
    pub share_of: Option<usize>,
    /// Whether tuning may change it.
    pub is_tuned: bool,
    pub help: &'static str,
}

const fn length(name: &'static str, default: f64, is_tuned: bool, help: &'static str) -> Dimension {
    Dimension { name, default, range: 1e-4..=10.0, is_length: true, share_of: None, is_tuned, help }
}

const fn ratio(
    name: &'static str,
    default: f64,
    range: RangeInclusive<f64>,
    help: &'static str,
) -> Dimension {
    Dimension { name, default, range, is_length: false, share_of: None, is_tuned: true, help }
}

/// A length that is given as a share of the shape's first dimension.
const fn share(
    name: &'static str,
    default: f64,
    range: RangeInclusive<f64>,
    help: &'static str,
) -> Dimension {
    Dimension { share_of: Some(0), ..ratio(name, default, range, help) }
}

/// A bowl's dimensions. The defaults are Gołaś and Filipek's bowl 2.
const BOWL: [Dimension; 7] = [
    length("height", 0.075, true, "From the base to the rim"),
    length("rim_radius", 0.067, false, "Of the middle of the wall, at the rim"),
    length("wall_radius", 0.3, true, "Of the arc that the wall follows"),
    length("thickness", 0.0023, true, "Of the wall"),
    ratio("rim_thickening", 1.0, 0.3..=5.0, "The rim's thickness over the wall's"),
    length("base_radius", 0.05, true, "Half the width of the base's ellipse"),
    length("base_depth", 0.0125, false, "Half the height of the base's ellipse"),
];

const GLASS: [Dimension; 6] = [
    length("height", 0.085, true, "From the top of the stem to the rim"),
    length("rim_radius", 0.033, false, "Of the middle of the wall, at the rim"),
    length("belly_radius", 0.04, true, "Where the glass is widest"),
    length("thickness", 0.0012, true, "Of the wall at the rim"),
    share("belly_height", 0.45, 0.1..=0.9, "Of the widest place, over the height"),
    ratio("base_thickening", 2.5, 1.0..=8.0, "The thickness at the stem over that at the rim"),
];

/// A bell's dimensions. The defaults are fitted to the Sigismund bell.
const BELL: [Dimension; 6] = [
    length("diameter", 2.42, false, "Of the mouth"),
    share("shoulder_height", 0.637, 0.3..=1.3, "In mouth diameters"),
    share("shoulder_radius", 0.2706, 0.12..=0.45, "In mouth diameters"),
    ratio("flare", 4.91, 1.2..=12.0, "How late the wall turns out to the lip"),
    share("bow_thickness", 0.0799, 0.01..=0.16, "Of the sound bow, in mouth diameters"),
    share("waist_thickness", 0.0326, 0.005..=0.1, "In mouth diameters"),
];

impl Kind {
    pub const ALL: [Self; 3] = [Self::Bowl, Self::Glass, Self::Bell];

    pub fn name(self) -> &'static str {
        ["bowl", "glass", "bell"][self as usize]
    }

    pub fn dimensions(self) -> &'static [Dimension] {
        [&BOWL[..], &GLASS, &BELL][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Material {
    /// Young's modulus, in pascals.
    pub young: f64,
    /// In kilograms per cubic metre.
    pub density: f64,
    pub poisson: f64,
    /// The damping ratio of (2,0), before radiation.
    pub damping: f64,
}

impl Material {
    /// Brass is Gołaś and Filipek's. The rest are usual handbook values, and our guesses at damping.
    pub const NAMED: [(&str, Self); 6] = [
        ("brass", Self { young: 105e9, density: 8600.0, poisson: 0.34, damping: 4e-5 }),
        ("bronze", Self { young: 110e9, density: 8800.0, poisson: 0.34, damping: 3e-5 }),
        ("steel", Self { young: 200e9, density: 7850.0, poisson: 0.29, damping: 4e-5 }),
        ("aluminium", Self { young: 69e9, density: 2700.0, poisson: 0.33, damping: 7e-5 }),
        ("glass", Self { young: 70e9, density: 2500.0, poisson: 0.22, damping: 4e-4 }),
        ("quartz", Self { young: 73e9, density: 2203.0, poisson: 0.17, damping: 4e-5 }),
    ];

    pub fn named(name: &str) -> Result<Self> {
        let found = Self::NAMED.into_iter().find(|(own, _)| files::same_name(own, name));
        found
            .map(|(_, material)| material)
            .ok_or_else(|| files::unknown("material", name, Self::NAMED.map(|(name, _)| name)))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Shape {
    pub kind: Kind,
    /// In the order of [`Kind::dimensions`].
    pub values: Vec<f64>,
    pub material: Material,
}

impl Shape {
    pub fn new(kind: Kind) -> Self {
        let material = Material::NAMED[if kind == Kind::Glass { 4 } else { 0 }].1;
        Self {
            kind,
            values: kind.dimensions().iter().map(|dimension| dimension.default).collect(),
            material,
        }
    }

    /// Every number in the shape, with its name and its range.
    pub fn numbers(&mut self) -> Vec<(&'static str, &mut f64, RangeInclusive<f64>)> {
        let Material { young, density, poisson, damping } = &mut self.material;
        let material = [
            ("young", young, 1e7..=2e12),
            ("density", density, 50.0..=30_000.0),
            ("poisson", poisson, 0.0..=0.49),
            ("damping", damping, 0.0..=0.05),
        ];
        self.kind
            .dimensions()
            .iter()
            .zip(&mut self.values)
            .map(|(dimension, value)| (dimension.name, value, dimension.range.clone()))
            .chain(material)
            .collect()
    }

    /// Fails, naming the number, if any is out of its range.
    pub fn check(&self) -> Result<()> {
        match self.clone().numbers().into_iter().find(|(_, value, range)| !range.contains(*value)) {
            Some((name, value, range)) => Err(Error::new(format!(
                "{} must be from {} to {}, not {value}",
                name.replace('_', "-"),
                range.start(),
                range.end()
            ))),
            None => Ok(()),
        }
    }

    /// The same shape, `factor` times the size.
    pub fn scaled(&self, factor: f64) -> Self {
        let scale = |(dimension, value): (&Dimension, &f64)| {
            if dimension.is_length { value * factor } else { *value }
        };
        Self {
            values: self.kind.dimensions().iter().zip(&self.values).map(scale).collect(),
            ..*self
        }
    }

    pub(super) fn from_table(table: Table) -> Result<Self> {
        let named = table.require("kind")?;
        let name = named.text()?;
        let kind = Kind::ALL.into_iter().find(|kind| files::same_name(kind.name(), name));
        let mut shape = Self::new(kind.ok_or_else(|| {
            named.locate(files::unknown("kind", name, Kind::ALL.map(Kind::name)))
        })?);
        let numbers = shape.numbers();
        table.expect_keys(
            &numbers.iter().map(|number| number.0).chain(["kind"]).collect::<Vec<_>>(),
        )?;
        for (key, value, range) in numbers {
            *value = table.get(key).map_or(Ok(*value), |given| given.number(range))?;
        }
        Ok(shape)
    }

    pub(super) fn to_toml(&self) -> String {
        let numbers: String = self
            .clone()
            .numbers()
            .into_iter()
            .map(|(key, value, _)| format!("{key} = {value:?}\n"))
            .collect();
        format!("kind = \"{}\"\n{numbers}", self.kind.name())
    }
}
