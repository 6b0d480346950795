//! A system to build for, and the compiler that can build for it.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::bundler::Bundler;
use crate::{debian, shell};

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const MACOS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
/// Linux on 64-bit Arm, whose vector instructions are those of Apple silicon.
pub const NEON: &str = "aarch64-unknown-linux-gnu";

/// Set this to use Debian's compiler even where rustup could add the target.
const FORCE_DEBIAN: &str = "RIMSONG_DEBIAN_RUST";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

impl System {
    pub fn of(triple: &str) -> Result<Self> {
        Ok(match triple.split('-').nth(2) {
            Some("linux") => Self::Linux,
            Some("darwin") => Self::MacOs,
            Some("windows") => Self::Windows,
            _ => bail!("{triple} is no target for Linux, macOS or Windows; try {WINDOWS}"),
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Linux => "linux",
            Self::MacOs => "macos",
            Self::Windows => "windows",
        }
    }

    /// The plugin's library, as cargo names it.
    pub fn library(self) -> &'static str {
        match self {
            Self::Linux => "librimsong.so",
            Self::MacOs => "librimsong.dylib",
            Self::Windows => "rimsong.dll",
        }
    }

    pub fn program(self, name: &str) -> String {
        format!("{name}{}", if self == Self::Windows { ".exe" } else { "" })
    }
}

pub fn architecture(triple: &str) -> &str {
    triple.split('-').next().unwrap_or(triple)
}

/// The triple of this machine.
pub fn host() -> Result<String> {
    let about = shell::output(shell::cargo().args(["--version", "--verbose"]))?;
    let triple = about.lines().find_map(|line| line.strip_prefix("host: "));
    Ok(triple.context("cargo does not name this machine's target")?.into())
}

#[derive(Clone, Copy, PartialEq)]
enum Compiler {
    /// The user's own, building for this machine.
    Native,
    /// The same, with a standard library that rustup has added.
    Rustup,
    /// Debian's, which builds the standard library from its source.
    Debian,
}

pub struct Target {
    pub triple: String,
    pub system: System,
    compiler: Compiler,
    /// Cargo's build folder. Debian's compiler has its own, or each would undo the other's work.
    folder: PathBuf,
    /// See [`Bundler::oldest`].
    pub oldest: String,
}

impl Target {
    /// Installs a standard library for `triple`, which is enough to type-check.
    pub fn new(triple: &str) -> Result<Self> {
        let (system, mut folder) = (System::of(triple)?, shell::target()?);
        let compiler = if triple == host()? {
            Compiler::Native
        } else if std::env::var_os(FORCE_DEBIAN).is_none()
            && shell::works(Command::new("rustup").args(["target", "add", triple]))
        {
            Compiler::Rustup
        } else if shell::works(Command::new("apt-get").arg("--version")) {
            println!("Using Debian's compiler for {triple}, in place of a target from rustup");
            debian::install(&["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"])?;
            if system == System::Windows {
                // Even a type check of the standard library makes import libraries, with dlltool.
                debian::install(&["binutils-mingw-w64-x86-64"])?;
            }
            folder.push("debian-rust");
            Compiler::Debian
        } else {
            bail!(
                "`rustup target add {triple}` fails, and there is no Debian compiler to use instead"
            )
        };
        let oldest = Bundler::read()?.oldest(system).into();
        Ok(Self { triple: triple.into(), system, compiler, folder, oldest })
    }

    pub fn native() -> Result<Self> {
        Self::new(&host()?)
    }

    /// The same as [`Target::new`], and a linker too.
    pub fn with_linker(triple: &str) -> Result<Self> {
        let target = Self::new(triple)?;
        if target.system == System::MacOs && !cfg!(target_os = "macos") {
            bail!("linking for macOS needs Apple's SDK, so build {triple} on a Mac");
        }
        debian::install(match triple {
            WINDOWS => &["gcc-mingw-w64-x86-64-posix"],
            NEON if target.is_foreign() => &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"],
            _ => &[],
        })?;
        Ok(target)
    }

    pub fn is_foreign(&self) -> bool {
        self.compiler != Compiler::Native
    }

    /// The name of cargo's environment variable for one of this target's settings.
    pub fn variable(&self, setting: &str) -> String {
        format!("CARGO_TARGET_{}_{setting}", self.triple.to_uppercase().replace('-', "_"))
    }

    /// A cargo command, such as `build`, for this target.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut command = if self.compiler == Compiler::Debian {
            debians_cargo(subcommand)
        } else {
            shell::cargo()
        };
        command.args([subcommand, "--locked"]);
        if self.is_foreign() {
            command.args(["--target", &self.triple]);
        }
        if self.compiler == Compiler::Debian {
            command.arg("-Zbuild-std").env("CARGO_TARGET_DIR", &self.folder);
        }
        if self.system == System::MacOs {
            command.env("MACOSX_DEPLOYMENT_TARGET", &self.oldest);
        }
        let linker = self.variable("LINKER");
        if self.triple == NEON && self.is_foreign() && std::env::var_os(&linker).is_none() {
            command.env(linker, "aarch64-linux-gnu-gcc");
        }
        command
    }

    /// Where cargo leaves what it builds: `profile` is `debug` or `release`.
    pub fn output(&self, profile: &str) -> PathBuf {
        if self.is_foreign() { self.folder.join(&self.triple) } else { self.folder.clone() }
            .join(profile)
    }
}

/// Debian's cargo, with rustup's kept out of its way.
fn debians_cargo(subcommand: &str) -> Command {
    // Cargo itself might look for clippy among rustup's programs first.
    let mut command = Command::new(if subcommand == "clippy" {
        "/usr/bin/cargo-clippy"
    } else {
        "/usr/bin/cargo"
    });
    let mut path = std::ffi::OsString::from("/usr/bin:");
    path.push(std::env::var_os("PATH").unwrap_or_default());
    // A stable compiler takes `-Zbuild-std` only with RUSTC_BOOTSTRAP.
    command.env("PATH", path).env("CARGO", "/usr/bin/cargo").env("RUSTC_BOOTSTRAP", "1");
    command.env("RUSTC", "/usr/bin/rustc").env_remove("RUSTUP_TOOLCHAIN");
    command
}
