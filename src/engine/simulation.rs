//! The bare physics under constant force and speed, and the figures that describe a run.

use serde::Serialize;

use super::{
    Bowl, Cpu, Engine, Kernel, MAX_SPAN, Microphones, Resonator, Scaling, Stick, Surface,
    tick_length,
};

/// Amplitude is read this often, in seconds.
const READING_INTERVAL: f64 = 0.1;

/// One run from rest, with no playing aids. The stick starts at angle 0, outside the rim.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Simulation {
    pub stick: Stick,
    /// F_N, in newtons.
    pub force: f32,
    /// V_T, in metres per second.
    pub speed: f32,
    /// V_N, in metres per second.
    pub strike: f32,
    /// In seconds.
    pub length: f64,
    /// In hertz.
    pub rate: f32,
    pub scaling: Scaling,
}

/// Everything that can be traced at one sample. Radial values count outwards.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sample {
    /// Radial and tangential displacement at the travelling contact, in metres.
    pub contact: [f32; 2],
    /// The same at angle 0.
    pub fixed: [f32; 2],
    /// Normal and friction force, in newtons.
    pub forces: [f32; 2],
    /// Radial velocity at angle 0 and an eighth of a turn on, in metres per second.
    pub heard: [f32; 2],
}

/// The kinds of motion in Inácio et al., section 5.2, and none at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Regime {
    Silent,
    Steady,
    Bouncing,
    Chatter,
}

impl Regime {
    pub const ALL: [Self; 4] = [Self::Silent, Self::Steady, Self::Bouncing, Self::Chatter];

    /// Judges a stretch of rubbing by its time out of contact and its hardest knock over F_N.
    /// Periodic bouncing peaks near 3 F_N and chaotic impacts at 7 and more (Inácio fig. 11).
    pub fn of_contact(no_contact: f32, peak_force: f32) -> Self {
        match (no_contact < 0.005, peak_force < 6.0) {
            (true, _) => Self::Steady,
            (false, true) => Self::Bouncing,
            (false, false) => Self::Chatter,
        }
    }

    pub fn name(self) -> &'static str {
        ["silent", "steady", "bouncing", "chatter"][self as usize]
    }
}

/// The figures of a run, over its last third. docs/command-line.md defines each.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Figures {
    pub amplitude: f32,
    pub onset_s: f64,
    pub swing: f32,
    pub no_contact: f32,
    pub peak_force: f32,
    pub radial_um: f64,
    pub tangential_um: f64,
    pub order: u32,
    pub mode_amplitudes: Vec<f32>,
    pub regime: Regime,
}

/// Running totals over the last third of a run.
#[derive(Default)]
struct Tally {
    airborne: f64,
    peak: f32,
    squares: [f64; 2],
    probes: usize,
    pairs: Vec<f32>,
    readings: Vec<f32>,
}

impl Simulation {
    pub fn samples(&self) -> usize {
        ((self.length * f64::from(self.rate)).round() as usize).max(1)
    }

    pub(super) fn begin(&self, cpu: Cpu, resonator: &Resonator) -> Bowl {
        let mut microphones = Microphones::default();
        microphones.set_distance(resonator, crate::body::REFERENCE_DISTANCE, 0.0, 0.0);
        microphones.set_angles([0.0, 0.125]);
        let mut bowl = Bowl::new(cpu, self.rate);
        bowl.start(resonator, Engine::Modal, 0);
        bowl.tune(resonator, self.scaling);
        bowl.set_pickup(resonator, &microphones, [1.0; 2], 0.0, 0);
        bowl.land(resonator, 0.0, |_, _| [1.0; 2], 1.0, self.strike);
        bowl.press_at_once(self.force, self.speed);
        bowl
    }

    /// Runs to the end. `trace`, if given, sees every sample, and changes no figure.
    pub fn run(&self, resonator: &Resonator, mut trace: Option<&mut dyn FnMut(Sample)>) -> Figures {
        let cpu = Cpu::detect();
        let (mut bowl, mut kernel) = (self.begin(cpu, resonator), Kernel::new(cpu));
        kernel.keep_force_stats(true);
        let (total, tick) = (self.samples(), tick_length(self.rate));
        let last_third = total * 2 / 3;
        let reading_at = |count: usize| {
            ((count as f64 * READING_INTERVAL * f64::from(self.rate)).round() as usize).min(total)
        };
        let mut tally = Tally { pairs: vec![0.0; resonator.body.modes.len()], ..Tally::default() };
        let (mut readings, mut whole_peak) = (Vec::new(), 0f32);
        let (mut left, mut right) = ([0.0; MAX_SPAN], [0.0; MAX_SPAN]);
        // Displacement is sampled at irregular intervals, so that no frequency aliases to a
        // constant.
        let (mut now, mut next_probe) = (0, last_third);
        while now < total {
            if now % tick == 0 {
                bowl.measure_and_flush();
                bowl.travel(resonator, &self.stick, 1.0, &Surface::PERFECT, tick);
            }
            if now == next_probe {
                for (sum, moved) in tally.squares.iter_mut().zip(bowl.modes.contact_displacement())
                {
                    *sum += f64::from(moved).powi(2);
                }
                tally.probes += 1;
                next_probe += 1 + tally.probes * 37 % 101;
            }
            let next_reading = reading_at(readings.len() + 1);
            let longest = if trace.is_some() { 1 } else { MAX_SPAN };
            let span = longest.min(tick - now % tick).min(next_probe - now).min(next_reading - now);
            kernel.render([&mut bowl].into_iter(), &[0.0; MAX_SPAN][..span], &mut left, &mut right);
            let (peak, airborne) = bowl.take_force_stats();
            whole_peak = whole_peak.max(peak);
            if now >= last_third {
                tally.peak = tally.peak.max(peak);
                tally.airborne += f64::from(airborne);
            }
            if let Some(trace) = &mut trace {
                trace(observe(&bowl, resonator, [left[0], right[0]]));
            }
            now += span;
            if now == next_reading {
                let pairs =
                    || (0..resonator.body.modes.len()).map(|pair| bowl.pair_amplitude(pair));
                let amplitude = pairs().map(|pair| pair * pair).sum::<f32>().sqrt();
                readings.push((now as f64 / f64::from(self.rate), amplitude));
                if now > last_third {
                    tally.readings.push(amplitude);
                    tally.pairs.iter_mut().zip(pairs()).for_each(|(sum, pair)| *sum += pair);
                }
            }
        }
        self.figures(resonator, &tally, &readings, whole_peak, total - last_third)
    }

    fn figures(
        &self,
        resonator: &Resonator,
        tally: &Tally,
        readings: &[(f64, f32)],
        whole_peak: f32,
        samples: usize,
    ) -> Figures {
        /// A rub below this amplitude, in metres per second, has left only its starting transient.
        const SILENCE: f32 = 0.01;
        /// A bouncing stick holds its amplitude. Past this swing it builds and collapses.
        const COLLAPSE: f32 = 0.25;
        let count = tally.readings.len() as f32;
        let amplitude = tally.readings.iter().sum::<f32>() / count;
        let (least, most) = tally
            .readings
            .iter()
            .fold((f32::MAX, 0f32), |(least, most), &a| (least.min(a), most.max(a)));
        let swing = if most > 0.0 { (most - least) / most } else { 0.0 };
        let no_contact = (tally.airborne / samples as f64) as f32;
        let peak_force = if self.force > 0.0 { tally.peak / self.force } else { whole_peak };
        let [radial_um, tangential_um] =
            tally.squares.map(|sum| 1e6 * (sum / tally.probes as f64).sqrt());
        let strongest =
            (0..tally.pairs.len()).rev().max_by(|&a, &b| tally.pairs[a].total_cmp(&tally.pairs[b]));
        let regime = match Regime::of_contact(no_contact, peak_force) {
            // A struck bowl rings evenly, however softly it was struck.
            _ if self.force == 0.0 && amplitude > 0.0 => Regime::Steady,
            _ if amplitude < SILENCE => Regime::Silent,
            Regime::Bouncing if swing > COLLAPSE => Regime::Chatter,
            regime => regime,
        };
        Figures {
            amplitude,
            onset_s: readings
                .iter()
                .find(|(_, read)| *read >= 0.9 * amplitude)
                .map_or(0.0, |(time, _)| *time),
            swing,
            no_contact,
            peak_force,
            radial_um,
            tangential_um,
            order: resonator.body.modes[strongest.unwrap_or(0)].order,
            mode_amplitudes: tally.pairs.iter().map(|sum| sum / count).collect(),
            regime,
        }
    }
}

fn observe(bowl: &Bowl, resonator: &Resonator, heard: [f32; 2]) -> Sample {
    let mut fixed = [0.0; 2];
    for (pair, mode) in resonator.body.modes.iter().enumerate() {
        let (block, lanes) = bowl.modes.pair(pair);
        let [a, b] =
            lanes.map(|lane| block.x.0[lane] * block.scale.0[lane] * block.to_displacement.0[lane]);
        let (sin, cos) = (-(f64::from(mode.order) * mode.angle).to_radians() as f32).sin_cos();
        fixed =
            [fixed[0] + a * cos + b * sin, fixed[1] + (b * cos - a * sin) * mode.tangential as f32];
    }
    let [inwards, along] = bowl.modes.contact_displacement();
    Sample { contact: [-inwards, along], fixed, forces: bowl.contact.forces(), heard }
}
