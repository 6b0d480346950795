//! Opening a project whose set list has 128 sounds on one carillon.

use std::process::Command;
use std::time::Instant;

use serde_json::json;

use crate::daw::{Daw, framed};
use crate::memory::megabytes;

/// The argument with which the benchmark runs only this.
pub const ALONE: &str = "--set-list";

/// Measures in a process of its own, which has no freed memory to use again.
pub fn report() {
    assert!(Command::new(std::env::current_exe().unwrap()).arg(ALONE).status().unwrap().success());
}

pub fn measure() {
    let set = include_str!("../../presets/sets/westerkerk.toml");
    let table = set.replace("format = 3\n", "[set]\n").replace("[body", "[set.body");
    let preset = |number: usize| {
        format!(
            "format = 3\nname = '{number}'\n[parameters]\nmic_distance = {}\n{table}",
            0.2 + 0.01 * number as f64
        )
    };
    // The seconds that it takes, and the megabytes that it adds.
    let open = |daw: &mut Daw, bytes: &[u8]| {
        let (before, began) = (megabytes("self", "VmRSS:"), Instant::now());
        assert!(daw.load_bytes(bytes));
        let seconds = began.elapsed().as_secs_f64();
        daw.wait(0.01);
        (
            seconds,
            megabytes("self", "VmRSS:")
                .zip(before)
                .map_or(f64::NAN, |(after, before)| after - before),
        )
    };
    let project = |sounds: usize| {
        let list = json!((0..sounds).map(preset).collect::<Vec<_>>()).to_string();
        framed(&json!({"params": {}, "fields": {"format": "3", "set_list": list}}))
    };
    let (mut daws, old) = ([(); 3].map(|()| Daw::new("")), project(128));
    let ((one, _), from_old) = (open(&mut daws[0], &project(1)), open(&mut daws[1], &old));
    let saved = daws[1].save_bytes();
    let (from_saved, again) = (open(&mut daws[2], &saved), open(&mut daws[2], &saved));
    for (what, (seconds, added)) in
        [("from format 3", from_old), ("as saved", from_saved), ("handed back", again)]
    {
        println!(
            "opening 128 sounds on Westerkerk {what} / one: {:.2} ({seconds:.3} s, {added:.0} MB more)",
            seconds / one
        );
    }
    println!("they are saved as {:.2} MB", saved.len() as f64 / 1e6);
}
