//! The engine against a plain `f64` version of itself, and against its body's decay times.

mod caches;
mod neighbours;
mod oracle;
mod player;
mod tips;

use super::*;
use crate::body::{Body, Mode};
use oracle::Oracle;

const BARE: (Stick, Surface) = (Stick::WOOD, Surface::PERFECT);

fn run(force: f32, speed: f32, strike: f32, rate: f32) -> Simulation {
    Simulation {
        stick: Stick::WOOD,
        force,
        speed,
        strike,
        length: 0.0,
        rate,
        scaling: Scaling::MEASURED,
    }
}

/// Plays `bowls` together for `ticks`, and returns the left channel.
fn play(
    cpu: Cpu,
    resonator: &Resonator,
    bowls: &mut [Bowl],
    rate: f32,
    ticks: usize,
    (stick, surface): (Stick, Surface),
) -> Vec<f32> {
    let (mut kernel, tick) = (Kernel::new(cpu), tick_length(rate));
    let mut left = vec![0.0; ticks * tick];
    for samples in left.chunks_mut(tick) {
        for bowl in bowls.iter_mut().filter(|bowl| bowl.contact.is_touching()) {
            bowl.travel(resonator, &stick, 1.0, &surface, tick);
        }
        for span in samples.chunks_mut(MAX_SPAN) {
            kernel.render(
                bowls.iter_mut(),
                &[0.0; MAX_SPAN][..span.len()],
                span,
                &mut [0.0; MAX_SPAN],
            );
        }
    }
    left
}

#[test]
fn every_instruction_set_and_group_size_follows_the_oracle() {
    follows_the_oracle(BARE, 0.0);
}

#[test]
fn give_drag_an_uneven_rim_and_the_octave_follow_the_oracle() {
    let stick = Stick {
        mass: 0.0035,
        stiffness: 2.5e4,
        damping: 0.35,
        drag: 270.0,
        give: 1e-5,
        ..Stick::WOOD
    };
    let surface = Surface {
        height: 0.1,
        patchiness: 0.17,
        fineness: 0.2,
        cells: 2500,
        seed: 60,
        ..Surface::PERFECT
    };
    follows_the_oracle((stick, surface), 0.5);
}

fn follows_the_oracle((stick, surface): (Stick, Surface), octave: f32) {
    const RATE: f32 = 48_000.0;
    const TICKS: usize = 750;
    for body in ["Bowl 2", "Bowl 4"] {
        let resonator = Resonator::new(Body::named(body).unwrap());
        // Strikes, sliding and sticking. Chatter is chaotic, so no two versions agree for long.
        let runs: Vec<_> = (0..19u8)
            .map(|n| match (n % 3, f32::from(n)) {
                (0, n) => run(18.0 + 0.1 * n, 0.08, 0.0, RATE),
                (1, n) => run(0.0, 0.0, 0.2 + 0.05 * n, RATE),
                (_, n) => run(6.0, -0.1 - 0.01 * n, 0.0, RATE),
            })
            .map(|run| Simulation { stick, ..run })
            .collect();
        let mut microphones = Microphones::default();
        microphones.set_distance(&resonator, crate::body::REFERENCE_DISTANCE, 0.0, 0.0);
        microphones.set_angles([0.0; 2]);
        microphones.set_octave(0, octave);
        let truths: Vec<_> = runs
            .iter()
            .map(|run| {
                Oracle::play(
                    &resonator.body,
                    run,
                    &surface,
                    octave.into(),
                    TICKS * tick_length(RATE),
                )
            })
            .collect();
        for (name, cpu) in Cpu::available() {
            for count in [1, 2, 5, 16, 19] {
                let mut bowls: Vec<_> =
                    runs[..count].iter().map(|run| run.begin(cpu, &resonator)).collect();
                for bowl in &mut bowls {
                    bowl.set_pickup(&resonator, &microphones, [1.0; 2], 0.0, 0);
                }
                let heard = play(cpu, &resonator, &mut bowls, RATE, TICKS, (stick, surface));
                let (mut error, mut signal) = (0.0, 0.0);
                for (n, &sample) in heard.iter().enumerate() {
                    let truth: f64 = truths[..count].iter().map(|truth| truth[n]).sum();
                    error += (f64::from(sample) - truth).powi(2);
                    signal += truth * truth;
                }
                let decibels = 10.0 * (error / signal).log10();
                assert!(
                    decibels < -50.0,
                    "{body}, {name}, {count} bowls: the error is {decibels:.1} dB"
                );
            }
        }
    }
}

#[test]
fn free_modes_keep_their_pitch_and_decay_at_every_rate() {
    let mut modes = Body::named("Bowl 4").unwrap().modes;
    modes.extend(Body::named("Bowl 2").unwrap().modes);
    modes.extend([
        Mode::new(2, [20.0; 2], 2e-5, 1.0),
        Mode::new(3, [19_000.0; 2], 2e-5, 1.0),
        Mode::new(2, [30.0; 2], 0.02, 1.0),
    ]);
    let resonator = Resonator::new(Body::new(String::new(), 0.2, modes));
    for (name, cpu) in Cpu::available() {
        for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
            let mut bowls = [run(0.0, 0.0, 0.0, rate).begin(cpu, &resonator)];
            bowls[0].lift();
            bowls[0].modes.edit().iter_mut().for_each(|block| block.v.0.fill(1.0));
            let before = bowls[0].clone();
            let seconds =
                play(cpu, &resonator, &mut bowls, rate, 1500, BARE).len() as f64 / f64::from(rate);
            for (pair, mode) in resonator.body.modes.iter().enumerate() {
                for (family, frequency) in mode.frequency.into_iter().enumerate() {
                    let [v, x] = bowls[0].modes.pair_motion(pair)[family].map(f64::from);
                    let decay = (f64::from(before.modes.pair_motion(pair)[family][0]) / v.hypot(x))
                        .ln()
                        / seconds;
                    let ratio = decay / (mode.mean_damping() * std::f64::consts::TAU * frequency);
                    assert!(
                        (ratio - 1.0).abs() < 0.02,
                        "{name}, {rate} Hz: {frequency} Hz decays {ratio} times too fast"
                    );
                    let slip = x.atan2(v) / std::f64::consts::TAU - frequency * seconds;
                    let cents =
                        1200.0 * (1.0 + (slip - slip.round()) / (frequency * seconds)).log2();
                    assert!(
                        (slip - slip.round()).abs() < 0.02 && cents.abs() < 0.5,
                        "{name}, {rate} Hz: {frequency} Hz is {cents} cents off"
                    );
                }
            }
        }
    }
}

#[test]
fn a_stick_midway_between_two_nodes_always_lands_on_the_same_one() {
    const RATE: f32 = 48_000.0;
    const ANGLE: f32 = 25.0 / 360.0;
    let resonator = Resonator::new(Body::named("Bowl 4").unwrap());
    for (name, cpu) in Cpu::available() {
        for nudge in 0..40u8 {
            let mut bowls = [run(0.0, 0.0, 0.0, RATE).begin(cpu, &resonator)];
            bowls[0].land(&resonator, ANGLE, |_, _| [1.0; 2], 1.0, 1.0 + 1e-4 * f32::from(nudge));
            play(cpu, &resonator, &mut bowls, RATE, 12, BARE);
            let degrees = 360.0 * bowls[0].nearest_node(&resonator, 0, ANGLE);
            assert!((degrees + 20.0).abs() < 0.01, "{name}, nudge {nudge}: at {degrees} degrees");
        }
    }
}
