//! The `rimsong` command.

fn main() -> std::process::ExitCode {
    rimsong::run_command_line()
}
