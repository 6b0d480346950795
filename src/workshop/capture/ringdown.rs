//! A span of a recording in which the body decays freely, and the limits on its length.

use std::ops::Range;

/// The shortest ringdown that can be analysed.
pub(super) const SHORTEST_SECONDS: f64 = 0.3;
/// A longer ringdown is cut to this length.
pub(super) const LONGEST_SECONDS: f64 = 20.0;
/// The longest that a strike's contact lasts. A ringdown starts this long after its onset.
pub(super) const CONTACT_SECONDS: f64 = 0.02;

/// A part of a recording where the body decays freely. Times are in seconds.
#[derive(Debug, Clone)]
pub(super) struct Ringdown {
    /// The strike that began it, unless it follows a rub.
    pub strike: Option<f64>,
    pub span: Range<f64>,
    /// Why `span` may be the wrong stretch, in whole sentences.
    pub doubt: Option<String>,
}
