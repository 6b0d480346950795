//! One audio track of an open file: what every container hands to the decoding loop.

use std::ops::Range;

use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::codec::Codec;
use crate::files::{Error, Result};

/// Why decoding stopped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StopReason {
    Whole,
    Long,
    Cut,
    Damaged,
    /// The rate, the channels or the codec change part of the way through.
    Changed,
}

/// The track's next packet, or `None` after a packet of another track, so that a job can be
/// cancelled while a video is passed over.
pub(super) type NextPacket = std::result::Result<Option<Packet>, StopReason>;

pub(super) struct Stream {
    pub next_packet: Box<dyn FnMut() -> NextPacket>,
    pub codec: Codec,
    /// The length in frames that the header states.
    pub promised: Option<u64>,
    /// Whether the header alone shows that the file is cut short.
    pub is_cut: bool,
    /// The part of the decoded sound that a player plays, in seconds.
    pub played: Range<f64>,
}

impl Stream {
    pub fn new(codec: Codec, next_packet: impl FnMut() -> NextPacket + 'static) -> Self {
        let (next_packet, played) = (Box::new(next_packet), codec.delay()..f64::INFINITY);
        Self { next_packet, codec, promised: None, is_cut: false, played }
    }
}

/// A packet with no times, which the decoders do not need.
pub(super) fn untimed_packet(data: Vec<u8>) -> Packet {
    Packet::new(0, Timestamp::ZERO, Duration::ZERO, data)
}

/// The first track that opens. If none does, the error is the first track's, or else `none`'s.
pub(super) fn first_readable<T>(
    tracks: impl IntoIterator<Item = Result<T>>,
    none: impl FnOnce() -> Error,
) -> Result<T> {
    let mut first_error = None;
    for track in tracks {
        match track {
            Ok(track) => return Ok(track),
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    Err(first_error.unwrap_or_else(none))
}
