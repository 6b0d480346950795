//! What is left of a recorded strike once its modes have been filtered out.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::files::{Result, Table};

/// The longest residual, in samples.
const LONGEST: usize = 96_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Residual {
    /// The sample rate, in hertz.
    pub rate: u32,
    /// What a full-scale sample stands for, in metres per second at the rim, for a strike at
    /// [`Residual::REFERENCE_VELOCITY`].
    pub peak: f64,
    pub samples: Vec<i16>,
}

impl Residual {
    /// The strike velocity at which a residual plays at its stored level, in metres per second.
    pub const REFERENCE_VELOCITY: f32 = 2.0;
    const LOUDEST: f64 = 10.0;

    /// Quantises `samples`, which are in metres per second, to 16 bits.
    pub fn new(rate: u32, samples: &[f64]) -> Self {
        let peak = samples.iter().fold(1e-9, |peak, sample| sample.abs().max(peak));
        Self {
            rate,
            peak: peak.min(Self::LOUDEST),
            samples: samples
                .iter()
                .take(LONGEST)
                .map(|sample| (sample / peak * 32767.0).round() as i16)
                .collect(),
        }
    }

    /// The value at the fractional sample index `place`, in metres per second, or `None` past the
    /// end.
    pub fn at(&self, place: f32) -> Option<f32> {
        let &[before, after] = self.samples.get(place as usize..)?.first_chunk()?;
        let between = f32::from(before) + (f32::from(after) - f32::from(before)) * place.fract();
        Some(between * self.peak as f32 / 32767.0)
    }

    pub(super) fn from_table(table: Table) -> Result<Self> {
        table.expect_keys(&["rate", "peak", "samples"])?;
        let listed = table.require("samples")?;
        let bytes = STANDARD
            .decode(listed.text()?.split_whitespace().collect::<String>())
            .map_err(|cause| listed.error(format!("is not Base64: {cause}")))?;
        let (pairs, odd) = bytes.as_chunks();
        if !odd.is_empty() || pairs.len() > LONGEST {
            return Err(listed.error(format!("must hold up to {LONGEST} whole 16-bit samples")));
        }
        Ok(Self {
            rate: table.require("rate")?.whole(1000..=768_000)?,
            peak: table.require("peak")?.number(0.0..=Self::LOUDEST)?,
            samples: pairs.iter().map(|&pair| i16::from_le_bytes(pair)).collect(),
        })
    }

    pub(super) fn to_toml(&self) -> String {
        let bytes: Vec<_> = self.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        let lines: Vec<_> = bytes.chunks(72).map(|line| STANDARD.encode(line) + "\n").collect();
        format!(
            "rate = {}\npeak = {:?}\nsamples = '''\n{}'''\n",
            self.rate,
            self.peak,
            lines.concat()
        )
    }
}
