//! The figure of one simulation, after Inácio et al., figures 8 to 11.

use std::path::Path;

use super::{Area, DrawResult, Spectrogram};
use crate::engine::{Sample, Simulation};
use crate::files::Result;

const COLUMNS: usize = 600;
/// The stretch of contact force that is drawn, in seconds.
const FORCE_WINDOW: f32 = 0.02;

pub(crate) struct Traces {
    rate: f64,
    seen: usize,
    per_column: usize,
    /// The largest radial and tangential displacement in each column: at the contact, then at a
    /// fixed point.
    envelopes: [Vec<[f32; 2]>; 2],
    /// The samples whose forces are kept: the first for a pure strike, and otherwise the last.
    window: std::ops::Range<usize>,
    forces: Vec<[f32; 2]>,
    spectrogram: Spectrogram,
}

impl Traces {
    pub fn new(run: &Simulation) -> Self {
        let (samples, kept) = (run.samples(), (FORCE_WINDOW * run.rate) as usize);
        Self {
            rate: run.rate.into(),
            seen: 0,
            per_column: samples.div_ceil(COLUMNS),
            envelopes: Default::default(),
            window: if run.force > 0.0 {
                samples.saturating_sub(kept)..samples
            } else {
                0..kept / 4
            },
            forces: Vec::new(),
            spectrogram: Spectrogram::new(samples, run.rate, 7000.0),
        }
    }

    pub fn add(&mut self, sample: &Sample) {
        let column = self.seen / self.per_column;
        for (envelope, moved) in self.envelopes.iter_mut().zip([sample.contact, sample.fixed]) {
            envelope.resize(column + 1, [0.0; 2]);
            envelope[column] = [0, 1].map(|part| envelope[column][part].max(moved[part].abs()));
        }
        if self.window.contains(&self.seen) {
            self.forces.push(sample.forces);
        }
        self.spectrogram.add(sample.heard[0]);
        self.seen += 1;
    }

    pub fn draw(&self, path: &Path, title: &str) -> Result<()> {
        super::save(path, title, |page| {
            let areas = page.split_evenly((2, 2));
            let column = self.per_column as f64 / self.rate;
            for ((area, envelope), place) in
                areas.iter().zip(&self.envelopes).zip(["the travelling contact", "a fixed point"])
            {
                lines(
                    area,
                    &format!("Amplitude at {place}: radial green, tangential red"),
                    ("s", column),
                    ("µm", 1e6),
                    envelope,
                )?;
            }
            let title = format!(
                "Contact forces from {:.2} s: normal green, friction red",
                self.window.start as f64 / self.rate
            );
            lines(&areas[2], &title, ("ms", 1e3 / self.rate), ("N", 1.0), &self.forces)?;
            super::spectrogram(
                &areas[3],
                "Radial velocity at the fixed point, 90 dB",
                &self.spectrogram,
            )
        })
    }
}

/// Draws both parts of `points`. Each axis is a unit, and the size of one step or value in it.
fn lines(
    area: &Area,
    title: &str,
    x: (&str, f64),
    y: (&str, f64),
    points: &[[f32; 2]],
) -> DrawResult {
    let curve = |part: usize| {
        points
            .iter()
            .enumerate()
            .map(|(n, point)| (n as f64 * x.1, y.1 * f64::from(point[part])))
            .collect()
    };
    super::curves(area, title, x.0, y.0, &[curve(0), curve(1)])
}
