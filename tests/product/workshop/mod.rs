//! Making bodies: capture and design.

pub mod capture;
mod checked;
mod design;
mod faithful;
pub mod formats;
mod heard;
mod recordings;
mod ring_finding;
pub mod set_capture;
