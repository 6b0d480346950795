//! The modal engine: every mode advances by its exact damped rotation.

mod abreast;
mod bank;
mod run;

pub(super) use abreast::{Rows, rub};
pub(super) use bank::ModalBank;
pub(super) use run::{Parts, RINGING_GROUP, ring, rub_one};
