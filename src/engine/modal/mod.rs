//! The modal engine: every mode advances by its exact damped rotation.

mod abreast;
mod across;
mod alone;
mod lodging;
mod register;
mod ringing;
mod rotation;
mod rows;

pub(super) use abreast::rub;
pub(super) use alone::{is_usual, rub_one};
pub(super) use lodging::Lodging;
pub(super) use ringing::{RINGING_GROUP, ring};
pub(super) use rotation::{Parts, tune};
