//! Resident memory, as Linux reports it.

use std::process::Command;
use std::time::Duration;

use crate::common::body_text;
use crate::daw::Daw;

/// A line of a process's status, in megabytes.
pub fn megabytes(process: &str, key: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix(key))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes / 1024.0)
}

/// A CLAP instance that has had every voice in use, with the largest body.
fn busy_instance(rate: f64, engine: &str) -> Daw {
    let mut daw = Daw::at(rate, &format!("Voices=64; Engine={engine}"));
    daw.load_field("body", &body_text(64));
    (0..128).for_each(|key| _ = daw.on(key));
    daw.wait(0.1);
    daw
}

fn peak_of_render(seconds: u32) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let mut render = Command::new(env!("CARGO_BIN_EXE_rimsong"));
    render
        .args(["render", "--set", "drone=on", "--length", &seconds.to_string(), "-o"])
        .arg(folder.path().join("out.wav"));
    let (mut child, mut peak) = (render.spawn().unwrap(), 0.0);
    while child.try_wait().unwrap().is_none() {
        peak = megabytes(&child.id().to_string(), "VmHWM:").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak
}

pub fn report() {
    let _first = busy_instance(48_000.0, "modal");
    if megabytes("self", "VmRSS:").is_none() {
        return println!("memory is measured on Linux only");
    }
    // All are kept to the end, so that none takes over memory that another has given back.
    let mut instances = Vec::new();
    for (rate, engine) in [(48e3, "modal"), (192e3, "modal"), (384e3, "modal"), (48e3, "waveguide")]
    {
        let before = megabytes("self", "VmRSS:").unwrap();
        instances.extend((0..20).map(|_| busy_instance(rate, engine)));
        let each = (megabytes("self", "VmRSS:").unwrap() - before) / 20.0;
        println!("an instance with its editor closed, {engine} at {rate} Hz: {each:.1} MB");
    }
    let (minute, hour) = (peak_of_render(60), peak_of_render(3600));
    println!("memory to render an hour / a minute: {:.2} ({hour:.1} MB)", hour / minute);
}
