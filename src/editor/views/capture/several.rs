//! Capturing a set from several recordings, a folder or one take, and the report of how it went.

use std::path::PathBuf;

use egui::{Grid, RichText, ScrollArea, Ui};

use crate::body::note_names::{key_name, with_cents};
use crate::body::{Body, BodySet, Layout, Member};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::editor::views::file_dialogs::{CaptureKind, FileAction, FileDialogs};
use crate::files::for_display;
use crate::files::{counted, excerpt};
use crate::instrument::TEST_STRIKE;
use crate::workshop::capture::{SetCapture, capture_files, capture_take};

struct Report {
    set: BodySet,
    failures: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Default)]
pub struct SetCaptureView {
    pub job: Option<Job<SetCapture>>,
    report: Option<Report>,
}

/// Returns whether the user has asked it to listen.
pub fn menu(ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) -> bool {
    let menu = ui.menu_button("Capture a set", |ui| {
        let listens = ui.button("By listening").clicked();
        for action in
            [CaptureKind::Take, CaptureKind::Files, CaptureKind::Folder].map(FileAction::Capture)
        {
            if ui.button(action.title()).clicked() {
                dialogs.begin(action, editor);
            }
        }
        listens
    });
    menu.inner == Some(true)
}

impl SetCaptureView {
    pub fn begin(&mut self, kind: CaptureKind, paths: Vec<PathBuf>) {
        self.job = Some(Job::start(move |progress| match (kind, &paths[..]) {
            (CaptureKind::Take, [path]) => capture_take(path, TEST_STRIKE, progress),
            _ => capture_files(&paths, TEST_STRIKE, progress),
        }));
    }

    /// Loads the captured set once its job is done, and returns whether it just has been.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) -> bool {
        let Some(outcome) = Job::poll(&mut self.job, ctx) else { return false };
        let report = outcome.and_then(|SetCapture { name, bodies, failures, warnings }| {
            Ok(Report { set: BodySet::placed(name, bodies, Layout::ByPitch)?, failures, warnings })
        });
        let Some(report) = editor.ok_or_report(report) else { return false };
        editor.load_captured_set(report.set.clone());
        editor.message = None;
        editor.keep_recent(&report.set, None);
        if !report.failures.is_empty() {
            editor.show_error(
                "Not everything could be captured. The Capture tab says what failed, and why."
                    .into(),
            );
        }
        self.report = Some(report);
        true
    }

    /// Shows the report if there is one, and returns whether it did.
    pub fn show_report(&self, ui: &mut Ui, editor: &mut EditorContext) -> bool {
        let Some(Report { set, failures, warnings }) = &self.report else { return false };
        let playing = editor.body_set();
        // A body may have been moved, edited or renamed since.
        let key_of = |body: &Body| {
            let members = || playing.members().iter();
            let same = members().find(|member| member.body.modes == body.modes);
            same.or_else(|| members().find(|member| member.body.name == body.name))
                .map(|member| member.key)
        };
        let count = counted(set.members().len(), "body", "bodies");
        ui.add_space(4.0);
        ui.label(format!("Captured {count}. The Set tab shows the set, and Keep saves it."));
        if set.members().iter().all(|member| key_of(&member.body).is_none())
            && super::offer(ui, "Something else is playing now.", "Play this set")
        {
            editor.load_captured_set(set.clone());
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for failure in failures {
                ui.label(RichText::new(for_display(failure)).small().color(theme::ERROR));
            }
            Grid::new("captured").min_row_height(16.0).spacing([24.0, 2.0]).show(ui, |ui| {
                ["Key", "Pitch", "Partials", "Name"]
                    .into_iter()
                    .for_each(|heading| _ = ui.weak(heading));
                ui.end_row();
                for Member { body, .. } in set.members() {
                    ui.label(key_of(body).map_or("none".into(), key_name));
                    ui.label(format!("{}, {:.1} Hz", with_cents(body.pitch()), body.pitch()));
                    ui.label(body.modes.len().to_string());
                    ui.label(excerpt(&body.name));
                    ui.end_row();
                }
            });
            for warning in warnings {
                ui.label(RichText::new(for_display(warning)).small().color(theme::ACCENT));
            }
        });
        true
    }
}
