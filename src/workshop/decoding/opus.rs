//! Opus with any number of streams. `opus_pure` has only the standard surround layouts, and
//! Symphonia's Ogg reader passes over the others.

use opus_pure::{MAX_PACKET_SAMPLES, OpusDecoder};

use super::refusal::{damaged_codec_header, unsupported_codec};
use crate::files::Result;

pub(super) const RATE: i32 = 48_000;
pub(super) const MAGIC: &[u8] = b"OpusHead";
/// Where the identification header has its channel mapping family.
const FAMILY: usize = 18;

pub(super) struct Opus {
    /// Each stream's decoder and number of channels.
    streams: Vec<(OpusDecoder, usize)>,
    gain: f32,
    /// The encoder's delay, in frames.
    pub pre_skip: u16,
    interleaved: Vec<f32>,
}

impl Opus {
    /// Sets up from the identification header (RFC 7845, section 5.1), or without one from the
    /// container's number of `channels`. The table of speakers is not read, as only the loudest
    /// channels are kept.
    pub fn new(head: Option<&[u8]>, channels: usize) -> Result<Self> {
        let head = head.and_then(|head| head.strip_prefix(MAGIC)).unwrap_or_default();
        let word = |at: usize| head.get(at..at + 2).map_or([0; 2], |pair| [pair[0], pair[1]]);
        let channels = head.get(1).map_or(channels, |&count| count.into());
        let (streams, coupled) = match head.get(FAMILY - MAGIC.len()..) {
            None | Some([] | [0, ..]) if matches!(channels, 1 | 2) => (1, channels - 1),
            Some(&[1 | 2 | 255, streams, coupled, ..]) if streams >= coupled.max(1) => {
                (streams.into(), coupled.into())
            }
            Some([family @ 3..=254, ..]) => {
                return Err(unsupported_codec(&format!("Opus of channel mapping family {family}")));
            }
            _ => return Err(damaged_codec_header()),
        };
        let stream = |index: usize| {
            let count = if index < coupled { 2 } else { 1 };
            Ok((OpusDecoder::new(RATE, count).map_err(|_| damaged_codec_header())?, count))
        };
        Ok(Self {
            streams: (0..streams).map(stream).collect::<Result<_>>()?,
            // The gain is in 256ths of a decibel.
            gain: 10_f32.powf(f32::from(i16::from_le_bytes(word(8))) / 256.0 / 20.0),
            pre_skip: u16::from_le_bytes(word(2)),
            interleaved: vec![0.0; 2 * MAX_PACKET_SAMPLES],
        })
    }

    /// The channels of `packet`, unless it is damaged.
    pub fn decode(&mut self, mut packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        let (mut channels, last) = (Vec::<Vec<f32>>::new(), self.streams.len() - 1);
        for (index, (decoder, count)) in self.streams.iter_mut().enumerate() {
            let own = if index == last { packet.to_vec() } else { take_delimited(&mut packet)? };
            let frames = decoder.decode(&own, MAX_PACKET_SAMPLES, &mut self.interleaved).ok()?;
            channels.extend((0..*count).map(|channel| {
                let samples = self.interleaved.iter().skip(channel).step_by(*count);
                samples.take(frames).map(|sample| sample * self.gain).collect()
            }));
        }
        channels.iter().all(|channel| channel.len() == channels[0].len()).then_some(channels)
    }
}

/// Takes a self-delimiting packet (RFC 6716, appendix B) off the front of `rest`, and returns it as
/// an ordinary packet, which is the same but for one frame length in its header.
fn take_delimited(rest: &mut &[u8]) -> Option<Vec<u8>> {
    let byte = |rest: &mut &[u8]| rest.split_off_first().map(|&byte| usize::from(byte));
    let length = |rest: &mut &[u8]| match byte(rest)? {
        low @ 252.. => Some(low + 4 * byte(rest)?),
        low => Some(low),
    };
    let (whole, mut payload) = (*rest, 0);
    let (frames, is_variable) = match byte(rest)? & 3 {
        0 => (1, false),
        1 => (2, false),
        2 => (2, true),
        _ => {
            let flags = byte(rest)?;
            let mut has_padding = flags & 0x40 != 0;
            while has_padding {
                let padding = byte(rest)?;
                payload += padding.min(254);
                has_padding = padding == 255;
            }
            (flags & 0x3f, flags & 0x80 != 0)
        }
    };
    for _ in 1..if is_variable { frames } else { 0 } {
        payload += length(rest)?;
    }
    let header = &whole[..whole.len() - rest.len()];
    payload += length(rest)? * if is_variable { 1 } else { frames };
    Some([header, rest.split_off(..payload)?].concat())
}

/// The identification header, if `start` begins an Ogg Opus file that Symphonia does not read.
pub(super) fn unusual_ogg_head(start: &[u8]) -> Option<&[u8]> {
    // An Ogg page has 26 fixed bytes, and then the length of its table of segments.
    let head = start.get(27 + usize::from(*start.get(26)?)..)?;
    (start.starts_with(b"OggS") && head.starts_with(MAGIC) && *head.get(FAMILY)? > 1)
        .then_some(head)
}
