//! Whether each strong pair beats as the recording does. Where it does not, a pair is made from the recording's own
//! ripple, and kept if a strike of it comes closer.

use std::f64::consts::{LN_10, PI, TAU};

use super::super::crest_decay::{HEARD_DB, band_of, crest_fall};
use super::super::partial::Partial;
use super::super::subband::{Spectrum, Subband};
use super::super::tone_levels::crests;
use super::super::{orientation, resynthesis};
use crate::body::{Body, Mode, TestStrike};
use crate::workshop::{Audio, Complex, rounded};

/// Only this many of the strongest pairs are compared.
const MOST_PAIRS: usize = 8;
/// A ripple of more decibels than the first is heard as a beat, and one of fewer than the second is not.
const DEEP: f64 = 5.0;
const SHALLOW: f64 = 2.5;
/// A pair whose [`Beat::distance`] from the recording is under this is left alone. One channel's depth may then be out by a third.
const CLOSE: f64 = 0.1;

fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// The swing of one channel's level about its straight fall.
#[derive(Clone, Copy)]
struct Ripple {
    /// In decibels, and in hertz.
    depth: f64,
    rate: f64,
    /// Whether it comes round twice or more, and is mostly of one rate.
    is_regular: bool,
}

impl Ripple {
    fn is_heard(&self) -> bool {
        self.is_regular && self.depth > DEEP
    }

    /// `rate` is that of the `levels`, of which there are at least two.
    fn of(mut levels: Vec<f64>, rate: f64) -> Self {
        let count = levels.len() as f64;
        let place = |index: usize| index as f64 - 0.5 * (count - 1.0);
        let mean = levels.iter().sum::<f64>() / count;
        let slope =
            levels.iter().enumerate().map(|(index, level)| place(index) * level).sum::<f64>()
                * 12.0
                / (count.powi(3) - count);
        levels
            .iter_mut()
            .enumerate()
            .for_each(|(index, level)| *level -= mean + slope * place(index));
        let windowed: Vec<_> = levels
            .iter()
            .enumerate()
            .map(|(index, level)| level * (PI * place(index) / count).cos().powi(2))
            .collect();
        let amplitude = |cycles: f64| {
            let turn = Complex::from_polar(1.0, TAU * cycles / count);
            4.0 / count
                * windowed.iter().fold(Complex::default(), |sum, level| sum * turn + level).norm()
        };
        // A faster beat than 20 Hz is heard as roughness, and its two lines are easily fitted.
        let tried = (10..)
            .map(|step| 0.1 * f64::from(step))
            .take_while(|cycles| cycles / count < (20.0 / rate).min(0.3));
        let cycles = tried.max_by_key(|&cycles| amplitude(cycles).to_bits()).unwrap_or(1.0);
        let spread = (levels.iter().map(|level| level * level).sum::<f64>() / count).sqrt();
        levels.sort_by(f64::total_cmp);
        Self {
            depth: levels[levels.len() * 19 / 20] - levels[levels.len() / 20],
            rate: cycles * rate / count,
            is_regular: cycles > 2.0 && amplitude(cycles) > 0.9 * spread,
        }
    }
}

/// How a band's level moves.
struct Beat {
    /// In the left, the right and their sum.
    ripples: [Ripple; 3],
    /// The index of the channel that it is judged by: the louder, unless only the other beats and is within 10 dB.
    main: usize,
    /// The fall of its crests, in decibels a second.
    fall: f64,
}

impl Beat {
    /// Over the first `seconds` of `band`.
    fn of(band: &Subband, seconds: f64) -> Self {
        let part = band.part(band.start..band.start + seconds);
        let (left, right) = (&part.channels[0], &part.channels[part.channels.len() - 1]);
        let sum = left.iter().zip(right).map(|(left, right)| left + right).collect();
        let ripple = |samples: &Vec<Complex>| {
            Ripple::of(samples.iter().map(|one| decibels(one.norm_sqr())).collect(), band.rate)
        };
        let energy = |samples: &[Complex]| samples.iter().map(Complex::norm_sqr).sum::<f64>();
        let (ripples, energies) = ([left, right, &sum].map(ripple), [energy(left), energy(right)]);
        let louder = usize::from(energies[1] > energies[0]);
        let other = 1 - louder;
        let is_hidden = !ripples[louder].is_heard()
            && ripples[other].is_heard()
            && energies[other] > 0.1 * energies[louder];
        Self {
            ripples,
            main: if is_hidden { other } else { louder },
            fall: crest_fall(band, HEARD_DB).max(0.1),
        }
    }

    fn main(&self) -> Ripple {
        self.ripples[self.main]
    }

    fn is_heard(&self) -> bool {
        self.main().is_heard()
    }

    /// How far its beat is from the `recorded` one, as a sum of squared logarithms of ratios.
    fn distance(&self, recorded: &Self) -> f64 {
        let miss = |own: f64, wanted: f64| (own / wanted).ln().powi(2);
        let depths = self
            .ripples
            .iter()
            .zip(recorded.ripples)
            .map(|(own, wanted)| miss(own.depth + 2.0, wanted.depth + 2.0));
        let rate = miss(self.ripples[recorded.main].rate, recorded.main().rate).min(0.1);
        depths.sum::<f64>() + if recorded.is_heard() { 10.0 * rate } else { 0.0 }
    }

    /// The same with the fall, which another beat must not spoil.
    fn cost(&self, recorded: &Self) -> f64 {
        self.distance(recorded) + 3.0 * (self.fall / recorded.fall).ln().powi(2)
    }
}

/// One pair of the body, beside its band of the recording.
struct Compared {
    pair: usize,
    band: Subband,
    /// How long the band can be heard.
    seconds: f64,
    recorded: Beat,
}

impl Compared {
    fn new(pair: usize, band: Subband) -> Option<Self> {
        let crests = crests(band.powers().into_iter().map(decibels).collect());
        let heard = crests.partition_point(|&crest| crest > crests[0] - HEARD_DB);
        let seconds = heard as f64 / band.rate;
        (heard >= 24).then(|| Self { pair, recorded: Beat::of(&band, seconds), band, seconds })
    }

    /// The beat of the same band in a `strike` of the body.
    fn in_strike(&self, strike: &Spectrum) -> Beat {
        let Subband { centre, half_width, start, .. } = self.band;
        Beat::of(
            &strike.subband(centre, half_width).part(start..start + self.band.seconds()),
            self.seconds,
        )
    }

    /// The partial that the recording's ripple suggests, with B at this `phase`.
    fn suggested(&self, phase: f64) -> Partial {
        let heard = self.band.part(self.band.start..self.band.start + self.seconds);
        let (offset, decay) = (heard.peak_offset(), self.recorded.fall * LN_10 / 20.0);
        let strongest = Partial::single(heard.centre + offset, decay, 1.0);
        if !self.recorded.is_heard() {
            return strongest;
        }
        let Ripple { depth, rate, .. } = self.recorded.main();
        let power_at = |hertz: f64| {
            let turn = Complex::from_polar(1.0, TAU * hertz / heard.rate);
            let line = |samples: &Vec<Complex>| {
                samples.iter().fold(Complex::default(), |sum, one| sum * turn + one).norm_sqr()
            };
            heard.channels.iter().map(line).sum::<f64>()
        };
        let split = if power_at(offset + rate) > power_at(offset - rate) { rate } else { -rate };
        let swing = 10f64.powf(depth / 20.0);
        Partial {
            frequency: [strongest.centre(), strongest.centre() + split],
            amplitude: [1.0, (swing - 1.0) / (swing + 1.0)],
            phase,
            ..strongest
        }
        .sorted()
    }
}

/// `mode` with the lines of `partial`, and about as loud as it was.
fn remade(mode: &Mode, partial: &Partial, ring: &Audio, test_strike: TestStrike) -> Mode {
    let mut new = Mode {
        frequency: partial.frequency.map(|hertz| (hertz * 1e3).round() / 1e3),
        damping: partial.decay.map(|decay| rounded(decay / (TAU * partial.centre()), 4)),
        ..mode.clone()
    };
    orientation::orient(&mut new, partial, ring, test_strike);
    let energy = |mode: &Mode| {
        let heard = |gains: [f64; 2]| {
            let amplitude = [0, 1].map(|side| gains[side] * mode.levels[side]);
            Partial { frequency: mode.frequency, decay: mode.decay_rates(), amplitude, phase: 0.0 }
                .coherent_energy()
        };
        (test_strike.gains)(mode).map(heard).iter().sum::<f64>()
    };
    let factor = (energy(mode) / energy(&new).max(1e-40)).sqrt();
    resynthesis::scale_level(&mut new, factor);
    new
}

/// Gives or takes away the beats of `body`, wherever that makes it more like `recorded`, which starts at the strike.
/// Returns whether any has changed.
pub(in crate::workshop::capture) fn match_beats(
    body: &mut Body,
    recorded: &Audio,
    test_strike: TestStrike,
) -> bool {
    let (seconds, spectrum) = (recorded.seconds(), Spectrum::of(recorded));
    let strike = |body: &Body| Spectrum::of(&resynthesis::struck(body, seconds, test_strike));
    let mut bands: Vec<_> =
        body.modes.iter().map(|mode| band_of(&spectrum, mode, seconds)).enumerate().collect();
    // Where two pairs share a band, its ripple is not of one of them.
    bands.retain(|(_, band)| {
        body.modes.iter().filter(|mode| band.gain(mode.centre()) > 0.05).count() == 1
    });
    bands.sort_by_cached_key(|(_, band)| std::cmp::Reverse(band.energy().to_bits()));
    let least = bands.first().map_or(0.0, |(_, band)| 1e-3 * band.energy());
    let strong = bands.into_iter().take(MOST_PAIRS).filter(|(_, band)| band.energy() > least);
    let first = strike(body);
    let with_cost = |one: Compared| {
        let own = one.in_strike(&first);
        let is_invented =
            own.is_heard() && one.recorded.ripples.iter().all(|ripple| ripple.depth < SHALLOW);
        let is_missed = one.recorded.is_heard() && own.distance(&one.recorded) > CLOSE;
        (is_invented || is_missed).then(|| (own.cost(&one.recorded), one))
    };
    let mut doubtful: Vec<_> =
        strong.filter_map(|(pair, band)| Compared::new(pair, band)).filter_map(with_cost).collect();
    let before = body.clone();
    // A strike can start A and B only in phase or opposite.
    for phase in [0.0, PI].into_iter().filter(|_| !doubtful.is_empty()).collect::<Vec<_>>() {
        let mut trial = before.clone();
        for (_, one) in &doubtful {
            trial.modes[one.pair] =
                remade(&before.modes[one.pair], &one.suggested(phase), recorded, test_strike);
        }
        if trial.check().is_err() {
            continue;
        }
        let struck = strike(&trial);
        for (best, one) in &mut doubtful {
            let cost = one.in_strike(&struck).cost(&one.recorded);
            if cost < *best {
                (*best, body.modes[one.pair]) = (cost, trial.modes[one.pair].clone());
            }
        }
    }
    *body != before
}
