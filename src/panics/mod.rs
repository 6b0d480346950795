//! Keeping panics out of the code that a host runs, and catching any that is left. Every other module
//! may use this one.
//!
//! Clippy denies these:
//!
//! - `clamp` with two bounds, in the whole library: use `bounded`, which takes any bounds.
//! - `unwrap`, `expect`, `panic!` and their kin, in the whole library but for `expect` on the FFTs in
//!   `workshop/`: use an `Option` or an `Error`.
//! - Indexing and slicing, in `instrument/`, `project/` and `plugin/`: use `get`, `part_of`, or an
//!   `#[expect]` that says why the index is in range.
//!
//! `engine/` may index, since its indices count lanes, mode pairs and the samples of a span. No lint
//! covers division or overflow. For those there are the property tests and the fuzzer, which run with
//! overflow checks on.
//!
//! Each call from a host runs in `Containment::run`, which catches a panic and keeps its message and
//! line for the editor.
//!
//! What follows a panic, by where it happens:
//!
//! - Rendering, an event or a parameter's change: `plugin/recovery.rs` resets the voices and the room,
//!   and fades from the last sample in 10 ms. The rest of the block's events are played, and pedals
//!   stay down. A repeat within a second pauses rendering for 0.25 s.
//! - A save: the host is told that it failed, and is given no bytes.
//! - A load or an edit: `Owner::change` leaves the project as it was, and a load reports failure. A new
//!   instance saves such a state as it came.
//! - A parameter's text: the host gets the bare number, or no value.
//! - An activation: it fails.
//! - The editor: its views are dropped, which ends their gestures. A plain page says what happened, and
//!   offers new ones.
//! - A capture, a design or a regime map: the job ends with an error, and the voices play on.
//!
//! A panic off the audio thread resets the voices too, unless it comes within a second of the last.
//! Otherwise a host that kept asking for a parameter's text would let no note sound.
//!
//! Three things cannot be contained: a failed allocation, a stack overflow, and a panic in the
//! framework's own part of a C function, which means its CLAP calls, its VST3 run-loop handler on
//! Linux, and its drawing on Windows and macOS. The guard stops the calls that are known to cause one.
//!
//! A contained panic must still fail a test. So with `RIMSONG_ABORT_ON_PANIC=1`, which
//! `.cargo/config.toml` sets for all that cargo runs, it aborts the process. The exception is one that
//! the test has asked for: a debug build can be told to panic at any `injection_site`, as
//! `tests/product/hosts/panics.rs` and `tests/hosts/test_panics.py` do.

mod bounds;
mod catch;
#[cfg(any(test, debug_assertions))]
pub(crate) mod injection;
mod lock;

pub(crate) use bounds::{Bounded, part_of};
pub(crate) use catch::{catch, install_hook};
pub(crate) use lock::lock;

/// Marks a place at which a test can ask for a panic, by the name `site`. It is nothing in a release
/// build.
#[inline(always)]
pub(crate) fn injection_site(site: &'static str) {
    #[cfg(any(test, debug_assertions))]
    injection::take(site).into_iter().for_each(injection::Fault::happen);
    let _ = site;
}
