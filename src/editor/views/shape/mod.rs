//! The Shape tab, which designs a body from its cross-section, its dimensions or target notes.

mod outline;

use std::sync::Arc;

use egui::{Align2, Button, Key, ProgressBar, Rect, RichText, Sense, TextEdit, Ui, vec2};

use super::file_dialogs::{FileAction, FileDialogs};
use crate::body::note_names;
use crate::body::{Body, Kind, Material, Shape};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::{layout, paint};
use crate::files::{Error, Progress, Result, excerpt};
use crate::workshop::design::tuning::{Target, tune};
use crate::workshop::design::{Design, Section};
use outline::Outline;

#[derive(Default)]
pub struct ShapeView {
    /// An edited shape whose final body, with radiation, has not been loaded yet.
    edited: Option<Shape>,
    /// The shape that the last job solved, and whether that job included radiation.
    solved: Option<(Shape, bool)>,
    job: Option<Job<Result<Body>>>,
    /// The search for a shape with the target notes. It returns the shape and a message for the
    /// user.
    tuning: Option<Job<Result<(Shape, String)>>>,
    /// The body that this view last saw or loaded, and its index in the set, to detect changes made
    /// elsewhere.
    last_body: Option<(usize, Arc<Body>)>,
    /// Whether the user has agreed to let a new shape replace the body's captured or edited
    /// partials.
    may_replace: bool,
    outline: Outline,
    target_notes: String,
}

/// Finds the shape nearest to `start` whose lowest modes are at `target_notes`, and words the
/// outcome.
fn tune_shape(start: &Shape, target_notes: &str, progress: &Progress) -> Result<(Shape, String)> {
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
    let values = target_notes.split_whitespace().map(read).collect::<Result<Vec<_>>>()?;
    let target = Target { pitch: values.first().copied(), values, in_hertz: false };
    let shape = tune(start, &target, progress)?.shape;
    let errors = target
        .errors(&Design::new(&shape)?.modes.iter().map(|mode| mode.frequency).collect::<Vec<_>>());
    let cents: Vec<_> = errors.iter().map(|error| format!("{error:+.0}")).collect();
    let message = if Target::is_reached(&errors) {
        "The shape is tuned to those notes.".into()
    } else {
        format!(
            "Those notes are out of reach. The nearest shape misses them by {} cents.",
            cents.join(", ")
        )
    };
    Ok((shape, message))
}

impl ShapeView {
    /// Solves the edited shape in the background and loads the result. During a drag it solves only
    /// the modes, which is quicker, and it adds the radiation on release.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let current = |editor: &EditorContext| Some((editor.selected(), editor.body()));
        if self.last_body != current(editor) {
            // The body was changed elsewhere, by an undo for example. Cancel any job, or its result
            // would overwrite that change.
            *self = Self {
                last_body: current(editor),
                target_notes: std::mem::take(&mut self.target_notes),
                ..Self::default()
            };
        }
        if let Some((shape, message)) =
            Job::poll(&mut self.tuning, ctx).and_then(|outcome| editor.ok_or_report(outcome))
        {
            self.edited = Some(shape);
            editor.show_info(message);
        }
        match Job::poll(&mut self.job, ctx) {
            Some(Ok(mut body)) => {
                let (old, kind) = (editor.body(), |body: &Body| Some(body.shape.as_ref()?.kind));
                // In a set, the name is what tells one bowl from the next.
                if editor.body_count() > 1 && kind(&old) == kind(&body) {
                    body.name.clone_from(&old.name);
                }
                editor.edit_body(body);
                self.last_body = current(editor);
            }
            Some(Err(error)) => {
                self.outline.error = Some(error.to_string());
                self.edited = None;
            }
            None => {}
        }
        editor.edit_continues |= self.edited.is_some();
        let Some(shape) = self.edited.clone().filter(|_| self.job.is_none()) else { return };
        let with_radiation = !ctx.input(|input| input.pointer.any_down());
        if self.solved == Some((shape.clone(), with_radiation)) {
            self.edited = self.edited.take().filter(|_| !with_radiation);
            self.solved = self.solved.take().filter(|_| !with_radiation);
            return ctx.request_repaint();
        }
        self.solved = Some((shape.clone(), with_radiation));
        // The new body keeps the old one's A/B frequency split. It keeps the old levels too, until
        // its own radiation has been solved.
        let old = editor.body();
        self.job = Some(Job::start(move |progress| {
            let design = Design::new(&shape)?;
            let split = (old.modes[0].frequency[1] - old.modes[0].frequency[0]).abs()
                / old.modes[0].centre();
            let mut body = design.body(
                &if with_radiation { design.radiate(progress)? } else { Vec::new() },
                split,
            )?;
            if !with_radiation && old.shape.as_ref().is_some_and(|old| old.kind == shape.kind) {
                body.modes
                    .iter_mut()
                    .zip(&old.modes)
                    .for_each(|(mode, old)| mode.levels = old.levels);
            }
            Ok(body)
        }));
        ctx.request_repaint();
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
        let (body, mut rect) = (editor.body(), ui.max_rect());
        let has_custom_partials =
            body.retouched || body.shape.is_none() && !Body::factory().contains(&body);
        let needs_consent = has_custom_partials && !self.may_replace;
        if needs_consent {
            ui.horizontal(|ui| {
                ui.label(
                    RichText::new("A new shape replaces this body's own partials.")
                        .color(theme::ACCENT),
                );
                self.may_replace = ui.button("Reshape anyway").clicked();
            });
            rect.min.y = ui.cursor().top();
        }
        let ui = &mut layout::child_ui(ui, "guarded", rect);
        if needs_consent {
            ui.disable();
        }
        let (picture, side) = rect.split_left_right_at_x(rect.right() - 236.0);
        let picture = picture.with_max_x(picture.right() - 10.0);
        let side = &mut layout::child_ui(ui, "side", side);
        side.spacing_mut().item_spacing.y = 3.0;
        let before = self.edited.clone().or(body.shape.clone());
        let mut shape = before.clone();
        kinds(side, &mut shape);
        let Some(mut shape) = shape else {
            ui.painter().rect_filled(picture, 6.0, theme::BACKGROUND);
            let help = "This body was measured, so it has no shape.\nChoose a bowl, glass or bell to design a new one.";
            paint::caption(ui, picture.center(), Align2::CENTER_CENTER, help);
            return;
        };
        let (picture, footer) = picture.split_top_bottom_at_y(picture.bottom() - 30.0);
        self.outline.show(ui, picture, &mut shape, &body);
        layout::child_ui(ui, "notes", footer.with_min_y(footer.top() + 6.0))
            .horizontal(|ui| self.notes(ui, &shape));
        material(side, &mut shape.material);
        dimensions(side, &mut shape);
        side.add_space(4.0);
        if side
            .button(FileAction::ExportStl.title())
            .on_hover_text("The solid, in millimetres, for printing or casting")
            .clicked()
        {
            dialogs.begin(FileAction::ExportStl, editor);
        }
        if before.as_ref() != Some(&shape) {
            self.outline.error = Section::of(&shape).err().map(|error| error.to_string());
            if self.outline.error.is_none() {
                self.edited = Some(shape);
            }
        }
    }

    fn notes(&mut self, ui: &mut Ui, shape: &Shape) {
        if let Some(done) = self.tuning.as_ref().map(Job::progress) {
            self.tuning.take_if(|_| ui.button("Cancel tuning").clicked());
            ui.add(ProgressBar::new(done).fill(theme::ACCENT));
            return;
        }
        let field = TextEdit::singleline(&mut self.target_notes)
            .hint_text("Up to five notes, such as A3 A4 C5");
        let field = ui
            .add(field.margin(vec2(8.0, 4.0)).desired_width(ui.available_width() - 64.0))
            .accessible_name("Target notes");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let is_ready = !self.target_notes.trim().is_empty();
        let button = ui
            .add_enabled(is_ready, Button::new("Tune"))
            .on_hover_text("Find the shape whose lowest partials are these notes");
        if is_ready && (is_entered || button.clicked()) {
            let (shape, target_notes) = (shape.clone(), self.target_notes.clone());
            self.tuning =
                Some(Job::start(move |progress| tune_shape(&shape, &target_notes, progress)));
        }
    }
}

fn kinds(ui: &mut Ui, shape: &mut Option<Shape>) {
    ui.columns(Kind::ALL.len(), |columns| {
        for (ui, kind) in columns.iter_mut().zip(Kind::ALL) {
            let is_chosen = shape.as_ref().is_some_and(|shape| shape.kind == kind);
            let button = Button::selectable(is_chosen, kind.name()).frame_when_inactive(true);
            if ui.add_sized([ui.available_width(), 24.0], button).clicked() && !is_chosen {
                *shape = Some(Shape::new(kind));
            }
        }
    });
}

fn material(ui: &mut Ui, chosen: &mut Material) {
    let name = Material::NAMED
        .into_iter()
        .find(|(_, material)| material == chosen)
        .map_or("custom", |(name, _)| name);
    let list = egui::ComboBox::from_id_salt("material")
        .selected_text(name)
        .width(ui.available_width())
        .show_ui(ui, |ui| {
            for (name, material) in Material::NAMED {
                ui.selectable_value(chosen, material, name);
            }
        });
    list.response.accessible_name("Material");
}

fn dimensions(ui: &mut Ui, shape: &mut Shape) {
    for (dimension, value) in shape.kind.dimensions().iter().zip(&mut shape.values) {
        let (row, _): (Rect, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::hover());
        let name = dimension.name.replace('_', " ");
        paint::caption(ui, row.left_center(), Align2::LEFT_CENTER, &name);
        let (factor, unit) = if dimension.is_length { (1e3, "mm") } else { (1.0, "") };
        let shown = *value * factor;
        let decimals = (2.0 - shown.log10().floor()).clamp(0.0, 4.0) as usize;
        let range = dimension.range.start() * factor..=dimension.range.end() * factor;
        let field = NumberField { value: shown, unit, decimals, range, step: 0.003 * shown };
        let (response, edited) = field.show(ui, row.with_min_x(row.right() - 96.0));
        response.accessible_name(name).on_hover_text(dimension.help);
        *value = edited.map_or(*value, |shown| shown / factor);
    }
}
