//! `rimsong simulate --sweep`: the regime map of Inácio et al., figures 12 and 13.

use std::path::Path;

use plotters::prelude::*;
use serde::Serialize;

use super::figure::{self, Area, DrawResult, FONT};
use super::terminal;
use crate::engine::{Figures, Regime, Resonator, Simulation};
use crate::files::Result;

/// In newtons.
const FORCES: [f32; 9] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
/// In metres per second.
const SPEEDS: [f32; 5] = [0.1, 0.2, 0.3, 0.4, 0.5];

#[derive(Serialize)]
struct Cell {
    force: f32,
    speed: f32,
    #[serde(flatten)]
    figures: Figures,
}

pub(super) fn run(
    resonator: &Resonator,
    base: Simulation,
    figure: Option<&Path>,
    json: bool,
) -> Result<()> {
    #[derive(Serialize)]
    struct Sweep {
        sweep: Vec<Cell>,
    }
    let grid = FORCES.into_iter().flat_map(|force| SPEEDS.map(|speed| (force, speed)));
    let bar = terminal::progress((FORCES.len() * SPEEDS.len()) as u64);
    let run = |(force, speed)| Cell {
        force,
        speed,
        figures: Simulation { force, speed, ..base }.run(resonator, None),
    };
    let cells: Vec<_> = bar.wrap_iter(grid).map(run).collect();
    bar.finish_and_clear();
    if let Some(path) = figure {
        let title = format!(
            "{}: steady (green), bouncing (yellow), chatter (orange), silent (grey)",
            resonator.body.name
        );
        figure::save(path, &title, |area| draw(area, &cells))?;
    }
    if json {
        return terminal::print_json(&Sweep { sweep: cells });
    }
    let mut text = SPEEDS
        .iter()
        .fold(String::from("     "), |text, speed| format!("{text}{:>10}", format!("{speed} m/s")));
    for row in cells.chunks(SPEEDS.len()).rev() {
        text += &format!("\n{:>3} N", row[0].force);
        text.extend(row.iter().map(|cell| format!("{:>10}", cell.figures.regime.name())));
    }
    terminal::print(&text)
}

fn draw(area: &Area, cells: &[Cell]) -> DrawResult {
    type Reading = fn(&Figures) -> f64;
    let panels: [(&str, Reading); 4] = [
        ("Onset, s", |figures| figures.onset_s),
        ("Time with no contact, %", |figures| 100.0 * f64::from(figures.no_contact)),
        ("Radial RMS at the contact, µm", |figures| figures.radial_um),
        ("Tangential RMS at the contact, µm", |figures| figures.tangential_um),
    ];
    for (area, (title, read)) in area.split_evenly((2, 2)).iter().zip(panels) {
        let mut chart = figure::chart(area, title, ("V_T, m/s", 0.05..0.55), ("F_N, N", 0.5..9.5))?;
        for Cell { force, speed, figures } in cells {
            let (x, y) = (f64::from(*speed), f64::from(*force));
            let colour = match figures.regime {
                Regime::Silent => RGBColor(220, 220, 220),
                Regime::Steady => RGBColor(150, 210, 160),
                Regime::Bouncing => RGBColor(245, 225, 120),
                Regime::Chatter => RGBColor(245, 165, 100),
            };
            chart.draw_series([Rectangle::new(
                [(x - 0.049, y - 0.47), (x + 0.049, y + 0.47)],
                colour.filled(),
            )])?;
            chart.draw_series([Text::new(
                format!("{:.1}", read(figures)),
                (x - 0.012, y + 0.2),
                (FONT, 16),
            )])?;
        }
    }
    Ok(())
}
