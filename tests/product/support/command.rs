//! Runs the built `rimsong` in a scratch folder. `RIMSONG_PROGRAM` gives the whole path of another build.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use super::measure::Sound;

/// With the instruction set to use, if not the widest.
pub struct Scratch(tempfile::TempDir, Option<&'static str>);

/// A public test file, which is kept beside the checkout.
pub fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(name)
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// A command for a program that cargo has built. Under an emulator, `RIMSONG_RUNNER` names that.
pub fn built(program: impl AsRef<OsStr>) -> Command {
    let Some(runner) = std::env::var_os("RIMSONG_RUNNER") else { return Command::new(program) };
    let mut command = Command::new(runner);
    command.arg(program);
    command
}

/// Runs the test `name` in a process of its own, with this `environment`. `None` if this is that process.
pub fn run_in_own_process(name: &str, environment: &[(&str, &Path)]) -> Option<Output> {
    const MARK: &str = "RIMSONG_OWN_PROCESS";
    let mut test = built(std::env::current_exe().unwrap());
    test.arg(name).env(MARK, "1").envs(environment.iter().copied());
    std::env::var_os(MARK).is_none().then(|| test.output().unwrap())
}

/// Gives the test `name` a process of its own, with this `environment`. Returns whether this is that
/// process. Otherwise the test has already run there, and passed.
pub fn is_own_process(name: &str, environment: &[(&str, &Path)]) -> bool {
    let Some(output) = run_in_own_process(name, environment) else { return true };
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("ok. 1 passed"), "{}: {report}", output.status);
    false
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), None)
    }

    pub fn with_simd(set: &'static str) -> Self {
        Self(Self::new().0, Some(set))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Copies `file` in under `name`.
    pub fn bring(&self, file: &Path, name: &str) {
        self.write(
            name,
            std::fs::read(file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display())),
        );
    }

    /// `line` is split at spaces, so write `bowl-2` for `Bowl 2`.
    pub fn output(&self, line: &str) -> Output {
        self.output_of(line.split_whitespace())
    }

    pub fn output_of<'a>(&self, words: impl IntoIterator<Item = &'a str>) -> Output {
        built(std::env::var_os("RIMSONG_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_rimsong").into()))
            .args(words)
            .envs(self.1.map(|set| ("RIMSONG_SIMD", set)))
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// What `capture` finds in a file, which may come with warnings.
    #[track_caller]
    pub fn capture(&self, line: &str) -> serde_json::Value {
        let output = self.output(&format!("capture {line} -o body.toml --json"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{line}: {message}");
        let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(found["warnings"].as_array().unwrap().len(), message.lines().count());
        found
    }

    /// Runs `line` with 1 GB of address space and 20 s of processor time. Returns its exit code and
    /// its standard error.
    #[cfg(unix)]
    pub fn capped(&self, line: &str) -> (Option<i32>, String) {
        // macOS has no limit on address space, and says so.
        let script = format!("ulimit -t 20; ulimit -v 1000000 2>/dev/null; exec \"$0\" {line}");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_rimsong")])
            .current_dir(self.0.path())
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
    }

    /// Asserts that `line` exits with 2, prints only an error, and that the error has `cause` in it.
    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) {
        let output = self.output(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && output.stdout.is_empty() && message.contains(cause),
            "{line}: {}: {message}",
            output.status
        );
    }

    pub fn write_sound(&self, name: &str, sound: &Sound) {
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: sound.rate as u32,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        sound.channels[0]
            .iter()
            .zip(&sound.channels[1])
            .flat_map(|(left, right)| [left, right])
            .for_each(|&sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
    }

    pub fn ffmpeg(&self, line: &str) {
        let status = Command::new("ffmpeg")
            .args(["-nostdin", "-loglevel", "error"])
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .status();
        assert!(status.unwrap().success(), "ffmpeg {line}");
    }

    pub fn sound(&self, name: &str) -> Sound {
        let mut reader = hound::WavReader::open(self.path(name)).unwrap();
        let (spec, samples) =
            (reader.spec(), reader.samples().collect::<Result<Vec<f32>, _>>().unwrap());
        let count = usize::from(spec.channels);
        Sound {
            rate: spec.sample_rate.into(),
            channels: [0, 1]
                .map(|side| samples.iter().skip(side % count).step_by(count).copied().collect()),
        }
    }

    #[track_caller]
    pub fn render(&self, flags: &str) -> Sound {
        self.run(&format!("render -o out.wav {flags}"));
        self.sound("out.wav")
    }

    /// Renders with format 1's defaults: the papers' equations, and nothing of ours.
    #[track_caller]
    pub fn render_bare(&self, flags: &str) -> Sound {
        self.write("bare.toml", "format = 1\nname = 'Bare'\nbody = 'Bowl 2'\n");
        self.render(&format!("--preset bare.toml {flags}"))
    }
}

/// A number from a command's JSON.
#[track_caller]
pub fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
