//! The contact between stick and rim. It is independent of the engine that moves the wall.

mod batch;
mod extras;
mod profile;
mod single;
mod solver;
mod state;
mod stick;
mod surface;
mod tip;

pub(super) use batch::ContactBatch;
pub(super) use profile::ProfileBuffer;
pub(super) use single::SingleContact;
pub(super) use solver::Rim;
pub(super) use state::Contact;
pub(crate) use stick::Stick;
#[cfg(test)]
pub(super) use surface::FINE_PER_COARSE;
pub(crate) use surface::Surface;
pub(crate) use tip::Tip;
