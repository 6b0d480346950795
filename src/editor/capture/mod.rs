//! Capturing a body from a recording, and the recording beside its resynthesis.

mod panels;
mod timeline;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{DragValue, ProgressBar, RichText, Sense, Ui, vec2};

use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::job::Job;
use super::{notes, theme};
use crate::body::Body;
use crate::files::Result;
use crate::instrument::AUDITION;
use crate::workshop::capture::{Capture, Known, Source};
use panels::Panels;
use timeline::Timeline;

/// A file that could be read, and what came of capturing it.
type Attempt = (Arc<Source>, Result<Capture>);

struct Found {
    body: Body,
    summary: String,
    warnings: Vec<String>,
    analysed: Option<[f64; 2]>,
    panels: Panels,
}

#[derive(Default)]
pub struct CaptureView {
    known: Known,
    pub(super) job: Option<Job<Result<Attempt>>>,
    source: Option<(Arc<Source>, Option<Timeline>)>,
    /// `None` if the source was refused.
    found: Option<Found>,
}

impl CaptureView {
    pub fn begin(&mut self, path: PathBuf) {
        self.known = Known { start: None, end: None, ..self.known };
        let known = self.known;
        self.job = Some(Job::start(move |progress| {
            let source = Arc::new(Source::load(&path, progress)?);
            Ok((source.clone(), source.capture(known, AUDITION, progress)))
        }));
    }

    fn again(&mut self) {
        if let Some((source, _)) = &self.source {
            let (source, known) = (source.clone(), self.known);
            self.job = Some(Job::start(move |progress| {
                Ok((source.clone(), source.capture(known, AUDITION, progress)))
            }));
        }
    }

    /// Plays the captured body once it is ready, whichever tab is open.
    pub fn follow(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        let Some((source, outcome)) =
            Job::finish(&mut self.job, ctx).and_then(|read| desk.check(read))
        else {
            return;
        };
        self.source = Some((source.clone(), source.audio.as_ref().map(Timeline::of)));
        desk.message = None;
        self.found = desk.check(outcome).map(|capture| {
            desk.edit(|contents| contents.body = capture.body.clone());
            let mut summary = capture.summary();
            let size = format!("{:.0} mm", 1e3 * capture.body.diameter);
            summary = summary.replace("diameter", &format!("a diameter of {size}"));
            summary = summary
                .replace("mass", &format!("a mass of {:.0} g", 2e3 * capture.body.modes[0].mass));
            let Capture { body, warnings, analysed, comparison, .. } = capture;
            Found { body, summary, warnings, analysed, panels: Panels::of(ctx, comparison) }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs) {
        // It is kept, and comes back with its body after an undo.
        let is_gone = self
            .found
            .as_ref()
            .is_some_and(|found| found.body.modes != desk.params.store.contents().body.modes);
        let is_shown = self.source.is_some() && !is_gone;
        let mut is_changed = ui.horizontal(|ui| self.controls(ui, desk, dialogs, is_shown)).inner;
        if !is_shown {
            ui.add_space(12.0);
            ui.weak("Lay a phone down half a metre from your bowl, glass or bell. Strike it once near the rim, and let it ring for ten seconds. Open that recording here, and play it a moment later.");
            return;
        }
        if let Some((_, Some(timeline))) = &mut self.source {
            let (rect, _) =
                ui.allocate_exact_size(vec2(ui.available_width(), 62.0), Sense::hover());
            if let Some([start, end]) =
                timeline.show(ui, rect, self.found.as_ref().and_then(|found| found.analysed))
            {
                self.known = Known { start: Some(start), end: Some(end), ..self.known };
                is_changed = true;
            }
        }
        if let Some(found) = &self.found {
            ui.label(RichText::new(&found.summary).small());
            found.warnings.iter().for_each(|warning| {
                _ = ui.label(RichText::new(warning).small().color(theme::BRASS))
            });
            found.panels.show(ui, ui.available_rect_before_wrap(), desk);
        }
        if is_changed {
            self.again();
        }
    }

    /// Returns whether what is known has changed.
    fn controls(
        &mut self,
        ui: &mut Ui,
        desk: &mut Desk,
        dialogs: &mut Dialogs,
        is_shown: bool,
    ) -> bool {
        if let Some(share) = self.job.as_ref().map(Job::share) {
            self.job.take_if(|_| ui.button("Cancel capture").clicked());
            ui.add(ProgressBar::new(share).fill(theme::BRASS));
            return false;
        }
        if ui.button(Errand::Capture.title()).clicked() {
            dialogs.begin(Errand::Capture, desk);
        }
        let mut is_changed = known(ui, "Diameter", &mut self.known.diameter, "mm", 5.0..=2e4);
        is_changed |= known(ui, "Mass", &mut self.known.mass, "g", 1.0..=1e9);
        if is_shown && self.known.start.is_some() && ui.button("Find the ring").clicked() {
            self.known = Known { start: None, end: None, ..self.known };
            is_changed = true;
        }
        is_changed
    }
}

/// A field for `value` in thousandths, which 0 leaves to be estimated. Returns whether it was set.
fn known(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<f64>,
    unit: &str,
    range: std::ops::RangeInclusive<f64>,
) -> bool {
    ui.weak(name);
    let mut shown = 1e3 * value.unwrap_or(0.0);
    let field = DragValue::new(&mut shown)
        .range(0.0..=*range.end())
        .update_while_editing(false)
        .custom_formatter(|value, _| {
            if value > 0.0 { format!("{value:.0} {unit}") } else { "estimate".into() }
        })
        .custom_parser(|text| {
            notes::number(&text.trim().trim_end_matches(unit).replace("estimate", "0"))
        });
    let response = ui.add(field).accessible_name(format!("Known {}", name.to_lowercase()));
    if response.changed() {
        *value = (shown > 0.0).then(|| shown.max(*range.start()) / 1e3);
    }
    let is_set = response.drag_stopped() || response.changed() && !response.dragged();
    response.on_hover_text(format!("In {unit}. At 0 it is estimated from the pitch."));
    is_set
}
