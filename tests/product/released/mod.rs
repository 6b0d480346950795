//! What each release sounded like and showed to hosts, which every later version must keep.
//!
//! `tests/fixtures/released-N/` holds files and pins of format N, from version 0.N.0.
//!
//! What is pinned, and how closely:
//!
//! - Each sound's level in seven bands, for each channel and half second: 1 dB, down to -80 dBFS.
//! - Format 2's defaults, against a file that spells them out: the same values and samples.
//! - The parameter table as a host sees it: exactly, but parameters may be appended and most display
//!   names changed.
//!
//! Format 1's glass is chaotic: nudging the last bits of Force and Speed moves its least steady band
//! with a standard deviation of 2.0 dB. So its pin is the mean of 512 nudged takes from 0.1.0, and the
//! test plays 83 seeded ones, which makes 1 dB 4.5 standard errors. Format 3's minute of the Player is
//! chaotic in its last ten seconds, by 1.0 dB, and is pinned in the same way with 20 takes. Only Force
//! is nudged there, since a nudge of Speed moves its levels by 5 dB.
//!
//! The other sounds are steady, and are played once as saved. They can still cross a threshold: tuning
//! Init flat by one part in a million moves a weak band by 5 dB.
//!
//! `NUDGE_SEED=1 cargo test --test product released` draws other nudges. To add a pin, write its
//! fixture and test, and run it on the release: it fails, and prints the pin and the number of nudges
//! that it needs for `pins.json`.

mod levels;
mod parameters;
mod pins;
mod presets;
mod projects;
mod songs;

use serde_json::Value;

use crate::support::command::fixture;

fn read_json(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

/// The values of `RIMSONG_SIMD` that give this processor different code to run, widest first.
fn instruction_sets() -> Vec<&'static str> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if is_x86_feature_detected!("avx512f") {
        return vec!["best", "avx2", "baseline"];
    }
    // On Arm, NEON is the baseline.
    if cfg!(target_arch = "aarch64") { vec!["best"] } else { vec!["best", "baseline"] }
}
