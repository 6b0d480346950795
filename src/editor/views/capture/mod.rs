//! The Capture tab, which makes a body from a recording and shows that beside its resynthesis. It
//! also captures whole sets.

mod comparison;
mod several;
mod timeline;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{ComboBox, DragValue, Label, ProgressBar, RichText, Sense, Ui, vec2};

use super::file_dialogs::{CaptureKind, FileAction, FileDialogs};
use crate::body::{Body, BodySet, note_names};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::set_edits::Destination;
use crate::editor::theme;
use crate::files::Result;
use crate::instrument::TEST_STRIKE;
use crate::workshop::capture::{Capture, Known, Source};
use comparison::ComparisonPanels;
use several::SetCaptureView;
use timeline::Timeline;

/// A file that was read successfully, and the result of capturing a body from it.
type Attempt = (Arc<Source>, Result<Capture>);

struct Captured {
    body: Body,
    summary: String,
    warnings: Vec<String>,
    analysed: Option<[f64; 2]>,
    panels: ComparisonPanels,
}

#[derive(Default)]
pub struct CaptureView {
    known: Known,
    /// Where the result of `job` goes.
    destination: Destination,
    pub several: SetCaptureView,
    pub job: Option<Job<Result<Attempt>>>,
    source: Option<(Arc<Source>, Option<Timeline>)>,
    /// The latest capture's result, or `None` if it failed.
    captured: Option<Captured>,
}

impl CaptureView {
    pub fn begin(&mut self, kind: CaptureKind, paths: Vec<PathBuf>) {
        let (CaptureKind::One(destination), [path]) = (kind, &paths[..]) else {
            self.job = None;
            return self.several.begin(kind, paths);
        };
        let path = path.clone();
        (self.destination, self.several) = (destination, SetCaptureView::default());
        self.known = Known { start: None, end: None, sung: None, ..self.known };
        let known = self.known;
        self.job = Some(Job::start(move |progress| {
            let source = Arc::new(Source::load(&path, progress)?);
            Ok((source.clone(), source.capture(known, TEST_STRIKE, progress)))
        }));
    }

    fn recapture(&mut self, editor: &EditorContext) {
        if self.captured.is_some() {
            self.destination = Destination::Key(editor.member().key);
        }
        if let Some((source, _)) = &self.source {
            let (source, known) = (source.clone(), self.known);
            self.job = Some(Job::start(move |progress| {
                Ok((source.clone(), source.capture(known, TEST_STRIKE, progress)))
            }));
        }
    }

    /// Loads the captured body once its job is done, whichever tab is open.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        if self.several.update(ctx, editor) {
            self.source = None;
        }
        let Some((source, outcome)) =
            Job::poll(&mut self.job, ctx).and_then(|read| editor.ok_or_report(read))
        else {
            return;
        };
        self.source = Some((source.clone(), source.audio.as_ref().map(Timeline::of)));
        editor.message = None;
        self.captured = editor.ok_or_report(outcome).map(|capture| {
            editor.place(&capture.body.clone().into(), self.destination);
            let mut summary = capture.summary();
            let size = format!("{:.0} mm", 1e3 * capture.body.diameter);
            summary = summary.replace("diameter", &format!("a diameter of {size}"));
            summary = summary
                .replace("mass", &format!("a mass of {:.0} g", 2e3 * capture.body.modes[0].mass));
            let Capture { body, warnings, analysed, comparison, .. } = capture;
            Captured {
                body,
                summary,
                warnings,
                analysed,
                panels: ComparisonPanels::of(ctx, comparison),
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
        // When another body is loaded the capture is hidden but kept, so that an undo shows it
        // again.
        let is_replaced = self
            .captured
            .as_ref()
            .is_some_and(|captured| captured.body.modes != editor.body().modes);
        let is_shown = self.source.is_some() && !is_replaced;
        let mut is_changed = ui.horizontal(|ui| self.controls(ui, editor, dialogs)).inner;
        if self.several.show_report(ui, editor) {
            return;
        }
        if !is_shown {
            ui.add_space(12.0);
            ui.weak("Lay a phone down half a metre from your bowl, glass or bell. Strike it once near the rim, and let it ring for ten seconds. Open that recording here, and play it a moment later.");
            ui.add_space(6.0);
            ui.weak("For a whole set, make one recording of each. Or make one take, and strike them in turn with five seconds or more between them.");
            return;
        }
        if let Some((_, Some(timeline))) = &mut self.source {
            let (rect, _) =
                ui.allocate_exact_size(vec2(ui.available_width(), 62.0), Sense::hover());
            if let Some([start, end]) = timeline.show(
                ui,
                rect,
                self.captured.as_ref().and_then(|captured| captured.analysed),
            ) {
                self.known = Known { start: Some(start), end: Some(end), sung: None, ..self.known };
                is_changed = true;
            }
        }
        is_changed |= ui.horizontal(|ui| self.result_row(ui)).inner;
        if let Some(captured) = &self.captured {
            captured.warnings.iter().for_each(|warning| {
                _ = ui.label(RichText::new(warning).small().color(theme::ACCENT))
            });
            captured.panels.show(ui, ui.available_rect_before_wrap(), editor);
        }
        if is_changed {
            self.recapture(editor);
        }
    }

    /// Shows the row of controls, and returns whether `self.known` has changed.
    fn controls(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        dialogs: &mut FileDialogs,
    ) -> bool {
        let of_set = self.several.job.as_ref().map(Job::progress);
        if let Some(done) = self.job.as_ref().map(Job::progress).or(of_set) {
            if ui.button("Cancel capture").clicked() {
                (self.job, self.several.job) = (None, None);
            }
            ui.add(ProgressBar::new(done).fill(theme::ACCENT));
            return false;
        }
        let one = |destination| FileAction::Capture(CaptureKind::One(destination));
        if ui.button(one(Destination::Alone).title()).clicked() {
            let is_own_set =
                editor.body_count() > 1 && !BodySet::factory().contains(&editor.body_set());
            dialogs.begin(
                one(if is_own_set { Destination::Added } else { Destination::Alone }),
                editor,
            );
        }
        let mut is_changed = known_field(ui, "Diameter", &mut self.known.diameter, "mm", 5.0..=2e4);
        is_changed |= known_field(ui, "Mass", &mut self.known.mass, "g", 1.0..=1e9);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            several::menu(ui, editor, dialogs)
        });
        is_changed
    }

    /// Shows the row under the timeline, and returns whether `self.known` has changed.
    fn result_row(&mut self, ui: &mut Ui) -> bool {
        let mut is_changed = false;
        if self.known.start.is_some() && ui.button("Find the ring").clicked() {
            self.known = Known { start: None, end: None, sung: None, ..self.known };
            is_changed = true;
        }
        if let Some(Captured { body, summary, .. }) = &self.captured {
            if let Some(pair) = pitch_list(ui, body) {
                self.known.sung = Some(pair + 1);
                is_changed = true;
            }
            ui.add(Label::new(RichText::new(summary).small()).wrap());
        }
        is_changed
    }
}

/// Shows the pitch of `body` in a list of its partials. Returns another one, if it is chosen.
fn pitch_list(ui: &mut Ui, body: &Body) -> Option<usize> {
    let (sung, mut chosen) = (body.sung_pair(0), None);
    ui.weak("Pitch");
    let list = ComboBox::from_id_salt("pitch").selected_text(note_names::with_cents(body.pitch()));
    let shown = list.show_ui(ui, |ui| {
        for (pair, mode) in body.modes.iter().enumerate() {
            let text = format!("{}, {:.0} Hz", note_names::with_cents(mode.pitch()), mode.pitch());
            if ui.selectable_label(pair == sung, text).clicked() && pair != sung {
                chosen = Some(pair);
            }
        }
    });
    let help = "The partial that sings when rubbed, and is put on the key";
    shown.response.accessible_name("Captured pitch").on_hover_text(help);
    chosen
}

/// A field that shows an SI `value` in thousandths: millimetres or grams. Entering 0 clears it, so
/// that it is estimated. Returns whether the user has finished changing it.
fn known_field(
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
            note_names::number(&text.trim().trim_end_matches(unit).replace("estimate", "0"))
        });
    let response = ui.add(field).accessible_name(format!("Known {}", name.to_lowercase()));
    if response.changed() {
        *value = (shown > 0.0).then(|| shown.max(*range.start()) / 1e3);
    }
    let is_set = response.drag_stopped() || response.changed() && !response.dragged();
    response.on_hover_text(format!("In {unit}. At 0 it is estimated from the pitch."));
    is_set
}
