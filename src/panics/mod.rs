//! Keeping panics out of the code that a host runs. Every other module may use this one.

mod total;

pub(crate) use total::{Bounded, part_of};
