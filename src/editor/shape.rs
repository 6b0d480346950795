//! Designing a body by dragging its cross-section.

use egui::{Align2, DragValue, Mesh, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2, pos2, vec2};

use super::desk::Desk;
use super::job::Job;
use super::theme;
use crate::body::{Body, Kind, Material, Shape};
use crate::files::Result;
use crate::workshop::design::{Design, Point, Section};

/// A handle on the wall: its name, its station, and the dimensions that dragging it outwards and
/// upwards change, each with how strongly.
type Handle = (&'static str, usize, [(usize, f64); 2]);

fn handles(kind: Kind) -> &'static [Handle] {
    match kind {
        Kind::Bowl => &[
            ("Rim", 64, [(1, 1.0), (0, 1.0)]),
            ("Wall", 45, [(2, -12.0), (3, 3.0)]),
            ("Base", 24, [(5, 1.3), (6, 3.0)]),
        ],
        Kind::Glass => &[
            ("Rim", 64, [(1, 1.0), (0, 1.0)]),
            ("Belly", 36, [(2, 1.0), (4, 2.0)]),
            ("Base", 12, [(5, 3.0), (3, 3.0)]),
        ],
        Kind::Bell => &[
            ("Lip", 64, [(0, 1.0), (4, 3.0)]),
            ("Waist", 45, [(3, -6.0), (5, 3.0)]),
            ("Shoulder", 20, [(2, 1.8), (1, 1.0)]),
        ],
    }
}

#[derive(Default)]
pub struct ShapeView {
    /// A shape that has been edited and has not yet been played with its radiation.
    edited: Option<Shape>,
    /// The shape that the last job was for, and whether with radiation.
    solved: Option<(Shape, bool)>,
    job: Option<Job<Result<Body>>>,
    /// Metres across half the picture. It is held during a drag, so the wall stays under the pointer.
    reach: f64,
    problem: Option<String>,
}

impl ShapeView {
    /// Solves the edited shape: modes alone while the pointer is down, and then its radiation too.
    pub fn follow(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        match Job::finish(&mut self.job, ctx) {
            Some(Ok(body)) => desk.edit(|contents| contents.body = body),
            Some(Err(error)) => (self.problem, self.edited) = (Some(error.to_string()), None),
            None => {}
        }
        let Some(shape) = self.edited.clone().filter(|_| self.job.is_none()) else { return };
        let radiates = !ctx.input(|input| input.pointer.any_down());
        if self.solved == Some((shape.clone(), radiates)) {
            self.edited = self.edited.take().filter(|_| !radiates);
            self.solved = self.solved.take().filter(|_| !radiates);
            return;
        }
        self.solved = Some((shape.clone(), radiates));
        // The body keeps its split, and until its own field is known, its levels.
        let old = desk.params.shelf.contents().body.clone();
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

    pub fn show(&mut self, ui: &mut Ui, desk: &Desk) {
        let body = desk.params.shelf.contents().body.clone();
        let before = self.edited.clone().or(body.shape.clone());
        let mut shape = before.clone();
        ui.horizontal(|ui| {
            for kind in Kind::ALL {
                if ui
                    .add(
                        egui::Button::selectable(
                            shape.as_ref().is_some_and(|shape| shape.kind == kind),
                            kind.name(),
                        )
                        .frame_when_inactive(true),
                    )
                    .clicked()
                {
                    shape = Some(Shape::new(kind));
                }
            }
            if let Some(shape) = &mut shape {
                material(ui, &mut shape.material);
            }
        });
        let Some(mut shape) = shape else {
            ui.weak("This body has no shape. Choose one above to design a new body, and drag its wall while you play.");
            return;
        };
        let rows = shape.values.len().div_ceil(2) as f32;
        let (rect, _) = ui.allocate_exact_size(
            vec2(ui.available_width(), ui.available_height() - 26.0 * rows),
            Sense::hover(),
        );
        self.section(ui, rect, &mut shape, &body);
        dimensions(ui, &mut shape);
        if before.as_ref() != Some(&shape) {
            self.problem = Section::of(&shape).err().map(|error| error.to_string());
            if self.problem.is_none() {
                self.edited = Some(shape);
            }
        }
    }

    fn section(&mut self, ui: &mut Ui, rect: Rect, shape: &mut Shape, body: &Body) {
        ui.painter().rect_filled(rect, 6.0, theme::NIGHT);
        let partials: Vec<_> =
            body.modes.iter().take(5).map(|mode| format!("{:.0}", mode.centre())).collect();
        theme::text(
            ui,
            rect.center_bottom() - vec2(0.0, 4.0),
            Align2::CENTER_BOTTOM,
            partials.join("   ") + " Hz",
            theme::SMALL,
            theme::GLOW,
        );
        let Ok(section) = Section::of(shape) else { return };
        let picture = rect.shrink(12.0).with_max_y(rect.bottom() - 30.0);
        let size = section.outline().fold(Point::zeros(), |size, point| size.sup(&point));
        if !ui.input(|input| input.pointer.any_down()) || self.reach == 0.0 {
            self.reach = 1.15 * size.x.max(size.y * f64::from(0.5 * picture.aspect_ratio()));
        }
        let scale = f64::from(0.5 * picture.width()) / self.reach;
        let at = |point: Point, side: f32| -> Pos2 {
            pos2(
                picture.center().x + side * (scale * point.x) as f32,
                picture.bottom() - (scale * point.y) as f32,
            )
        };
        let painter = ui.painter().with_clip_rect(rect);
        for side in [-1.0, 1.0] {
            let mut wall = Mesh::default();
            for (index, station) in (0..).zip(&section.stations) {
                [-1.0, 1.0].into_iter().for_each(|face| {
                    wall.colored_vertex(
                        at(station.middle + face * station.half, side),
                        theme::BRASS,
                    )
                });
                (2 * index..2 * index + 2)
                    .filter(|_| index > 0)
                    .for_each(|last| wall.add_triangle(last - 2, last - 1, last));
            }
            painter.add(wall);
            painter.line(
                section.outline().map(|point| at(point, side)).collect(),
                Stroke::new(1.0, theme::BRASS),
            );
        }
        let sizes = shape.kind.dimensions();
        for &(name, station, moves) in handles(shape.kind) {
            let centre = at(section.stations[station].middle, 1.0);
            let response = theme::widget(
                ui,
                Rect::from_center_size(centre, Vec2::splat(20.0)),
                &format!("{name} handle"),
                Role::Canvas,
                Sense::DRAG,
            );
            painter.circle(
                centre,
                if response.hovered() { 7.0 } else { 5.5 },
                theme::NIGHT,
                Stroke::new(1.5, theme::WATER),
            );
            let shares = [
                f64::from(response.drag_delta().x) / (scale * size.x),
                f64::from(-response.drag_delta().y) / (scale * size.y),
            ];
            for ((dimension, strength), share) in moves.into_iter().zip(shares) {
                shape.values[dimension] *= (strength * share).exp();
            }
            response.on_hover_text(
                format!(
                    "Drag sideways for {} and up for {}",
                    sizes[moves[0].0].name, sizes[moves[1].0].name
                )
                .replace('_', " "),
            );
        }
        if let Some(problem) = &self.problem {
            theme::within(ui, "problem", rect.shrink(6.0)).label(
                egui::RichText::new(problem)
                    .small()
                    .color(theme::ALARM)
                    .background_color(theme::NIGHT),
            );
        }
    }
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
    let rect = ui.available_rect_before_wrap();
    for (index, (dimension, value)) in
        shape.kind.dimensions().iter().zip(&mut shape.values).enumerate()
    {
        let cell = Rect::from_min_size(
            rect.min + vec2((index % 2) as f32 * 0.51 * rect.width(), (index / 2) as f32 * 26.0),
            vec2(0.49 * rect.width(), 22.0),
        );
        let name = dimension.name.replace('_', " ");
        theme::text(
            ui,
            cell.left_center(),
            Align2::LEFT_CENTER,
            &name,
            theme::SMALL - 0.5,
            theme::QUIET,
        );
        let (factor, unit) = if dimension.is_length { (1e3, " mm") } else { (1.0, "") };
        let (mut shown, decimals) =
            (*value * factor, (2.0 - (*value * factor).log10().floor()).clamp(0.0, 4.0) as usize);
        let field = DragValue::new(&mut shown)
            .speed(0.003 * *value * factor)
            .suffix(unit)
            .fixed_decimals(decimals)
            .update_while_editing(false);
        let mut place = theme::within(
            ui,
            dimension.name,
            cell.with_min_x(cell.right() - if dimension.is_length { 62.0 } else { 50.0 }),
        );
        place.style_mut().drag_value_text_style = egui::TextStyle::Small;
        (place.spacing_mut().button_padding, place.spacing_mut().interact_size.y) =
            (vec2(2.0, 2.0), 22.0);
        if place
            .put(place.max_rect(), field)
            .accessible_name(name)
            .on_hover_text(dimension.help)
            .changed()
        {
            *value = shown / factor;
        }
    }
}
