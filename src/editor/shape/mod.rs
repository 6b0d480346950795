//! Designing a body: by its cross-section, its dimensions, or the notes that it should have.

mod outline;

use egui::{Align2, Button, Key, ProgressBar, Rect, RichText, Sense, TextEdit, Ui, vec2};

use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::field::Number;
use super::job::Job;
use super::{notes, theme};
use crate::body::{Body, Kind, Material, Shape};
use crate::files::{Error, Progress, Result, excerpt};
use crate::workshop::design::tuning::{Target, tune};
use crate::workshop::design::{Design, Section};
use outline::Outline;

#[derive(Default)]
pub struct ShapeView {
    /// A shape that has been edited and has not yet been played with its radiation.
    edited: Option<Shape>,
    /// The shape that the last job was for, and whether with radiation.
    solved: Option<(Shape, bool)>,
    job: Option<Job<Result<Body>>>,
    /// The search for the shape that has the wanted notes, and what it has to say.
    tuning: Option<Job<Result<(Shape, String)>>>,
    /// The body as this view last saw or left it.
    seen: Option<Body>,
    /// Whether the user has agreed to replace that body's own partials.
    may_replace: bool,
    outline: Outline,
    wanted: String,
}

/// The shape nearest to `start` whose lowest modes are the `wanted` notes.
fn tuned(start: &Shape, wanted: &str, progress: &Progress) -> Result<(Shape, String)> {
    let read = |word: &str| {
        let unknown = || {
            Error::new(format!(
                "`{}` is no note, such as C4, and no frequency from 10 to 20000 Hz",
                excerpt(word)
            ))
        };
        notes::parse(word.trim_end_matches(','))
            .filter(|hertz| (10.0..=2e4).contains(hertz))
            .ok_or_else(unknown)
    };
    let values = wanted.split_whitespace().map(read).collect::<Result<Vec<_>>>()?;
    let target = Target { pitch: values.first().copied(), values, in_hertz: false };
    let shape = tune(start, &target, progress)?.shape;
    let errors = target
        .errors(&Design::new(&shape)?.modes.iter().map(|mode| mode.frequency).collect::<Vec<_>>());
    let cents: Vec<_> = errors.iter().map(|error| format!("{error:+.0}")).collect();
    let news = if Target::is_reached(&errors) {
        "The shape is tuned to those notes.".into()
    } else {
        format!(
            "Those notes are out of reach. The nearest shape misses them by {} cents.",
            cents.join(", ")
        )
    };
    Ok((shape, news))
}

impl ShapeView {
    /// Solves the edited shape: modes alone while the pointer is down, and then its radiation too.
    pub fn follow(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        if self.seen.as_ref() != Some(&desk.params.store.contents().body) {
            // An undo or another body has come between, and what was under way must not replace it.
            *self = Self {
                seen: Some(desk.body()),
                wanted: std::mem::take(&mut self.wanted),
                ..Self::default()
            };
        }
        if let Some((shape, news)) =
            Job::finish(&mut self.tuning, ctx).and_then(|outcome| desk.check(outcome))
        {
            self.edited = Some(shape);
            desk.say(news);
        }
        match Job::finish(&mut self.job, ctx) {
            Some(Ok(body)) => {
                self.seen = Some(body.clone());
                desk.edit(|contents| contents.body = body);
            }
            Some(Err(error)) => {
                self.outline.problem = Some(error.to_string());
                self.edited = None;
            }
            None => {}
        }
        desk.is_busy |= self.edited.is_some();
        let Some(shape) = self.edited.clone().filter(|_| self.job.is_none()) else { return };
        let radiates = !ctx.input(|input| input.pointer.any_down());
        if self.solved == Some((shape.clone(), radiates)) {
            self.edited = self.edited.take().filter(|_| !radiates);
            self.solved = self.solved.take().filter(|_| !radiates);
            return ctx.request_repaint();
        }
        self.solved = Some((shape.clone(), radiates));
        // The body keeps its split, and until its own field is known, its levels.
        let old = desk.body();
        self.job = Some(Job::start(move |progress| {
            let design = Design::new(&shape)?;
            let split = (old.modes[0].frequency[1] - old.modes[0].frequency[0]).abs()
                / old.modes[0].centre();
            let mut body = design
                .body(&if radiates { design.radiate(progress)? } else { Vec::new() }, split)?;
            if !radiates && old.shape.is_some_and(|old| old.kind == shape.kind) {
                body.modes
                    .iter_mut()
                    .zip(old.modes)
                    .for_each(|(mode, old)| mode.levels = old.levels);
            }
            Ok(body)
        }));
        ctx.request_repaint();
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs) {
        let (body, mut rect) = (desk.body(), ui.max_rect());
        let is_own = body.retouched || body.shape.is_none() && !Body::factory().contains(&body);
        let is_guarded = is_own && !self.may_replace;
        if is_guarded {
            ui.horizontal(|ui| {
                ui.label(
                    RichText::new("A new shape replaces this body's own partials.")
                        .color(theme::BRASS),
                );
                self.may_replace = ui.button("Reshape anyway").clicked();
            });
            rect.min.y = ui.cursor().top();
        }
        let ui = &mut theme::within(ui, "guarded", rect);
        if is_guarded {
            ui.disable();
        }
        let (picture, side) = rect.split_left_right_at_x(rect.right() - 236.0);
        let picture = picture.with_max_x(picture.right() - 10.0);
        let side = &mut theme::within(ui, "side", side);
        side.spacing_mut().item_spacing.y = 3.0;
        let before = self.edited.clone().or(body.shape.clone());
        let mut shape = before.clone();
        kinds(side, &mut shape);
        let Some(mut shape) = shape else {
            ui.painter().rect_filled(picture, 6.0, theme::NIGHT);
            let help = "This body was measured, so it has no shape.\nChoose a bowl, glass or bell to design a new one.";
            theme::caption(ui, picture.center(), Align2::CENTER_CENTER, help);
            return;
        };
        let (picture, foot) = picture.split_top_bottom_at_y(picture.bottom() - 30.0);
        self.outline.show(ui, picture, &mut shape, &body);
        theme::within(ui, "notes", foot.with_min_y(foot.top() + 6.0))
            .horizontal(|ui| self.notes(ui, &shape));
        material(side, &mut shape.material);
        dimensions(side, &mut shape);
        side.add_space(4.0);
        if side
            .button(Errand::ExportStl.title())
            .on_hover_text("The solid, in millimetres, for printing or casting")
            .clicked()
        {
            dialogs.begin(Errand::ExportStl, desk);
        }
        if before.as_ref() != Some(&shape) {
            self.outline.problem = Section::of(&shape).err().map(|error| error.to_string());
            if self.outline.problem.is_none() {
                self.edited = Some(shape);
            }
        }
    }

    fn notes(&mut self, ui: &mut Ui, shape: &Shape) {
        if let Some(share) = self.tuning.as_ref().map(Job::share) {
            self.tuning.take_if(|_| ui.button("Cancel tuning").clicked());
            ui.add(ProgressBar::new(share).fill(theme::BRASS));
            return;
        }
        let field =
            TextEdit::singleline(&mut self.wanted).hint_text("Up to five notes, such as A3 A4 C5");
        let field = ui
            .add(field.margin(vec2(8.0, 4.0)).desired_width(ui.available_width() - 64.0))
            .accessible_name("Target notes");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let is_ready = !self.wanted.trim().is_empty();
        let button = ui
            .add_enabled(is_ready, Button::new("Tune"))
            .on_hover_text("Find the shape whose lowest partials are these notes");
        if is_ready && (is_entered || button.clicked()) {
            let (shape, wanted) = (shape.clone(), self.wanted.clone());
            self.tuning = Some(Job::start(move |progress| tuned(&shape, &wanted, progress)));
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
        theme::caption(ui, row.left_center(), Align2::LEFT_CENTER, &name);
        let (factor, unit) = if dimension.is_length { (1e3, "mm") } else { (1.0, "") };
        let shown = *value * factor;
        let decimals = (2.0 - shown.log10().floor()).clamp(0.0, 4.0) as usize;
        let range = dimension.range.start() * factor..=dimension.range.end() * factor;
        let field = Number { value: shown, unit, decimals, range, step: 0.003 * shown };
        let (response, edited) = field.show(ui, row.with_min_x(row.right() - 96.0));
        response.accessible_name(name).on_hover_text(dimension.help);
        *value = edited.map_or(*value, |shown| shown / factor);
    }
}
