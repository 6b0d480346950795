//! `rimsong tune`

use std::path::PathBuf;

use serde_json::json;

use super::arguments::within;
use super::design::{Outputs, ShapeCommand};
use super::figure::{self, shapes};
use super::terminal;
use crate::files::{Error, Result};
use crate::workshop::design::tuning::{Target, tune};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("target").required(true).multiple(true))]
pub(super) struct Args {
    /// Ratios of the lowest two to five modes, such as 1:2:2.4:3:4; a bell's are hum to nominal
    #[arg(long, group = "target", value_name = "1:X:Y", value_delimiter = ':', value_parser = within(1e-3..=1e5))]
    ratios: Vec<f64>,
    /// Their frequencies instead, met at the same rim size, such as 91:203:230
    #[arg(long, group = "target", value_name = "HZ:HZ", value_delimiter = ':', value_parser = within(10.0..=1e5), conflicts_with_all = ["ratios", "pitch"])]
    frequencies: Vec<f64>,
    /// The lowest mode's frequency, met by scaling the whole shape
    #[arg(long, group = "target", value_name = "HZ", value_parser = within(10.0..=2e4))]
    pitch: Option<f64>,
    /// Draw the first round's response surfaces
    #[arg(long, value_name = "OUT.png")]
    surfaces: Option<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
}

pub(super) fn run(ShapeCommand { shape, rest: args }: &ShapeCommand<Args>) -> Result<()> {
    let target = Target {
        values: [&args.ratios[..], &args.frequencies].concat(),
        in_hertz: args.ratios.is_empty(),
        pitch: args.pitch,
    };
    let tuned = terminal::with_progress(|progress| tune(shape, &target, progress))?;
    let made = args.outputs.make(&tuned.shape)?;
    if let Some(path) = &args.surfaces {
        let surfaces = tuned.surfaces.as_ref().ok_or_else(|| {
            Error::new("--surfaces has nothing to draw: no ratio or frequency needed a search")
        })?;
        figure::save(path, "Response surfaces: cents from the target", |area| {
            shapes::surfaces(area, surfaces)
        })?;
    }
    // The errors come from the finished body's modes, and not from the response surfaces'
    // prediction.
    let errors =
        target.errors(&made.body.modes.iter().map(|mode| mode.centre()).collect::<Vec<_>>());
    let reached = Target::is_reached(&errors);
    let note = match (errors.is_empty(), reached) {
        (true, _) => String::new(),
        (false, true) => format!("Reached the target. Errors in cents: {errors:.1?}.\n"),
        (false, false) => format!(
            "The target is out of reach; this is the nearest shape found. Errors in cents: {errors:.1?}.\n"
        ),
    };
    args.outputs.write_and_report(
        made,
        &note,
        json!({"reached": reached, "errors_cents": errors, "rounds": tuned.rounds}),
    )
}
