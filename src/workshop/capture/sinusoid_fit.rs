//! Fits one or two decaying sinusoids to a subband's complex samples. Using the phase resolves a
//! doublet in far less time than a spectrum needs.

use std::f64::consts::TAU;

use super::partial::Partial;
use super::subband::Subband;
use crate::workshop::Complex;
use crate::workshop::least_squares::minimise;

/// A second mode must lower the cost by this many times the noise of one sample, which noise alone
/// almost never does.
const SIGNIFICANT: f64 = 45.0;

/// -σ + iω, with ω measured from the subband's centre.
type Pole = Complex;

#[derive(Debug, Clone)]
pub(super) struct SinusoidFit {
    poles: Vec<Pole>,
    /// For each channel, each pole's amplitude at the subband's first sample.
    amplitudes: Vec<[Complex; 2]>,
    /// The subband with the fitted sinusoids subtracted.
    pub residual: Subband,
    /// The residual's energy.
    pub cost: f64,
}

fn wave(pole: Pole, band: &Subband) -> impl Iterator<Item = Complex> + use<> {
    // Growth is capped so that it cannot overflow.
    let step = (Complex::new(pole.re.min(20.0 / band.seconds()), pole.im) / band.rate).exp();
    let next = move |value: &Complex| {
        Some(if value.l1_norm() < 1e-30 { Complex::default() } else { value * step })
    };
    std::iter::successors(Some(Complex::from(1.0)), next).take(band.len())
}

impl SinusoidFit {
    /// Solves for the amplitudes of one or two fixed `poles`, by linear least squares.
    fn solve(poles: &[Pole], band: &Subband) -> Self {
        let [a, b]: [Vec<_>; 2] = [0, 1].map(|index| match poles.get(index) {
            Some(&pole) => wave(pole, band).collect(),
            None => vec![Complex::default(); band.len()],
        });
        let dot = |x: &[Complex], y: &[Complex]| -> Complex {
            x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
        };
        let [aa, bb] = [&a, &b].map(|wave| dot(wave, wave).re * (1.0 + 1e-10) + 1e-20);
        let ab = dot(&a, &b);
        let (mut residual, mut amplitudes) = (band.clone(), Vec::new());
        for samples in &mut residual.channels {
            let (along_a, along_b) = (dot(&a, samples), dot(&b, samples));
            let of_a = (along_a * bb - ab * along_b) / (aa * bb - ab.norm_sqr());
            let of_b = (along_b * aa - ab.conj() * along_a) / (aa * bb - ab.norm_sqr());
            for (sample, (a, b)) in samples.iter_mut().zip(a.iter().zip(&b)) {
                *sample -= of_a * a + of_b * b;
            }
            amplitudes.push([of_a, of_b]);
        }
        Self { poles: poles.to_vec(), amplitudes, cost: residual.energy(), residual }
    }

    /// Optimises `poles` by non-linear least squares. If `tied`, they share one decay rate.
    fn refined(poles: &[Pole], tied: bool, band: &Subband) -> Self {
        let decays = poles.iter().take(if tied { 1 } else { 2 }).map(|pole| pole.re);
        let start: Vec<_> = poles.iter().map(|pole| pole.im).chain(decays).collect();
        let fit = |unknowns: &[f64]| {
            let (omegas, decays) = unknowns.split_at(poles.len());
            let pole = |(&omega, &decay)| Pole::new(decay, omega);
            Self::solve(
                &omegas.iter().zip(decays.iter().cycle()).map(pole).collect::<Vec<_>>(),
                band,
            )
        };
        let errors = |unknowns: &[f64]| {
            fit(unknowns)
                .residual
                .channels
                .iter()
                .flatten()
                .flat_map(|residual| [residual.re, residual.im])
                .collect()
        };
        fit(&minimise(&start, &vec![band.seconds().recip(); start.len()], errors).0)
    }

    /// The single mode that best fits `band`.
    pub fn single(band: &Subband) -> Self {
        let omega = TAU * band.peak_offset();
        let guesses = [0.3, 3.0, 30.0]
            .map(|decay| Self::solve(&[Pole::new(-decay / band.seconds(), omega)], band));
        let best = guesses.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or(&guesses[0]);
        Self::refined(&best.poles, false, band)
    }

    /// Whether this fit's cost is below `cost` by more than noise could account for.
    pub fn improves_on(&self, cost: f64) -> bool {
        cost - self.cost > SIGNIFICANT * self.cost / self.residual.len() as f64
    }

    /// Refits a single mode as a doublet. `None` unless that is plausible and significantly better.
    pub fn as_doublet(&self, band: &Subband) -> Option<Self> {
        let only = Pole::new(-self.poles[0].re.abs(), self.poles[0].im);
        let apart = Pole::new(0.0, (-only.re).max(1.5 / band.seconds()));
        let other = Pole::new(only.re, TAU * self.residual.peak_offset() + 0.1 * apart.im);
        let tied = [[only, other], [only - apart, only + apart]]
            .map(|poles| Self::refined(&poles, true, band));
        let tied = tied.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost))?;
        let slow = Pole::new(0.2 * only.re, other.im);
        let free = [&tied.poles[..], &[only, slow]]
            .map(|poles| Self::refined(poles, false, band))
            .into_iter()
            .filter(|free| free.is_pair(band))
            .min_by(|a, b| a.cost.total_cmp(&b.cost));
        let free = free.filter(|free| free.improves_on(tied.cost) || !tied.is_pair(band));
        free.or(Some(tied)).filter(|fit| fit.is_pair(band) && fit.improves_on(self.cost))
    }

    /// A doublet if `band` holds one, and otherwise a single mode.
    pub fn best(band: &Subband) -> Self {
        let single = Self::single(band);
        single.as_doublet(band).unwrap_or(single)
    }

    /// Whether the two poles are a real A and B. Two poles also improve the fit to one mode whose
    /// decay is not quite exponential, but then they are huge and cancel, or one is a brief
    /// transient.
    fn is_pair(&self, band: &Subband) -> bool {
        let partial = self.partial();
        let [a, b] = partial.energies(band.seconds());
        let is_in_band = |pole: &Pole| {
            pole.im.abs() < TAU * band.half_width
                && (-2.0 * band.half_width..0.1).contains(&pole.re)
        };
        self.poles.iter().all(is_in_band)
            && a.min(b) > 1e-4 * a.max(b)
            && a.min(b) < 10.0 * band.energy()
    }

    /// The fit as a partial, with time zero at the subband's first sample and the loudest channel's
    /// phase.
    pub fn partial(&self) -> Partial {
        let poles = [self.poles[0], self.poles[self.poles.len() - 1]];
        let power =
            |side: usize| self.amplitudes.iter().map(|pair| pair[side].norm_sqr()).sum::<f64>();
        Partial {
            frequency: poles.map(|pole| self.residual.centre + pole.im / TAU),
            decay: poles.map(|pole| -pole.re),
            amplitude: [0, 1].map(|side| (power(side) / self.amplitudes.len() as f64).sqrt()),
            phase: (self.amplitudes[0][1] * self.amplitudes[0][0].conj()).arg(),
        }
    }

    /// Subtracts the fitted modes from another subband, as far as its passband includes them.
    pub fn subtract_from(&self, band: &mut Subband) {
        for (side, pole) in self.poles.iter().enumerate() {
            let frequency = self.residual.centre + pole.im / TAU;
            if (frequency - band.centre).abs() >= 2.0 * band.half_width {
                continue;
            }
            let shift = TAU * (self.residual.centre - band.centre);
            let first = (pole * (band.start - self.residual.start)).exp()
                * Complex::from_polar(band.gain(frequency), shift * band.start);
            let wave: Vec<_> = wave(pole + Pole::new(0.0, shift), band).collect();
            for (samples, amplitudes) in band.channels.iter_mut().zip(&self.amplitudes) {
                let amplitude = first * amplitudes[side];
                samples
                    .iter_mut()
                    .zip(&wave)
                    .for_each(|(sample, wave)| *sample -= amplitude * wave);
            }
        }
    }
}
