//! What each release sounded like and showed to hosts, which every later version must keep.
//!
//! `tests/fixtures/released-N/` holds files and pins of format N, from version 0.N.0.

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
