//! Stiffening tips against a separate simulation in steps of 1 µs, and against the oracle.

use super::*;

/// Each tip on its stick, with its milliseconds of contact with Bowl 2 at [`VELOCITIES`] in that simulation.
const TIPS: [(Stick, Tip, [f32; 3]); 3] = [
    (Stick::WOOD, Tip::new(1.5, 0.2), [0.62, 0.47, 0.42]),
    (Stick::RUBBER, Tip::new(2.0, 0.3), [2.44, 1.56, 1.30]),
    (Stick::FELT, Tip::new(2.5, 0.4), [5.43, 3.23, 2.58]),
];
const VELOCITIES: [f32; 3] = [0.24, 1.0, 2.0];

fn strike(stick: Stick, tip: Tip, velocity: f32, rate: f32) -> Simulation {
    Simulation {
        stick: Stick { tip: Some(tip), ..stick },
        length: 0.03,
        ..run(0.0, 0.0, velocity, rate)
    }
}

#[test]
fn contact_times_are_within_a_tenth_of_the_reference() {
    let resonator = Resonator::new(Body::named("Bowl 2").unwrap());
    for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        for (stick, tip, times) in TIPS {
            for (velocity, expected) in VELOCITIES.into_iter().zip(times) {
                let mut forces = Vec::new();
                strike(stick, tip, velocity, rate)
                    .run(&resonator, Some(&mut |sample| forces.push(sample.forces[0])));
                let first_touch = forces
                    .iter()
                    .skip_while(|&&force| force == 0.0)
                    .take_while(|&&force| force != 0.0);
                let measured = 1e3 * first_touch.count() as f32 / rate;
                assert!(
                    (measured / expected - 1.0).abs() <= 0.1,
                    "{measured} ms, not {expected}, for {tip:?} at {velocity} m/s and {rate} Hz"
                );
            }
        }
    }
}

#[test]
fn every_instruction_set_follows_the_oracle() {
    const RATE: f32 = 48_000.0;
    let resonator = Resonator::new(Body::named("Bowl 2").unwrap());
    for (stick, tip, _) in TIPS {
        for velocity in VELOCITIES {
            let run = strike(stick, tip, velocity, RATE);
            let truth =
                Oracle::play(&resonator.body, &run, &Surface::PERFECT, 0.0, 30 * tick_length(RATE));
            for (name, cpu) in Cpu::available() {
                let mut bowls = [run.begin(cpu, &resonator)];
                let heard =
                    play(cpu, &resonator, &mut bowls, RATE, 30, (run.stick, Surface::PERFECT));
                let error: f64 = heard
                    .iter()
                    .zip(&truth)
                    .map(|(&heard, truth)| (f64::from(heard) - truth).powi(2))
                    .sum();
                let share = (error / truth.iter().map(|truth| truth * truth).sum::<f64>()).sqrt();
                assert!(share < 0.01, "{name}: {share} for {tip:?} at {velocity} m/s");
            }
        }
    }
}

#[test]
fn no_tip_gives_the_bowl_more_energy_than_it_brought() {
    let resonator = Resonator::new(Body::named("Bowl 2").unwrap());
    for rate in [8_000.0, 44_100.0, 192_000.0] {
        for (stick, tip, _) in TIPS {
            for (hardness, weight) in
                [(0.05, 1.0), (1.0, 0.25), (20.0, 4.0), (1e4, 0.25), (1e4, 4.0)]
            {
                for velocity in [0.01, 3.0, 30.0] {
                    let stick = Stick {
                        stiffness: stick.stiffness * hardness,
                        mass: stick.mass * weight,
                        ..stick
                    };
                    let run = strike(stick, Tip { loss: 0.0, ..tip }, velocity, rate);
                    let mut bowls = [run.begin(Cpu::detect(), &resonator)];
                    play(
                        Cpu::detect(),
                        &resonator,
                        &mut bowls,
                        rate,
                        200,
                        (run.stick, Surface::PERFECT),
                    );
                    let energy = |(pair, mode): (usize, &Mode)| {
                        mode.mass as f32 * bowls[0].pair_amplitude(pair).powi(2)
                    };
                    let share = resonator.body.modes.iter().enumerate().map(energy).sum::<f32>()
                        / (stick.mass * velocity * velocity);
                    assert!(share <= 1.0, "{share} for {stick:?} at {velocity} m/s and {rate} Hz");
                }
            }
        }
    }
}
