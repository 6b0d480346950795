//! The player's arm: what the stick does, and when.

mod fit;
mod fitting;
mod intent;
mod phrasing;
mod stroke;
mod swell;
mod wander;

pub(super) use intent::Intent;
pub(super) use phrasing::Phrasing;
pub(super) use stroke::Stroke;
