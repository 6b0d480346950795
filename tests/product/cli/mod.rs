//! The command line, and the files that people bring to it.

mod export;
#[cfg(unix)]
mod limits;
mod manual;
mod paths;
mod render;
