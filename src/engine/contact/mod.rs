//! The stick against the rim. It knows nothing of what moves the wall.

mod extras;
mod group;
mod lone;
mod profile;
mod solver;
mod stick;
mod surface;
mod touch;

pub(super) use group::Group;
pub(super) use lone::Lone;
pub(super) use profile::Ahead;
pub(super) use solver::Rim;
pub(crate) use stick::Stick;
#[cfg(test)]
pub(super) use surface::NESTED;
pub(crate) use surface::Surface;
pub(super) use touch::Contact;
