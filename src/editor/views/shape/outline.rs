//! A shape's cross-section, with handles to drag.

use egui::{Align2, Mesh, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2, pos2, vec2};

use crate::body::note_names;
use crate::body::{Body, Kind, Shape};
use crate::editor::theme;
use crate::editor::widgets::{focus, layout, paint};
use crate::workshop::design::{Point, Section};

/// A handle on the wall: its name, its index in `Section::stations`, and what a sideways and an
/// upward drag change, each as an index into the shape's dimensions and a sensitivity.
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
pub struct Outline {
    /// Half the picture's width, in metres. It is frozen during a drag, so that the wall stays
    /// under the pointer.
    half_width: f64,
    /// Why the last change could not be made.
    pub error: Option<String>,
}

impl Outline {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, shape: &mut Shape, body: &Body) {
        ui.painter().rect_filled(rect, 6.0, theme::BACKGROUND);
        let partials: Vec<_> =
            body.modes.iter().take(5).map(|mode| note_names::name(mode.centre())).collect();
        paint::text(
            ui,
            rect.center_bottom() - vec2(0.0, 4.0),
            Align2::CENTER_BOTTOM,
            partials.join("     "),
            theme::SMALL_FONT,
            theme::HIGHLIGHT,
        );
        let Ok(section) = Section::of(shape) else { return };
        let picture = rect.shrink(12.0).with_max_y(rect.bottom() - 30.0);
        let size = section.size();
        if !ui.input(|input| input.pointer.any_down()) || self.half_width == 0.0 {
            self.half_width = 1.15 * size.x.max(size.y * f64::from(0.5 * picture.aspect_ratio()));
        }
        let scale = f64::from(0.5 * picture.width()) / self.half_width;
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
                        theme::ACCENT,
                    )
                });
                (2 * index..2 * index + 2)
                    .filter(|_| index > 0)
                    .for_each(|last| wall.add_triangle(last - 2, last - 1, last));
            }
            painter.add(wall);
            painter.line(
                section.outline().map(|point| at(point, side)).collect(),
                Stroke::new(1.0, theme::ACCENT),
            );
        }
        let sizes = shape.kind.dimensions();
        for &(name, station, moves) in handles(shape.kind) {
            let centre = at(section.stations[station].middle, 1.0);
            let response = paint::custom_widget(
                ui,
                Rect::from_center_size(centre, Vec2::splat(20.0)),
                &format!("{name} handle"),
                Role::Canvas,
                Sense::drag(),
            );
            let moved = response.drag_delta() + 4.0 * focus::arrows(&response);
            painter.circle(
                centre,
                if response.hovered() { 7.0 } else { 5.5 },
                theme::BACKGROUND,
                Stroke::new(1.5, theme::SECONDARY),
            );
            let fractions =
                [f64::from(moved.x) / (scale * size.x), f64::from(-moved.y) / (scale * size.y)];
            for ((dimension, strength), fraction) in moves.into_iter().zip(fractions) {
                shape.values[dimension] *= (strength * fraction).exp();
            }
            response.on_hover_text(
                format!(
                    "Drag sideways for {} and up for {}",
                    sizes[moves[0].0].name, sizes[moves[1].0].name
                )
                .replace('_', " "),
            );
        }
        if let Some(error) = &self.error {
            layout::child_ui(ui, "problem", rect.shrink(6.0)).label(
                egui::RichText::new(error)
                    .small()
                    .color(theme::ERROR)
                    .background_color(theme::BACKGROUND),
            );
        }
    }
}
