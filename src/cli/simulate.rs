//! `rimsong simulate`

use std::path::PathBuf;

use super::arguments::{self, within};
use super::figure::Traces;
use super::terminal;
use crate::engine::{Figures, RATES, Resonator, Sample, Scaling, Simulation, Stick};
use crate::files::Wav;
use crate::files::{Error, Result};
use crate::instrument::{Param, Values, stick_of};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// A factory body or a body file
    #[arg(long, value_name = "NAME|FILE")]
    body: PathBuf,
    /// The normal force F_N
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = within(0.0..=1000.0))]
    force: f64,
    /// The stick's speed round the rim, V_T
    #[arg(long, value_name = "M/S", default_value_t = 0.0, value_parser = within(-10.0..=10.0))]
    speed: f64,
    /// The stick's speed at impact, V_N
    #[arg(long, value_name = "M/S", default_value_t = 0.0, value_parser = within(0.0..=20.0))]
    strike: f64,
    /// Seconds to run
    #[arg(long, value_name = "S", default_value_t = 30.0, value_parser = within(0.001..=3600.0))]
    length: f64,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000.0, value_parser = within(RATES))]
    rate: f64,
    /// The stick whose values the next five flags replace: wood, rubber, suede, felt, metal, finger
    /// or bow
    #[arg(long, value_name = "NAME", default_value = "wood")]
    stick: String,
    /// The stick's mass m_p
    #[arg(long, value_name = "KG", value_parser = within(1e-4..=1000.0))]
    stick_mass: Option<f64>,
    /// The contact stiffness K_c
    #[arg(long, value_name = "N/M", value_parser = within(1.0..=1e12))]
    stiffness: Option<f64>,
    /// The contact damping C_c
    #[arg(long, value_name = "NS/M", value_parser = within(0.0..=1e6))]
    contact_damping: Option<f64>,
    /// The friction coefficient at rest
    #[arg(long, value_name = "X", value_parser = within(0.0..=5.0))]
    mu_static: Option<f64>,
    /// The friction coefficient at high sliding speed
    #[arg(long, value_name = "X", value_parser = within(0.0..=5.0))]
    mu_dynamic: Option<f64>,
    /// The friction curve: exponential or hyperbolic
    #[arg(long, value_name = "CURVE", default_value = "exponential")]
    friction: String,
    /// Part each pair's A and B by this much more
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = within(0.0..=20.0))]
    split: f64,
    /// Write the radial velocity at two fixed points as a WAV file; full scale is 4 m/s
    #[arg(
        long,
        visible_alias = "output",
        short = 'o',
        value_name = "OUT.wav",
        conflicts_with = "sweep"
    )]
    wav: Option<PathBuf>,
    /// Draw the run, or with --sweep the regime map
    #[arg(long, value_name = "OUT.png")]
    figure: Option<PathBuf>,
    /// Run the paper's grid of 1 to 9 N against 0.1 to 0.5 m/s
    #[arg(long, conflicts_with_all = ["force", "speed"])]
    sweep: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn stick(args: &Args) -> Result<Stick> {
    let mut values = Values::default();
    values[Param::Stick] = Param::Stick.parse(&args.stick)?;
    values[Param::Friction] = Param::Friction.parse(&args.friction)?;
    let mut stick = stick_of(&values);
    for (value, given) in [
        (&mut stick.mass, args.stick_mass),
        (&mut stick.stiffness, args.stiffness),
        (&mut stick.damping, args.contact_damping),
        (&mut stick.mu_static, args.mu_static),
        (&mut stick.mu_dynamic, args.mu_dynamic),
    ] {
        *value = given.map_or(*value, |given| given as f32);
    }
    if stick.mu_dynamic > stick.mu_static {
        return Err(Error::new(format!(
            "--mu-dynamic ({}) must not exceed --mu-static ({})",
            stick.mu_dynamic, stick.mu_static
        )));
    }
    Ok(stick)
}

pub(super) fn run(args: &Args) -> Result<()> {
    for output in args.wav.iter().chain(&args.figure) {
        arguments::refuse_overwriting_inputs(output, [Some(&*args.body)])?;
    }
    let resonator = Resonator::new(arguments::find_body(&args.body)?);
    let simulation = Simulation {
        stick: stick(args)?,
        force: args.force as f32,
        speed: args.speed as f32,
        strike: args.strike as f32,
        length: args.length,
        rate: args.rate.round() as f32,
        scaling: Scaling { added_split: 0.01 * args.split as f32, ..Scaling::MEASURED },
    };
    if args.sweep {
        return super::sweep::run(&resonator, simulation, args.figure.as_deref(), args.json);
    }
    let figures = run_once(args, &resonator, simulation)?;
    if args.json {
        return terminal::print_json(&figures);
    }
    let Figures {
        amplitude,
        onset_s,
        swing,
        no_contact,
        peak_force,
        radial_um,
        tangential_um,
        order,
        mode_amplitudes,
        regime,
    } = figures;
    let unit = if args.force > 0.0 { "F_N" } else { "N" };
    terminal::print(&format!(
        "regime           {}\norder            {order}\namplitude        {amplitude:.3} m/s\nonset            {onset_s:.1} s\n\
         swing            {swing:.3}\nno contact       {no_contact:.3}\npeak force       {peak_force:.2} {unit}\n\
         radial           {radial_um:.1} µm\ntangential       {tangential_um:.1} µm\nmode amplitudes  {mode_amplitudes:.4?} m/s",
        regime.name()
    ))
}

fn run_once(args: &Args, resonator: &Resonator, simulation: Simulation) -> Result<Figures> {
    let mut wav = None;
    if let Some(path) = &args.wav {
        Wav::check_length(path, args.length, simulation.rate.into())?;
        wav = Some(Wav::create(path, 2, simulation.rate.into())?);
    }
    let mut traces = args.figure.as_ref().map(|_| Traces::new(&simulation));
    let (wanted, mut written) = (wav.is_some() || traces.is_some(), Ok(()));
    let mut trace = |sample: Sample| {
        if let (Some(wav), Ok(())) = (&mut wav, &written) {
            written = wav.write(sample.heard.map(|velocity| 0.25 * velocity));
        }
        if let Some(traces) = &mut traces {
            traces.add(&sample);
        }
    };
    let figures = simulation.run(resonator, if wanted { Some(&mut trace) } else { None });
    written?;
    if !figures.amplitude.is_finite() {
        return Err(Error::new(
            "the motion ran away: this stick and force are beyond what the solver can follow at this --rate",
        ));
    }
    if let (Some(traces), Some(path)) = (traces, &args.figure) {
        let title = format!(
            "{}: F_N {} N, V_T {} m/s, V_N {} m/s: {}",
            resonator.body.name,
            args.force,
            args.speed,
            args.strike,
            figures.regime.name()
        );
        traces.draw(path, &title)?;
    }
    wav.map_or(Ok(()), Wav::finish)?;
    Ok(figures)
}
