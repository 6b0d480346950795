//! What a set costs: sixteen voices on different bodies, and loading the largest project.

use rimsong::{Param, Patch};

use crate::common::{Player, body_text};
use crate::daw::Daw;
use crate::{ROUNDS, median, nanoseconds, steady};

/// A set of these body files, on keys from `first` up.
fn set_text(first: usize, bodies: impl Iterator<Item = String>) -> String {
    let member = |(key, body): (usize, String)| {
        let lines =
            body.lines().filter(|line| !line.starts_with("format")).map(|line| match line {
                "[[mode]]" => "[[body.mode]]\n".to_owned(),
                "[shape]" => "[body.shape]\n".to_owned(),
                _ => format!("{line}\n"),
            });
        format!("[[body]]\nkey = {key}\n{}", lines.collect::<String>())
    };
    format!("format = 3\nname = 'bench'\n{}", (first..).zip(bodies).map(member).collect::<String>())
}

/// Sixteen keys held on a set whose bodies have so many `pairs`, each on its root key.
fn rubbed(pairs: [u32; 16]) -> Player {
    let mut player =
        Player::idle(&Patch::init_with(&set_text(52, pairs.into_iter().map(body_text))));
    player.instrument.set(Param::Keys, 1.0);
    player.holding(16)
}

fn mixed_over_alike(pairs: [u32; 16]) -> f64 {
    let mut cases: Vec<_> = pairs.iter().map(|&count| steady("", rubbed([count; 16]))).collect();
    cases.push(steady("", rubbed(pairs)));
    let ratio = |_| {
        let costs: Vec<_> = cases.iter_mut().map(|(_, measure)| measure()).collect();
        16.0 * costs[16] / costs[..16].iter().sum::<f64>()
    };
    median((0..ROUNDS / 3).map(ratio).collect())
}

pub fn report() {
    for (name, pairs) in [
        ("3 to 18 pairs", std::array::from_fn(|body| 3 + body as u32)),
        ("4 to 34 pairs", std::array::from_fn(|body| 4 + 2 * body as u32)),
        ("one of 40 pairs among 7s", std::array::from_fn(|body| if body == 5 { 40 } else { 7 })),
    ] {
        println!("16 different bodies / their mean, {name}: {:.2}", mixed_over_alike(pairs));
    }
    let bell = include_str!("../../presets/bodies/church-bell.toml");
    let mut state = Daw::new("").save();
    state["fields"]["body"] = set_text(0, std::iter::repeat_n(bell.to_owned(), 128)).into();
    let load = |_| {
        let mut daw = Daw::new("");
        let time = nanoseconds(|| _ = daw.load(&state));
        assert_eq!(daw.save()["fields"]["body"].as_str().unwrap().matches("[[body]]").count(), 128);
        1e-9 * time
    };
    println!(
        "loading a project of 128 bells of 40 pairs: {:.2} s",
        median((0..5).map(load).collect())
    );
}
