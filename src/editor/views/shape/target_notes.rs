//! The row under the cross-section, which searches for a shape with the notes that are typed.

use egui::{Button, Key, ProgressBar, TextEdit, Ui, vec2};

use crate::body::{Body, Shape, note_names};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::workshop::design::notes::{Found, search};

#[derive(Default)]
pub struct TargetNotes {
    text: String,
    job: Option<Job<Found>>,
    /// The nearest shape to notes that are out of reach, which is used only if the user asks.
    nearest: Option<Shape>,
}

/// Notes that a shape like that of `body` can reach: those nearest to its own lowest partials.
pub fn example(body: &Body) -> String {
    let notes = body.modes.iter().take(2).map(|mode| note_names::key_of(mode.centre()).round());
    notes.map(|key| note_names::name(note_names::hertz_of(key))).collect::<Vec<_>>().join(" ")
}

impl TargetNotes {
    /// Drops the search and its result, which were for another shape, and keeps what was typed.
    pub fn cancel(&mut self) {
        (self.job, self.nearest) = (None, None);
    }

    /// Once the search is done, says how it went, and returns its shape if that has the notes.
    pub fn poll(&mut self, ctx: &egui::Context, editor: &mut EditorContext) -> Option<Shape> {
        let (shape, objection) = editor.ok_or_report(Job::poll(&mut self.job, ctx)?)?;
        let Some(objection) = objection else {
            editor.show_info("The shape is tuned to those notes.".into());
            return Some(shape);
        };
        editor.show_error(format!(
            "Those notes are out of reach for this shape, so it stays as it was. The nearest one {objection}."
        ));
        self.nearest = Some(shape);
        None
    }

    /// Shows the row. It changes `shape` only if the user asks for the nearest one.
    pub fn show(&mut self, ui: &mut Ui, shape: &mut Shape, body: &Body) {
        if let Some(done) = self.job.as_ref().map(Job::progress) {
            self.job.take_if(|_| ui.button("Cancel tuning").clicked());
            ui.add(ProgressBar::new(done).fill(theme::ACCENT));
            return;
        }
        let buttons = if self.nearest.is_some() { 236.0 } else { 64.0 };
        let field = TextEdit::singleline(&mut self.text)
            .hint_text(format!("Up to five notes, such as {}", example(body)));
        let field = ui
            .add(field.margin(vec2(8.0, 4.0)).desired_width(ui.available_width() - buttons))
            .accessible_name("Target notes");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let is_ready = !self.text.trim().is_empty();
        let button = ui
            .add_enabled(is_ready, Button::new("Tune"))
            .on_hover_text("Find the shape whose lowest partials are these notes")
            .on_disabled_hover_text("Type the notes first, from the lowest up");
        if is_ready && (is_entered || button.clicked()) {
            let (shape, text) = (shape.clone(), self.text.clone());
            self.job = Some(Job::start(move |progress| search(&shape, &text, progress)));
            self.nearest = None;
        }
        if let Some(nearest) =
            self.nearest.take_if(|_| ui.button("Use the nearest shape").clicked())
        {
            *shape = nearest;
        }
    }
}
