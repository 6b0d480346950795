//! The regimes of the present body and stick over force and speed, worked out on another thread.

use super::desk::Desk;
use super::job::Job;
use crate::body::Body;
use crate::engine::Regime;
use crate::files::Result;
use crate::instrument::{Param, Patch, Trial, Tuning, Values};

/// Cells along the speed from 0 to its top, and along the force.
pub const COLUMNS: usize = 14;
pub const ROWS: usize = 14;

#[derive(Default)]
pub struct RegimeMap {
    /// Row by row from the least force; empty until the first job is done. The two directions of
    /// travel are mirror images, so only one is kept.
    pub cells: Vec<Regime>,
    /// What the newest job was started for.
    subject: Option<(Body, Values)>,
    job: Option<Job<Result<Vec<Regime>>>>,
}

impl RegimeMap {
    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }

    /// Takes a finished map, and starts another if the sound has changed since.
    pub fn follow(&mut self, ctx: &egui::Context, desk: &Desk) {
        if let Some(Ok(cells)) = Job::finish(&mut self.job, ctx) {
            self.cells = cells;
        }
        if self.is_working() {
            return;
        }
        let patch = Patch { tuning: Tuning::default(), ..desk.patch() };
        let subject = Some((patch.body.clone(), patch.values.bearing_on_regime()));
        if subject == self.subject {
            return;
        }
        self.subject = subject;
        self.job = Some(Job::start(move |progress| {
            let mut trial = Trial::new(&patch);
            let middle = |param: Param, cell: usize, cells: usize| {
                param.spec().range.bounds().1 * (cell as f32 + 0.5) / cells as f32
            };
            let judge = |cell: usize| {
                progress.reach(cell as f32 / (ROWS * COLUMNS) as f32)?;
                Ok(trial.regime(
                    middle(Param::Force, cell / COLUMNS, ROWS),
                    middle(Param::Speed, cell % COLUMNS, COLUMNS),
                ))
            };
            (0..ROWS * COLUMNS).map(judge).collect()
        }));
        ctx.request_repaint();
    }
}
