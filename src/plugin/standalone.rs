//! The plugin as an app of its own, with system audio and MIDI.

use std::process::ExitCode;

use super::rimsong::{Face, Rimsong};

/// The first MIDI input that is a device, and not the system's loop-back port.
fn first_midi_input() -> Option<String> {
    let midi = midir::MidiInput::new("Rimsong").ok()?;
    midi.ports()
        .iter()
        .filter_map(|port| midi.port_name(port).ok())
        .find(|name| !name.contains("Through"))
}

pub(crate) fn run<F: Face>() -> ExitCode {
    let mut arguments: Vec<_> = std::env::args().collect();
    // The framework connects no keyboard unless it is given a name.
    if !arguments
        .iter()
        .any(|argument| argument.starts_with("--midi-input") || argument.ends_with("dummy"))
        && let Some(name) = first_midi_input()
    {
        eprintln!("Playing from {name}. Choose another with --midi-input.");
        arguments.extend(["--midi-input".into(), name]);
    }
    if nice_plug::prelude::nice_export_standalone_with_args::<Rimsong<F>, _>(arguments) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
