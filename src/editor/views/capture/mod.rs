//! The Capture tab, which makes a body from a recording or by listening, and shows that beside its resynthesis. It
//! also captures whole sets.

mod comparison;
mod hearing;
mod listen;
mod several;
mod timeline;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{ComboBox, DragValue, Label, ProgressBar, RichText, Sense, Ui, vec2};

use super::file_dialogs::{CaptureKind, FileAction, FileDialogs};
use crate::body::{Body, BodySet, Member, note_names};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::editor::widgets::focus;
use crate::files::for_display;
use crate::files::{self, Result};
use crate::instrument::TEST_STRIKE;
use crate::project::{Destination, Recent};
use crate::workshop::capture::{Capture, Known, Source};
use comparison::ComparisonPanels;
use hearing::Heard;
use listen::Listen;
use several::SetCaptureView;
use timeline::Timeline;

/// A file that was read successfully, and the result of capturing a body from it.
pub struct Attempt {
    source: Arc<Source>,
    known: Known,
    /// Where the body of a new recording goes. `None` when the same one is captured again.
    destination: Option<Destination>,
    outcome: Result<Capture>,
}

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
    /// The captured body as it was last seen in the set, where it may be edited, renamed or moved.
    placed: Option<Member>,
    pub several: SetCaptureView,
    pub job: Option<Job<Attempt>>,
    listen: Option<Listen>,
    source: Option<(Arc<Source>, Option<Timeline>)>,
    /// The latest capture's result, or `None` if it failed.
    captured: Option<Captured>,
}

impl CaptureView {
    pub fn begin(&mut self, kind: CaptureKind, paths: Vec<PathBuf>) {
        self.listen = None;
        let (CaptureKind::One(destination), [path]) = (kind, &paths[..]) else {
            self.job = None;
            return self.several.begin(kind, paths);
        };
        let path = path.clone();
        self.several.job = None;
        let known = self.known_of_next();
        self.job = Some(Job::start(move |progress| {
            let source = Arc::new(Source::load(&path, progress)?);
            let outcome = source.capture(known, TEST_STRIKE, progress);
            Ok(Attempt { source, known, destination: Some(destination), outcome })
        }));
    }

    /// A size that was typed for the last recording says nothing about the next.
    fn known_of_next(&self) -> Known {
        if self.source.is_some() { Known::default() } else { self.known }
    }

    /// Takes what Listen has heard, once it has ended. A set is then captured from its file.
    fn poll_listen(&mut self, ctx: &egui::Context, editor: &mut EditorContext) -> Option<Attempt> {
        let heard = Job::poll(&mut self.listen.as_mut()?.job, ctx)?;
        let was_clipped = self.listen.take()?.was_clipped();
        match editor.ok_or_report(heard)? {
            Heard::One(heard) => {
                let (source, mut outcome) = *heard;
                if let Some(capture) = outcome.as_mut().ok().filter(|_| was_clipped) {
                    capture.warnings.push("The input clipped, so the attack is not true. Turn it down and listen again.".into());
                }
                let destination = Some(editor.project.destination_of_capture());
                Some(Attempt {
                    source: Arc::new(source),
                    known: self.known_of_next(),
                    destination,
                    outcome,
                })
            }
            Heard::Set(path) => {
                self.begin(CaptureKind::Take, vec![path]);
                None
            }
        }
    }

    fn recapture(&mut self) {
        if let Some((source, _)) = &self.source {
            let (source, known) = (source.clone(), self.known);
            self.job = Some(Job::start(move |progress| {
                let outcome = source.capture(known, TEST_STRIKE, progress);
                Ok(Attempt { source, known, destination: None, outcome })
            }));
        }
    }

    /// Finds the captured body in the present set. An edit changes its modes or its name, but not
    /// both at once.
    fn find_placed(&self, editor: &EditorContext) -> Option<Member> {
        let (last, set) = (self.placed.as_ref()?, editor.body_set());
        let members = || set.members().iter();
        members()
            .find(|member| Arc::ptr_eq(&member.body, &last.body))
            .or_else(|| members().find(|member| member.body.modes == last.body.modes))
            .or_else(|| {
                members()
                    .find(|member| member.key == last.key && member.body.name == last.body.name)
            })
            .cloned()
    }

    /// Plays `body`. Without a `destination`, it takes the key and the name of the last capture.
    fn place(
        &mut self,
        editor: &mut EditorContext,
        mut body: Body,
        destination: Option<Destination>,
    ) {
        if let Some(last) = &self.placed {
            body.name.clone_from(&last.body.name);
        }
        let key = || self.find_placed(editor).map(|member| Destination::Key(member.key));
        let destination =
            destination.or_else(key).unwrap_or_else(|| editor.project.destination_of_capture());
        let captured = BodySet::from(body);
        editor.place(&captured, destination);
        editor.keep_recent(&captured, None);
        self.placed = captured.members().first().cloned();
    }

    /// Loads the captured body once its job is done, whichever tab is open.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        if self.several.update(ctx, editor) {
            *self = Self { several: std::mem::take(&mut self.several), ..Self::default() };
        }
        self.placed = self.find_placed(editor).or(self.placed.take());
        let read = Job::poll(&mut self.job, ctx).and_then(|read| editor.ok_or_report(read));
        let read = read.or_else(|| self.poll_listen(ctx, editor));
        let Some(Attempt { source, known, destination, outcome }) = read else { return };
        self.source = Some((source.clone(), source.audio.as_ref().map(Timeline::of)));
        (self.known, self.several) = (known, SetCaptureView::default());
        self.placed.take_if(|_| destination.is_some());
        editor.message = None;
        self.captured = editor.ok_or_report(outcome).map(|capture| {
            self.place(editor, capture.body.clone(), destination);
            let mut summary = capture.summary();
            let size = format!("{:.0} mm", 1e3 * capture.body.diameter);
            summary = summary.replace("diameter", &format!("a diameter of {size}"));
            let mass = match 2.0 * capture.body.modes[0].mass {
                kilograms @ 10.0.. => format!("{kilograms:.0} kg"),
                kilograms => format!("{:.0} g", 1e3 * kilograms),
            };
            summary = summary.replace("mass", &format!("a mass of {mass}"));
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
        if self.listen.is_some() {
            self.listen.take_if(|listen| !listen.show(ui, editor));
            return;
        }
        let mut is_changed = ui.horizontal(|ui| self.controls(ui, editor, dialogs)).inner;
        if self.several.show_report(ui, editor) {
            return;
        }
        if self.source.is_none() {
            ui.add_space(12.0);
            ui.weak("Put a microphone half a metre from your bowl, glass or bell, press Listen, and strike it once near the rim. You can play it a moment after it has rung. A recording from a phone does as well.");
            ui.add_space(6.0);
            ui.weak("For a whole set, strike them in turn with five seconds or more between them. Or make one recording of each.");
            return;
        }
        self.offer_capture(ui, editor);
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
                _ = ui.label(RichText::new(for_display(warning)).small().color(theme::ACCENT))
            });
            captured.panels.show(ui, ui.available_rect_before_wrap(), editor);
        }
        if is_changed {
            self.recapture();
        }
    }

    /// If what plays is not the capture that the page shows, says so and offers to play that.
    fn offer_capture(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let Some(Captured { body, .. }) = &self.captured else { return };
        let note = match self.find_placed(editor) {
            Some(member) if member.body.modes == body.modes => return,
            Some(_) => "The body has changed since this capture.",
            None => "Another body is playing now.",
        };
        if offer(ui, note, "Play this capture") {
            self.place(editor, body.clone(), None);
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
        ui.spacing_mut().button_padding.x = 8.0;
        let mut listens_to_set = ui
            .button("Listen")
            .on_hover_text("Capture the next strike that the microphone hears")
            .clicked()
            .then_some(false);
        let action = FileAction::Capture(CaptureKind::One(editor.project.destination_of_capture()));
        if ui.button(action.title()).clicked() {
            dialogs.begin(action, editor);
        }
        let mut is_changed = known_field(ui, "Diameter", &mut self.known.diameter, "mm", 5.0..=2e4);
        is_changed |= known_field(ui, "Mass", &mut self.known.mass, "g", 1.0..=1e9);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            listens_to_set = listens_to_set.or(several::menu(ui, editor, dialogs).then_some(true));
            ui.menu_button("Heard", |ui| self.recent_recordings(ui, editor))
                .response
                .on_hover_text("Capture again from what Listen has heard");
        });
        if let Some(is_set) = listens_to_set {
            self.listen = Some(Listen::start(editor, is_set, self.known_of_next()));
        }
        is_changed
    }

    fn recent_recordings(&mut self, ui: &mut Ui, editor: &EditorContext) {
        let recordings = Recent(&editor.library).recordings();
        if recordings.is_empty() {
            ui.weak("Listen keeps its recordings here.");
        }
        egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for (path, is_set) in recordings {
                if ui.button(path.file_stem().unwrap_or_default().to_string_lossy()).clicked() {
                    let one = CaptureKind::One(editor.project.destination_of_capture());
                    self.begin(if is_set { CaptureKind::Take } else { one }, vec![path]);
                }
            }
            focus::reveal(ui);
        });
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

/// Shows a `note` and a `button`, and returns whether that was clicked.
fn offer(ui: &mut Ui, note: &str, button: &str) -> bool {
    let row = ui.horizontal(|ui| {
        ui.colored_label(theme::ACCENT, note);
        ui.button(button).clicked()
    });
    row.inner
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
        .custom_parser(|text| files::quantity(&text.replace("estimate", "0"), unit));
    let response = ui.add(field).accessible_name(format!("Known {}", name.to_lowercase()));
    if response.changed() {
        *value = (shown > 0.0).then(|| shown.max(*range.start()) / 1e3);
    }
    let is_set = response.drag_stopped() || response.changed() && !response.dragged();
    response.on_hover_text(format!("In {unit}. At 0 it is estimated from the pitch."));
    is_set
}
