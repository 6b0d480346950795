//! `rimsong design`, and the flags and outputs that `tune` shares with it.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, FromArgMatches};
use serde_json::{Value, json};

use super::arguments::within;
use super::figure::{self, shapes};
use super::report;
use super::terminal;
use crate::body::{Body, Kind, Material, REFERENCE_DISTANCE, Shape};
use crate::files::{self, Result};
use crate::workshop::design::{Air, Design};

/// A kind of body as a subcommand, with a flag for each of its dimensions and the flags of `T`.
pub(super) struct ShapeCommand<T> {
    pub shape: Shape,
    pub rest: T,
}

impl<T: clap::Args> clap::Subcommand for ShapeCommand<T> {
    fn augment_subcommands(command: Command) -> Command {
        let subcommand = |kind: Kind| {
            let number = |name: &'static str, help: String| {
                Arg::new(name)
                    .long(name.replace('_', "-"))
                    .value_name("X")
                    .help(help)
                    .value_parser(within(f64::MIN..=f64::MAX))
                    .allow_negative_numbers(true)
            };
            let dimensions = kind.dimensions().iter().map(|size| {
                number(
                    size.name,
                    format!(
                        "{}{} [default: {}]",
                        size.help,
                        if size.is_length { ", in metres" } else { "" },
                        size.default
                    ),
                )
            });
            let named = Arg::new("material")
                .long("material")
                .value_name("NAME")
                .value_parser(Material::named)
                .help(Material::NAMED.map(|(name, _)| name).join(", "));
            let own = [
                ("young", "Young's modulus in Pa"),
                ("density", "The density in kg/m³"),
                ("poisson", "Poisson's ratio"),
                ("damping", "The damping ratio of (2,0)"),
            ];
            let command = Command::new(kind.name()).args(dimensions).arg(named).args(
                own.map(|(name, help)| number(name, format!("{help}, in place of the material's"))),
            );
            T::augment_args(command).about(format!("A {}", kind.name()))
        };
        command.subcommands(Kind::ALL.map(subcommand)).subcommand_required(true)
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        Kind::ALL.map(Kind::name).contains(&name)
    }
}

impl<T: FromArgMatches> FromArgMatches for ShapeCommand<T> {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let chosen = Kind::ALL
            .into_iter()
            .find_map(|kind| Some((kind, matches.subcommand_matches(kind.name())?)));
        let (kind, matches) =
            chosen.ok_or_else(|| clap::Error::new(clap::error::ErrorKind::MissingSubcommand))?;
        let mut shape = Shape::new(kind);
        shape.material = matches.get_one("material").copied().unwrap_or(shape.material);
        shape
            .numbers()
            .into_iter()
            .for_each(|(name, value, _)| *value = matches.get_one(name).copied().unwrap_or(*value));
        Ok(Self { shape, rest: T::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

#[derive(clap::Args)]
pub(super) struct Outputs {
    /// The body file to write
    #[arg(short, long, value_name = "BODY.toml")]
    output: PathBuf,
    /// The body's name
    #[arg(long)]
    name: Option<String>,
    /// How far apart each pair's A and B are
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = within(0.0..=10.0))]
    split: f64,
    /// Leave out the sound field, and with it radiation damping and added mass
    #[arg(long)]
    no_air: bool,
    /// Draw the section and the mode shapes
    #[arg(long, value_name = "OUT.png")]
    figure: Option<PathBuf>,
    /// Write the solid, in millimetres
    #[arg(long, value_name = "OUT.stl")]
    stl: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) struct Designed {
    design: Design,
    air: Vec<Air>,
    pub body: Body,
}

impl Outputs {
    pub fn make(&self, shape: &Shape) -> Result<Designed> {
        let design = Design::new(shape)?;
        let air = if self.no_air {
            Vec::new()
        } else {
            terminal::with_progress(|progress| design.radiate(progress))?
        };
        let mut body = design.body(&air, 0.01 * self.split)?;
        body.name = self.name.clone().unwrap_or(body.name);
        Ok(Designed { design, air, body })
    }

    /// Writes the requested files and prints the report, which includes the command's own `note` or
    /// JSON `details`.
    pub fn write_and_report(
        &self,
        Designed { design, air, body }: Designed,
        note: &str,
        mut details: Value,
    ) -> Result<()> {
        if let Some(path) = &self.figure {
            figure::save(path, &body.name, |area| shapes::modes(area, &design))?;
        }
        if let Some(path) = &self.stl {
            files::write_whole(path, &design.section.to_stl())?;
        }
        let mode = |(mode, air): (&crate::workshop::design::Vibration, &Air)| {
            let pressure = [0f64, 45.0].map(|up| {
                air.field
                    .pressure(
                        mode.name.0,
                        REFERENCE_DISTANCE * body.distance_scale(),
                        up.to_radians(),
                    )
                    .norm()
            });
            json!({
                "circles": mode.name.1,
                "added_mass": air.added_mass,
                "radiation_damping": air.damping,
                "pressure": pressure,
            })
        };
        details["modes"] = design.modes.iter().zip(&air).map(mode).collect();
        details["shape"] = design
            .shape
            .clone()
            .numbers()
            .into_iter()
            .map(|(name, value, _)| (name, *value))
            .collect();
        details["total_mass"] = design.total_mass.into();
        let sizes: Vec<_> = design
            .shape
            .kind
            .dimensions()
            .iter()
            .zip(&design.shape.values)
            .map(|(size, value)| format!("{} {value}", size.name.replace('_', "-")))
            .collect();
        let summary = format!(
            "{note}A {} of {:.3} kg: {}.",
            design.shape.kind.name(),
            design.total_mass,
            sizes.join(", ")
        );
        report::write_and_report(&body, &self.output, &summary, self.json.then_some(details))
    }
}

pub(super) fn run(ShapeCommand { shape, rest }: &ShapeCommand<Outputs>) -> Result<()> {
    rest.write_and_report(rest.make(shape)?, "", json!({}))
}
