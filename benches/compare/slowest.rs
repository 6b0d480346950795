//! The slowest block after a change, since that is what makes a dropout.

use rimsong::{Instrument, Patch};

use crate::common::{Player, RATE};
use crate::nanoseconds;

/// Each block's time is the best of this many runs, which a real spike survives and a busy machine
/// does not.
const RUNS: usize = 9;
/// Blocks are timed for this many samples from the change on.
const WATCHED: usize = 9600;

type Change = Box<dyn FnMut(&mut Instrument)>;

/// Sixteen voices, and what is about to happen to them.
fn scene(name: &str) -> (Player, Change) {
    match name {
        "a chord" => {
            let chord = |instrument: &mut Instrument| {
                (52..68).for_each(|key| instrument.midi([0x90, key, 100]))
            };
            (Player::idle(&Patch::default()), Box::new(chord))
        }
        "a preset change" => {
            (Player::rubbed(16), Box::new(Instrument::change_to("Wine Glasses", false)))
        }
        "a program change and a chord" => {
            let mut player = Player::rubbed(16);
            player.instrument.set_list(&["Init", "Westerkerk Carillon"]);
            let change = |instrument: &mut Instrument| {
                instrument.midi([0xc0, 1, 0]);
                (64..68).for_each(|key| instrument.midi([0x90, key + 4, 100]))
            };
            (player, Box::new(change))
        }
        _ => (Player::rubbed(16), Box::new(Instrument::change_to("Church Bell", true))),
    }
}

pub fn report() {
    for name in ["a chord", "a preset change", "a body change", "a program change and a chord"] {
        for block in [32, 128] {
            let mut times = vec![f64::MAX; WATCHED / block];
            let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
            for _ in 0..RUNS {
                let (Player { mut instrument, .. }, mut change) = scene(name);
                for (index, time) in times.iter_mut().enumerate() {
                    *time = time.min(nanoseconds(|| {
                        if index == 0 {
                            change(&mut instrument);
                        }
                        instrument.process(None, &mut left, &mut right);
                    }));
                }
            }
            let share = |time: f64| 1e-7 * time * f64::from(RATE) / block as f64;
            let mean = times.iter().sum::<f64>() / times.len() as f64;
            let slowest = times.iter().copied().fold(0.0, f64::max);
            println!(
                "{name}, 16 voices, {block} samples: mean {:.1} % of the block, slowest {:.1} %, or {:.1} times the mean",
                share(mean),
                share(slowest),
                slowest / mean
            );
        }
    }
}
