//! The `rimsong` command line, one file a command.

mod audio;
mod capture;
mod design;
mod figure;
mod parameters;
mod presets;
mod render;
mod report;
mod response;
mod simulate;
mod song;
mod sweep;
mod tune;

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};

use crate::body::Body;
use crate::files::{Error, Progress, Result};

/// Singing bowls, glasses and bells played from their physics.
#[derive(Parser)]
#[command(name = "rimsong", version)]
enum Command {
    /// Play a MIDI file, one note or a short built-in piece into a WAV file
    Render(render::Args),
    /// Run the bare physics at a constant force and speed, and print its figures
    Simulate(simulate::Args),
    /// Make a body from a recording of a strike, or from measured accelerance
    Capture(capture::Args),
    /// Make a body from its shape and material
    #[command(subcommand)]
    Design(design::Shaped<design::Outputs>),
    /// Find the shape that has the ratios or the pitch you want
    #[command(subcommand)]
    Tune(design::Shaped<tune::Args>),
    /// Write a body's transfer function and impulse response, or its answer to a force
    Response(response::Args),
    /// List the factory presets and bodies
    Presets(presets::Args),
    /// List every parameter with its range, default and help, as a Markdown table
    Parameters,
}

/// Runs the `rimsong` command with this process's arguments. Bad input gives exit code 2.
pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Render(args) => render::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Capture(args) => capture::run(&args),
        Command::Design(args) => design::run(&args),
        Command::Tune(args) => tune::run(&args),
        Command::Response(args) => response::run(&args),
        Command::Presets(args) => presets::run(&args),
        Command::Parameters => parameters::run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// A parser for a flag's number, which must lie in `range`.
fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

/// Loads the file of that name if there is one, or if the name looks like a path. Otherwise looks
/// among the factory's.
fn name_or_file<T>(
    given: &Path,
    load: fn(&Path) -> Result<T>,
    named: fn(&str) -> Result<T>,
) -> Result<T> {
    let looks_like_a_path = given.extension().is_some() || given.components().count() > 1;
    if given.is_file() {
        return load(given);
    }
    named(&given.to_string_lossy())
        .or_else(|unknown| if looks_like_a_path { load(given) } else { Err(unknown) })
}

fn find_body(given: &Path) -> Result<Body> {
    name_or_file(given, Body::load, Body::named)
}

/// Refuses to write `output` over one of the command's own `inputs`.
fn spare_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = Option<&'a Path>>,
) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs
        .into_iter()
        .flatten()
        .any(|input| input.canonicalize().is_ok_and(|input| input == target))
    {
        return Err(Error::new(
            "is also an input, and would be lost; choose another name for the output",
        )
        .in_file(output));
    }
    Ok(())
}

/// Prints to standard output. A reader that has gone, such as `head`, is no error.
fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("standard output cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&serde_json::to_string(value).map_err(Error::new)?)
}

/// Runs `work` with a bar that follows it.
fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let (bar, followed) = (progress(100), Progress::default());
    let (running, ended) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let followed = &followed;
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((100.0 * followed.share()) as u64);
            }
        });
        let _running = running;
        work(followed)
    })
}

/// A bar on standard error, drawn only if that is a terminal, and cleared when it is dropped.
fn progress(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}
