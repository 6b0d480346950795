//! The last step of a capture: the body is struck and compared with its recording. A mode or a beat stays only if
//! it brings the two closer.

mod beats;
mod modes;

pub(super) use beats::match_beats;
pub(super) use modes::helpful_modes;
