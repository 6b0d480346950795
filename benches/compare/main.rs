//! Every figure in docs/performance.md, from one run. Start it with `cargo xtask bench`.

#[path = "../common/mod.rs"]
mod common;
#[expect(dead_code, reason = "only part of the tests' host is needed here")]
#[path = "../../tests/product/support/daw.rs"]
mod daw;
mod factory;
#[expect(dead_code, reason = "the host returns this module's Sound")]
#[path = "../../tests/product/support/measure.rs"]
mod measure;
mod memory;
mod set_list;
mod sets;
mod slowest;
mod workshop;

use std::process::Command;
use std::time::Instant;

use common::{BLOCK, EXPRESSION_PERIOD, Movement, Player, RATE, expression};
use rimsong::{Param, Patch};

/// Each case takes its turn this many times, and its median counts, so that a busy moment on the
/// machine falls on all of them alike.
const ROUNDS: usize = 15;

type Case = (String, Box<dyn FnMut() -> f64>);

fn nanoseconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64() * 1e9
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Measures nanoseconds for one voice and one sample.
fn steady(name: impl Into<String>, mut player: Player) -> Case {
    let voices = usize::from(player.voices.max(1));
    let blocks = 6400 / voices;
    (
        name.into(),
        Box::new(move || nanoseconds(|| player.play(blocks)) / (blocks * BLOCK * voices) as f64),
    )
}

/// The same for eight MPE notes in the built CLAP, which may be `expressive`. The host's own time is left out.
fn hosted(name: &str, expressive: bool) -> Case {
    const STEPS: u32 = 2000;
    const SAMPLES: usize = STEPS as usize * EXPRESSION_PERIOD;
    let mut daw = daw::Daw::new("MPE=on");
    daw.block = BLOCK;
    (1..=8).for_each(|channel| _ = daw.midi([0x90 | channel, 55 + channel, 100]));
    daw.wait(1.5);
    let measure = move || {
        for step in (0..STEPS).filter(|_| expressive) {
            for message in expression(step) {
                daw.delay = step as usize * EXPRESSION_PERIOD;
                daw.midi(message);
            }
        }
        let before = daw.busy;
        daw.wait(SAMPLES as f64 / f64::from(RATE));
        (daw.busy - before).as_secs_f64() * 1e9 / (8 * SAMPLES) as f64
    };
    (name.into(), Box::new(measure))
}

fn first_block_of_a_chord() -> f64 {
    let mut player = Player::rubbed(64);
    player.instrument.midi([0xb0, 120, 0]);
    player.play(20);
    nanoseconds(|| {
        player.press(64);
        player.play(1);
    }) / (64 * BLOCK) as f64
}

fn stk(program: &str) -> f64 {
    let output = Command::new(program).output().expect("the STK program runs");
    assert!(output.status.success(), "the STK program failed");
    String::from_utf8_lossy(&output.stdout).trim().parse().expect("it prints a number")
}

/// The dearest second of a ten-minute tail over its median one. Each second is the best of three
/// runs, which a denormal spike would survive and a busy machine would not.
fn tail_spike() -> f64 {
    let second = RATE as usize / BLOCK;
    let mut costs = vec![f64::MAX; 600];
    for _ in 0..3 {
        let mut player = Player::ringing(16);
        costs.iter_mut().for_each(|cost| *cost = cost.min(nanoseconds(|| player.play(second))));
    }
    costs.iter().copied().fold(0.0, f64::max) / median(costs)
}

fn main() {
    if std::env::args().any(|argument| argument == set_list::ALONE) {
        return set_list::measure();
    }
    let Ok(program) = std::env::var("RIMSONG_STK") else {
        return println!("The comparison needs STK. Run it with `cargo xtask bench`.");
    };
    let brief = std::env::args().any(|argument| argument == "--brief");
    let mut cases: Vec<Case> = vec![("STK BandedWG".into(), Box::new(move || stk(&program)))];
    cases.extend(
        [1, 16, 64].map(|voices| steady(format!("{voices} rubbed"), Player::rubbed(voices))),
    );
    cases.extend([16, 64].map(|voices| steady(format!("{voices} bare"), Player::bare(voices))));
    cases.push(steady("16 ringing", Player::ringing(16)));
    let against_still = [
        ("16 with an envelope", Player::with_envelope(16)),
        ("16 with the wheel", Player::moving(16, Movement::Wheel)),
        ("16 with Speed and bend", Player::moving(16, Movement::SpeedAndBend)),
        ("16 rubbed Church Bells", Player::rubbed_bell(16)),
        ("16 waveguides", Player::waveguide(16)),
    ]
    .map(|(name, player)| {
        cases.push(steady(name, player));
        name
    });
    if !brief {
        cases.extend(
            [2, 4, 8, 32, 48]
                .map(|voices| steady(format!("{voices} rubbed"), Player::rubbed(voices))),
        );
        cases.extend([1, 16, 64].map(|voices| {
            steady(format!("{voices} automated"), Player::moving(voices, Movement::Dense))
        }));
        cases.extend([8, 16, 32, 64].map(|pairs| {
            steady(format!("16 rubbed, {pairs} pairs"), Player::rubbed_with_pairs(16, pairs))
        }));
        cases.push(steady("8 MPE", Player::expressive()));
        cases.extend([hosted("8 held, CLAP", false), hosted("8 MPE, CLAP", true)]);
        let mut dry = Player::idle(&Patch::default());
        dry.instrument.set(Param::Room, 0.0);
        cases.push(steady("1 rubbed, no room", dry.holding(1)));
        let mut airless = Player::idle(&Patch::default());
        airless.instrument.set(Param::Air, 0.0);
        cases.push(steady("16 rubbed, no air", airless.holding(16)));
        // With no velocity and no force its gestures wake no stick, which leaves the Player's own work.
        for (name, on) in [("16 ringing, no Player", 0.0), ("16 ringing, Player", 1.0)] {
            let mut ringing = Player::ringing(16);
            let silent = [(Param::StrikeVelocity, 0.0), (Param::Force, 0.0), (Param::Follow, 2.0)];
            for (param, value) in
                silent.into_iter().chain([(Param::Rubs, 100.0), (Param::Player, on)])
            {
                ringing.instrument.set(param, value);
            }
            cases.push(steady(name, ringing));
        }
        cases.push(("64, first block".into(), Box::new(first_block_of_a_chord)));
        cases.push(steady("idle", Player::idle(&Patch::default())));
    }
    let rounds: Vec<Vec<f64>> =
        (0..ROUNDS).map(|_| cases.iter_mut().map(|(_, measure)| measure()).collect()).collect();
    let cost = |name: &str| {
        let index = cases.iter().position(|case| case.0 == name).expect("the case is listed");
        median(rounds.iter().map(|round| round[index]).collect())
    };
    println!("{:<28}{:>18}{:>20}", "case", "ns/voice/sample", "cheaper than STK");
    for (name, _) in &cases {
        println!("{name:<28}{:>18.2}{:>19.1}x", cost(name), cost("STK BandedWG") / cost(name));
    }
    println!();
    for name in against_still {
        println!("{name} / 16 rubbed: {:.2}", cost(name) / cost("16 rubbed"));
    }
    if brief {
        return;
    }
    for voices in [1, 16, 64] {
        println!(
            "automated / static, {voices} voices: {:.2}",
            cost(&format!("{voices} automated")) / cost(&format!("{voices} rubbed"))
        );
    }
    println!(
        "first block of 64 notes / a steady one: {:.2}",
        cost("64, first block") / cost("64 rubbed")
    );
    println!("MPE / static, in the CLAP: {:.2}", cost("8 MPE, CLAP") / cost("8 held, CLAP"));
    println!("the same, split at each message: {:.2}", cost("8 MPE") / cost("8 rubbed"));
    let room = cost("1 rubbed") - cost("1 rubbed, no room");
    println!("the room: {:.1} rubbed voices of 16", room / cost("16 rubbed"));
    println!("Air / none, 16 rubbed voices: {:.3}", cost("16 rubbed") / cost("16 rubbed, no air"));
    let player = 16.0 * (cost("16 ringing, Player") - cost("16 ringing, no Player"));
    println!("the Player: {:.2} rubbed voices of 16", player / cost("16 rubbed"));
    println!("idle / 16 rubbed voices: {:.2} %", 100.0 * cost("idle") / (16.0 * cost("16 rubbed")));
    println!(
        "64 rubbed voices: {:.1} % of one core",
        64.0 * cost("64 rubbed") * f64::from(RATE) * 1e-7
    );
    println!("dearest second of a ten-minute tail / its median: {:.2}", tail_spike());
    slowest::report();
    factory::report();
    sets::report();
    set_list::report();
    memory::report();
    workshop::report(cost("STK BandedWG"));
}
