//! The physics, sample by sample (Inácio, Henrique and Antunes 2006, eq. 4 to 14).
//!
//! A [`Bowl`] is one voice's modes and its contact with a stick. The [`Kernel`] steps many bowls at
//! audio rate, one *span* of up to [`MAX_SPAN`] samples a call. Control-rate work happens once a
//! *tick*, about every 1.4 ms, when mode shapes and microphone gains are given linear ramps to
//! their values a tick later. How a tick is divided into spans never changes the result.
//!
//! Modes come in *pairs*, A and B, which have the same shape a quarter of a wavelength apart round
//! the rim and nearly the same frequency. Angles are in turns, h is the sample period, and a
//! *mobility* is the change of velocity that one newton causes in one sample.

use crate::panics::Bounded;

mod air;
mod backend;
mod batching;
mod bowl;
mod bus;
mod contact;
mod kernel;
mod lanes;
mod microphones;
mod modal;
mod modes;
mod resonator;
mod rng;
mod scaling;
mod simulation;
#[cfg(test)]
mod tests;
mod tracked;
mod transpose;
mod waveguide;

pub(crate) use air::{AirStrike, ScrapeResponse};
pub(crate) use backend::Engine;
pub(crate) use bowl::Bowl;
pub(crate) use bus::{MAX_SPAN, load_chunk, store_chunk};
pub(crate) use contact::{Stick, Surface, Tip};
pub(crate) use kernel::Kernel;
pub(crate) use lanes::Cpu;
pub(crate) use microphones::Microphones;
pub(crate) use resonator::Resonator;
pub(crate) use rng::Rng;
pub(crate) use scaling::Scaling;
pub(crate) use simulation::{Figures, Regime, Sample, Simulation};

/// The sample rates the engine is tested at, in hertz.
pub(crate) const RATES: std::ops::RangeInclusive<f64> = 8000.0..=384_000.0;

/// The samples in a tick at `rate` hertz: a power of two, 64 at 44.1 and 48 kHz.
pub(crate) fn tick_length(rate: f32) -> usize {
    1 << (rate / 750.0).log2().round().bounded(2.0, 10.0) as u32
}
