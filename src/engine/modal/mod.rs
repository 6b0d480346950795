//! The modal engine: every mode advances by its exact damped rotation.

mod bank;
mod fold;
mod run;

pub(super) use bank::ModalBank;
pub(super) use run::{Parts, RINGING_GROUP, ring, rub, rub_one};
