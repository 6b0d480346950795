//! Rimsong with its editor, and no host.

// Windows would otherwise open a console beside the window.
#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    rimsong::run_standalone()
}
