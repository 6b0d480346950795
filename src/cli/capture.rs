//! `rimsong capture`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::{self, within};
use super::figure::{self, Area, DrawResult};
use super::report;
use super::terminal;
use crate::body::Body;
use crate::files::Result;
use crate::instrument::TEST_STRIKE;
use crate::workshop::capture::{Comparison, Known, capture};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A recording in any usual audio format, or accelerance as CSV
    recording: PathBuf,
    /// The body file to write
    #[arg(short, long, value_name = "BODY.toml")]
    output: PathBuf,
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
    /// The body's name; otherwise the recording's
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
    for output in args.figure.iter().chain([&args.output]) {
        arguments::refuse_overwriting_inputs(output, [Some(&*args.recording)])?;
    }
    let known = Known {
        diameter: args.diameter,
        mass: args.mass,
        start: args.start,
        end: args.end,
        sung: args.sung,
    };
    let mut capture =
        terminal::with_progress(|progress| capture(&args.recording, known, TEST_STRIKE, progress))?;
    if let Some(name) = &args.name {
        capture.body.name.clone_from(name);
    }
    if let Some(path) = &args.figure {
        figure::save(path, &capture.body.name, |area| draw(area, &capture.comparison))?;
    }
    let details = json!({"family": capture.family, "estimated": capture.estimated, "analysed_s": capture.analysed, "warnings": capture.warnings});
    capture.warnings.iter().for_each(|warning| terminal::warn(&args.recording, warning));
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
