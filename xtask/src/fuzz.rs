//! The coverage-guided fuzzer over the instrument's events. `src/instrument/probes/fuzz.rs` is its target.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::target::Target;
use crate::{debian, shell};

/// The instrumentation that libFuzzer reads. Only our own crate gets it, so the dependencies are those of
/// any debug build, and stable Rust is enough.
const COVERAGE: [&str; 4] = [
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
];

/// What follows the preset's number in each seed: at the first sample rate, a key is pressed, lifted and
/// pressed again. Coverage cannot tell one preset from the next, so without a seed for each the fuzzer
/// would keep to a few.
const REPEATED_KEY: [u8; 11] = [0, 24, 0, 150, 0, 200, 0, 100, 0, 200, 0];

fn write_seeds(corpus: &Path) -> Result<()> {
    fs::create_dir_all(corpus)?;
    let presets = fs::read_dir("presets")?.flatten().filter(|entry| entry.path().is_file());
    for (number, _) in (0u8..).zip(presets) {
        fs::write(corpus.join(format!("seed-{number}")), [&[number][..], &REPEATED_KEY].concat())?;
    }
    Ok(())
}

/// Fuzzes for so many `minutes`, or to the first fault. Each run goes on from the inputs that the last
/// one kept.
pub fn run(minutes: u32) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the fuzzer is set up for Linux alone");
    debian::install(&["g++"])?;
    let (target, folder) = (Target::native()?, shell::target()?.join("fuzz"));
    let (program, corpus) = (folder.join("fuzzer"), folder.join("corpus"));
    write_seeds(&corpus)?;
    let build = ["--lib", "--crate-type=staticlib", "--features=fuzz", "--"];
    shell::run(target.cargo("rustc").args(build).args(COVERAGE))?;
    // The library holds libFuzzer, and so `main`.
    let library = target.output("debug").join("librimsong.a");
    shell::run(Command::new("g++").arg(library).args(["-pthread", "-ldl", "-o"]).arg(&program))?;
    println!(
        "An input that fails is kept in {}; `./fuzzer FILE` there plays it again.",
        folder.display()
    );
    let flags = ["-keep_seed=1", "-max_len=1024", "-len_control=10", "-timeout=20"];
    let time = format!("-max_total_time={}", 60 * minutes);
    shell::run(Command::new(program).current_dir(&folder).arg(corpus).args(flags).arg(time))
}
