//! Cuts one strike out of a take, with the ring of earlier strikes filtered away.
//!
//! Each older line gets a narrow band-stop filter. A narrow filter rings when a strike hits it, so
//! these are anti-causal: they ring backwards in time, into the part that is cut off. After the
//! strike, each of its own modes is still one decaying sinusoid, with the same frequency and decay.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use realfft::RealFftPlanner;

use super::lines::Line;
use crate::workshop::{Audio, Complex};

/// The sound that is kept from before the strike, whose time is only roughly known, in seconds.
const LEAD_SECONDS: f64 = 0.035;
/// The filters start this long after the end, so that they have settled by then, in seconds.
const SETTLING_SECONDS: f64 = 1.5;
/// An older line nearer than this to one of the bowl's own cannot be filtered from it, in hertz.
const NEAREST_HZ: f64 = 1.0;
/// A filter is evaluated out to this many times its half-width.
const REACH: f64 = 60.0;

pub(super) struct Notch {
    /// In hertz.
    centre: f64,
    half_width: f64,
}

impl Notch {
    /// The widest useful notch on the `older` line that spares the bowl's `own`, if there is room.
    pub fn on(older: &Line, own: &[Line]) -> Option<Self> {
        let centre = older.frequency;
        let gap = own.iter().map(|line| line.distance(centre)).fold(f64::MAX, f64::min);
        let half_width = (0.002 * centre).max(4.0).min(0.55 * gap);
        (gap > NEAREST_HZ).then_some(Self { centre, half_width })
    }

    /// Whether what is left at `frequency` can only be a trace of the older line.
    pub fn covers(&self, frequency: f64) -> bool {
        (frequency - self.centre).abs() < self.half_width
    }

    /// A fourth-order Butterworth high-pass, shifted up to the centre and reversed in time. Its
    /// long tail of phase is tapered off.
    fn response(&self, frequency: f64) -> Complex {
        let offset = (frequency - self.centre) / self.half_width;
        let s = Complex::new(0.0, -offset);
        let section = |angle: f64| s * s / (s * s + 2.0 * angle.cos() * s + 1.0);
        let taper = (FRAC_PI_2 * (offset / REACH).powi(2).min(1.0)).cos().powi(2);
        1.0 + (section(PI / 8.0) * section(3.0 * PI / 8.0) - 1.0) * taper
    }
}

/// The ring over `seconds` of the take, from just before its strike, through `notches`.
pub(super) fn isolate(audio: &Audio, seconds: Range<f64>, notches: &[Notch]) -> Audio {
    let start = (seconds.start - LEAD_SECONDS).max(0.0);
    if notches.is_empty() {
        return audio.between(start..seconds.end);
    }
    // The taper makes the filters reach a little way back, so they need some sound from before.
    let from = (start - 0.2).max(0.0);
    let mut sound = audio.between(from..seconds.end + SETTLING_SECONDS);
    // Padding keeps the backward ringing from wrapping round into the end.
    let size = sound.frames() + sound.frames_in(2.0);
    let size = size.next_multiple_of(1 << (size.ilog2() - 2));
    let step = sound.rate / size as f64;
    let spectra = sound.spectra(size, |_| 1.0);
    let mut response = vec![Complex::from(1.0 / size as f64); spectra[0].len()];
    for notch in notches {
        let [low, high] = [-REACH, REACH].map(|side| notch.centre + side * notch.half_width);
        let bins = response.iter_mut().enumerate().take((high / step) as usize);
        for (bin, gain) in bins.skip((low / step) as usize) {
            *gain *= notch.response(bin as f64 * step);
        }
    }
    let inverse = RealFftPlanner::new().plan_fft_inverse(size);
    for (channel, mut spectrum) in sound.channels.iter_mut().zip(spectra) {
        spectrum.iter_mut().zip(&response).for_each(|(value, gain)| *value *= gain);
        [0, size / 2].into_iter().for_each(|bin| spectrum[bin].im = 0.0);
        let mut samples = inverse.make_output_vec();
        inverse.process(&mut spectrum, &mut samples).expect("the spectrum is of a real signal");
        channel.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample as f32);
    }
    sound.between(start - from..seconds.end - from)
}
