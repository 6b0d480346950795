//! The stick against the rim. It knows nothing of what moves the wall.

mod extras;
mod group;
mod solver;
mod stick;
mod touch;

pub(super) use group::Group;
pub(super) use solver::Rim;
pub(crate) use stick::Stick;
pub(super) use touch::Contact;
