//! `rimsong response`

use std::f64::consts::PI;
use std::path::PathBuf;

use serde_json::json;

use super::arguments::{self, within};
use super::figure;
use super::terminal;
use crate::body::Body;
use crate::engine::RATES;
use crate::files::Wav;
use crate::files::{self, Error, Progress, Result};
use crate::workshop::decoding;
use crate::workshop::response::{ListeningPoint, Response, convolve};

/// The WAV file peaks here.
const PEAK: f64 = 0.9;
const MOST_PLACES: usize = 8;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A factory body or a body file
    #[arg(long, value_name = "NAME|FILE")]
    body: PathBuf,
    /// The WAV file to write, with a channel for each point
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// A point: metres from the centre of the base, degrees up and degrees round from the force;
    /// may be repeated [default: where the microphones stand, facing the force]
    #[arg(long, value_name = "M,UP,ROUND", value_parser = place)]
    at: Vec<ListeningPoint>,
    /// How far up the wall the force acts
    #[arg(long, value_name = "PERCENT", default_value_t = 100.0, value_parser = within(0.0..=100.0))]
    height: f64,
    /// Convolve with a half-sine of 1 N that lasts this long
    #[arg(long, value_name = "S", value_parser = within(2e-5..=1.0))]
    pulse: Option<f64>,
    /// Convolve with this sound file, read as newtons; it sets the rate
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pulse", "rate"])]
    force: Option<PathBuf>,
    /// Seconds to write
    #[arg(long, value_name = "S", default_value_t = 10.0, value_parser = within(0.01..=120.0))]
    length: f64,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000.0, value_parser = within(RATES))]
    rate: f64,
    /// Write the transfer functions, in Pa/N
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Draw them
    #[arg(long, value_name = "OUT.png")]
    figure: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn place(text: &str) -> std::result::Result<ListeningPoint, String> {
    let ranges = [0.01..=1000.0, -90.0..=90.0, -360.0..=360.0];
    let mut numbers = text.splitn(3, ',').zip(ranges).map(|(number, range)| within(range)(number));
    let mut next = || numbers.next().unwrap_or(Ok(0.0));
    Ok(ListeningPoint { distance: next()?, elevation: next()?, azimuth: next()? })
}

/// The rate, and the force in newtons at each sample.
fn force(args: &Args) -> Result<(f64, Vec<f64>)> {
    let rate = args.rate.round();
    Ok(match (&args.force, args.pulse) {
        (Some(path), _) => {
            let (audio, warning) = decoding::load(path, &Progress::default())?;
            warning.inspect(|warning| terminal::warn(path, warning));
            (audio.rate, audio.loudest_channel().iter().map(|&sample| sample.into()).collect())
        }
        // Gołaś eq. 29. Each sample is its mean over that sample, so a short pulse keeps its impulse.
        (None, Some(seconds)) => {
            let area = |sample: u32| {
                -(PI * (f64::from(sample) / (seconds * rate)).min(1.0)).cos() * seconds * rate / PI
            };
            (
                rate,
                (0..(seconds * rate).ceil() as u32)
                    .map(|sample| area(sample + 1) - area(sample))
                    .collect(),
            )
        }
        (None, None) => (rate, vec![1.0]),
    })
}

/// A grid up to just past the highest mode, with every mode's own frequency in it so that no peak
/// falls between.
fn frequencies(body: &Body) -> Vec<f64> {
    let mut frequencies: Vec<_> = body.modes.iter().flat_map(|mode| mode.frequency).collect();
    let top = 1.1 * frequencies.iter().copied().fold(0.0, f64::max);
    frequencies.extend((1..=8000).map(|step| top * f64::from(step) / 8000.0));
    frequencies.sort_by(f64::total_cmp);
    frequencies.dedup();
    frequencies
}

pub(super) fn run(args: &Args) -> Result<()> {
    for output in args.csv.iter().chain(&args.figure).chain([&args.output]) {
        arguments::refuse_overwriting_inputs(output, [Some(&*args.body), args.force.as_deref()])?;
    }
    let (body, (rate, force)) = (arguments::find_body(&args.body)?, force(args)?);
    let usual = ListeningPoint {
        distance: crate::body::REFERENCE_DISTANCE * body.distance_scale(),
        elevation: 0.0,
        azimuth: 0.0,
    };
    let places = if args.at.is_empty() { vec![usual] } else { args.at.clone() };
    if places.len() > MOST_PLACES {
        return Err(Error::new(format!(
            "--at is given {} times, and the most is {MOST_PLACES}",
            places.len()
        )));
    }
    if let Some(place) = places.iter().find(|place| {
        body.modes
            .iter()
            .flat_map(|mode| &mode.field)
            .any(|field| !field.is_valid_at(place.distance, place.elevation.to_radians()))
    }) {
        return Err(Error::new(format!(
            "--at {},{} is inside the sphere round the body, where its field is not known",
            place.distance, place.elevation
        )));
    }
    let responses: Vec<_> =
        places.iter().map(|&place| Response::new(&body, 0.01 * args.height, place)).collect();
    let frequencies = frequencies(&body);
    if let Some(path) = &args.figure {
        let curve = |response: &Response| {
            frequencies
                .iter()
                .map(|&hertz| (hertz, 20.0 * (response.at(hertz).norm() / 2e-5).max(1e-3).log10()))
                .collect()
        };
        figure::save(path, &body.name, |area| {
            figure::curves(
                area,
                "Sound pressure for 1 N: the points in green, red and blue",
                "Hz",
                "dB SPL",
                &responses.iter().map(curve).collect::<Vec<_>>(),
            )
        })?;
    }
    if let Some(path) = &args.csv {
        let heading: String =
            (1..=places.len()).map(|point| format!(",real_{point},imaginary_{point}")).collect();
        let row = |&hertz: &f64| {
            responses
                .iter()
                .map(|response| response.at(hertz))
                .fold(format!("{hertz:.4}"), |row, value| {
                    format!("{row},{:.6e},{:.6e}", value.re, value.im)
                })
                + "\n"
        };
        files::write_whole(
            path,
            format!("frequency{heading}\n{}", frequencies.iter().map(row).collect::<String>())
                .as_bytes(),
        )?;
    }
    let sounds: Vec<_> = responses
        .iter()
        .map(|response| convolve(&response.impulse(rate, (args.length * rate) as usize), &force))
        .collect();
    let full_scale =
        sounds.iter().flatten().fold(1e-30, |peak, sample| sample.abs().max(peak)) / PEAK;
    let mut wav = Wav::create(&args.output, sounds.len() as u16, rate)?;
    wav.write(
        (0..sounds[0].len())
            .flat_map(|n| sounds.iter().map(move |sound| (sound[n] / full_scale) as f32)),
    )?;
    wav.finish()?;
    if args.json {
        terminal::print_json(&json!({"full_scale_pa": full_scale, "points": places}))
    } else {
        terminal::print(&format!("Full scale is {full_scale:.4e} Pa."))
    }
}
