//! WAV output: 32-bit float, streamed, and in place only once it is whole.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::{Error, Result, WholeFile};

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

    pub fn create(path: &Path, channels: u16, rate: f64) -> Result<Self> {
        let whole = WholeFile::create(path)?;
        let spec = WavSpec {
            channels,
            sample_rate: rate as u32,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let file = whole.file().try_clone().map_err(|cause| whole.failed(cause))?;
        let writer =
            WavWriter::new(BufWriter::new(file), spec).map_err(|cause| whole.failed(cause))?;
        Ok(Self { writer, whole })
    }

    /// Appends samples, with the channels interleaved.
    pub fn write(&mut self, samples: impl IntoIterator<Item = f32>) -> Result<()> {
        samples
            .into_iter()
            .try_for_each(|sample| self.writer.write_sample(sample))
            .map_err(|cause| self.whole.failed(cause))
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finalize().map_err(|cause| self.whole.failed(cause))?;
        self.whole.finish()
    }
}
