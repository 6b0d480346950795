//! Measurements of sound: decibels, cents and seconds.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use realfft::RealFftPlanner;

pub fn hertz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn cents(frequency: f64, reference: f64) -> f64 {
    1200.0 * (frequency / reference).log2()
}

pub fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// Asserts that a measured value is within a tolerance of the expected one, and prints all three.
#[track_caller]
pub fn near(what: &str, measured: f64, expected: f64, tolerance: f64) {
    assert!(
        (measured - expected).abs() <= tolerance,
        "{what}: measured {measured}, expected {expected} ± {tolerance}"
    );
}

#[track_caller]
pub fn below(what: &str, measured: f64, limit: f64) {
    assert!(measured < limit, "{what}: measured {measured}, expected under {limit}");
}

#[track_caller]
pub fn above(what: &str, measured: f64, limit: f64) {
    assert!(measured > limit, "{what}: measured {measured}, expected over {limit}");
}

/// Seeded random numbers (SplitMix64).
pub struct Noise(pub u64);

impl Noise {
    /// From 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)]
            .into_iter()
            .fold(self.0, |bits, (shift, factor)| (bits ^ bits >> shift).wrapping_mul(factor));
        (mixed >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (TAU * self.unit()).cos()
    }
}

#[derive(Clone, PartialEq)]
pub struct Sound {
    pub rate: f64,
    pub channels: [Vec<f32>; 2],
}

impl Sound {
    pub fn seconds(&self) -> f64 {
        self.channels[0].len() as f64 / self.rate
    }

    pub fn part(&self, seconds: Range<f64>) -> Self {
        let [from, to] =
            [seconds.start, seconds.end].map(|time| (time * self.rate).round() as usize);
        Self {
            rate: self.rate,
            channels: [0, 1].map(|side| self.channels[side][from..to].to_vec()),
        }
    }

    /// One channel, in both.
    pub fn side(&self, side: usize) -> Self {
        Self { rate: self.rate, channels: [0, 1].map(|_| self.channels[side].clone()) }
    }

    /// The mean of the two channels, in both.
    pub fn mono(&self) -> Self {
        let [left, right] = &self.channels;
        let mean: Vec<_> =
            left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect();
        Self { rate: self.rate, channels: [mean.clone(), mean] }
    }

    pub fn then(mut self, next: &Self) -> Self {
        self.channels.iter_mut().zip(&next.channels).for_each(|(own, more)| own.extend(more));
        self
    }

    pub fn samples(&self) -> impl Iterator<Item = f64> {
        self.channels.iter().flatten().map(|&sample| f64::from(sample))
    }

    /// The RMS of both channels, in dBFS.
    pub fn level(&self) -> f64 {
        decibels(
            self.samples().map(|sample| sample * sample).sum::<f64>()
                / (2 * self.channels[0].len()) as f64,
        )
    }

    /// In dBFS.
    pub fn peak(&self) -> f64 {
        decibels(self.samples().fold(0.0, |peak, sample| (sample * sample).max(peak)))
    }

    /// The level of each stretch of `step` seconds.
    pub fn levels(&self, step: f64) -> Vec<f64> {
        (0..(self.seconds() / step + 1e-6) as usize)
            .map(|n| self.part(n as f64 * step..(n + 1) as f64 * step).level())
            .collect()
    }

    /// The time of each strike: where the first difference's peak in a millisecond is over `factor` times any in the
    /// 20 ms before.
    pub fn onsets(&self, factor: f32) -> Vec<f64> {
        let (samples, step) = (&self.channels[0], (0.001 * self.rate) as usize);
        let peak = |chunk: &[f32]| {
            chunk.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
        };
        let peaks: Vec<_> = [0.0; 22].into_iter().chain(samples.chunks(step).map(peak)).collect();
        let rises = |window: &[f32]| {
            window[..20].iter().all(|&before| window[22] > (factor * before).max(1e-4))
        };
        let times = (0..).zip(peaks.windows(23)).filter(|(_, window)| rises(window));
        let mut times: Vec<_> = times.map(|(index, _)| 0.001 * f64::from(index)).collect();
        times.dedup_by(|later, earlier| *later - *earlier < 0.03);
        times
    }

    /// The index of the first sample that differs from `other`'s.
    pub fn first_difference(&self, other: &Self) -> Option<usize> {
        assert_eq!(self.seconds(), other.seconds());
        (0..self.channels[0].len())
            .find(|&n| (0..2).any(|side| self.channels[side][n] != other.channels[side][n]))
    }

    /// Frequency and mean-square level of each bin, under a window whose skirts fall very fast.
    pub fn spectrum(&self) -> Vec<(f64, f64)> {
        self.spectrum_under(|place| (PI * place).sin().powi(6))
    }

    /// The same with every moment counting alike.
    pub fn even_spectrum(&self) -> Vec<(f64, f64)> {
        self.spectrum_under(|place| {
            (0.5 * PI * (100.0 * place.min(1.0 - place)).min(1.0)).sin().powi(2)
        })
    }

    /// The level in dBFS between two frequencies, with every moment counting alike.
    pub fn energy_between(&self, hertz: Range<f64>) -> f64 {
        band(&self.even_spectrum(), hertz).0
    }

    fn spectrum_under(&self, window: fn(f64) -> f64) -> Vec<(f64, f64)> {
        let count = self.channels[0].len();
        let size = count.next_power_of_two();
        let fft = RealFftPlanner::<f64>::new().plan_fft_forward(size);
        let window: Vec<_> = (0..count).map(|n| window(n as f64 / count as f64)).collect();
        let scale =
            (size as f64 * window.iter().map(|weight| weight * weight).sum::<f64>()).recip();
        let mut bins: Vec<_> =
            (0..=size / 2).map(|bin| (bin as f64 * self.rate / size as f64, 0.0)).collect();
        for channel in &self.channels {
            let mut input: Vec<_> = channel
                .iter()
                .zip(&window)
                .map(|(&sample, weight)| f64::from(sample) * weight)
                .collect();
            input.resize(size, 0.0);
            let mut output = fft.make_output_vec();
            fft.process(&mut input, &mut output).unwrap();
            bins.iter_mut().zip(output).for_each(|(bin, value)| bin.1 += value.norm_sqr() * scale);
        }
        bins
    }

    /// The level in dBFS and the centre of the power between two frequencies.
    pub fn band(&self, hertz: Range<f64>) -> (f64, f64) {
        band(&self.spectrum(), hertz)
    }

    /// Half the width of a beating cluster, or of the window's own peak.
    fn cluster(&self, centre: f64) -> Range<f64> {
        let reach = 8f64.max(5.0 / self.seconds());
        centre - reach..centre + reach
    }

    pub fn level_at(&self, frequency: f64) -> f64 {
        self.band(self.cluster(frequency)).0
    }

    /// The centre of the strongest cluster, in hertz.
    pub fn pitch(&self) -> f64 {
        let spectrum = self.spectrum();
        let strongest = spectrum.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        band(&spectrum, self.cluster(strongest)).1
    }

    /// Asserts that the strongest cluster lies within 3 cents of `key`.
    #[track_caller]
    pub fn sings(&self, key: f64) {
        above("level", self.level(), -50.0);
        near(&format!("cents from key {key}"), cents(self.pitch(), hertz(key)), 0.0, 3.0);
    }

    /// The power away from `frequency` over the whole, in decibels. Chatter takes it over -20.
    pub fn off_note(&self, frequency: f64) -> f64 {
        let (spectrum, cluster) = (self.spectrum(), self.cluster(frequency));
        let outside =
            spectrum.iter().filter(|bin| !cluster.contains(&bin.0)).map(|bin| bin.1).sum();
        decibels(outside) - band(&spectrum, 0.0..self.rate).0
    }

    /// How often the left channel's power pulses, in hertz.
    pub fn beat_rate(&self) -> f64 {
        let power: Vec<_> =
            self.side(0).levels(0.01).iter().map(|level| 10f64.powf(level / 10.0)).collect();
        let mean = power.iter().sum::<f64>() / power.len() as f64;
        let pulses: Vec<_> = power.iter().map(|power| (power - mean) as f32).collect();
        let envelope = Self { rate: 100.0, channels: [pulses.clone(), pulses] };
        let spectrum = envelope.spectrum();
        let strongest = spectrum
            .iter()
            .filter(|bin| bin.0 < 20.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap()
            .0;
        let reach = 4.0 / self.seconds();
        band(&spectrum, strongest - reach..strongest + reach).1
    }

    /// The peak in dBFS of what lies above `cutoff` hertz, through a 16th-order high-pass.
    /// The filter's own start is skipped.
    pub fn peak_above(&self, cutoff: f64) -> f64 {
        let (sin, cos) = (TAU * cutoff / self.rate).sin_cos();
        let mut peak = 0f64;
        for channel in &self.channels {
            let mut samples: Vec<_> = channel.iter().map(|&sample| f64::from(sample)).collect();
            for section in 0..8 {
                let alpha = sin * (PI * (2 * section + 1) as f64 / 32.0).cos();
                let [b, a1, a2] =
                    [0.5 * (1.0 + cos), -2.0 * cos, 1.0 - alpha].map(|term| term / (1.0 + alpha));
                biquad(&mut samples, [b, -2.0 * b, b], [a1, a2]);
            }
            peak = samples
                .iter()
                .skip((0.03 * self.rate) as usize)
                .fold(peak, |peak, sample| peak.max(sample.abs()));
        }
        decibels(peak * peak)
    }
}

pub fn biquad(samples: &mut [f64], b: [f64; 3], a: [f64; 2]) {
    let mut state = [0.0; 2];
    for sample in samples {
        let out = b[0] * *sample + state[0];
        state = [b[1] * *sample - a[0] * out + state[1], b[2] * *sample - a[1] * out];
        *sample = out;
    }
}

fn band(spectrum: &[(f64, f64)], hertz: Range<f64>) -> (f64, f64) {
    let within = spectrum.iter().filter(|bin| hertz.contains(&bin.0));
    let (power, moment) =
        within.fold((0.0, 0.0), |(power, moment), bin| (power + bin.1, moment + bin.0 * bin.1));
    (decibels(power), moment / power)
}
