//! The Set tab, where bodies are added, removed, trimmed and put on keys.

mod details;
mod picture;
mod rows;

use egui::{Align, Button, Label, ProgressBar, ScrollArea, Ui, vec2};

use super::body_list;
use super::file_dialogs::{CaptureKind, FileAction, FileDialogs};
use crate::body::note_names::{self, key_name};
use crate::body::{Body, BodySet, Kind, Layout, Shape};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::editor::widgets::{choice, layout};
use crate::instrument::Param;
use crate::project::Destination;
use crate::workshop::design::Design;
use details::Details;
use picture::SetPicture;

/// The height of a row of controls and its gap, in points.
pub const ROW: f32 = 30.0;
/// How far apart the modes of a new design's pairs are, as a share of their frequency. It gives a
/// slow beat.
const NEW_DESIGN_SPLIT: f64 = 0.003;

#[derive(Default)]
pub struct SetView {
    picture: SetPicture,
    details: Details,
    /// Solves a new design, and says where it goes.
    design: Option<Job<(Body, Destination)>>,
}

impl SetView {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
        let rect = ui.max_rect();
        ui.horizontal(|ui| self.toolbar(ui, editor, dialogs));
        let (picture, footer) =
            rect.with_min_y(rect.top() + ROW).split_top_bottom_at_y(rect.bottom() - ROW);
        self.picture.show(ui, picture, editor);
        layout::child_ui(ui, "details", footer.with_min_y(footer.top() + 6.0))
            .horizontal(|ui| self.details.show(ui, editor));
    }

    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        self.details.show_prompt(ctx, editor);
    }

    /// Puts a new design in the set once it is solved, and returns whether it just has been.
    pub fn poll_design(&mut self, ctx: &egui::Context, editor: &mut EditorContext) -> bool {
        let solved =
            Job::poll(&mut self.design, ctx).and_then(|outcome| editor.ok_or_report(outcome));
        let Some((body, destination)) = solved else { return false };
        let design = BodySet::from(body);
        editor.place(&design, destination);
        editor.keep_recent(&design, None);
        true
    }

    fn toolbar(&mut self, ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
        if let Some(done) = self.design.as_ref().map(Job::progress) {
            self.design.take_if(|_| ui.button("Cancel design").clicked());
            ui.add(ProgressBar::new(done).fill(theme::ACCENT));
            return;
        }
        for (title, help, destination) in [
            ("Add", "Add a body, on the free key nearest to its pitch", Destination::Added),
            (
                "Replace",
                "Put another body on the selected one's key",
                Destination::Key(editor.member().key),
            ),
        ] {
            let menu = ui.menu_button(title, |ui| self.sources(ui, destination, editor, dialogs));
            if menu.response.on_hover_text(help).clicked() {
                editor.refresh_kept_bodies();
            }
        }
        let remove = ui.add_enabled(editor.body_count() > 1, Button::new("Remove"));
        if remove.on_hover_text("Take the selected body out of the set").clicked() {
            let selected = editor.selected();
            editor.edit(|project| project.remove_body(selected));
        }
        ui.menu_button("Arrange", |ui| {
            for (title, layout) in
                [("By pitch", Layout::ByPitch), ("On white keys", Layout::WhiteKeys)]
            {
                if ui.button(title).clicked() {
                    editor.edit_set(|project| project.arrange(layout));
                }
            }
        });
        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
            ui.allocate_ui(vec2(180.0, 26.0), |ui| choice::row(ui, editor, Param::Keys));
            ui.weak("Keys");
        });
    }

    /// The menu of all that can go to `destination`: a capture, a design, or an entry of the list.
    fn sources(
        &mut self,
        ui: &mut Ui,
        destination: Destination,
        editor: &mut EditorContext,
        dialogs: &mut FileDialogs,
    ) {
        ui.set_width(240.0);
        if ui.button("A recording…").clicked() {
            dialogs.begin(FileAction::Capture(CaptureKind::One(destination)), editor);
        }
        for kind in Kind::ALL {
            if ui.button(format!("A new {} to shape", kind.name())).clicked() {
                self.design = Some(Job::start(move |progress| {
                    let design = Design::new(&Shape::new(kind))?;
                    Ok((design.body(&design.radiate(progress)?, NEW_DESIGN_SPLIT)?, destination))
                }));
            }
        }
        ui.separator();
        ScrollArea::vertical().min_scrolled_height(300.0).max_height(300.0).show(ui, |ui| {
            let fits =
                |set: &BodySet| destination == Destination::Added || set.members().len() == 1;
            if let Some(set) = body_list::choose(ui, editor, fits) {
                editor.place(&set, destination);
            }
        });
    }
}

/// The row that names the selected body in the tabs that show only that one, and steps to another.
pub fn selector(ui: &mut Ui, editor: &EditorContext) {
    let count = editor.body_count();
    ui.horizontal(|ui| {
        for (sign, name, step) in [("‹", "Previous body", count - 1), ("›", "Next body", 1)] {
            if ui.button(sign).accessible_name(name).on_hover_text(name).clicked() {
                editor.select((editor.selected() + step) % count);
            }
        }
        let member = editor.member();
        let (key, pitch) = (key_name(member.key), note_names::name(member.pitch()));
        ui.weak(format!("{} of {count}, on {key}, with a pitch of {pitch}", editor.selected() + 1));
        ui.add(Label::new(&member.body.name).truncate());
    });
}
