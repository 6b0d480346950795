//! The player's arm: what the stick does, and when.

mod accent;
pub(super) mod air;
mod assist;
mod blow;
mod fitted;
mod intent;
mod phrasing;
mod rim;
mod roll;
mod rub;
mod stroke;
mod swell;
mod tip;
mod wander;

pub(super) use blow::{Blow, Inaccuracy};
pub(super) use intent::Intent;
pub(super) use phrasing::Phrasing;
pub(crate) use phrasing::wheel_position;
pub(super) use roll::Roll;
pub(super) use rub::spare_force;
pub(super) use stroke::Stroke;
