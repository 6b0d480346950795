//! Sound in memory, and decoding it from WAV, AIFF, FLAC, Ogg, MP3 and M4A.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use realfft::RealFftPlanner;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::TrackType;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;

use super::Complex;
use crate::files::{Error, Progress, Result};

/// Only this much of a file is read, in seconds.
const LONGEST: f64 = 120.0;
/// And no more than this many samples over all its channels.
const MOST_SAMPLES: usize = 100_000_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Audio {
    /// In hertz.
    pub rate: f64,
    /// One or two, of equal length.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / self.rate
    }

    /// The frames in `seconds`.
    pub fn count(&self, seconds: f64) -> usize {
        (seconds * self.rate) as usize
    }

    /// The frames of `range` that exist.
    pub fn part(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.frames());
        Self {
            rate: self.rate,
            channels: self
                .channels
                .iter()
                .map(|channel| channel[range.start.min(end)..end].to_vec())
                .collect(),
        }
    }

    /// The mean square over `range` and over the channels.
    pub fn power(&self, range: Range<usize>) -> f64 {
        let squares = self
            .channels
            .iter()
            .flat_map(|channel| &channel[range.clone()])
            .map(|&sample| f64::from(sample).powi(2));
        squares.sum::<f64>() / (range.len() * self.channels.len()).max(1) as f64
    }

    pub fn peak(&self) -> f32 {
        self.channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    /// Each channel's spectrum over its first `frames`, under `window`, which runs from 0 to 1.
    pub fn spectra(&self, frames: usize, window: impl Fn(f64) -> f64) -> Vec<Vec<Complex>> {
        let fft = RealFftPlanner::new().plan_fft_forward(frames);
        let weights: Vec<_> = (0..frames).map(|n| window(n as f64 / frames as f64)).collect();
        let transform = |channel: &Vec<f32>| {
            let mut samples: Vec<_> = channel
                .iter()
                .zip(&weights)
                .map(|(&sample, weight)| f64::from(sample) * weight)
                .collect();
            samples.resize(frames, 0.0);
            let mut spectrum = fft.make_output_vec();
            fft.process(&mut samples, &mut spectrum).expect("the buffers have the plan's lengths");
            spectrum
        };
        self.channels.iter().map(transform).collect()
    }

    /// The power in each bin of [`Audio::spectra`], over the channels. Summing power, not samples,
    /// keeps channels in opposite phase from cancelling.
    pub fn powers(&self, frames: usize, window: impl Fn(f64) -> f64) -> Vec<f64> {
        let spectra = self.spectra(frames, window);
        (0..spectra[0].len())
            .map(|bin| {
                spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).sum::<f64>()
                    / spectra.len() as f64
            })
            .collect()
    }

    /// Decodes a file, and keeps its two loudest channels.
    pub fn load(path: &Path, progress: &Progress) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::new(format!("cannot be read: {cause}")));
        // The decoders are not ours, and a damaged file must not take a host down.
        let decoded = file.and_then(|file| {
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| decode(file, progress)))
                .unwrap_or_else(|_| Err(Error::new("is damaged: its decoder gave up")))
        });
        decoded.map_err(|error| error.in_file(path))
    }
}

fn explain(fault: Fault) -> Error {
    Error::new(match fault {
        Fault::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            "is truncated: it ends in the middle of its data".into()
        }
        Fault::IoError(cause) => format!("cannot be read: {cause}"),
        Fault::Unsupported(what) => format!(
            "is truncated, or is not WAV, AIFF, FLAC, Ogg Vorbis, MP3 or M4A audio ({what})"
        ),
        other => format!("is damaged or truncated ({other})"),
    })
}

fn decode(file: File, progress: &Progress) -> Result<Audio> {
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let mut format = symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(explain)?;
    let track =
        format.default_track(TrackType::Audio).ok_or_else(|| Error::new("has no audio track"))?;
    let (id, promised) = (track.id, track.num_frames);
    let params = track
        .codec_params
        .as_ref()
        .and_then(|params| params.audio())
        .ok_or_else(|| Error::new("has no audio that can be decoded"))?;
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(params, &Default::default())
        .map_err(explain)?;
    let (mut audio, mut packet_samples) =
        (Audio { rate: 1.0, channels: vec![Vec::new()] }, Vec::<Vec<f32>>::new());
    let mut damaged = 0;
    let whole = loop {
        progress.reach(0.0)?;
        if audio.seconds() > LONGEST || audio.frames() * audio.channels.len() > MOST_SAMPLES {
            break false;
        }
        let packet = match format.next_packet() {
            Ok(Some(packet)) if packet.track_id == id => packet,
            Ok(Some(_)) => continue,
            Ok(None) | Err(Fault::ResetRequired) => break true,
            Err(Fault::IoError(cause))
                if cause.kind() == std::io::ErrorKind::UnexpectedEof && promised.is_some() =>
            {
                break true;
            }
            Err(fault) => return Err(explain(fault)),
        };
        let decoded = match decoder.decode(&packet) {
            Ok(decoded) => decoded,
            // An MP3 that was cut from a longer one opens with a few frames that cannot be decoded.
            Err(Fault::DecodeError(_)) if audio.frames() == 0 && damaged < 20 => {
                damaged += 1;
                continue;
            }
            Err(fault) => return Err(explain(fault)),
        };
        decoded.copy_to_vecs_planar(&mut packet_samples);
        if audio.frames() == 0 {
            audio = Audio {
                rate: decoded.spec().rate().into(),
                channels: vec![Vec::new(); packet_samples.len().max(1)],
            };
        }
        if packet_samples.len() != audio.channels.len()
            || !(1000.0..=768_000.0).contains(&audio.rate)
        {
            return Err(Error::new(
                "changes its channels part way, or has a sample rate outside 1 to 768 kHz",
            ));
        }
        audio
            .channels
            .iter_mut()
            .zip(&packet_samples)
            .for_each(|(channel, samples)| channel.extend(samples));
    };
    // A recorder that streams leaves the length at its largest. Encoders pad by a few frames.
    if let Some(promised) = promised.filter(|&promised| {
        whole && promised < 1 << 27 && promised > (audio.frames() + 8192) as u64
    }) {
        return Err(Error::new(format!(
            "is truncated: its header promises {promised} samples, and it holds {}",
            audio.frames()
        )));
    }
    if audio.channels.iter().flatten().any(|sample| !sample.is_finite()) {
        return Err(Error::new("is damaged: it holds samples that are not numbers"));
    }
    audio.channels.sort_by_cached_key(|channel| {
        std::cmp::Reverse(
            channel.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>().to_bits(),
        )
    });
    audio.channels.truncate(2);
    Ok(audio)
}
