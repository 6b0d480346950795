//! The row under the cross-section, which searches for a shape with the notes that are typed.

use egui::{Button, Key, ProgressBar, TextEdit, Ui, vec2};

use crate::body::{Body, Shape, note_names};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::files::{Error, Progress, Result, excerpt};
use crate::workshop::design::tuning::{Target, tune};
use crate::workshop::design::{Design, Section};

/// The factor by which tuning may change a shape's [`slenderness`] without asking. Beyond it, a bowl
/// becomes a dish or a vase.
const MOST_RESHAPING: f64 = 1.5;

/// The nearest shape, and what speaks against it, if anything does.
type Found = (Shape, Option<String>);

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

/// A shape's height over its greatest radius.
fn slenderness(shape: &Shape) -> Result<f64> {
    let size = Section::of(shape)?.size();
    Ok(size.y / size.x)
}

/// Finds the shape nearest to `start` whose lowest modes are at the notes in `text`.
fn search(start: &Shape, text: &str, progress: &Progress) -> Result<Found> {
    let read = |word: &str| {
        let unknown = || {
            Error::new(format!(
                "`{}` is no note, such as C4, and no frequency from 10 to 20000 Hz",
                excerpt(word)
            ))
        };
        note_names::parse(word.trim_end_matches(','))
            .filter(|hertz| (10.0..=2e4).contains(hertz))
            .ok_or_else(unknown)
    };
    let values = text.split_whitespace().map(read).collect::<Result<Vec<_>>>()?;
    let target = Target { pitch: values.first().copied(), values, in_hertz: false };
    let shape = tune(start, &target, progress)?.shape;
    let frequencies: Vec<_> =
        Design::new(&shape)?.modes.iter().map(|mode| mode.frequency).collect();
    let (errors, change) =
        (target.errors(&frequencies), slenderness(&shape)? / slenderness(start)?);
    let objection = if !Target::is_reached(&errors) {
        let cents: Vec<_> =
            errors.iter().map(|error| format!("{:+}", error.round() as i32)).collect();
        Some(format!("misses them by {} cents", cents.join(", ")))
    } else if change.max(change.recip()) > MOST_RESHAPING {
        Some(format!("has them, but is much {}", if change < 1.0 { "flatter" } else { "taller" }))
    } else {
        None
    };
    Ok((shape, objection))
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
