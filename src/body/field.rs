//! The sound that a mode sends into the air, as spherical multipoles.

use std::f64::consts::PI;

use nalgebra::Complex;

use crate::files::{Result, Table};

/// The most multipoles that one mode may have.
pub(crate) const MOST_MULTIPOLES: usize = 24;

/// Pressure in pascals for 1 m/s at the rim, as a phasor of exp(-iωt), facing an antinode.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    /// In radians per metre.
    pub wavenumber: f64,
    /// The height of the multipoles above the base, in metres.
    pub centre: f64,
    /// The radius of the sphere round `centre` that encloses the body, in metres. The expansion is
    /// valid only outside it.
    pub radius: f64,
    /// The coefficients of hₙ(kr) times the normalised Pₙʲ(cos θ), for n from j up.
    pub multipoles: Vec<Complex<f64>>,
}

/// The associated Legendre functions of `order` at `cosine`, for degrees from `order` up. Each is
/// normalised so that, times exp(ijφ), its square integrates to 1 over a sphere.
pub(crate) fn legendre(order: u32, cosine: f64) -> impl Iterator<Item = f64> {
    let (j, sine) = (f64::from(order), (1.0 - cosine * cosine).max(0.0).sqrt());
    let first = (1..=order)
        .map(f64::from)
        .fold((0.25 / PI).sqrt(), |value, m| value * sine * (1.0 + 0.5 / m).sqrt());
    let factor = move |n: f64| ((n * n - j * j) / (4.0 * n * n - 1.0)).abs().sqrt();
    std::iter::successors(Some((j, 0.0, first)), move |&(n, before, value)| {
        Some((n + 1.0, value, (cosine * value - factor(n) * before) / factor(n + 1.0)))
    })
    .map(|(_, _, value)| value)
}

/// The spherical Hankel functions of the first kind at `x`, from degree 0 up.
pub(crate) fn hankel(x: f64) -> impl Iterator<Item = Complex<f64>> {
    let wave = Complex::cis(x) / x;
    std::iter::successors(Some((0.0, wave, wave * -Complex::i())), move |&(n, before, value)| {
        Some((n + 1.0, value, value * ((2.0 * n + 1.0) / x) - before))
    })
    .map(|(_, _, value)| value)
}

impl Field {
    /// Whether a point, given as for [`Field::pressure`], is outside the sphere that encloses the
    /// body.
    pub fn is_valid_at(&self, distance: f64, elevation: f64) -> bool {
        (distance * elevation.cos()).hypot(distance * elevation.sin() - self.centre) >= self.radius
    }

    /// The pressure at `distance` metres from the centre of the base, and `elevation` radians above
    /// it.
    pub fn pressure(&self, order: u32, distance: f64, elevation: f64) -> Complex<f64> {
        let (across, up) = (distance * elevation.cos(), distance * elevation.sin() - self.centre);
        let radius = across.hypot(up).max(1e-9);
        let waves = hankel(self.wavenumber * radius.max(self.radius))
            .skip(order as usize)
            .zip(legendre(order, up / radius));
        self.multipoles
            .iter()
            .zip(waves)
            .map(|(amount, (radial, angular))| amount * radial * angular)
            .sum()
    }

    /// The root mean square of [`Field::pressure`] over every elevation, `distance` metres from the
    /// multipoles' centre.
    pub fn mean_pressure(&self, order: u32, distance: f64) -> f64 {
        let waves = hankel(self.wavenumber * distance.max(self.radius)).skip(order as usize);
        let squares =
            self.multipoles.iter().zip(waves).map(|(amount, radial)| (amount * radial).norm_sqr());
        (squares.sum::<f64>() / (4.0 * PI)).sqrt()
    }

    pub(super) fn from_table(table: Table) -> Result<Self> {
        table.expect_keys(&["wavenumber", "centre", "radius", "multipoles"])?;
        let listed = table.require("multipoles")?;
        let numbers = listed.numbers(-1e9..=1e9, 2..=2 * MOST_MULTIPOLES)?;
        let (pairs, []) = numbers.as_chunks() else {
            return Err(listed.error("must list a real and an imaginary part for each"));
        };
        Ok(Self {
            wavenumber: table.require("wavenumber")?.number(1e-3..=1e4)?,
            centre: table.require("centre")?.number(-100.0..=100.0)?,
            radius: table.require("radius")?.number(1e-4..=100.0)?,
            multipoles: pairs
                .iter()
                .map(|&[real, imaginary]| Complex::new(real, imaginary))
                .collect(),
        })
    }

    pub(super) fn to_toml(&self) -> String {
        let numbers: Vec<_> =
            self.multipoles.iter().flat_map(|amount| [amount.re, amount.im]).collect();
        format!(
            "{{ wavenumber = {:?}, centre = {:?}, radius = {:?}, multipoles = {numbers:?} }}",
            self.wavenumber, self.centre, self.radius
        )
    }
}
