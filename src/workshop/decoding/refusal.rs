//! The errors that every container shares.

use crate::files::Error;

const FORMATS: &str = "WAV, AIFF, CAF, FLAC, Ogg, Opus, WebM, MP3, M4A or AAC";

pub(super) fn unreadable(cause: std::io::Error) -> Error {
    Error::new(format!("cannot be read: {cause}"))
}

pub(super) fn unknown_format() -> Error {
    Error::new(format!(
        "is not a recording in a supported format: {FORMATS}, or a video in MP4, MOV, 3GP or MKV"
    ))
}

pub(super) fn unsupported(format: &str) -> Error {
    Error::new(format!("is {format}, which is not supported; convert it to {FORMATS}"))
}

pub(super) fn unsupported_codec(codec: &str) -> Error {
    Error::new(format!("has its sound in {codec}, which is not supported; convert it to {FORMATS}"))
}

pub(super) fn damaged_codec_header() -> Error {
    Error::new("is damaged: the header of its audio track is not valid")
}

pub(super) fn no_audio_track() -> Error {
    Error::new("has no audio track")
}
