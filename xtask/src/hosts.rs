//! The checks in tests/hosts/, which play the release bundles in real hosts.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::target::Target;
use crate::{bundles, debian, play, shell};

/// What the checks need to show the editor on a screen of their own.
const SCREEN: [&str; 9] = [
    "xvfb",
    "xdotool",
    "libgl1",
    "libgl1-mesa-dri",
    "libglx-mesa0",
    "libegl1",
    "libx11-xcb1",
    "libxcursor1",
    "libxkbcommon-x11-0",
];
/// The standalone's headers, a DAW, and sound servers to play it through.
const HOSTS: [&str; 7] = [
    "pkg-config",
    "libasound2-dev",
    "libjack-jackd2-dev",
    "ardour",
    "jackd2",
    "pulseaudio",
    "libasound2-plugins",
];

const EDITOR_COST: &str = "tests/hosts/editor_cost.py";

/// Makes a Python environment with the checks' packages, and returns its Python.
fn python() -> Result<PathBuf> {
    let folder = shell::target()?.join("host-checks");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !shell::works(Command::new(&python).args(["-m", "pip", "--version"])) {
        let system = if cfg!(windows) { "python" } else { "python3" };
        shell::run(Command::new(system).args(["-m", "venv", "--clear"]).arg(&folder))
            .context("the host checks need Python 3 with venv")?;
    }
    let install =
        ["-m", "pip", "install", "--quiet", "--requirement", "tests/hosts/requirements.txt"];
    shell::run(Command::new(&python).args(install))?;
    Ok(python)
}

/// Installs what the checks need, and returns a command that runs those in `path`.
pub fn pytest(path: &str) -> Result<Command> {
    debian::install(&SCREEN)?;
    let mut command = Command::new(python()?);
    command.args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", path]);
    Ok(command)
}

/// Builds the debug library, the standalone and the editor's host for `target`, and tells `pytest` where the
/// two programs are. Returns the folder of the debug bundles, which abort if the audio thread allocates.
pub fn build_programs(target: &Target, pytest: &mut Command) -> Result<PathBuf> {
    // With the example in the same command, most dependencies keep the features of `cargo test` and are not
    // built again.
    let flags =
        ["--features=standalone", "--lib", "--bin=rimsong-standalone", "--example=editor-host"];
    shell::run(target.cargo("build").args(flags))?;
    let (built, system) = (target.output("debug"), target.system);
    pytest.env("RIMSONG_STANDALONE", built.join(system.program("rimsong-standalone")));
    pytest.env("RIMSONG_EDITOR_HOST", built.join("examples").join(system.program("editor-host")));
    bundles::make(&built.join(system.library()), &target.triple, &built.join("bundled"))?;
    Ok(built.join("bundled"))
}

fn lint(python: &OsStr) -> Result<()> {
    for lint in [&["check"][..], &["format", "--check"]] {
        shell::run(
            Command::new(python)
                .args(["-m", "ruff"])
                .args(lint)
                .args(["--no-cache", "tests/hosts"]),
        )?;
    }
    let types = [
        "-m",
        "mypy",
        "--strict",
        "--allow-untyped-calls",
        "--follow-imports=silent",
        "--cache-dir",
    ];
    let mut mypy = Command::new(python);
    shell::run(
        mypy.args(types)
            .arg(shell::target()?.join("mypy"))
            .args([EDITOR_COST, "tests/hosts/sound_servers.py"]),
    )
}

pub fn check() -> Result<()> {
    let (bundled, mut pytest) = (bundles::build()?, pytest("tests/hosts")?);
    debian::install(&HOSTS)?;
    play::check_system()?;
    // The checks that are type-checked import packages which only Linux has.
    if cfg!(target_os = "linux") {
        lint(pytest.get_program())?;
    }
    let strict = build_programs(&Target::native()?, &mut pytest)?;
    shell::run(pytest.env("RIMSONG_BUNDLES", bundled).env("RIMSONG_DEBUG_BUNDLES", strict))
}

/// Measures the editor's thread in the release CLAP, beside that of an `other` build.
pub fn bench_editor(other: Option<PathBuf>) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this benchmark reads thread times as Linux gives them");
    debian::install(&SCREEN)?;
    let (bundled, target) = (bundles::build()?, Target::native()?);
    shell::run(target.cargo("build").arg("--example=editor-host"))?;
    let mut python = Command::new(python()?);
    python.env("RIMSONG_EDITOR_HOST", target.output("debug").join("examples/editor-host"));
    shell::run(python.args(["-B", EDITOR_COST]).arg(bundled.join("Rimsong.clap")).args(other))
}
