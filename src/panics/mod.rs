//! Keeping panics out of the code that a host runs, and catching any that is left. Every other module
//! may use this one.

mod bounds;
mod catch;
#[cfg(any(test, debug_assertions))]
pub(crate) mod injection;
mod lock;

pub(crate) use bounds::{Bounded, part_of};
pub(crate) use catch::{catch, install_hook};
pub(crate) use lock::lock;

/// Marks a place at which a test can ask for a panic, by the name `site`. It is nothing in a release
/// build.
#[inline(always)]
pub(crate) fn injection_site(site: &'static str) {
    #[cfg(any(test, debug_assertions))]
    injection::take(site).into_iter().for_each(injection::Fault::happen);
    let _ = site;
}
