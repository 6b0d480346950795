//! The command line, and the files that people bring to it.

#[cfg(unix)]
mod export;
mod limits;
mod manual;
mod paths;
mod render;
