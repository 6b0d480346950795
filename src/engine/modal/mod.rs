//! The modal engine: every mode advances by its exact damped rotation.

mod horizontal_sum;
mod register;
mod ringing;
mod rotation;
mod rows;
mod rub_batch;
mod rub_single;
mod transpose_cache;

pub(super) use ringing::{RINGING_GROUP, ring};
pub(super) use rotation::{RubbedBowl, tune};
pub(super) use rub_batch::rub_batch;
#[cfg(test)]
pub(super) use rub_batch::rub_groups;
pub(super) use rub_single::{fits_fast_path, rub_single};
pub(super) use transpose_cache::TransposeCache;
