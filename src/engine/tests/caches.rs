//! Every cache in the engine against a fresh computation, under random changes.

use proptest::prelude::*;

use super::player::{CHANGES, Player, TICK, render};
use crate::engine::{Cpu, Engine, Kernel};
use crate::files::fuzz::seeded;

/// All that a bowl derives from its settings, by name.
fn derived(player: &Player) -> Vec<(&'static str, Vec<f32>)> {
    let mut values = Vec::new();
    for block in player.bowl.modes.blocks.iter() {
        macro_rules! fields {
            ($($field:ident$([$side:literal])?),*) => {
                [$((stringify!($field), block.$field$([$side])?.0.to_vec())),*]
            };
        }
        values.extend(fields!(centre, offset, decay_rate, scale, band, restoring, leak));
        values.extend(fields!(to_displacement, pickup[0], pickup[1], octave[0], octave[1]));
        if player.bowl.contact.is_touching() {
            values.extend(fields!(peak_shapes[0], peak_shapes[1], radial_step, tangential_step));
        }
    }
    values.push(("contact", player.bowl.contact.coefficients().to_vec()));
    values
}

proptest! {
    #![proptest_config(seeded(64))]

    /// Covers the transposed modes and the batched contacts. Changes also fall between ticks.
    #[test]
    fn a_kernel_with_warm_caches_matches_a_new_one(
        (_, cpu) in prop::sample::select(Cpu::available()),
        sizes in prop::collection::vec(prop::sample::select(vec![3usize, 7, 12, 40]), 1..3),
        count in prop_oneof![3 => 4..20usize, 1 => 20..80usize],
        changes in prop::collection::vec((0..80usize, 0..=CHANGES, 0f32..1.0, 1..TICK), 20..80),
    ) {
        let mut cached: Vec<_> = (0..count)
            .map(|n| Player::new(cpu, Engine::Modal, sizes[n % sizes.len()], n as u32))
            .collect();
        let (mut fresh, mut kernel) = (cached.clone(), Kernel::new(cpu));
        for (who, kind, amount, cut) in changes {
            cached.iter_mut().chain(&mut fresh).for_each(Player::tick);
            for (half, samples) in [cut, TICK - cut].into_iter().enumerate() {
                let expected = render(&mut Kernel::new(cpu), &mut fresh, samples);
                prop_assert!(render(&mut kernel, &mut cached, samples) == expected);
                if half == 0 {
                    for players in [&mut cached, &mut fresh] {
                        match kind {
                            CHANGES => players.swap(0, who % count),
                            _ => players[who % count].change(kind, amount),
                        }
                    }
                }
            }
        }
        prop_assert!(cached.iter().map(Player::motion).eq(fresh.iter().map(Player::motion)));
    }

    /// Covers the tuning, the pickup gains and the contact's coefficients.
    #[test]
    fn a_bowl_derives_the_same_with_and_without_its_caches(
        (_, cpu) in prop::sample::select(Cpu::available()),
        engine in prop::sample::select(vec![Engine::Modal, Engine::Waveguide]),
        pairs in 2..20usize,
        changes in prop::collection::vec((0..CHANGES, 0f32..1.0), 20..80),
    ) {
        let (mut players, mut kernel) = ([Player::new(cpu, engine, pairs, 1)], Kernel::new(cpu));
        for (kind, amount) in changes {
            // The second tick ends the ramps, which would otherwise force a recomputation.
            for _ in 0..2 {
                players[0].tick();
                render(&mut kernel, &mut players, TICK);
            }
            players[0].change(kind, amount);
            let [mut cached, mut fresh] = [players[0].clone(), players[0].clone()];
            fresh.drop_caches();
            for player in [&mut cached, &mut fresh] {
                player.tune_and_listen(0);
                player.travel();
            }
            for ((name, cached), (_, fresh)) in derived(&cached).into_iter().zip(derived(&fresh)) {
                // A retune rescales the octave gains in place, which rounds differently.
                let slack = if name == "octave" { 1e-5 } else { 0.0 };
                let agree = cached.iter().zip(&fresh).all(|(a, b)| (a - b).abs() <= slack * b.abs());
                prop_assert!(agree, "{name} after change {kind}: {cached:?} for {fresh:?}");
            }
        }
    }
}
