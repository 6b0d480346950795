//! `rimsong capture`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{self, within};
use super::figure::{self, Area, DrawResult};
use super::{capture_set, report, terminal};
use crate::body::{Body, Layout};
use crate::files::{Error, Result};
use crate::instrument::TEST_STRIKE;
use crate::workshop::capture::{Comparison, Known, capture};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A recording in any usual audio format, or accelerance as CSV. Several, or a folder, make a set
    #[arg(required = true, value_name = "RECORDING")]
    recordings: Vec<PathBuf>,
    /// The body file or set file to write
    #[arg(short, long, value_name = "BODY.toml")]
    output: PathBuf,
    /// Make a set from one recording in which several bowls are struck in turn
    #[arg(long)]
    several: bool,
    /// Put a set's bodies on consecutive white keys; otherwise each is on the key of its pitch
    #[arg(long)]
    white_keys: bool,
    /// The rim's diameter; otherwise it is estimated
    #[arg(long, value_name = "M", value_parser = within(Body::DIAMETER))]
    diameter: Option<f64>,
    /// The whole body's mass; otherwise it is estimated
    #[arg(long, value_name = "KG", value_parser = within(1e-3..=1e6))]
    mass: Option<f64>,
    /// Where the ring starts in the recording; otherwise it is found
    #[arg(long, value_name = "S", value_parser = within(0.0..=1e6))]
    start: Option<f64>,
    /// Where it ends; otherwise it is found
    #[arg(long, value_name = "S", value_parser = within(0.0..=1e6))]
    end: Option<f64>,
    /// The partial that sings and is put on the key, counted from 1; otherwise the one that is heard
    #[arg(long, value_name = "N")]
    sung: Option<usize>,
    /// The body's or the set's name; otherwise the recording's or the folder's
    #[arg(long)]
    name: Option<String>,
    /// Draw the recording beside the resynthesis
    #[arg(long, value_name = "OUT.png")]
    figure: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    match &args.recordings[..] {
        [recording] if !args.several && !recording.is_dir() => run_single(args, recording),
        _ => run_set(args),
    }
}

fn run_set(args: &Args) -> Result<()> {
    let for_one_body = [
        ("--diameter", args.diameter.is_some()),
        ("--mass", args.mass.is_some()),
        ("--start", args.start.is_some()),
        ("--end", args.end.is_some()),
        ("--sung", args.sung.is_some()),
        ("--figure", args.figure.is_some()),
    ];
    if let Some((flag, _)) = for_one_body.iter().find(|(_, is_given)| *is_given) {
        return Err(Error::new(format!("{flag} is for one body, and cannot be used for a set")));
    }
    capture_set::run(&capture_set::Request {
        recordings: &args.recordings,
        is_take: args.several,
        output: &args.output,
        name: args.name.as_deref(),
        layout: if args.white_keys { Layout::WhiteKeys } else { Layout::ByPitch },
        json: args.json,
    })
}

fn run_single(args: &Args, recording: &Path) -> Result<()> {
    if args.white_keys {
        return Err(Error::new(
            "--white-keys is for a set: give several recordings, a folder, or a take with --several",
        ));
    }
    for output in args.figure.iter().chain([&args.output]) {
        arguments::refuse_overwriting_inputs(output, [Some(recording)])?;
    }
    let known = Known {
        diameter: args.diameter,
        mass: args.mass,
        start: args.start,
        end: args.end,
        sung: args.sung,
    };
    let mut capture =
        terminal::with_progress(|progress| capture(recording, known, TEST_STRIKE, progress))?;
    if let Some(name) = &args.name {
        capture.body.name.clone_from(name);
    }
    if let Some(path) = &args.figure {
        figure::save(path, &capture.body.name, |area| draw(area, &capture.comparison))?;
    }
    let details = json!({"family": capture.family, "estimated": capture.estimated, "analysed_s": capture.analysed, "warnings": capture.warnings});
    capture.warnings.iter().for_each(|warning| terminal::warn(recording, warning));
    report::write_and_report(
        &capture.body,
        &args.output,
        &capture.summary(),
        args.json.then_some(details),
    )
}

fn draw(area: &Area, comparison: &Comparison) -> DrawResult {
    match comparison {
        Comparison::Sounds(_, sounds) => {
            let panels = area.split_evenly((1, 2));
            panels
                .iter()
                .zip(&**sounds)
                .zip(["Recording, 90 dB", "Resynthesis, 90 dB"])
                .try_for_each(|((area, sound), title)| figure::spectrogram(area, title, sound))
        }
        Comparison::Curves(points) => {
            let curves =
                [1, 2].map(|curve| points.iter().map(|point| (point[0], point[curve])).collect());
            figure::curves(
                area,
                "Accelerance: measured green, fitted red",
                "Hz",
                "dB re 1/kg",
                &curves,
            )
        }
    }
}
