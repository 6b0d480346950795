//! Bowls that share a SIMD register must not affect each other.

use super::player::{CHANGES, Player, TICK, render};
use crate::engine::modal::{RubbedBowl, TransposeCache, rub_groups};
use crate::engine::{Cpu, Engine, Kernel, Rng};

/// A bowl with each kind of change made at random, except for lifting its stick.
fn varied(cpu: Cpu, pairs: usize, seed: u32) -> Player {
    let (mut player, mut rng) = (Player::new(cpu, Engine::Modal, pairs, seed), Rng::new(seed));
    player.tick();
    for kind in 0..CHANGES - 1 {
        if rng.unit() < 0.3 {
            player.change(kind, rng.unit());
        }
    }
    player
}

/// Steps `players` as one batch, whatever their number and sizes, so that all use the same loop. Their
/// rows are laid out in groups of `SIZE`.
fn play_as_batch<const SIZE: usize>(cpu: Cpu, players: &mut [Player]) {
    let (mut cache, mut profile) = (TransposeCache::new(), [Default::default(); TICK]);
    let mut bus = [Default::default(); TICK];
    for _ in 0..40 {
        players.iter_mut().for_each(Player::tick);
        let mut bowls: Vec<_> = players
            .iter_mut()
            .map(|Player { bowl, .. }| {
                Some(RubbedBowl {
                    modes: &mut bowl.modes,
                    contact: &mut bowl.contact,
                    air: &mut bowl.air,
                })
            })
            .collect();
        cache.begin_span();
        let scratch = (&mut cache, &mut profile);
        fearless_simd::dispatch!(cpu.0, simd => rub_groups::<_, SIZE>(simd, &mut bowls, scratch, false, &[0.1; TICK], &mut bus));
    }
}

#[test]
fn a_bowl_in_a_batch_moves_exactly_as_it_does_with_no_neighbours() {
    for (name, cpu) in Cpu::available() {
        for (round, count) in (0..).zip([2, 5, 8, 11, 16, 16]) {
            let mut crowd: Vec<_> = (0..count)
                .map(|n| varied(cpu, 3 + (7 * n + round) as usize % 38, 100 * round + n))
                .collect();
            crowd[0] = Player::new(cpu, Engine::Modal, 7, round);
            crowd[1].stick.hyperbolic = true;
            let solos = crowd.clone();
            // Groups of sixteen are AVX-512's, but any processor can step them.
            if round % 2 == 0 && cpu.width() <= 8 {
                play_as_batch::<8>(cpu, &mut crowd);
            } else {
                play_as_batch::<16>(cpu, &mut crowd);
            }
            assert!(crowd[0].bowl.pair_amplitude(0) > 1e-4);
            for (lane, (solo, together)) in solos.into_iter().zip(&crowd).enumerate() {
                let mut solo = [solo];
                play_as_batch::<16>(cpu, &mut solo);
                assert!(solo[0].motion() == together.motion(), "{name}: lane {lane} of {count}");
            }
        }
    }
}

/// The kernel may step a bowl singly or in a batch, and those loops agree closely but not exactly.
#[test]
fn a_crowd_of_different_bowls_sounds_as_the_sum_of_each_by_itself() {
    let play = |cpu, players: &mut [Player]| -> Vec<f32> {
        let mut kernel = Kernel::new(cpu);
        let tick = |_| {
            players.iter_mut().for_each(Player::tick);
            render(&mut kernel, players, TICK).into_iter().flatten()
        };
        (0..60).flat_map(tick).collect()
    };
    for (name, cpu) in Cpu::available() {
        let modal = [5, 16, 23, 90].map(|count| (Engine::Modal, count, 38));
        let waveguides =
            [(5, 6), (23, 6), (23, 9)].map(|(count, sizes)| (Engine::Waveguide, count, sizes));
        for (engine, count, sizes) in modal.into_iter().chain(waveguides) {
            let player = |n: usize| {
                let mut player = Player::new(cpu, engine, 3 + 11 * n % sizes, n as u32);
                player.stick.hyperbolic = n % 2 == 1;
                player.microphones.set_octave(0, (n % 3) as f32);
                if n % 7 == 4 {
                    player.tick();
                    render(&mut Kernel::new(cpu), std::slice::from_mut(&mut player), TICK);
                    player.bowl.lift();
                }
                player
            };
            let mut crowd: Vec<_> = (0..count).map(player).collect();
            let solos: Vec<_> = crowd.iter().map(|one| play(cpu, &mut [one.clone()])).collect();
            let (mut error, mut signal) = (0.0, 0.0);
            for (n, sample) in play(cpu, &mut crowd).into_iter().enumerate() {
                let sum: f32 = solos.iter().map(|solo| solo[n]).sum();
                (error, signal) = (error + (sample - sum).powi(2), signal + sum * sum);
            }
            let decibels = 10.0 * f32::log10(error / signal);
            assert!(
                decibels < -50.0,
                "{name}, {count} bowls, {engine:?}: the error is {decibels:.1} dB"
            );
        }
    }
}
