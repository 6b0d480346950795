//! How long it takes to make a body, through the built command.

use std::process::Command;

use crate::common::RATE;
use crate::{median, nanoseconds};

/// Prints each time, and its ratio to one second of one STK voice that costs `stk` ns a sample.
pub fn report(stk: f64) {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_rimsong"))
            .args(line.split(' '))
            .current_dir(folder.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    };
    run("render --note 60 --set gesture=strike --length 30 -o strike.wav");
    for (name, line) in [
        ("modes of a bowl", "design bowl --no-air -o body.toml"),
        ("modes of a bell", "design bell --no-air -o body.toml"),
        ("a bowl with radiation", "design bowl -o body.toml"),
        ("a bell with radiation", "design bell -o body.toml"),
        (
            "tuning a bell",
            "tune bell --shoulder-height 0.73 --flare 4.2 --waist-thickness 0.0375 --ratios 1:2:2.4:3:4 -o body.toml",
        ),
        ("capturing 30 s", "capture strike.wav -o body.toml"),
    ] {
        let time = median((0..5).map(|_| nanoseconds(|| run(line))).collect());
        println!(
            "{name}: {:.0} ms, or {:.1} seconds of an STK voice",
            1e-6 * time,
            time / (stk * f64::from(RATE))
        );
    }
}
