//! What vibrates, as plain data: a rim and its pairs of modes.

mod file;
mod residual;

use std::path::Path;
use std::sync::LazyLock;

use crate::files::{self, Result};
pub(crate) use residual::Residual;

/// The most mode pairs a body may have.
pub(crate) const MAX_PAIRS: usize = 64;

/// A bowl, glass or bell.
#[derive(Debug, Clone, PartialEq)]
pub struct Body {
    pub(crate) name: String,
    /// Of the rim, in metres.
    pub(crate) diameter: f64,
    /// One to [`MAX_PAIRS`], in the file's order.
    pub(crate) modes: Vec<Mode>,
    pub(crate) residual: Option<Residual>,
}

/// The A and B modes of one order (Inácio et al., eq. 5 and 6).
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Mode {
    /// j: the number of waves round the rim.
    pub order: u32,
    /// Of A and B, in hertz.
    pub frequency: [f64; 2],
    /// The damping ratio ζ.
    pub damping: f64,
    /// Modal mass in kilograms, for a radial motion of 1 at the rim.
    pub mass: f64,
    /// How strongly the microphones hear the pair's radial velocity.
    pub level: f64,
    /// Tangential over radial motion at the rim.
    pub tangential: f64,
    /// Where round the rim A has an antinode, in degrees.
    pub angle: f64,
}

impl Mode {
    /// 60 dB, in nepers.
    pub const SIXTY_DB: f64 = 3.0 * std::f64::consts::LN_10;

    /// A pair that moves like an inextensible ring and is heard at full level.
    pub fn new(order: u32, frequency: [f64; 2], damping: f64, mass: f64) -> Self {
        let tangential = if order == 0 { 0.0 } else { 1.0 / f64::from(order) };
        Self { order, frequency, damping, mass, level: 1.0, tangential, angle: 0.0 }
    }

    /// The mean of A and B, in hertz.
    pub fn centre(&self) -> f64 {
        0.5 * (self.frequency[0] + self.frequency[1])
    }

    /// The decay rate ζω of the amplitude, per second.
    pub fn decay_rate(&self) -> f64 {
        self.damping * std::f64::consts::TAU * self.centre()
    }

    /// The seconds it takes to fall by 60 dB.
    pub fn decay_time(&self) -> f64 {
        Self::SIXTY_DB / self.decay_rate()
    }

    /// Motion across the wall at `height`, from 0 at the base to 1 at the rim, where it is 1.
    /// This is Rayleigh's inextensional mode of a hemisphere.
    pub fn wall_at(&self, height: f64) -> f64 {
        let (angle, order) = (height * std::f64::consts::FRAC_PI_2, self.order.max(1));
        (1.0 + angle.cos() / f64::from(order)) * (0.5 * angle).tan().powi(order as i32)
    }
}

static FACTORY: LazyLock<Vec<Body>> = LazyLock::new(|| {
    let files: &[&str] = include!(concat!(env!("OUT_DIR"), "/bodies.rs"));
    files.iter().map(|text| Body::parse(text).expect("the tests load every factory body")).collect()
});

impl Body {
    pub(crate) fn new(name: String, diameter: f64, modes: Vec<Mode>) -> Self {
        Self { name, diameter, modes, residual: None }
    }

    pub(crate) fn factory() -> &'static [Self] {
        &FACTORY
    }

    pub(crate) fn named(name: &str) -> Result<Self> {
        let found = FACTORY.iter().find(|body| files::same_name(&body.name, name));
        found
            .cloned()
            .ok_or_else(|| files::unknown("body", name, FACTORY.iter().map(|body| &*body.name)))
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        files::read_text(path, file::LIMIT_MB, Self::parse)
    }

    /// The index of the pair that sings when `order` is asked for: the lowest of that order, or
    /// of the nearest order that a stick can drive.
    pub(crate) fn sung_pair(&self, order: u32) -> usize {
        let rank =
            |mode: &Mode| (mode.order < 2, mode.order.abs_diff(order), mode.centre().to_bits());
        (0..self.modes.len()).min_by_key(|&pair| rank(&self.modes[pair])).unwrap_or(0)
    }
}
