//! Fitting one or two decaying sinusoids to a track, phase and all. That parts a doublet long
//! before a spectrum would.

use std::f64::consts::TAU;

use super::partial::Partial;
use super::tracks::Track;
use crate::workshop::Complex;
use crate::workshop::least_squares::minimise;

/// A second mode must take away this many times the noise of one sample, which noise alone all but
/// never does.
const SIGNIFICANT: f64 = 45.0;

/// A mode in a track: minus its decay rate, and its angular frequency from the centre.
type Pole = Complex;

#[derive(Debug, Clone)]
pub(super) struct Fit {
    poles: Vec<Pole>,
    /// For each channel, each pole's amplitude at the track's first sample.
    amplitudes: Vec<[Complex; 2]>,
    /// What the poles leave of the track.
    pub left: Track,
    /// The energy of that.
    pub cost: f64,
}

fn wave(pole: Pole, track: &Track) -> impl Iterator<Item = Complex> + use<> {
    // Nothing may grow so fast that it overflows.
    let step = (Complex::new(pole.re.min(20.0 / track.seconds()), pole.im) / track.rate).exp();
    let next = move |value: &Complex| {
        Some(if value.l1_norm() < 1e-30 { Complex::default() } else { value * step })
    };
    std::iter::successors(Some(Complex::from(1.0)), next).take(track.len())
}

impl Fit {
    /// The best amplitudes for one or two `poles`.
    fn with(poles: &[Pole], track: &Track) -> Self {
        let [a, b]: [Vec<_>; 2] = [0, 1].map(|index| match poles.get(index) {
            Some(&pole) => wave(pole, track).collect(),
            None => vec![Complex::default(); track.len()],
        });
        let dot = |x: &[Complex], y: &[Complex]| -> Complex {
            x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
        };
        let [aa, bb] = [&a, &b].map(|wave| dot(wave, wave).re * (1.0 + 1e-10) + 1e-20);
        let ab = dot(&a, &b);
        let (mut left, mut amplitudes) = (track.clone(), Vec::new());
        for samples in &mut left.channels {
            let (along_a, along_b) = (dot(&a, samples), dot(&b, samples));
            let of_a = (along_a * bb - ab * along_b) / (aa * bb - ab.norm_sqr());
            let of_b = (along_b * aa - ab.conj() * along_a) / (aa * bb - ab.norm_sqr());
            for (sample, (a, b)) in samples.iter_mut().zip(a.iter().zip(&b)) {
                *sample -= of_a * a + of_b * b;
            }
            amplitudes.push([of_a, of_b]);
        }
        Self { poles: poles.to_vec(), amplitudes, cost: left.energy(), left }
    }

    /// Moves `poles` to their best places. If `tied`, they share one decay.
    fn refined(poles: &[Pole], tied: bool, track: &Track) -> Self {
        let decays = poles.iter().take(if tied { 1 } else { 2 }).map(|pole| pole.re);
        let start: Vec<_> = poles.iter().map(|pole| pole.im).chain(decays).collect();
        let fit = |unknowns: &[f64]| {
            let (turns, decays) = unknowns.split_at(poles.len());
            let pole = |(&turn, &decay)| Pole::new(decay, turn);
            Self::with(
                &turns.iter().zip(decays.iter().cycle()).map(pole).collect::<Vec<_>>(),
                track,
            )
        };
        let errors = |unknowns: &[f64]| {
            fit(unknowns)
                .left
                .channels
                .iter()
                .flatten()
                .flat_map(|left| [left.re, left.im])
                .collect()
        };
        fit(&minimise(&start, &vec![track.seconds().recip(); start.len()], errors).0)
    }

    /// The one mode that explains most of `track`.
    pub fn single(track: &Track) -> Self {
        let turn = TAU * track.strongest();
        let guesses = [0.3, 3.0, 30.0]
            .map(|decay| Self::with(&[Pole::new(-decay / track.seconds(), turn)], track));
        let best = guesses.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or(&guesses[0]);
        Self::refined(&best.poles, false, track)
    }

    /// Whether it explains so much more than a fit that leaves `cost` that noise cannot be why.
    pub fn improves_on(&self, cost: f64) -> bool {
        cost - self.cost > SIGNIFICANT * self.cost / self.left.len() as f64
    }

    /// Two modes in place of this one, if `track` has two.
    pub fn doubled(&self, track: &Track) -> Option<Self> {
        let only = Pole::new(-self.poles[0].re.abs(), self.poles[0].im);
        let apart = Pole::new(0.0, (-only.re).max(1.5 / track.seconds()));
        let other = Pole::new(only.re, TAU * self.left.strongest() + 0.1 * apart.im);
        let tied = [[only, other], [only - apart, only + apart]]
            .map(|poles| Self::refined(&poles, true, track));
        let tied = tied.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost))?;
        let slow = Pole::new(0.2 * only.re, other.im);
        let free = [&tied.poles[..], &[only, slow]]
            .map(|poles| Self::refined(poles, false, track))
            .into_iter()
            .filter(|free| free.is_pair(track))
            .min_by(|a, b| a.cost.total_cmp(&b.cost));
        let free = free.filter(|free| free.improves_on(tied.cost) || !tied.is_pair(track));
        free.or(Some(tied)).filter(|fit| fit.is_pair(track) && fit.improves_on(self.cost))
    }

    /// The best of one mode and two.
    pub fn best(track: &Track) -> Self {
        let single = Self::single(track);
        single.doubled(track).unwrap_or(single)
    }

    /// Whether two poles are a real A and B. One mode that does not decay quite exponentially is
    /// also fitted better by two, but they are then huge and cancel, or one is a short smear.
    fn is_pair(&self, track: &Track) -> bool {
        let partial = self.partial();
        let [a, b] = partial.energies(track.seconds());
        let holds = |pole: &Pole| {
            pole.im.abs() < TAU * track.reach && (-2.0 * track.reach..0.1).contains(&pole.re)
        };
        self.poles.iter().all(holds)
            && a.min(b) > 1e-4 * a.max(b)
            && a.min(b) < 10.0 * track.energy()
    }

    /// Counted from the track's first sample, with the phase of the loudest channel.
    pub fn partial(&self) -> Partial {
        let poles = [self.poles[0], self.poles[self.poles.len() - 1]];
        let power =
            |side: usize| self.amplitudes.iter().map(|pair| pair[side].norm_sqr()).sum::<f64>();
        Partial {
            frequency: poles.map(|pole| self.left.centre + pole.im / TAU),
            decay: poles.map(|pole| -pole.re),
            amplitude: [0, 1].map(|side| (power(side) / self.amplitudes.len() as f64).sqrt()),
            phase: (self.amplitudes[0][1] * self.amplitudes[0][0].conj()).arg(),
        }
    }

    /// Takes these modes out of another track, which may overlap theirs.
    pub fn take_from(&self, track: &mut Track) {
        for (side, pole) in self.poles.iter().enumerate() {
            let frequency = self.left.centre + pole.im / TAU;
            if (frequency - track.centre).abs() >= 2.0 * track.reach {
                continue;
            }
            let shift = TAU * (self.left.centre - track.centre);
            let first = (pole * (track.start - self.left.start)).exp()
                * Complex::from_polar(track.gain(frequency), shift * track.start);
            let wave: Vec<_> = wave(pole + Pole::new(0.0, shift), track).collect();
            for (samples, amplitudes) in track.channels.iter_mut().zip(&self.amplitudes) {
                let amplitude = first * amplitudes[side];
                samples
                    .iter_mut()
                    .zip(&wave)
                    .for_each(|(sample, wave)| *sample -= amplitude * wave);
            }
        }
    }
}
