//! The picture behind the XY pad: which regime the current body and stick reach at each force and
//! speed. A background job computes it.

use std::sync::Arc;

use egui::{Color32, ColorImage, TextureHandle};

use crate::body::Body;
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::engine::Regime;
use crate::files::Result;
use crate::instrument::{Param, Patch, Trial, Values};

/// The grid's size. Columns run from zero speed to the highest, and rows from zero force.
pub const COLUMNS: usize = 14;
pub const ROWS: usize = 14;

type ComputedMap = (Vec<Regime>, ColorImage);

#[derive(Default)]
pub struct RegimeMap {
    /// Each cell's regime, row by row from the lowest force; empty until the first job is done.
    /// Negative speeds mirror positive ones, so only the positive are stored.
    pub cells: Vec<Regime>,
    pub picture: Option<TextureHandle>,
    /// The body and parameter values that the newest job was started with.
    inputs: Option<(Arc<Body>, Values)>,
    job: Option<Job<ComputedMap>>,
}

impl RegimeMap {
    pub fn is_computing(&self) -> bool {
        self.job.is_some()
    }

    /// Collects a finished map, and starts another job if the sound has changed since.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let finished = Job::poll(&mut self.job, ctx).and_then(|map| editor.ok_or_report(map));
        if let Some((cells, image)) = finished {
            self.cells = cells;
            self.picture = Some(ctx.load_texture("regimes", image, Default::default()));
        }
        if self.is_computing() {
            return;
        }
        let (body, values) = (editor.body(), editor.values());
        let inputs = Some((body.clone(), values.for_regime_map()));
        if inputs == self.inputs {
            return;
        }
        self.inputs = inputs;
        let patch = Patch { values, ..Patch::default() }.with_body(Body::clone(&body));
        self.job = Some(Job::start(move |progress| {
            let mut trial = Trial::new(&patch);
            let middle = |param: Param, cell: usize, cells: usize| {
                param.spec().range.bounds().1 * (cell as f32 + 0.5) / cells as f32
            };
            let classify = |cell: usize| {
                progress.reach(cell as f32 / (ROWS * COLUMNS) as f32)?;
                Ok(trial.regime(
                    middle(Param::Force, cell / COLUMNS, ROWS),
                    middle(Param::Speed, cell % COLUMNS, COLUMNS),
                ))
            };
            let cells = (0..ROWS * COLUMNS).map(classify).collect::<Result<Vec<_>>>()?;
            let image = paint(&cells);
            Ok((cells, image))
        }));
        ctx.request_repaint();
    }
}

/// Colours each pixel by a Gaussian-weighted vote of the nearest cells, so that the borders between
/// regimes are smooth lines and not steps.
fn paint(cells: &[Regime]) -> ColorImage {
    const SIDE: usize = 560;
    /// The standard deviation of the Gaussian weight, in cells.
    const BLUR: f32 = 0.6;
    let weights = |place: f32, count: usize| -> Vec<(usize, f32)> {
        let near = (-2..=2).map(|offset| place.floor() + offset as f32);
        let weight = |cell: f32| (-0.5 * ((cell + 0.5 - place) / BLUR).powi(2)).exp();
        near.map(|cell| ((cell as usize).min(count - 1), weight(cell))).collect()
    };
    let fraction = |pixel: usize| (pixel as f32 + 0.5) / SIDE as f32;
    let across: Vec<_> = (0..SIDE)
        .map(|x| weights((2.0 * fraction(x) - 1.0).abs() * COLUMNS as f32, COLUMNS))
        .collect();
    let mut pixels = Vec::with_capacity(SIDE * SIDE);
    for up in (0..SIDE).rev().map(|y| weights(fraction(y) * ROWS as f32, ROWS)) {
        pixels.extend(across.iter().map(|across| -> Color32 {
            let mut votes = Regime::ALL.map(|regime| (0.0, regime));
            for ((row, a), (column, b)) in
                up.iter().flat_map(|row| across.iter().map(move |column| (row, column)))
            {
                votes[cells[row * COLUMNS + column] as usize].0 += a * b;
            }
            votes.sort_unstable_by(|a: &(f32, Regime), b| b.0.total_cmp(&a.0));
            // Anti-alias the border by blending in the second regime where the vote is nearly tied.
            let blend = (0.5 - 4.0 * (votes[0].0 - votes[1].0)).max(0.0);
            theme::regime_fill(votes[0].1).lerp_to_gamma(theme::regime_fill(votes[1].1), blend)
        }));
    }
    ColorImage::new([SIDE; 2], pixels)
}
