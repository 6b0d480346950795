//! The Shape tab, which designs a body from its cross-section, its dimensions or target notes.

mod outline;
pub mod target_notes;

use std::sync::Arc;

use egui::{Align2, Button, Rect, RichText, Sense, Ui, vec2};

use super::file_dialogs::{FileAction, FileDialogs};
use crate::body::{Body, BodySet, Kind, Material, Shape};
use crate::editor::context::EditorContext;
use crate::editor::job::Job;
use crate::editor::theme;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::{layout, paint};
use crate::files::for_display;
use crate::panics::Bounded;
use crate::workshop::design::{Design, Section};
use outline::Outline;
use target_notes::TargetNotes;

#[derive(Default)]
pub struct ShapeView {
    /// An edited shape whose final body, with radiation, has not been loaded yet.
    edited: Option<Shape>,
    /// The shape that the last job solved, and whether that job included radiation.
    solved: Option<(Shape, bool)>,
    job: Option<Job<Body>>,
    /// The design that this view last put among the recent ones. The next of its kind replaces it
    /// there, so that each small step does not fill the list.
    draft: Option<Body>,
    /// The body that this view last saw or loaded, and its index in the set, to detect changes made
    /// elsewhere.
    last_body: Option<(usize, Arc<Body>)>,
    /// Whether the user has agreed to let a new shape replace the body's captured or edited
    /// partials.
    may_replace: bool,
    outline: Outline,
    target_notes: TargetNotes,
}

impl ShapeView {
    /// Solves the edited shape in the background and loads the result. During a drag it solves only
    /// the modes, which is quicker, and it adds the radiation on release.
    pub fn update(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let current = |editor: &EditorContext| Some((editor.selected(), editor.body()));
        if self.last_body != current(editor) {
            // The body was changed elsewhere, by an undo for example. Cancel any job, or its result
            // would overwrite that change.
            self.target_notes.cancel();
            *self = Self {
                last_body: current(editor),
                target_notes: std::mem::take(&mut self.target_notes),
                ..Self::default()
            };
        }
        self.edited = self.target_notes.poll(ctx, editor).or(self.edited.take());
        match Job::poll(&mut self.job, ctx) {
            Some(Ok(mut body)) => {
                let (old, kind) = (editor.body(), |body: &Body| Some(body.shape.as_ref()?.kind));
                // In a set, the name is what tells one bowl from the next.
                if editor.body_count() > 1 && kind(&old) == kind(&body) {
                    body.name.clone_from(&old.name);
                }
                if self.solved.as_ref().is_some_and(|&(_, with_radiation)| with_radiation) {
                    let draft =
                        self.draft.replace(body.clone()).filter(|draft| kind(draft) == kind(&body));
                    editor.keep_recent(&body.clone().into(), draft.map(BodySet::from).as_ref());
                }
                editor.edit_body(body);
                self.last_body = current(editor);
            }
            Some(Err(error)) => {
                // The outline cannot say it: a body with no shape has none, and its tab may be closed.
                editor.show_error(error.to_string());
                (self.edited, self.solved) = (None, None);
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
                if ui.button("Reshape anyway").clicked() {
                    self.may_replace = true;
                    editor.keep_recent_if_unsaved();
                }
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
            .horizontal(|ui| self.target_notes.show(ui, &mut shape, &body));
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
            self.target_notes.cancel();
            self.outline.error =
                Section::of(&shape).err().map(|error| for_display(&error.to_string()));
            if self.outline.error.is_none() {
                self.edited = Some(shape);
            }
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

/// Shows every length in millimetres, even one that the shape holds as a share of another.
fn dimensions(ui: &mut Ui, shape: &mut Shape) {
    ui.spacing_mut().interact_size.y = 22.0;
    ui.spacing_mut().button_padding.y = 2.0;
    let all = shape.kind.dimensions();
    for (index, dimension) in all.iter().enumerate() {
        let (row, _): (Rect, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), 22.0), Sense::hover());
        let name = dimension.name.replace('_', " ");
        paint::caption(ui, row.left_center(), Align2::LEFT_CENTER, &name);
        let (factor, unit, help) = match dimension.share_of {
            Some(whole) => (
                1e3 * shape.values[whole],
                "mm",
                format!("It grows and shrinks with the {}", all[whole].name),
            ),
            None if dimension.is_length => (1e3, "mm", dimension.help.into()),
            None => (1.0, "x", dimension.help.into()),
        };
        let shown = shape.values[index] * factor;
        let decimals = (2.0 - shown.log10().floor()).bounded(0.0, 4.0) as usize;
        let range = dimension.range.start() * factor..=dimension.range.end() * factor;
        let field = NumberField { value: shown, unit, decimals, range, step: 0.003 * shown };
        let (response, edited) = field.show(ui, row.with_min_x(row.right() - 96.0));
        response.accessible_name(name).on_hover_text(help);
        if let Some(shown) = edited {
            shape.values[index] =
                (shown / factor).bounded(*dimension.range.start(), *dimension.range.end());
        }
    }
}
