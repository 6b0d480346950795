//! The measurement that a pin holds: the level in each frequency band, over time.

use std::f64::consts::PI;
use std::sync::{Arc, LazyLock};

use realfft::{RealFftPlanner, RealToComplex};

use crate::support::measure::{Sound, decibels};

/// The edges of the bands, in hertz.
const EDGES: [f64; 8] = [50.0, 180.0, 450.0, 900.0, 1800.0, 3600.0, 7200.0, 20_000.0];
/// Under this many dBFS a band holds little but rounding, which differs between processors.
const FLOOR: f64 = -80.0;
const RATE: f64 = 48_000.0;
/// Half a second, in samples.
const FRAME: usize = 24_000;
const FFT_SIZE: usize = FRAME.next_power_of_two();

/// The levels in each frame: the left channel's bands, then the right's.
pub const BANDS: usize = 2 * (EDGES.len() - 1);

// The pins analyse thousands of frames, so the FFT and the window are made once.
static FFT: LazyLock<Arc<dyn RealToComplex<f64>>> =
    LazyLock::new(|| RealFftPlanner::new().plan_fft_forward(FFT_SIZE));

/// A Tukey window that tapers over 1 % at each end, so that an attack counts in full.
static WINDOW: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let weight = |place: f64| (0.5 * PI * (100.0 * place.min(1.0 - place)).min(1.0)).sin().powi(2);
    (0..FRAME).map(|n| weight(n as f64 / FRAME as f64)).collect()
});

/// [`BANDS`] levels in dBFS for each half second, one frame after another.
pub fn band_levels(sound: &Sound) -> Vec<f64> {
    assert_eq!(sound.rate, RATE);
    assert!(sound.samples().all(f64::is_finite));
    let [left, right] = sound.channels.each_ref().map(|channel| channel.chunks_exact(FRAME));
    left.zip(right).flat_map(|(left, right)| [left, right]).flat_map(frame_levels).collect()
}

fn frame_levels(frame: &[f32]) -> Vec<f64> {
    let mut input: Vec<_> =
        frame.iter().zip(&*WINDOW).map(|(&sample, weight)| f64::from(sample) * weight).collect();
    input.resize(FFT_SIZE, 0.0);
    let mut bins = FFT.make_output_vec();
    FFT.process(&mut input, &mut bins).unwrap();
    let scale = 2.0 / (FFT_SIZE as f64 * WINDOW.iter().map(|weight| weight * weight).sum::<f64>());
    let edges = EDGES.map(|hertz| (hertz * FFT_SIZE as f64 / RATE).ceil() as usize);
    let power =
        |band: &[usize]| bins[band[0]..band[1]].iter().map(|bin| bin.norm_sqr()).sum::<f64>();
    edges.windows(2).map(|band| decibels(scale * power(band)).max(FLOOR)).collect()
}
