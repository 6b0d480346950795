//! The physics, sample by sample (Inácio, Henrique and Antunes 2006, eq. 4 to 14).
//!
//! A [`Bowl`] holds its modes across SIMD lanes. The kernel steps many bowls together, so that
//! their contacts are solved across lanes too. Everything else happens once a *tick*, about every
//! 1.4 ms: mode shapes and microphone gains are then set to glide to their values a tick later.
//! How the samples of a tick are divided between calls never changes the result.

mod bowl;
mod bus;
mod contact;
mod kernel;
mod lanes;
mod medium;
mod microphones;
mod modal;
mod modes;
mod resonator;
mod rng;
mod simulation;
#[cfg(test)]
mod tests;
mod tiles;
mod voicing;
mod waveguide;

pub(crate) use bowl::Bowl;
pub(crate) use bus::{MAX_SPAN, load_chunk, store_chunk};
pub(crate) use contact::{Stick, Surface};
pub(crate) use kernel::Kernel;
pub(crate) use lanes::Cpu;
pub(crate) use medium::Engine;
pub(crate) use microphones::Microphones;
pub(crate) use resonator::Resonator;
pub(crate) use rng::Rng;
pub(crate) use simulation::{Figures, Regime, Sample, Simulation};
pub(crate) use voicing::Voicing;

/// The sample rates the engine is tested at, in hertz.
pub(crate) const RATES: std::ops::RangeInclusive<f64> = 8000.0..=384_000.0;

/// The samples in a tick at `rate` hertz: a power of two, 64 at 44.1 and 48 kHz.
pub(crate) fn tick_length(rate: f32) -> usize {
    1 << (rate / 750.0).log2().round().clamp(2.0, 10.0) as u32
}
