//! Making a captured body sound like its recording: the level of each mode, and the residual.

use std::f64::consts::{PI, TAU};

use crate::body::{Body, Mode, Residual};
use crate::workshop::{Audio, rounded};

/// Strikes a body at this rate for this many samples, and returns what the microphones hear in
/// metres per second. Levels are matched through it, so they hold for the real instrument.
pub(crate) type Audition = fn(&Body, f64, usize) -> [Vec<f32>; 2];

/// Levels are matched over this long, in seconds.
pub(super) const MATCHED: f64 = 2.0;
/// The highest level that a mode is given. One that needs more is barely struck, and would blare
/// under a harder stick.
const LOUDEST: f64 = 100.0;
/// The orientations tried for each pair.
const TURNS: u32 = 12;
/// The residual's length in seconds. Its last half fades out.
const RESIDUAL: f64 = 0.15;
/// The width of the notch that takes each mode out of it, in hertz.
const NOTCH: f64 = 60.0;

/// The power in the bins near each mode.
fn mode_bands(audio: &Audio, modes: &[Mode]) -> Vec<Vec<f64>> {
    // The short fades keep a strong mode's skirts out of a weak one's band.
    let powers = audio.powers(audio.frames(), |place| {
        (0.5 * PI * (100.0 * place.min(1.0 - place)).min(1.0)).sin().powi(2)
    });
    let power = |mode: &Mode| {
        let reach = 4.0 / audio.seconds() + mode.decay_rate() / PI;
        let [low, high] = [mode.frequency[0] - reach, mode.frequency[1] + reach]
            .map(|hertz| (hertz * audio.seconds()) as usize);
        powers.iter().take(high + 1).skip(low).copied().collect()
    };
    modes.iter().map(power).collect()
}

/// The bands of `body` when it is struck and heard over the same stretch as `ring`.
fn struck_bands(body: &Body, ring: &Audio, delay: usize, audition: Audition) -> Vec<Vec<f64>> {
    let channels = audition(body, ring.rate, delay + ring.frames()).into();
    mode_bands(&Audio { rate: ring.rate, channels }.part(delay..usize::MAX), &body.modes)
}

/// Sets each mode's angle and level so that a plain strike has the recording's beats and balance.
/// `ring` began `delay` frames after its strike. Returns the metres per second that a unit of the
/// recording stands for.
pub(super) fn match_levels(body: &mut Body, ring: &Audio, delay: usize, audition: Audition) -> f64 {
    let ring = ring.part(0..ring.count(MATCHED));
    let recorded = mode_bands(&ring, &body.modes);
    let wanted: Vec<f64> = recorded.iter().map(|band| band.iter().sum()).collect();
    // Turning a pair shares the strike differently between A and B. Each pair keeps the turn that
    // is most like the recording, short of one so faint that its level would have to be huge.
    let mut best = vec![(f64::MIN, 0.0, 0.0); wanted.len()];
    for turn in 0..TURNS {
        body.modes.iter_mut().for_each(|mode| {
            mode.angle = rounded(180.0 * f64::from(turn) / f64::from(TURNS * mode.order.max(1)), 3)
        });
        for (pair, band) in struck_bands(body, &ring, delay, audition).into_iter().enumerate() {
            let power = band.iter().sum::<f64>().max(1e-30);
            let likeness =
                band.iter().zip(&recorded[pair]).map(|(a, b)| (a * b).sqrt()).sum::<f64>()
                    / power.powf(0.48);
            if likeness > 1.001 * best[pair].0 {
                best[pair] = (likeness, body.modes[pair].angle, power);
            }
        }
    }
    let plain: Vec<_> = best.iter().map(|&(_, _, power)| power).collect();
    // The body stays as loud as it is with every level at 1, as far as the levels' limit allows.
    let mut scale = (plain.iter().sum::<f64>() / wanted.iter().sum::<f64>()).sqrt();
    let loudest = wanted.iter().fold(0.0, |most, power| power.max(most));
    let ratio = |pair: usize| (wanted[pair] / plain[pair].max(1e-30)).sqrt();
    for pair in (0..wanted.len()).filter(|&pair| wanted[pair] > 1e-3 * loudest) {
        scale = scale.min(LOUDEST / ratio(pair)).max(0.1 * scale);
    }
    for (pair, mode) in body.modes.iter_mut().enumerate() {
        mode.angle = best[pair].1;
        mode.level = rounded((scale * ratio(pair)).min(LOUDEST), 3);
    }
    scale
}

/// Turns down each mode whose band the residual has made louder than the recording's.
pub(super) fn make_room(body: &mut Body, ring: &Audio, delay: usize, audition: Audition) {
    let ring = ring.part(0..ring.count(MATCHED));
    let bare = Body { residual: None, ..body.clone() };
    let [wanted, heard] = [&bare, &*body].map(|body| struck_bands(body, &ring, delay, audition));
    for (mode, (wanted, heard)) in body.modes.iter_mut().zip(wanted.iter().zip(&heard)) {
        let share = wanted.iter().sum::<f64>() / heard.iter().sum::<f64>().max(1e-30);
        mode.level = rounded(mode.level * share.sqrt().clamp(0.5, 1.0), 3);
    }
}

/// Inverse-filters the start of `strike` (Serafin et al., section 4.1). Each mode's poles become
/// zeros, and nearby poles put the rest of the spectrum back at its own level.
pub(super) fn residual(body: &Body, strike: &Audio, scale: f64) -> Residual {
    let mut samples: Vec<_> = strike.channels[0]
        .iter()
        .take(strike.count(RESIDUAL))
        .map(|&sample| f64::from(sample) * scale)
        .collect();
    for mode in &body.modes {
        let frequencies = if mode.frequency[0] == mode.frequency[1] {
            &mode.frequency[..1]
        } else {
            &mode.frequency
        };
        for frequency in frequencies {
            let twice_cos = 2.0 * (TAU * frequency / strike.rate).cos();
            let [zero, pole] = [mode.decay_rate(), mode.decay_rate() + PI * NOTCH]
                .map(|decay| (-decay / strike.rate).exp());
            let mut state = [0.0; 2];
            for sample in &mut samples {
                let inner = *sample + twice_cos * pole * state[0] - pole * pole * state[1];
                *sample = inner - twice_cos * zero * state[0] + zero * zero * state[1];
                state = [inner, state[0]];
            }
        }
    }
    let length = samples.len() as f64;
    for (n, sample) in samples.iter_mut().enumerate() {
        // It starts from nothing too, since an earlier strike may still have been ringing.
        *sample *= (PI * (1.0 - n as f64 / length).min(0.5)).sin().powi(2)
            * (n as f64 / (3e-4 * strike.rate)).min(1.0);
    }
    Residual::new(strike.rate as u32, &samples)
}
