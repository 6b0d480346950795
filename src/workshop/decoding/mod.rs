//! Reading a recording, whatever its container and codec, as far as it goes.

mod caf;
mod codec;
mod container;
mod mp4;
mod opus;
mod refusal;
mod stream;
#[cfg(test)]
mod tests;
mod wave;

use std::path::Path;

use super::audio::{Audio, energy};
use crate::files::{Error, Progress, Result};
use stream::{StopReason, Stream};

pub(crate) const ENDINGS: &[&str] = &[
    "wav", "w64", "rf64", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "opus", "webm",
    "mka", "mp3", "m4a", "mp4", "mov", "aac", "m4v", "qt", "3gp", "3gpp", "3g2", "mkv",
];
/// An MP3 that was cut from a longer one opens with a few packets that cannot be decoded.
const MOST_BAD_PACKETS: usize = 20;
/// Encoders pad or trim a stream by up to this many frames.
const PADDING: u64 = 8192;

/// How much of a file is read.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    seconds: f64,
    /// Over all channels.
    samples: usize,
}

impl Limit {
    const ONE_BODY: Self = Self { seconds: 120.0, samples: 100_000_000 };
    /// For a take of a whole set. The samples allow ten minutes of stereo at 192 kHz.
    pub const TAKE: Self = Self { seconds: 900.0, samples: 240_000_000 };
}

/// The two loudest channels of a file, and a warning if they are not all of it.
pub(crate) fn load(path: &Path, progress: &Progress) -> Result<(Audio, Option<String>)> {
    load_within(path, Limit::ONE_BODY, progress)
}

/// [`load`] with another limit than that for one body.
pub(crate) fn load_within(
    path: &Path,
    limit: Limit,
    progress: &Progress,
) -> Result<(Audio, Option<String>)> {
    // The decoders are not ours, and a damaged file must not take a host down.
    let decode = std::panic::AssertUnwindSafe(|| decode(container::open(path)?, limit, progress));
    std::panic::catch_unwind(decode)
        .unwrap_or_else(|_| Err(Error::new("is damaged: its sound cannot be decoded")))
        .map_err(|error| error.in_file(path))
}

fn decode(stream: Stream, limit: Limit, progress: &Progress) -> Result<(Audio, Option<String>)> {
    let Stream { mut next_packet, mut codec, promised, is_cut, played } = stream;
    let mut audio = Audio { rate: 1.0, channels: vec![Vec::new()] };
    let (mut samples, mut bad_packets, mut decoded) = (Vec::new(), 0, 0);
    let mut stop = loop {
        progress.reach(0.0)?;
        if audio.seconds() > limit.seconds || audio.frames() * audio.channels.len() > limit.samples
        {
            break StopReason::Long;
        }
        let packet = match next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => continue,
            Err(reason) => break reason,
        };
        let Some(rate) = codec.decode(&packet, &mut samples) else {
            bad_packets += 1;
            if audio.frames() > 0 || bad_packets > MOST_BAD_PACKETS {
                break StopReason::Damaged;
            }
            continue;
        };
        if !(1000.0..=768_000.0).contains(&rate) {
            return Err(Error::new("has a sample rate outside 1 to 768 kHz"));
        }
        if audio.frames() == 0 {
            audio = Audio { rate, channels: vec![Vec::new(); samples.len().max(1)] };
        }
        if samples.len() != audio.channels.len() || rate != audio.rate {
            break StopReason::Changed;
        }
        let frames = samples.first().map_or(0, Vec::len);
        let [start, end] = [played.start, played.end]
            .map(|time| ((time * rate).round() as usize).saturating_sub(decoded).min(frames));
        for (channel, more) in audio.channels.iter_mut().zip(&samples) {
            channel.extend(&more[start..end]);
        }
        decoded += frames;
        if end < frames {
            break StopReason::Whole;
        }
    };
    // A recorder that streams leaves the length at its largest.
    let is_short = |frames: u64| frames < 1 << 27 && frames > decoded as u64 + PADDING;
    if is_cut && stop != StopReason::Long
        || stop == StopReason::Whole && promised.is_some_and(is_short)
    {
        stop = StopReason::Cut;
    }
    let warning = warning(stop, &audio)?;
    if audio.channels.iter().flatten().any(|sample| !sample.is_finite()) {
        return Err(Error::new("is damaged: it holds samples that are not numbers"));
    }
    // Left and right keep their places, since a beat is often deeper in one of them.
    if audio.channels.len() > 2 {
        audio.channels.sort_by_cached_key(|channel| std::cmp::Reverse(energy(channel).to_bits()));
        audio.channels.truncate(2);
    }
    Ok((audio, warning))
}

fn warning(stop: StopReason, audio: &Audio) -> Result<Option<String>> {
    let what = match stop {
        StopReason::Whole => return Ok(None),
        StopReason::Long => "long",
        StopReason::Cut => "cut short",
        StopReason::Damaged => "damaged",
        StopReason::Changed => "not in one audio format throughout",
    };
    if audio.frames() == 0 {
        return Err(Error::new(format!("is {what}, and holds no sound that can be decoded")));
    }
    Ok(Some(format!("The file is {what}, so only its first {:.1} s were read.", audio.seconds())))
}
