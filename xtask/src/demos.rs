//! The pieces in demos/. Each is the MIDI file of its name, played on a factory preset with nothing added.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{debian, files, shell};

/// Each one's name, its preset, and its length in seconds.
const DEMOS: [(&str, &str, u32); 9] = [
    ("rub-into-chatter", "Edge of Chatter", 20),
    ("soft-to-loud", "Gathered Bowls Struck", 20),
    ("glasses", "Glass Harp", 24),
    ("carillon", "Westerkerk Carillon", 24),
    ("riser", "Riser", 13),
    ("roll", "Soft Roll", 18),
    ("water", "Swirling Water", 18),
    ("cue", "Init", 36),
    ("sound-bath", "Sound Bath", 60),
];

pub fn run() -> Result<()> {
    debian::install(&["ffmpeg"])?;
    shell::run(shell::cargo().args(["build", "--locked", "--release", "--package", "rimsong"]))?;
    let target = shell::target()?;
    let (program, wav) = (target.join("release/rimsong"), target.join("demo.wav"));
    for (name, preset, seconds) in DEMOS {
        let song = format!("demos/{name}.mid");
        let mut render = Command::new(&program);
        render.args(["render", &song, "--preset", preset, "--length", &seconds.to_string(), "-o"]);
        shell::run(render.arg(&wav))?;
        let mut encode = Command::new("ffmpeg");
        encode.args(["-nostdin", "-y", "-v", "error", "-i"]).arg(&wav).args([
            "-b:a",
            "128k",
            "-bitexact",
        ]);
        shell::run(encode.arg(format!("demos/{name}.mp3"))).context("the demos need ffmpeg")?;
    }
    files::remove(&wav).map(drop)
}
