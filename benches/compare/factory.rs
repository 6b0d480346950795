//! The slowest block of 64 voices, for every factory sound on each engine.

use rimsong::{Param, Patch};

use crate::common::{BLOCK, Player, RATE};
use crate::nanoseconds;

/// Each block's time is the best of this many runs, which a real spike survives and a busy machine
/// does not.
const RUNS: usize = 3;
/// The keys are held for this many blocks, which is a second. A quarter as many follow their release.
const HELD: usize = 375;

/// The index of the slowest block, and its share of its own duration. All keys go down in block 0, on a
/// new instance.
fn slowest(patch: &Patch) -> (usize, f64) {
    let mut times = [f64::MAX; HELD + HELD / 4];
    for _ in 0..RUNS {
        let mut player = Player::idle(patch);
        for (index, time) in times.iter_mut().enumerate() {
            *time = time.min(nanoseconds(|| {
                match index {
                    0 => player.press(64),
                    HELD => player.instrument.midi([0xb0, 123, 0]),
                    _ => {}
                }
                player.play(1);
            }));
        }
    }
    let shares = times.map(|time| 1e-9 * time * f64::from(RATE) / BLOCK as f64);
    shares.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are blocks")
}

pub fn report() {
    for (engine, choice) in [("modal", 0.0), ("waveguide", 1.0)] {
        let measure = |(name, patch): (String, Patch)| {
            (name, slowest(&patch.with_value(Param::Engine, choice)))
        };
        let mut results: Vec<_> = Patch::factory_sounds().into_iter().map(measure).collect();
        results.sort_by(|(_, a), (_, b)| b.1.total_cmp(&a.1));
        println!("the slowest block of 64 voices, {engine}, among {} sounds:", results.len());
        for (name, (index, share)) in results.iter().take(4).chain(results.get(results.len() / 2)) {
            println!("  {name}: {:.1} % of the block, in block {index}", 100.0 * share);
        }
    }
}
