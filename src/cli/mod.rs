//! The `rimsong` command line, one file a command.

mod arguments;
mod capture;
mod capture_set;
mod design;
mod figure;
mod interrupt;
mod midi_file;
mod parameters;
mod presets;
mod render;
mod report;
mod response;
mod simulate;
mod sweep;
mod terminal;
mod tune;

use std::process::ExitCode;

use clap::Parser;

/// Singing bowls, glasses and bells played from their physics.
#[derive(Parser)]
#[command(name = "rimsong", version)]
enum Command {
    /// Play a MIDI file, one note or a short built-in piece into a WAV file
    Render(render::Args),
    /// Run the bare physics at a constant force and speed, and print its figures
    Simulate(simulate::Args),
    /// Make a body from a recording or from measured accelerance, or a set from several bowls
    Capture(capture::Args),
    /// Make a body from its shape and material
    #[command(subcommand)]
    Design(design::ShapeCommand<design::Outputs>),
    /// Find the shape that has the ratios or the pitch you want
    #[command(subcommand)]
    Tune(design::ShapeCommand<tune::Args>),
    /// Write a body's transfer function and impulse response, or its answer to a force
    Response(response::Args),
    /// List the factory presets and bodies
    Presets(presets::Args),
    /// List every parameter with its range, default and help, as a Markdown table
    Parameters,
}

/// Runs the `rimsong` command with this process's arguments. Bad input gives exit code 2.
pub fn run() -> ExitCode {
    interrupt::remove_drafts_on_interrupt();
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
