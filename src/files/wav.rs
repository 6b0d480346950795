//! WAV output: streamed, and in place only once it is whole.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::{Error, Result, WholeFile};
use crate::panics::Bounded;

/// How samples are stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Depth {
    #[default]
    Float,
    Bits24,
}

impl Depth {
    pub(super) fn spec(self, channels: u16, rate: f64) -> WavSpec {
        let (bits_per_sample, sample_format) = match self {
            Self::Float => (32, SampleFormat::Float),
            Self::Bits24 => (24, SampleFormat::Int),
        };
        WavSpec { channels, sample_rate: rate as u32, bits_per_sample, sample_format }
    }
}

pub(crate) struct Wav {
    writer: WavWriter<BufWriter<File>>,
    whole: WholeFile,
}

impl Wav {
    /// The most stereo frames that fit under the format's 4 GB.
    pub const MOST_FRAMES: u64 = (u32::MAX as u64 - 1024) / 8;

    /// Refuses a length that a stereo file could not hold.
    pub fn check_length(path: &Path, seconds: f64, rate: f64) -> Result<()> {
        let most = Self::MOST_FRAMES as f64 / rate;
        if seconds > most {
            return Err(Error::new(format!(
                "would last {seconds:.0} s, and a WAV file holds {most:.0} s at {rate} Hz"
            ))
            .in_file(path));
        }
        Ok(())
    }

    /// A file of floats.
    pub fn create(path: &Path, channels: u16, rate: f64) -> Result<Self> {
        Self::with_depth(path, channels, rate, Depth::Float)
    }

    pub fn with_depth(path: &Path, channels: u16, rate: f64, depth: Depth) -> Result<Self> {
        let (whole, spec) = (WholeFile::create(path)?, depth.spec(channels, rate));
        let file = whole.file().try_clone().map_err(|cause| whole.failed(cause))?;
        let writer =
            WavWriter::new(BufWriter::new(file), spec).map_err(|cause| whole.failed(cause))?;
        Ok(Self { writer, whole })
    }

    /// Appends samples, with the channels interleaved.
    pub fn write(&mut self, samples: impl IntoIterator<Item = f32>) -> Result<()> {
        const FULL_SCALE: f32 = 8_388_608.0;
        let is_float = self.writer.spec().sample_format == SampleFormat::Float;
        let write = |sample: f32| match is_float {
            true => self.writer.write_sample(sample),
            false => self.writer.write_sample(
                (sample * FULL_SCALE).round().bounded(-FULL_SCALE, FULL_SCALE - 1.0) as i32,
            ),
        };
        samples.into_iter().try_for_each(write).map_err(|cause| self.whole.failed(cause))
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finalize().map_err(|cause| self.whole.failed(cause))?;
        self.whole.finish()
    }
}
