//! Reading and writing files as people bring them. Every other module may use this one.

mod display;
mod error;
#[cfg(test)]
pub(crate) mod fuzz;
mod growing_wav;
mod names;
mod progress;
mod text;
mod toml_reader;
mod units;
mod wav;
mod write;

pub(crate) use display::{clock, for_display};
pub use error::Error;
pub(crate) use error::Result;
pub(crate) use growing_wav::GrowingWav;
pub(crate) use names::{counted, excerpt, same_name, unknown};
pub(crate) use progress::Progress;
pub(crate) use toml_reader::{Document, Table, Value, check_separators, quoted, readable};

pub(crate) use text::{read_bytes, read_text};
pub(crate) use units::{number, quantity};
pub(crate) use wav::{Depth, Wav};
pub(crate) use write::{WholeFile, make_folder, remove_drafts, unused_path, write_whole};
