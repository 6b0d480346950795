//! A WAV file that can be opened at any time while it is being written, for a recording that a crash or a full disk may end.

use std::io::{BufWriter, Seek, Write};

use hound::WavWriter;

use super::Depth;

/// Stereo, and of floats.
pub(crate) struct GrowingWav<W: Write + Seek> {
    writer: WavWriter<BufWriter<W>>,
    /// The frames since the header last gave the true length.
    unstated: u32,
}

impl<W: Write + Seek> GrowingWav<W> {
    /// `rate` is in hertz.
    pub fn new(file: W, rate: u32) -> hound::Result<Self> {
        let mut writer = WavWriter::new(BufWriter::new(file), Depth::Float.spec(2, rate.into()))?;
        writer.flush().map(|()| Self { writer, unstated: 0 })
    }

    pub fn frames(&self) -> u64 {
        self.writer.duration().into()
    }

    /// The header is brought up to date four times a second, and only ever states what has been written.
    pub fn write(&mut self, frame: [f32; 2]) -> hound::Result<()> {
        frame.into_iter().try_for_each(|sample| self.writer.write_sample(sample))?;
        self.unstated += 1;
        if 4 * self.unstated >= self.writer.spec().sample_rate {
            self.unstated = 0;
            self.writer.flush()?;
        }
        Ok(())
    }

    pub fn finish(self) -> hound::Result<()> {
        self.writer.finalize()
    }
}

#[test]
fn a_disk_that_fills_leaves_all_but_the_last_moment() {
    for room in [100, 30_001, 100_000] {
        let mut disk = vec![0; room];
        let mut wav = GrowingWav::new(std::io::Cursor::new(&mut disk[..]), 8000).unwrap();
        let written = (0u16..).take_while(|&frame| wav.write([frame.into(), -1.0]).is_ok()).count();
        drop(wav);
        let mut reader = hound::WavReader::new(&disk[..]).unwrap();
        let samples: Vec<f32> = reader.samples().map(Result::unwrap).collect();
        assert!(samples.len() / 2 + 2000 >= written.min(room / 8), "{room}");
        assert!((0u16..).zip(samples.chunks(2)).all(|(frame, read)| read == [frame.into(), -1.0]));
    }
}
