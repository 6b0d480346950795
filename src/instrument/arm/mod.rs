//! The player's arm: what the stick does, and when.

mod fitting;
mod stroke;
mod swell;

pub(super) use stroke::{Intent, Stroke};
