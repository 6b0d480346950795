//! Rimsong with its editor, and no host.

fn main() -> std::process::ExitCode {
    rimsong::run_standalone()
}
